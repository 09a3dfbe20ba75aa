from functools import cache
from statistics import pstdev

import pytest

from dsua_opt import Policy, Tour, check, solve
from dsua_opt.plugins.loading import load_objectives
from dsua_opt.studies import uneven_surge
from dsua_opt.testing import check_objective

# X rests 2 after a tour of 2, and 4 after a tour of 1. Y rests 3 after a tour of 3. Z goes once.
PLAN = [
    Tour("A", 1, 2, "X"),
    Tour("B", 5, 5, "X"),
    Tour("A", 10, 10, "X"),
    Tour("A", 1, 3, "Y"),
    Tour("A", 7, 9, "Y"),
    Tour("B", 1, 1, "Z"),
]
BY_HAND = {
    "units": 3, "locations": 4 / 3, "dwell": (1 + 4 + 1) / 3, "unit-dwell": (2.5 + 1) / 2, "min-dwell": 1,
    "max-locations": 2, "fairness": pstdev([4, 6, 1]), "changes": 0,
}  # fmt: skip


@pytest.mark.parametrize(("name", "expected"), BY_HAND.items())
def test_value_and_contract(name, expected):
    assert load_objectives(name)[0](check(PLAN, policy=Policy(dwell=1)).plan) == pytest.approx(expected)
    check_objective(name, examples=20)


@cache
def _front_for(objectives):
    demand = uneven_surge(base=14, peak=26, seed=3)
    return solve(demand, Policy(9, 1), objectives=objectives, generations=6, max_units=75)


@pytest.mark.parametrize("name", ["unit-dwell", "min-dwell", "max-locations", "fairness"])
def test_the_search_serves_each_objective(name):
    """Alone, each ends at least as well as on the default front, and better than under first-fit."""
    (objective,) = load_objectives(name)
    usual, aimed = _front_for("units,locations,dwell"), _front_for(name)
    sign = 1 if objective.direction == "min" else -1
    best = sign * objective(aimed.recommended)
    assert best <= min(sign * objective(plan) for plan in usual)
    assert best < sign * objective(usual["first-fit"])
    assert aimed.fewest_units.units == usual.fewest_units.units
