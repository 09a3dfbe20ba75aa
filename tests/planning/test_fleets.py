import csv
import re

import pytest
from hypothesis import given, settings

from dsua_opt import Demand, InputError, NoPlanError, Policy, Tour, Unit, check, solve
from dsua_opt.planning.request import Request
from dsua_opt.planning.solving import solve_problem
from dsua_opt.testing import plans
from tests import reference

QUICK = {"generations": 2, "workers": 1}


@settings(max_examples=80)
@given(plans())
def test_the_search_keeps_every_rule_and_needs_no_more_units_than_a_known_plan(example):
    front = solve_problem(example.problem, Request(**QUICK))
    assert all(map(reference.feasible, front))
    assert front.bounds.units <= front.fewest_units.units <= example.units


def test_a_fleet_that_is_too_small_is_told_what_would_do(dsua, tmp_path):
    """On any dates, 193 units cover surge, and 192 leave 2 unit-periods: an integer program's optima."""

    def fleet_of(count):
        (tmp_path / "units.csv").write_text(f"unit,count\nteam,{count}\n")

    command = "solve surge.csv --length 12 --fleet units.csv --generations 0 --out r --dwell 1"
    fleet_of(192)
    code, out, err = dsua(command)
    assert code == 1 and "proven impossible" in err and "--allow-unmet" in err
    assert "leaves 2 unit-periods unmet" in out and "  1 more unit\n" in out
    assert sorted(path.name for path in (tmp_path / "r").glob("*.csv")) == ["partial-plan.csv", "unmet.csv"]
    audit = dsua("check r/partial-plan.csv --demand surge.csv --length 12 --dwell 1 --fleet units.csv").out
    assert set(re.findall(r"^  (\w+):", audit, re.MULTILINE)) == {"cover"}
    fleet_of(200)
    code, out, _ = dsua(command)
    assert code == 0 and out.startswith("193 units are enough") and "moved to other dates" in out
    assert not (tmp_path / "r/unmet.csv").exists()


def test_a_limit_that_is_too_low_says_whether_free_starts_would_do(toy):
    with pytest.raises(NoPlanError, match=r"at least 7.* Free starts \(--starts free\) would do, with 6"):
        solve(toy, Policy(2, 1), max_units=6, **QUICK)
    with pytest.raises(NoPlanError, match=r"Free starts do not help.*6 are needed"):
        solve(toy, Policy(2, 1), max_units=5, **QUICK)


def test_unmet_demand_is_traded_against_units():
    """Each unit can cover two of the four periods."""
    front = solve([[2, 2, 2, 2]], Policy(2, 1), max_unmet=4, **QUICK)
    assert {(plan.units, plan.unmet) for plan in front} == {(4, 0), (3, 2), (2, 4)}
    assert front["least-unmet"].unmet == 0 and [row["unmet"] for row in front.rows()] == [4, 2, 0]


def test_fixed_tours_may_be_left_out():
    tours = [Tour("A", 1, 5), Tour("B", 1, 2), Tour("B", 4, 5)]
    (plan,) = solve(tours=tours, policy=Policy(dwell=0), fleet=["only"], allow_unmet=True, **QUICK)
    assert plan.unmet == 4 and list(plan.to_tours()) == [Tour("A", 1, 5, "only")]


def test_substitutions_are_an_objective():
    demand = Demand([[1, 0], [0, 1]], ["A", "A"], types=["heavy", "light"])
    fleet = [Unit("big", "heavy", also_fills=["light"]), Unit("small", "light")]
    front = solve(demand, Policy(1, 0), fleet=fleet, objectives="units,substitutions", **QUICK)
    assert [tuple(each.values()) for each in front.scores] == [(1, 1), (2, 0)]


def test_a_dwell_rule_for_a_surge(dsua, tmp_path):
    """A rest of 2 from period 3 is met in 5, while the looser rule holds. The usual rest is 6."""
    (tmp_path / "d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,0,0,0,0,1,1\n")
    command = "bounds d.csv --length 2 --dwell 3 "
    assert dsua(command + "--dwell-during 4..5=1").out.startswith("No fewer than 1 unit ")
    assert dsua(command + "--dwell-during 3..4=1").out.startswith("No fewer than 2 units")


def test_a_plan_with_no_types_is_matched_at_its_best():
    demand = Demand([[1], [1]], ["A", "A"], types=["heavy", "light"])
    fleet = [Unit("both", "light", also_fills=["heavy"]), Unit("small", "light")]
    assert check(
        [Tour("A", 1, 1, "both"), Tour("A", 1, 1, "small")], demand, Policy(1, 0), fleet=fleet
    ).feasible


