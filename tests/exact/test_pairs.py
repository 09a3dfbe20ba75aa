import signal
from itertools import combinations, product

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import Plan, Policy, Tour, Unit, bounds, solve
from dsua_opt.budget.clock import Clock
from dsua_opt.exact.pairs import column_generation
from dsua_opt.exact.pairs.pricing import Prices, price, worth_of_sets
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.exact.slots import slots_of
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.seeds.ordering import ROUND_ROBIN
from dsua_opt.testing import demands, plans, policies
from tests import reference
from tests.effort import tries
from tests.reference import TOY_FRONT, point


@pytest.mark.parametrize("listed", [5000, 0])
@tries(10)
@given(demands(locations=4, periods=8, most=1), policies(varying=True) | policies())
def test_bounds_and_proofs_agree_with_enumeration(listed, demand, policy):
    """The prover starts from poor plans, so that it has to find the good ones, with and without
    listing sets.
    """
    problem = problem_of(demand, policy)
    assume(4 <= len(problem.tours) <= 10)
    points, counts = (
        reference.every_point(problem.tours, policy.dwell),
        range(problem.fewest_units, len(problem.tours) + 1),
    )
    known = [ROUND_ROBIN.build(problem, units) for units in counts]
    prover = column_generation.Prover(problem, known, quick_bounds(problem, counts))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(column_generation, "LISTED_SETS", listed)
        prover.run(Clock())
    assert prover.bounds.units == min(points)[0]
    for units, pairs, dwell in points:
        top = prover.bounds.highest_dwell(units, pairs)
        assert pairs >= prover.bounds.fewest_pairs(units)
        assert top is None or dwell <= top + 1e-4
    found = [*known, *prover.plans]
    proven = {point(plan) for plan in found if prover.bounds.gap(plan).proven}
    best = {each for units in counts for each in reference.pareto([p for p in points if p[0] == units])}
    assert all(map(reference.feasible, found)) and proven <= best
    if listed and len({tour.length for tour in problem.tours}) == 1:
        assert proven == best
    elif listed:
        assert min(point(plan)[:2] for plan in found) == min(each[:2] for each in points)


@tries(45)
@given(plans(periods=6, most=1))
def test_bounds_hold_for_a_fleet(example):
    problem = example.problem
    assume(problem.fleet and len(problem.fleet) ** len(problem.tours) < 5000)
    found = quick_bounds(problem, range(problem.fewest_units, len(problem.fleet) + 1))
    for rosters in reference.staffings(problem):
        units, pairs, dwell = reference.figures(rosters, problem.fleet)
        assert units >= found.units and pairs >= found.fewest_pairs(units)
        assert found.highest_dwell(units) is None or dwell <= found.highest_dwell(units) + 1e-4


@given(demands(locations=5, periods=7, most=1), st.integers(0, 99), st.sampled_from([0.0, 1.0]))
def test_pricing_finds_the_best_roster_and_merging_only_raises_the_ceiling(demand, seed, span):
    problem = problem_of(demand, Policy(1, 1))
    slots, tours = slots_of(problem), list(problem.tours)
    prices = Prices(np.random.default_rng(seed).uniform(-2 * span, 2, len(tours)), span, 1.0)
    rosters = [
        each for size in range(1, 5) for each in combinations(range(len(tours)), size)
        if not any(reference.clash(tours[a], tours[b], 1) for a, b in combinations(each, 2))
    ]  # fmt: skip
    best = max(
        prices.value[list(r)].sum()
        + span * (tours[r[-1]].start - tours[r[0]].start)
        - len({tours[t].location for t in r})
        for r in rosters
    )
    every = [frozenset(each) for size in range(1, 6) for each in combinations(range(5), size)]
    assert price(slots, prices, 1000, False, Clock(), frozenset()).ceiling == pytest.approx(best)
    assert worth_of_sets(slots, prices, every, frozenset()).max() == pytest.approx(best)
    assert best - 1e-9 <= price(slots, prices, 2, True, Clock(), frozenset()).ceiling < np.inf


def test_the_exact_method_proves_the_toy_front(toy):
    front = solve(toy, Policy(2, 1), method="exact", generations=0)
    assert [point(plan) for plan in front] == TOY_FRONT
    assert {row["status"] for row in front.rows()} == {"proven for these tours"}


def test_the_fewest_pairs_on_surge_are_proven_above_the_quick_bound(surge):
    def stop_at_dwell(progress):
        if "highest dwell" in progress.stage:
            signal.raise_signal(signal.SIGINT)

    front = solve(surge, Policy(15, 2), method="exact", generations=1, max_units=249, progress=stop_at_dwell)
    assert front.interrupted
    assert bounds(surge, Policy(15, 2)).pairs == 273
    assert front.fewest_units.pairs == front.bounds.fewest_pairs(249) == 279


def test_the_forcing_tours_all_clash(toy_front):
    forcing = [toy_front.problem.tours[number] for number in toy_front.bounds.forcing_tours]
    assert len(forcing) == 7
    assert all(reference.clash(a, b, 1) for a, b in combinations(forcing, 2))


@tries(10)
@given(st.data())
def test_the_prover_agrees_with_enumeration_for_pools_of_like_units(data):
    """Units have limits, dwell rules and known locations, and the prover starts from the worst plans."""
    places = st.lists(st.sampled_from(["L1", "L2", "L3"]), max_size=2, unique=True)
    pools = data.draw(st.lists(st.tuples(places, places, st.sampled_from([0, 1, 2])), min_size=2, max_size=2))
    fleet = [
        Unit(f"u{at}{n}", allowed_locations=allowed * at, known_locations=known, dwell=dwell)
        for at, (allowed, known, dwell) in enumerate(pools)
        for n in range(2)
    ]
    starts = data.draw(st.lists(st.tuples(st.sampled_from("123"), st.integers(1, 7)), min_size=4, max_size=6))
    problem = problem_of(None, Policy(dwell=1), [Tour(f"L{p}", start, start) for p, start in starts], fleet)
    every = [Plan(problem, each) for each in product(range(4), repeat=len(starts))]
    assume(every := [plan for plan in every if plan.feasible])
    worst = {plan.units: plan for plan in sorted(every, key=lambda p: (p.pairs, -(p.average_dwell or 0)))}
    prover = column_generation.Prover(problem, list(worst.values()), quick_bounds(problem, sorted(worst)))
    prover.run(Clock())
    for plan in every:
        top = prover.bounds.highest_dwell(plan.units, plan.pairs)
        assert plan.pairs >= prover.bounds.fewest_pairs(plan.units)
        assert top is None or plan.average_dwell <= top + 1e-6
    fewest = min((plan.units, plan.pairs) for plan in every)
    assert fewest == min((plan.units, plan.pairs) for plan in [*worst.values(), *prover.plans])
    assert prover.bounds.fewest_pairs(fewest[0]) == fewest[1]


def test_the_exact_method_proves_a_front_for_a_fleet_with_limits(toy):
    fleet = [Unit("special", allowed_locations=["A"]), *"abcdef"]
    front = solve(toy, Policy(2, 1), fleet=fleet, method="exact", generations=0)
    assert {row["status"] for row in front.rows()} == {"proven for these tours"}
