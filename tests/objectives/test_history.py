"""A unit's history counts in the objectives, and a unit that has left is not priced."""

from itertools import pairwise, product
from statistics import fmean, pstdev
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import (
    Fleet,
    Policy,
    Tour,
    Unit,
    check,
    explain,
    load,
    ordering,
    per_problem,
    per_rest,
    per_tour,
    per_unit,
    replan,
    rule,
    save,
    solve,
)
from tests import reference
from tests.effort import tries


@per_rest
def moves(unit, before, after):
    return reference.dice(before.location, after.location)


@per_rest(total="mean")
def mean_move(unit, before, after):
    return reference.dice(before.location, after.start)


@per_unit
def wear(unit, tours):
    return len(tours) ** 2 + len({tour.location for tour in tours})


def _dwells(record):
    return [(after.start - before.end - 1) / before.length for before, after in pairwise(record)]


def _of_some(total, values):
    return total(values) if values else None


# Each objective, and its value from (history, new tours) by unit.
PLAIN = {
    "dwell": lambda every: _of_some(fmean, [d for old, new in every for d in _dwells(old[-1:] + new)]),
    "min-dwell": lambda every: _of_some(min, [d for old, new in every for d in _dwells(old[-1:] + new)]),
    "unit-dwell": lambda every: _of_some(
        fmean, [fmean(own) for old, new in every if (own := _dwells(old[-1:] + new))]
    ),
    "fairness": lambda every: pstdev(sum(tour.length for tour in old + new) for old, new in every),
    moves: lambda every: sum(moves(None, *two) for old, new in every for two in pairwise(old[-1:] + new)),
    mean_move: lambda every: _of_some(
        fmean, [mean_move(None, *two) for old, new in every for two in pairwise(old[-1:] + new)]
    ),
    wear: lambda every: sum(wear(None, old + new) for old, new in every),
}
NAMES = ("Elm", "Fir", "Oak")


def _records(rosters, history):
    pasts = reference.by_unit(history)
    return [
        (reference.as_rules_see(pasts[name]), reference.as_rules_see(rosters.get(name, ()))) for name in NAMES
    ]


def _every_plan(tours, history):
    for takers in product(NAMES, repeat=len(tours)):
        rosters = reference.by_unit(t._replace(unit=name) for t, name in zip(tours, takers, strict=True))
        records = [old + new for old, new in _records(rosters, history)]
        if not any(reference.clash(a, b, 1) for own in records for a, b in pairwise(own)):
            yield dict(rosters)


@pytest.mark.parametrize("most_tours_to_enumerate", [0, 24])
@tries(10)
@given(st.data())
def test_the_best_value_and_the_bounds_agree_with_enumeration(most_tours_to_enumerate, data):
    place, objective = st.sampled_from("AB"), data.draw(st.sampled_from(list(PLAIN)))
    starts = data.draw(st.lists(st.integers(1, 12), min_size=2, max_size=5))
    tours = [Tour(data.draw(place), start, start + 1) for start in starts]
    history = [
        Tour(data.draw(place), end - data.draw(st.sampled_from([1, 1, 1, 2])), end, name)
        for name in NAMES
        for end in data.draw(st.sampled_from([(), (-1,), (-4,), (-12, -3)]))
    ]
    every = [(len(each), PLAIN[objective](_records(each, history))) for each in _every_plan(tours, history)]
    assume(history and any(value is not None for _, value in every))
    with patch("dsua_opt.exact.enumeration.MOST_TOURS", most_tours_to_enumerate):
        keywords = {"fleet": NAMES, "history": history, "objectives": ["units", objective], "workers": 1}
        front = solve(tours=tours, policy=Policy(dwell=1), generations=8, **keywords)

    name = list(front.objectives)[1]
    sign = 1 if front.objectives[name] == "min" else -1
    for plan, scores in zip(front, front.scores, strict=True):
        records = _records(plan.by_unit(), history)
        assert scores[name] == pytest.approx(PLAIN[objective](records))
        assert plan.average_dwell == pytest.approx(PLAIN["dwell"](records))
    known = [(units, value) for units, value in every if value is not None]
    assert sign * front.scores_of(front.best(name))[name] == pytest.approx(min(sign * v for _, v in known))
    for units, value in known:
        bound = front.bounds.objectives.get(name, {}).get(units)
        bound = front.bounds.highest_dwell(units) if name == "dwell" else bound
        assert bound is None or sign * bound <= sign * value + 1e-9


def test_without_a_fleet_the_units_of_the_history_count_even_when_idle():
    history = [Tour("L1", -9, -2, "Elm")]
    front = solve([[1, 1]], Policy(2, 1), history=history, objectives="fairness", generations=1)
    assert front.scores[0]["fairness"] == pstdev([8, 2])


def test_a_unit_that_has_left_is_never_given_to_a_function(tmp_path):
    def rate(unit):
        return float(unit.data["rate"])

    @per_problem
    def pay(problem):
        rates = {unit.name: rate(unit) for unit in problem.fleet}
        return per_tour(lambda unit, tour: rates[unit.name] * tour.length, fixed=rate)

    fleet = Fleet(Unit(name, group="all", data={"rate": rate}) for name, rate in (("Fir", 3), ("Oak", 5)))
    plan = [Tour("L1", 2 * at + 1, 2 * at + 2, name) for at, name in enumerate(["Elm", "Fir"] * 2)]
    keywords = {"fleet": fleet, "now": 4, "rules": [rule(lambda unit, tours: rate(unit) > 0, name="paid")]}
    objectives = ["changes", pay, "fairness", per_unit(lambda unit, tours: rate(unit), name="rates")]
    cheapest = ordering(lambda unit, tours, tour: rate(unit))
    front = replan(
        plan, [[1] * 8], Policy(2, 1), objectives=objectives, ordering=cheapest, generations=2, **keywords
    )
    best = front["fewest-changes"]
    assert front.scores_of(best) == {"changes": 1, "pay": 5 * 3 + 3 * 5, "fairness": 1, "rates": 8}
    assert best.units == 3 and check(best, [[1] * 8], Policy(2, 1), **keywords).feasible
    assert [bar.unit for bar in explain(best, 5, unit="Oak", objectives=[pay]).barred] == ["Fir", "Elm"]
    save(front, tmp_path)
    assert load(tmp_path)["fewest-changes"].by_unit() == best.by_unit()
