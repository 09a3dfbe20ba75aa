import os
import signal

import numpy as np
import pytest
from hypothesis import assume, given

from dsua_opt import NoPlanError, Policy, Profile, solve
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.latest_starts import latest_tours
from dsua_opt.search.archive import importance
from dsua_opt.testing import demands, policies
from tests import reference
from tests.effort import tries
from tests.reference import TOY_FRONT, point


def test_the_toy_front_is_whole(toy_front):
    assert reference.pareto(reference.every_point(toy_front.problem.tours, 1)) == TOY_FRONT
    assert [point(plan) for plan in toy_front] == TOY_FRONT


@tries(10)
@given(demands(periods=8), policies(varying=True))
def test_tiny_fronts_equal_enumeration(demand, policy):
    tours = latest_tours(demand, policy)
    assume(len(tours) <= 9)
    front = solve(demand, policy, generations=8, max_units=9, workers=1)
    assert [point(plan) for plan in front] == reference.pareto(reference.every_point(tours, policy.dwell))


def test_the_front_has_every_unit_count_and_beats_the_paper(surge_front):
    assert {plan.units for plan in surge_front} == set(range(207, 233))
    assert reference.pareto([point(plan) for plan in surge_front[::5]]) == sorted(
        map(point, surge_front[::5])
    )
    assert all(map(reference.feasible, surge_front[::40]))
    for seed in surge_front.baselines.values():
        assert any(
            p.units <= seed.units and p.pairs < seed.pairs and p.average_dwell > seed.average_dwell
            for p in surge_front
        )
    assert surge_front.fewest_units.pairs <= 225
    assert all(stats.calls > 0 for stats in surge_front.run.operators.values())


def test_a_seed_repeats_the_front_on_any_number_of_threads(surge):
    one, three, other = (
        [
            plan.assignment.tolist()
            for plan in solve(surge, Policy(15, 2), generations=2, seed=seed, workers=workers)
        ]
        for seed, workers in ((5, 1), (5, 3), (6, 1))
    )
    assert one == three != other


def test_a_limit_below_the_minimum_names_it_and_the_busiest_period(surge):
    with pytest.raises(NoPlanError, match=r"at least 207, because in 2034-11"):
        solve(surge, Policy(12, 1), max_units=206)


def test_ctrl_c_returns_the_best_plans_so_far(surge):
    def press(progress):
        if progress.stage == "Searching" and progress.done > 0:
            os.kill(os.getpid(), signal.SIGINT)

    front = solve(surge, Policy(12, 1), generations=10**6, progress=press)
    assert front.interrupted and front.fewest_units.units == 207
    assert signal.getsignal(signal.SIGINT) is signal.default_int_handler


def test_a_stage_takes_its_share_of_the_time_that_remains(monkeypatch):
    now = [100.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])
    clock = Clock(10)
    now[0] += 2
    stage = clock.part(0.5)
    assert (clock.remaining, stage.remaining, clock.part(less=1, most=9).remaining) == (8, 4, 7)
    now[0] += 4
    assert stage.expired and not clock.expired
    inner = clock.part()
    clock.cancel()
    assert inner.expired


def test_thinning_keeps_the_ends_and_then_the_lonely_points():
    costs = np.array([[1, 10], [2, 9], [2.1, 8.9], [6, 5], [10, 1]], float)
    order = np.argsort(-importance(costs), kind="stable").tolist()
    assert order[:3] == [0, 4, 3]


def test_a_share_of_0_drops_an_operator(toy):
    front = solve(
        toy, Policy(2, 1), generations=2, profile=Profile(shares={"tabu": 1, "rematch": 1, "anneal": 0})
    )
    assert set(front.run.operators) == {"tabu", "rematch"}
