"""No bound cuts a plan off, at any scale of cost."""

from fractions import Fraction
from unittest.mock import patch

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import Fleet, Policy, Problem, Tour, Tours, Unit, per_rest, per_tour, solve
from dsua_opt.model.results.bounds import objective_gap
from tests import reference
from tests.effort import tries

SIZES = [1e-9, 1e-3, 0.1, 1, 2**0.5, 1e6, 1e9, 1e12, 1e15, 1e30]


@pytest.mark.parametrize("never", [1e6, 1e9, 1e15, 1e30])
@pytest.mark.parametrize("scale", [1, 0.01, 2**0.5])
def test_the_least_pay_is_proven_beside_a_cost_that_stands_for_never(never, scale):
    rates = {"Elm": {"L1": 5}, "Fir": {"L1": 15}, "Oak": {"L2": 12}}
    fleet = [Unit(f"{name}{at}", group=name) for name in ("Fir", "Elm", "Oak") for at in range(13)]
    pay = per_tour(lambda unit, tour: scale * rates[unit.group].get(tour.location, never), name="pay")
    front = solve([[13], [13]], Policy(1, 1), fleet=fleet, objectives=["units", pay], generations=1)
    best = front.best("pay")
    assert front.scores_of(best)["pay"] == pytest.approx(scale * 13 * (5 + 12), rel=1e-12)
    assert front.objective_gaps(best)["pay"].gap == 0


@patch("dsua_opt.exact.enumeration.MOST_TOURS", 0)
@tries(30)
@given(st.data())
def test_no_bound_is_beyond_the_best_plan(data):
    small, large, offset = (data.draw(st.sampled_from(each)) for each in (SIZES, SIZES, [0, 0, 1e9, -1e12]))
    per, sign, salt = data.draw(st.tuples(*map(st.sampled_from, (["tour", "rest"], [1, -1], range(99)))))

    def entry(unit, *tours):
        key = salt, per == "tour" and unit.name, *tours
        return sign * (
            offset + (small * reference.dice(*key, sides=20) if reference.dice(key, sides=3) else large)
        )

    cost = {"tour": per_tour, "rest": per_rest}[per](
        entry, name="cost", direction="min" if sign > 0 else "max"
    )
    starts = data.draw(st.lists(st.integers(1, 9), min_size=3, max_size=5, unique=True))
    tours, fleet = Tours(Tour("A", at, at) for at in starts), Fleet(["Elm", "Fir", "Oak"])
    front = solve(tours=tours, policy=Policy(dwell=1), fleet=fleet, objectives=["units", cost], generations=1)
    units = {unit.name: unit for unit in fleet}
    for rosters in reference.staffings(Problem(tours, Policy(dwell=1), fleet=fleet)):
        total = sum(
            Fraction(entry(units[name], *own[at : at + 1 + (per == "rest")]))
            for name, own in rosters.items()
            for at in range(len(own) - (per == "rest"))
        )
        bound = front.bounds.objectives["cost"][len(rosters)]
        assert sign * (bound - total) <= 1e-12 * max(abs(total), min(1, 1e3 * small))


def test_whole_numbers_meet_a_bound_only_exactly():
    assert objective_gap(13e12 + 351, 13e12 + 221).gap > 0
    assert objective_gap(13e12 + 222, 13e12 + 221).gap > 0
    assert objective_gap(0.1 + 0.2, 0.3).gap == 0
