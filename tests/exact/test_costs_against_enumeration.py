"""Random cost tables, rules and fleets on tiny problems, against every plan."""

from dataclasses import replace
from itertools import pairwise
from unittest.mock import patch

from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import Fleet, NoPlanError, Policy, Tour, Tours, Unit, cap, per_rest, per_tour, per_unit, rule
from dsua_opt.model import Problem
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.solve.stages import solve_problem
from tests import reference
from tests.effort import tries
from tests.reference import dice

salts = st.integers(0, 999)
OF_UNITS = [lambda unit: None, lambda unit: unit.data.get("base"), lambda unit: unit.data and unit.name]
OF_TOURS = [lambda tour: tour.location, lambda tour: (tour.location, tour.start), tuple]


@st.composite
def costs(draw, name, pers=("tour", "rest", "unit"), totals=("sum", "sum", "mean", "min", "max", "spread")):
    salt, per, total = draw(salts), draw(st.sampled_from(pers)), draw(st.sampled_from(totals))
    of_unit, of_tour = draw(st.sampled_from(OF_UNITS)), draw(st.sampled_from(OF_TOURS))
    scale, shift = draw(st.sampled_from([1, 0.37, 1000])), draw(st.sampled_from([0, -4]))

    def entry(unit, *tours):
        return scale * (dice(salt, of_unit(unit) or None, *map(of_tour, tours)) + shift)

    keywords = {"name": name, "total": total, "direction": draw(st.sampled_from(["min", "max"]))}
    if total == "sum" and draw(st.booleans()):
        keywords["fixed"] = entry
    if per == "unit":
        return per_unit(lambda unit, tours: entry(unit, *tours), **keywords)
    return (per_tour if per == "tour" else per_rest)(entry, **keywords)


@st.composite
def rules(draw, arbitrary):
    """Giving up a tour can break any of them but the cap."""
    salt, of_unit = draw(salts), draw(st.sampled_from(OF_UNITS))
    tests = [
        cap(3, 7),
        rule(lambda u, tours: all(dice(salt, a.location, b.start, sides=4) for a, b in pairwise(tours))),
    ]
    if arbitrary:
        tests += [
            rule(lambda u, tours: not tours or dice(salt, of_unit(u) or None, *tours, sides=4) > 0),
            rule(lambda u, tours: len(tours) != 1),
        ]
    return tuple(draw(st.lists(st.sampled_from(tests), max_size=1)))


@st.composite
def problems(draw, arbitrary_rules=True, limits=True):
    shapes = st.tuples(st.sampled_from("ABC"), st.integers(1, 12), st.integers(0, 1))
    tours = Tours(
        Tour(at, start, start + more) for at, start, more in draw(st.lists(shapes, min_size=2, max_size=6))
    )
    allowed = st.sampled_from([(), (), ("A", "B"), ("B", "C")] if limits else [()])
    units = st.lists(st.tuples(allowed, st.sampled_from(["Port", "Hill"])), min_size=2, max_size=4)
    fleet = draw(st.none() | units)
    fleet = fleet and Fleet(
        Unit(f"u{n}", "", may, data={"base": base}) for n, (may, base) in enumerate(fleet)
    )
    return Problem(
        tours, Policy(dwell=draw(st.sampled_from([0, 1]))), fleet=fleet, rules=draw(rules(arbitrary_rules))
    )


def cost_of(measure, value):
    return 1e100 if value is None else round(value, 6) * (1 if measure.direction == "min" else -1)


def points(problem, measures, rosterings):
    return {
        (len(rosters), *(cost_of(each, reference.value(each, rosters, problem)) for each in measures))
        for rosters in rosterings
    }


def pareto(found):
    return {
        a
        for a in found
        if not any(a != b and all(map(float.__le__, map(float, b), map(float, a))) for b in found)
    }


def compare(problem, measures, generations):
    """The front and the points of every plan. No bound may cut a plan off, and no plan may break a rule."""
    every = points(problem, measures, reference.staffings(problem))
    request = Request(objectives=["units", *measures], generations=generations, max_units=6, workers=1)
    try:
        front = solve_problem(problem, request)
    except NoPlanError as error:
        assert not (every and "(proven impossible)" in str(error))
        assert reference.keeps_rules(reference.by_unit(error.shortfall.plan), problem)
        return set(), every, None
    assert all(map(reference.feasible, front))
    found = points(problem, measures, (plan.by_unit() for plan in front))
    assert found == {(s["units"], *(cost_of(m, s[m.name]) for m in measures)) for s in front.scores}
    for units, *values in every:
        assert units >= front.bounds.units
        for measure, cost in zip(measures, values, strict=True):
            if cost < 1e100 and measure.name in front.bounds.objectives:
                assert cost >= cost_of(measure, front.bounds.objectives[measure.name][units]) - 1e-5
    return found, every, front


not_trying_all = patch("dsua_opt.exact.enumeration.MOST_TOURS", 0)


@tries(60)
@given(problems(), st.tuples(costs("a")) | st.tuples(costs("a"), costs("b")))
def test_the_front_equals_enumeration(problem, measures):
    found, every, _ = compare(problem, measures, 1)
    assert found == pareto(every)


@not_trying_all
@tries(20)
@given(problems(arbitrary_rules=False), costs("a"))
def test_so_it_does_by_search_alone(problem, measure):
    found, every, _ = compare(problem, [measure], 12)
    assert found == pareto(every)


@not_trying_all
@tries(30)
@given(problems(), st.tuples(costs("a"), costs("b")))
def test_the_search_finds_a_plan_under_any_rule_and_no_bound_cuts_one_off(problem, measures):
    found, every, _ = compare(problem, measures, 1)
    assert bool(found) == bool(every)


@not_trying_all
@tries(30)
@given(problems(), costs("a", pers=("tour", "rest"), totals=("sum", "mean")))
def test_the_flow_and_the_pools_prove_the_best_value(problem, measure):
    """The flow is exact for like units, and the pools for any fleet."""
    problem = replace(problem, rules=(), fleet=problem.fleet if measure.per == "tour" else None)
    assume(any(reference.staffings(problem)))
    found, every, front = compare(problem, [measure], 1)
    assert found == pareto(every)
    for plan, scores in zip(front, front.scores, strict=True):
        assert scores["a"] is None or front.status(plan).endswith(
            f" a proven at {plan.units} unit{'s'[: plan.units - 1]} for these tours"
        )


@not_trying_all
def test_the_search_finds_a_smaller_spread_about_another_mean():
    """About the mean of a plan that costs 0, 0, 0 and 3, no step towards 9, 9, 9 and 9 looks good."""
    fleet = Fleet(Unit(name, data={"base": name}) for name in ("near", "far"))
    tours = Tours(Tour(at, 3 * n, 3 * n) for n, at in enumerate("AAAB"))
    price = per_tour(
        lambda unit, tour: 9 if unit.data["base"] == "far" else 3 * (tour.location == "B"),
        name="a",
        total="spread",
    )
    found, every, _ = compare(Problem(tours, Policy(dwell=0), fleet=fleet), [price], 12)
    assert found == pareto(every) == {(1, 0)}
