import re
from dataclasses import replace

import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from dsua_opt import Demand, Fleet, InputError, NoPlanError, Policy, Tour, Unit, solve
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


@settings(max_examples=120)
@given(plans(periods=6, most=1), st.data())
def test_a_smaller_fleet_gets_a_plan_or_a_true_proof(example, data):
    problem = example.problem
    assume(problem.fleet and 2 <= len(problem.fleet) <= 5 and len(problem.tours) <= 7)
    gone = data.draw(st.sampled_from(problem.fleet.units))
    fleet = Fleet(unit for unit in problem.fleet if unit != gone)
    problem = replace(problem, tours=problem.tours.unlocked(), current=None, fleet=fleet)
    possible = any(True for _ in reference.staffings(problem))
    try:
        front = solve_problem(problem, Request(generations=0, workers=1))
    except NoPlanError as error:
        short = error.shortfall
        assert short.proven and not possible
        assert reference.keeps_rules(reference.by_unit(short.plan), problem)
        assert short.unit_periods == reference.unmet(short.plan, problem.demand, problem.policy.handover) > 0
        assert short.remedies
    else:
        assert reference.feasible(front[0]) and (possible or front.notes)


def test_a_fleet_that_is_too_small_is_told_what_would_do(dsua, tmp_path):
    def fleet_of(count):
        (tmp_path / "units.csv").write_text(f"unit,count\nteam,{count}\n")

    command = "solve surge.csv --length 12 --fleet units.csv --generations 0 --out r --dwell "
    fleet_of(200)
    code, out, err = dsua(command + "1")
    assert code == 1 and "proven impossible" in err and "2034-11" in err
    assert "7 more units" in out and "--starts free" in out
    assert sorted(path.name for path in (tmp_path / "r").glob("*.csv")) == ["partial-plan.csv", "unmet.csv"]
    audit = dsua("check r/partial-plan.csv --demand surge.csv --length 12 --dwell 1 --fleet units.csv").out
    assert set(re.findall(r"^  (\w+):", audit, re.MULTILINE)) == {"cover"}
    assert dsua(command + re.search(r"--dwell ([\d./]+)", out)[1]).code == 0
    assert not (tmp_path / "r/unmet.csv").exists()
    assert dsua(command + "1 --starts free").code == 0
    fleet_of(207)
    assert dsua(command + "1").code == 0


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