@pytest.mark.parametrize(
    ("demand", "fleet", "message"),
    [
        ("location,priority,1\nA,0,1", "unit\nu", "row 2: priority is 0"),
        ("location,type,1\nA,x,1", "unit,type,also_fills\nu,x,z", 'also fills "z", a type that no demand'),
        ("location,1\nA,1", "unit,length\nu,1", 'unit "u": a handover of 1 leaves a tour of 1 no cover'),
        ("location,1\nA,1", "unit,dwell\nu,soon", 'row 2: unit "u": dwell is "soon"'),
    ],
)
def test_bad_values_are_named(dsua, tmp_path, demand, fleet, message):
    (tmp_path / "d.csv").write_text(demand)
    (tmp_path / "f.csv").write_text(fleet)
    code, _, err = dsua("solve d.csv --fleet f.csv --length 3 --handover 1 --dwell 1")
    assert code == 2 and message in err


def test_a_sweep_says_what_closes_the_gap(dsua, tmp_path):
    """Over 8 periods, a unit covers 4 at a rule of 1, and 2 at a rule of 3."""
    (tmp_path / "d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    (tmp_path / "f.csv").write_text("unit,group,dwell\na,active,1\nr,reserve,3\n")
    command = "sweep d.csv --fleet f.csv --length 2 --dwell 1 --generations 0 --workers 1 --out s"
    code, out, _ = dsua(command + " --group-size reserve=+0..1 --group-dwell reserve=3,1")
    rows = list(csv.DictReader((tmp_path / "s/sweep.csv").read_text().splitlines()))
    assert code == 0 and [row["unmet"] for row in rows] == ["2", "0", "0", "0"]
    assert "reserve size 1 and reserve dwell 1; or with reserve size 2 and reserve dwell 3" in out
    assert dsua(command).code == 1 and (tmp_path / "s/sweep.csv").read_text().endswith(",2,\n")


def test_the_bottleneck_names_the_location():
    fleet = [
        Unit("a", allowed_locations=["North"]),
        *(Unit(name, allowed_locations=["South"]) for name in "bcd"),
    ]
    with pytest.raises(NoPlanError, match=r"proven impossible.*in 2, 2 tours at North .* only 1 unit"):
        solve(Demand([[1, 2], [1, 1]], ["North", "South"]), Policy(2, 0), fleet=fleet, **QUICK)


def test_none_found_is_not_called_impossible(monkeypatch):
    """Each period alone can be matched, so only the integer program sees that the chain fails."""
    tours = [Tour("X", 1, 2), Tour("Y", 2, 3), Tour("Z", 3, 4)]
    fleet = [Unit("a", allowed_locations=["X", "Y"]), Unit("b", allowed_locations=["Y", "Z"])]
    with pytest.raises(NoPlanError, match=r"\(proven impossible\): an integer program"):
        solve(tours=tours, policy=Policy(dwell=0), fleet=fleet, **QUICK)
    monkeypatch.setattr("dsua_opt.exact.staffable.MOST_CHOICES", 0)
    with pytest.raises(NoPlanError, match="no plan was found in the time") as caught:
        solve(tours=tours, policy=Policy(dwell=0), fleet=fleet, **QUICK)
    assert not caught.value.shortfall.proven and caught.value.shortfall.unit_periods == 2


def test_a_known_location_adds_no_pair():
    fleet = ["new", Unit("old", known_locations=["L1"])]
    (plan,) = solve([[1]], Policy(1, 1), fleet=fleet, **QUICK)
    assert (list(plan.by_unit()), plan.pairs) == (["old"], 0)


def test_types_keep_units_apart_even_without_a_fleet():
    front = solve(Demand([[1, 0], [0, 1]], ["A", "A"], types=["heavy", "light"]), Policy(1, 0), **QUICK)
    assert list(front[0].by_unit()) == ["heavy-1", "light-1"]


def test_locks_that_break_a_rule_are_named():
    with pytest.raises(NoPlanError, match="unit u starts at B in 4"):
        solve(tours=[Tour("A", 1, 2, "u"), Tour("B", 4, 5, "u")], policy=Policy(dwell=1))
    with pytest.raises(InputError, match='"u", which is not in the fleet'):
        solve(tours=[Tour("A", 1, 2, "u")], policy=Policy(dwell=1), fleet=["v"])


def test_a_fleet_must_spell_names_as_the_demand_does(toy):
    with pytest.raises(InputError, match="spell them alike"):
        solve(toy, Policy(2, 1), fleet=[Unit("u", allowed_locations=["a"])])
