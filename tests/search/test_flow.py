import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import Plan, Policy, Profile, solve
from dsua_opt.budget.clock import Clock
from dsua_opt.kernels import chain_annealing, network_simplex
from dsua_opt.kernels.flow_archive import NO_PLAN
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.search.flow.archive import flow_archive_of, plans_in
from dsua_opt.search.flow.network import network_of
from dsua_opt.search.flow.search import flow_search, weights_for
from dsua_opt.seeds.ordering import FIRST_FIT
from dsua_opt.testing import demands, policies
from tests import reference


def rest_of(plan):
    tours, (before, after) = plan.problem.tours, plan.successions()
    return int((tours.start[after] - tours.end[before] - 1).sum())


def moves_of(plan):
    before, after = plan.successions()
    return int((plan.problem.tours.location[before] != plan.problem.tours.location[after]).sum())


def every_plan(problem, units):
    def extend(assignment, ready):
        if len(assignment) == len(problem.tours):
            yield from [Plan(problem, assignment)] if len(ready) == units else []
            return
        start, rested = problem.tours.start[len(assignment)], problem.ready[len(assignment)]
        for unit in range(min(len(ready) + 1, units)):
            if unit == len(ready) or ready[unit] <= start:
                yield from extend([*assignment, unit], [*ready[:unit], rested, *ready[unit + 1 :]])

    return extend([], [])


@given(
    demands(periods=8), policies(varying=True), st.integers(0, 2), st.sampled_from([1, 9000, 40_000, 99_000])
)
def test_a_flow_is_the_cheapest_plan_where_every_move_costs_a_pair(demand, policy, extra, weight):
    problem = problem_of(demand, policy, None, None, None)
    units = problem.fewest_units + extra
    assume(units <= len(problem.tours) <= 9)
    net = network_of(problem, FIRST_FIT.build(problem).assignment, units, returns=False)
    network_simplex.reflow(
        net, flow_archive_of(problem, range(units, units + 1), 1, []), units, np.array([weight])
    )
    least = min(
        network_simplex.PAIR * (units + moves_of(p)) - weight * rest_of(p) for p in every_plan(problem, units)
    )
    assert (
        network_simplex.PAIR * net.state[network_simplex.PAIRS] - weight * net.state[network_simplex.REST]
        == least
    )


@given(demands(periods=24), policies(varying=True), st.integers(0, 99))
def test_every_archived_plan_is_feasible_and_as_good_as_the_archive_says(demand, policy, seed):
    problem = problem_of(demand, policy, None, None, None)
    first, counts = FIRST_FIT.build(problem), range(problem.fewest_units, problem.fewest_units + 3)
    counts = counts[: len(problem.tours) - counts[0] + 1]
    archive = flow_archive_of(problem, counts, first.units, [first])
    flow_search(
        problem, archive, weights_for(problem, 30, with_rest=True), [seed, seed + 1], Clock(), rounds=5
    )
    assert (archive.rest[:, 0] != NO_PLAN).all()
    for row, place in np.argwhere(archive.rest != NO_PLAN):
        plan = Plan(problem, archive.plans[archive.stored[row, place]])
        assert reference.feasible(plan) and plan.units == counts[row]
        assert plan.pairs <= archive.pairs[row, place] and rest_of(plan) == archive.rest[row, place]


def test_annealing_and_flows_never_lose_a_pair_among_more_than_64_locations():
    rng = np.random.default_rng(0)
    demand = (rng.random((150, 60)) < 0.2).astype(int)
    problem = problem_of(demand, Policy(2, 1), None, None, None)
    plan = start = FIRST_FIT.build(problem)
    counts, linked = range(plan.units, plan.units + 1), chain_annealing.chains_of(problem, plan.units, rng)
    for seed in range(5):
        archive = flow_archive_of(problem, counts, plan.units, [plan])
        chain_annealing.anneal(linked, archive, 0, 0, chain_annealing.Annealing(0.0, 30_000, 1e-6, 1.0, seed))
        annealed = Plan(problem, linked.plan)
        network_simplex.reflow(
            network_of(problem, linked.plan, plan.units), archive, plan.units, np.array([1])
        )
        flowed = plans_in(archive, problem, 2)[0]
        assert annealed.feasible and flowed.feasible and flowed.pairs <= annealed.pairs <= plan.pairs
        plan = flowed
    assert plan.pairs < 0.8 * start.pairs


@pytest.mark.parametrize("objectives", ["units,locations,dwell", "units,locations"])
def test_one_generation_with_flows_beats_one_without(surge, objectives):
    with_it, without = (
        solve(surge, Policy(9, 1), objectives=objectives, generations=1, profile=Profile(polish=polish))
        for polish in (True, False)
    )
    assert with_it.fewest_units.pairs < without.fewest_units.pairs


def test_a_full_archive_is_thinned_to_its_ends_and_about_so_many_plans(surge):
    problem = problem_of(surge, Policy(12, 1), None, None, None)
    archive = flow_archive_of(problem, range(207, 217), 221, [FIRST_FIT.build(problem)])
    flow_search(problem, archive, weights_for(problem, 99, with_rest=True), [0], Clock(), rounds=0)
    every, some = (plans_in(archive, problem, most) for most in (10**6, 60))
    assert len(every) > 100 and 50 <= len(some) <= 60
    for units in range(207, 217):
        ends = [[p.assignment.tolist() for p in each if p.units == units] for each in (every, some)]
        assert (ends[0][0], ends[0][-1]) == (ends[1][0], ends[1][-1])


def test_a_short_run_still_uses_the_operators_of_a_profile(surge, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("dsua_opt.budget.clock.time", type("Time", (), {"monotonic": lambda: now[0]}))

    def calls(profile):
        def tick(_):
            now[0] += 0.05

        front = solve(surge, Policy(12, 1), time_limit=1, profile=profile, progress=tick, max_units=209)
        return front.run.operators["tabu"].calls

    assert calls(None) == 0 < calls(Profile(shares={"tabu": 1}))
