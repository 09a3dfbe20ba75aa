"""Replanning, comparing and explaining, as a planner meets them."""

from pathlib import Path

import pytest

from dsua_opt import InputError, NoPlanError, Policy, Tour, Unit, cap, compare, explain, load, save, solve
from dsua_opt.testing import check_front

QUICK = {"generations": 2, "workers": 1}
RULES = "--demand d.csv --fleet f.csv --length 2 --dwell 1"


@pytest.fixture
def files(dsua):
    Path("d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nb,A,3,4\na,A,5,6\nb,A,7,8\n")


def test_a_lost_unit_is_relieved_and_the_changes_are_listed(dsua, files):
    """Unit b ends in 3, and only c is rested in 4."""
    code, out, _ = dsua(f"replan plan.csv {RULES} --now 4 --generations 2 --out r")
    assert code == 0 and "The tour of unit b at A 3 to 4 ends in 3" in out and "changes.csv" in out
    assert "no plan on any dates makes fewer" in out
    assert ",b,A,3,3\n" in Path("r/recommended.csv").read_text()
    assert "added,c,A,4,5" in Path("r/changes.csv").read_text()
    assert "shortened: b at A, 3 to 3; it was A, 3 to 4" in dsua("compare plan.csv r").out
    assert dsua(f"check r/recommended.csv {RULES} --now 4").code == 0


def test_check_notes_the_past_and_judges_the_rest(dsua, files):
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\na,A,3,4\nc,A,5,6\na,A,7,8\n")
    code, out, _ = dsua(f"check plan.csv {RULES} --now 4")
    assert code == 0 and "not judged" in out and "rested 0 of 2" in out
    assert dsua(f"check plan.csv {RULES} --now 2").code == 1


def test_a_pin_that_breaks_a_rule_is_named():
    fleet = [Unit("a", away=[(2, 2)]), "b"]
    with pytest.raises(NoPlanError, match=r"pins break a rule.*unit a starts at L1 in 1, but is away"):
        solve([[1, 1]], Policy(2, 1), fleet=fleet, pins=[Tour("L1", 1, 2, "a")])
    with pytest.raises(InputError, match="names a unit that is not in the fleet"):
        solve([[1, 1]], Policy(2, 1), fleet=fleet, pins=[Tour("L1", 1, 2, "z")])


def test_changes_need_something_to_count_against(toy):
    with pytest.raises(InputError, match="needs one plan to count against"):
        solve(toy, Policy(2, 1), objectives="units,changes")


def test_each_kind_of_change():
    before = [Tour("A", 1, 2, "a"), Tour("A", 5, 6, "a"), Tour("B", 1, 2, "b"), Tour("B", 9, 9, "c")]
    after = [Tour("A", 1, 2, "b"), Tour("A", 6, 7, "a"), Tour("C", 20, 21, "d"), Tour("B", 9, 9, "c")]
    comparison = compare(before, after)
    assert [change.describe() for change in comparison.changes] == [
        "reassigned: A, 1 to 2, from a to b",
        "cancelled: b at B, 1 to 2",
        "moved: a at A, 6 to 7; it was A, 5 to 6",
        "added: d at C, 20 to 21",
    ]
    assert comparison.figures["units"] == (3, 4) and comparison.figures["average_dwell"] == (1, None)


def test_a_front_is_held_to_a_stored_one(dsua, toy, toy_front):
    """Without its plans of 7 units, the front's fewest are 8: a seventh more."""
    save(toy_front, "whole")
    save(toy_front.narrowed(at_least={"units": 8}), "part")
    comparison = compare("whole", "part")
    assert comparison.first.percent == 0 and comparison.second.percent == pytest.approx(100 / 7)
    assert [dsua(f"compare whole part --within {each}").code for each in (14, 15)] == [1, 0]
    assert dsua("compare part whole --within 0").code == 0
    check_front(load("part"), "whole", within=15)
    with pytest.raises(AssertionError, match=r"trails the stored one by 14\.3%, in units"):
        check_front(load("part"), "whole", within=14)
    with pytest.raises(InputError, match="same objectives"):
        compare(toy_front, solve(toy, Policy(2, 1), objectives="units", **QUICK))


def test_export_chooses_by_any_objective(dsua, toy_front):
    save(toy_front, "r")
    within = [plan for plan in toy_front if plan.units <= 8 and plan.min_dwell >= 1]
    best = max(within, key=lambda plan: (plan.average_dwell, -plan.units))
    out = dsua("export r --best dwell,units --at-most units=8 --at-least min-dwell=1 -o -").out
    assert out.splitlines()[1].startswith(f"{toy_front.id_of(best)},")
    assert [dsua(f"export r {each} -o -").code for each in ("--at-most units=2", "--best speed")] == [1, 2]


@pytest.mark.parametrize("start", ["r", "all.csv"])
def test_a_solve_carries_on_from_many_plans(dsua, surge_front, start):
    few = surge_front.narrowed(max_units=207)
    save(few, "r")
    dsua("export r --plan all -o all.csv")
    solving = f"solve surge.csv --length 12 --dwell 1 --max-units 207 --generations 0 --start-from {start}"
    assert dsua(solving).code == 0
    check_front(load("dsua-result"), few)


def test_explain_ranks_the_candidates_and_names_the_bars(dsua, files):
    """Giving a's second tour to the idle d adds a unit. Unit c is then on tour, and b away."""
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\nd,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nc,A,3,4\na,A,5,6\n")
    out = dsua(f"explain plan.csv {RULES} --unit a --period 6").out
    assert "1 unit could take over the tour of a at A 5 to 6" in out and out.split("\n")[4].split()[:2] == [
        "d",
        "+1",
    ]
    assert "away: b: is away from 4 on" in out and "rest: c: was at A until 4 and has rested 0 of 2" in out
    assert "2 units could be at A in 7" in dsua(f"explain plan.csv {RULES}").out
    assert "it has A 1 to 2, A 5 to 6" in dsua(f"explain plan.csv {RULES} --unit a --period 3").err


def test_a_stored_result_is_explained_under_its_rules(tmp_path):
    def short_hops(unit, tours):
        return len(tours) < 9

    save(solve([[1] * 6], Policy(2, 0), rules=[cap(2, 6), short_hops], **QUICK), tmp_path)
    with pytest.raises(InputError, match='keeps the rule "short_hops"'):
        explain(tmp_path, 1, location="L1")
    why = explain(tmp_path, 1, location="L1", rules=short_hops)
    assert [bar.rule for bar in why.barred] == ["cap 2/6"] * 2
