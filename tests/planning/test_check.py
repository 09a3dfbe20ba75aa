"""Auditing any plan."""

from collections import Counter
from pathlib import Path

import pytest

from dsua_opt import Demand, Policy, Tour, Unit, check

RULES = "--demand d.csv --fleet f.csv --length 2 --dwell 1"


@pytest.fixture
def files(dsua):
    Path("d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nb,A,3,4\na,A,5,6\nb,A,7,8\n")


def test_check_notes_the_past_and_judges_the_rest(dsua, files):
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\na,A,3,4\nc,A,5,6\na,A,7,8\n")
    code, out, _ = dsua(f"check plan.csv {RULES} --now 4")
    assert code == 0 and "not judged" in out and "rested 0 of 2" in out
    assert dsua(f"check plan.csv {RULES} --now 2").code == 1


def test_a_tour_moved_into_a_rest_is_named(dsua, tmp_path):
    (tmp_path / "needs.csv").write_text("location,2031-01,2031-02,2031-03,2031-04,2031-05\nA,1,1,0,0,1\n")
    (tmp_path / "plan.csv").write_text(
        "unit,location,start,end\nRed,A,2031-01,2031-02\nRed,A,2031-04,2031-05\n"
    )
    code, out, _ = dsua("check plan.csv --demand needs.csv --dwell 1 --length 2")
    assert code == 1 and "breaks 1 rule" in out
    assert "unit Red starts at A in 2031-04, but was at A until 2031-02 and has rested 1 of 2 periods" in out


def test_every_broken_rule_is_listed():
    fleet = [Unit("a", "light", ["B"], available_from=2, away=[(2, 2)]), "b"]
    plan = [
        Tour("A", 1, 2, "a", "heavy"),
        Tour("B", 0, 5, "b"),
        Tour("B", 1, 2, "b"),
        Tour("B", 7, 8, "b"),
        Tour("B", 1, 2, "c"),
    ]
    demand = Demand([[1, 1, 1], [1, 1, 1]], ["A", "B"], types=["heavy", ""])
    found = Counter(
        (each.rule, each.unit, each.period)
        for each in check(plan, demand, Policy(2, 1), fleet=fleet).violations
    )
    assert found == Counter(
        [(rule, "a", "1") for rule in ("type", "location", "available", "away")]
        + [
            ("horizon", "b", "0"),
            ("length", "b", "0"),
            ("overlap", "b", "1"),
            ("rest", "b", "7"),
            ("fleet", "c", "1"),
            ("cover", "", "3"),
        ]
    )


def test_a_plan_is_checked_against_fixed_tours():
    fixed, plan = [Tour("A", 1, 2, "a"), Tour("B", 1, 2)], [Tour("A", 1, 2, "b"), Tour("C", 1, 2, "a")]
    assert [each.rule for each in check(plan, policy=Policy(dwell=0), tours=fixed).violations] == [
        "lock",
        "cover",
        "cover",
    ]
