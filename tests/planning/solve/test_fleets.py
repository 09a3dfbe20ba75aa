from hypothesis import given

from dsua_opt import Demand, Policy, Unit, solve
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.solve.stages import solve_problem
from dsua_opt.testing import plans
from tests import reference
from tests.effort import tries

QUICK = {"generations": 2, "workers": 1}


@tries(25)
@given(plans())
def test_the_search_keeps_every_rule_and_needs_no_more_units_than_a_known_plan(example):
    front = solve_problem(example.problem, Request(**QUICK))
    assert all(map(reference.feasible, front))
    assert front.bounds.units <= front.fewest_units.units <= example.units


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


def test_a_known_location_adds_no_pair():
    fleet = ["new", Unit("old", known_locations=["L1"])]
    (plan,) = solve([[1]], Policy(1, 1), fleet=fleet, **QUICK)
    assert (list(plan.by_unit()), plan.pairs) == (["old"], 0)


def test_types_keep_units_apart_even_without_a_fleet():
    front = solve(Demand([[1, 0], [0, 1]], ["A", "A"], types=["heavy", "light"]), Policy(1, 0), **QUICK)
    assert list(front[0].by_unit()) == ["heavy-1", "light-1"]
