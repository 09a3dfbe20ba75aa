"""A solve that carries on from a user's plans."""

import pytest

from dsua_opt import Policy, Tour, load, save, solve
from dsua_opt.testing import check_front

QUICK = {"generations": 1, "workers": 1}


@pytest.mark.parametrize("start", ["r", "all.csv"])
def test_a_solve_carries_on_from_many_plans(dsua, surge_front, start):
    few = surge_front.narrowed(max_units=207)
    save(few, "r")
    dsua("export r --plan all -o all.csv")
    solving = f"solve surge.csv --length 12 --dwell 1 --max-units 207 --generations 0 --start-from {start}"
    assert dsua(solving).code == 0
    check_front(load("dsua-result"), few)


def test_a_start_with_better_tours_is_matched(toy):
    start = solve(toy, Policy(2, 1), starts="free", **QUICK)[0]
    front = solve(toy, Policy(2, 1), start_from=start, **QUICK)
    assert (front["start"].units, front.fewest_units.units, front.bounds.units) == (6, 6, 7)
    assert front.gap(front.fewest_units) is None and "other tours" in front.notes[0]


def test_an_infeasible_start_is_only_marked(toy):
    front = solve(toy, Policy(2, 1), start_from=[Tour("A", 1, 2, "u")], **QUICK)
    assert front.baselines["start"].plan is None and front.baselines["start"].broken_rules > 0
    assert front.fewest_units.units == 7
