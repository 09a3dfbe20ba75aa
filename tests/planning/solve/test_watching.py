"""`stop` and `on_front`."""

import threading

import pytest

from dsua_opt import Policy, cap, per_rest, replan, solve
from tests import reference

FOR_EVER = {"generations": 10**6}
moves = per_rest(lambda unit, before, after: before.location != after.location, name="moves")


@pytest.mark.parametrize(
    "keywords",
    [
        {},
        {"rules": [cap(24, 60)]},
        {"objectives": ["units", "dwell", moves]},
        {"method": "exact"},
        {"fleet": [f"u{at}" for at in range(150)], "allow_unmet": True},
    ],
    ids=["default", "cap", "cost", "exact", "short fleet"],
)
def test_another_thread_stops_a_solve_and_gets_plans_as_good_as_those_shown(surge, keywords):
    stop, shown = threading.Event(), []

    def on_front(front):
        shown.append(front)
        threading.Thread(target=stop.set).start()

    front = solve(surge, Policy(12, 1), stop=stop, on_front=on_front, **keywords, **FOR_EVER)
    assert front.interrupted and shown[-1] is front and len(shown) > 1
    for each in shown:
        assert all(plan.feasible for plan in (each[0], each[-1]))
        assert reference.keeps_rules(each[0].by_unit(), each[0].problem)
        assert (front[0].unmet, front[0].units) <= (each[0].unmet, each[0].units)


def test_a_stop_that_is_already_set_still_gives_a_plan(toy, toy_front):
    stop = threading.Event()
    stop.set()
    front = solve(toy, Policy(2, 1), stop=stop, **FOR_EVER)
    again = replan(toy_front[0], toy, Policy(2, 1), now=3, stop=stop, **FOR_EVER)
    assert front.interrupted and again.interrupted and all(map(reference.feasible, (*front, *again)))


def test_watching_does_not_change_the_front(surge, surge_front):
    watched = solve(surge, Policy(12, 1), generations=6, seed=1, on_front=lambda front: None)
    assert watched.rows() == surge_front.rows()


def test_what_on_front_raises_reaches_the_caller(surge):
    def on_front(front):
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine"):
        solve(surge, Policy(12, 1), on_front=on_front, **FOR_EVER)


def test_the_stages_add_up_to_the_run(surge_front):
    stages = surge_front.run.stages
    assert "Searching" in stages and sum(stages.values()) == pytest.approx(surge_front.run.seconds, rel=0.05)
