import math
import threading
from statistics import fmean

import numpy as np
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import (
    Demand,
    Event,
    Futures,
    InputError,
    Limit,
    Policy,
    Tour,
    Unit,
    cap,
    ordering,
    per_rest,
    read_demand,
    read_events,
    simulate,
    solve,
)
from dsua_opt.online.rules import load_rule
from dsua_opt.studies import tune
from dsua_opt.studies.simulation.sizes import simulator_of
from dsua_opt.studies.simulation.sources import Given, Sampled
from dsua_opt.testing import check_online_rule, demands
from tests.any_dates import cases, with_pin
from tests.effort import tries
from tests.online_reference import staff_online

POLICY = Policy(6, 1)
WITH_HISTORY = {
    "demand": Demand([[1]], ["A"], first=4),
    "events": None,
    "history": [Tour("A", 1, 2, name) for name in "ab"],
}


@pytest.fixture(scope="module")
def example(examples):
    return {"demand": read_demand(examples / "demand.csv"), "events": read_events(examples / "events.csv")}


@ordering(stay=(0, 20))
def longest_rested(unit, tours, tour, stay=0.0):
    return tours[-1].end - stay * (tours[-1].location == tour.location) if tours else -100


def within(row, column, value):
    """Twice the 95% interval is about four standard errors."""
    return abs(row[column] - value) <= row[f"{column}_high"] - row[f"{column}_low"]


def test_chances_match_a_case_worked_by_hand():
    """One unit is always needed. In each of 3 periods a Poisson number of calls each need one more for that
    period, and no unit rests. So n units are short unless every period has fewer than n calls.
    """
    calls, rate = Event("call", "B", 0.7, 1, 1), 0.7
    found = simulate(
        Demand([[1, 1, 1]], ["A"]), Policy(1, 0), events=[calls], futures=20_000, units=[1, 2, 3]
    )
    poisson = [math.exp(-rate) * rate**count / math.factorial(count) for count in range(30)]
    for row in found.rows:
        spare = row["units"] - 1
        assert within(row, "chance_short", 1 - sum(poisson[: spare + 1]) ** 3)
        assert within(
            row, "unmet_mean", 3 * sum(p * max(0, count - spare) for count, p in enumerate(poisson))
        )
        assert found.curve[row["units"]] == pytest.approx(row["chance_short"])
    assert [1 - sum(poisson[:units]) ** 3 > 0.05 for units in (3, 4)] == [True, False]
    assert found.enough.value == 4


def test_events_draw_their_amounts_once_and_keep_to_their_periods():
    event = Event("e", "B", 0.01, (2, 4), (1, 3), 3, 3)
    needs = Sampled(Demand([[1] * 5], ["A"]), [event], 0).needs(range(100_000))[:, :, 0]
    assert (needs[:, :, 0] == 1).all()
    shapes, counts = np.unique(needs[:, :, 1], axis=0, return_counts=True)
    common = {tuple(shape) for shape, count in zip(shapes.tolist(), counts, strict=True) if count > 30}
    assert common == {(0, 0, n, n, n * is_cut) for n in (0, 1, 2, 3) for is_cut in (0, 1)}


@tries(40)
@given(demands(periods=14, most=3), st.integers(1, 3), st.integers(0, 2), st.integers(1, 12), st.booleans())
def test_the_compiled_rules_equal_a_plain_simulator(demand, length, dwell, units, stays):
    rule = "time-sweep" if stays else "round-robin"
    found = simulate(demand, Policy(length, dwell), units=units, ordering=rule, workers=1)
    unmet, pairs, average = staff_online(demand.counts.tolist(), units, length, dwell, stays)
    (row,) = found.rows
    assert (row["unmet_mean"], row["pairs_mean"], row["dwell_mean"]) == (unmet, pairs, pytest.approx(average))
    assert (found.enough.value > units) == (unmet > 0)


@tries(40)
@given(st.data(), st.sampled_from(["time-sweep", "ffl", "replan", longest_rested]))
def test_online_plans_keep_every_rule_and_their_figures_are_true(data, rule):
    case = with_pin(data.draw(cases()), data.draw)
    assume(any(case.unmet([])))
    source, size = Given(Futures({"only": case.demand})), len(case.units)
    simulator = simulator_of(source, 1, load_rule(rule), None, None, case.keywords | {"policy": case.policy})
    tours, figures = [*case.fixed, *simulator.tours_of(0, size)], simulator.tally(range(1), 0).by_size[0]
    assert case.keeps_rules(tours)
    assert figures["unmet"].total == case.unmet(tours)[-1]
    if plan := simulator.plan_of(0, size):
        assert (figures["pairs"].total, figures["used"].total) == (plan.pairs, plan.units)
        assert figures["dwell"].total == pytest.approx(plan.average_dwell or 0)


def test_a_seed_repeats_on_any_cores_and_after_a_stop(example, tmp_path):
    def run(**keywords):
        return simulate(**example, policy=POLICY, futures=9000, units=[15, 20], seed=3, **keywords)

    whole, stop = run(workers=1), threading.Event()
    stop.set()
    cut = run(workers=1, resume=tmp_path, stop=stop)
    assert cut.interrupted and 0 < cut.futures < 9000
    assert f'"futures": {cut.futures}' in (tmp_path / "progress.json").read_text()
    for again in (run(workers=2), run(workers=2, resume=tmp_path)):
        assert (again.rows, again.drivers, again.worst) == (whole.rows, whole.drivers, whole.worst)
    other = simulate(**example, policy=POLICY, futures=9000, units=[15, 20], seed=4, resume=tmp_path)
    assert other.rows != whole.rows


def test_every_rule_meets_the_same_futures_and_the_worst_are_kept(example):
    sweep, own = (
        simulate(**example, policy=POLICY, futures=24, units=15, ordering=each, worst=2, workers=1)
        for each in (None, longest_rested)
    )
    assert sweep.rows[0]["chance_short"] == own.rows[0]["chance_short"] > 0
    assert sweep.rows[0]["pairs_mean"] < own.rows[0]["pairs_mean"]
    source = Sampled(example["demand"], example["events"], 0)
    unmet = [staff_online(each[:, 0].T.tolist(), 15, 6, 1)[0] for each in source.needs(range(24))]
    assert fmean(unmet) == pytest.approx(sweep.rows[0]["unmet_mean"])
    assert [staff_online(each.counts.tolist(), 15, 6, 1)[0] for each in sweep.worst.values()] == sorted(
        unmet, reverse=True
    )[:2]


def test_the_event_that_drives_the_risk_comes_first():
    events = [Event("drill", "A", 0.3, 1, 1), Event("war", "B", 0.05, 6, 9), Event("never", "A", 0, 1, 9)]
    found = simulate(Demand([[1] * 8], ["A"]), Policy(2, 1), events=events, futures=2000, units=8)
    assert found.drivers[0].event == "war" and found.drivers[0].chance_without < 0.01
    assert (
        found.drivers[-1].event == "never" and found.drivers[-1].unmet_without == found.drivers[0].unmet_with
    )


def test_replanning_starts_early_where_the_forecast_rewards_it():
    """Sent in 2 for the first need, the one unit rests in 4. Sent in 1, it is ready for the second."""
    demand = Demand([[0, 1, 0, 0, 1]], ["A"])
    unmet = [
        simulate(demand, Policy(2, 1), units=1, ordering=each, workers=1).rows[0]["unmet_mean"]
        for each in ("time-sweep", "replan")
    ]
    assert unmet == [1, 0] and solve(demand, Policy(2, 1), starts="any", generations=0)[0].units == 1


def test_a_group_grows_by_copies_of_its_units():
    """Only the reserves may go to B, which needs two at once."""
    fleet = [Unit("a", allowed_locations=["A"], group="active"), Unit("r", group="reserve")]
    demand = Demand([[1], [2]], ["A", "B"])
    found = simulate(demand, Policy(1, 1), fleet=fleet, group="reserve", units=[0, 1, 2])
    assert [row["unmet_mean"] for row in found.rows] == [2, 1, 0] and found.enough.value == 2


@pytest.mark.parametrize(
    ("keywords", "words"),
    [
        ({"futures": 0}, "futures"),
        ({"units": []}, "numbers of units"),
        ({"ordering": "best"}, 'no online rule "best"'),
        ({"group": "reserve"}, "--group needs a fleet"),
        ({"events": None, "futures": 5}, "sampled from events"),
        ({"events": [Event("e", "north", 1, 1, 1)]}, "spell them alike"),
        ({"events": [Event("e", "North", 1, 1, 1, "2040-01")]}, "cannot begin within"),
        ({"events": [Event("e", "North", 1000, 1, 1)]}, "check the rates"),
        ({"fleet": [Unit("a"), Unit("b", dwell=2)], "units": 3}, "say with --group"),
        (WITH_HISTORY | {"units": 1}, "has a history or a pin"),
    ],
)
def test_bad_requests_name_the_cause(example, keywords, words):
    with pytest.raises(InputError, match=words):
        simulate(**example | {"policy": POLICY} | keywords)


def test_limits_and_caps_leave_demand_unmet():
    demand, policy = Demand([[2, 2, 2, 2]], ["A"]), Policy(1, 0)
    assert simulate(demand, policy, units=9, limits=[Limit("starts", 1)]).rows[0]["unmet_mean"] == 4
    assert simulate(demand, policy, units=3, rules=cap(1, 4)).rows[0]["unmet_mean"] == 5


@pytest.mark.parametrize("rule", ["time-sweep", "first-fit", "replan", longest_rested])
def test_no_rule_sees_ahead(rule):
    check_online_rule(rule, examples=12)


def test_the_kit_finds_a_rule_that_remembers_later_periods(unshrunk):
    latest = {}

    @ordering
    def remembering(unit, tours, tour):
        latest[unit.name] = max(latest.get(unit.name, 0), tour.end + len(tours))
        return (-1) ** latest[unit.name] * int(unit.name[1:])

    with pytest.raises(AssertionError, match="in two futures that were the same until then"):
        check_online_rule(remembering)


def test_an_ordering_is_tuned_on_futures_and_judged_on_fresh_ones(example):
    @per_rest(direction="min")
    def moves(unit, before, after):
        return before.location != after.location

    keywords = {"events": example["events"], "units": 18, "workers": 1}
    own = tune(
        example["demand"],
        POLICY,
        ordering=longest_rested,
        objectives=[moves],
        futures=3,
        trials=4,
        **keywords,
    )
    assert own.held_out == "3 fresh futures of demand 1, with 18 units"
    assert own.comparison["tuned"]["moves"] < own.comparison["untuned"]["moves"]
    built_in = tune(example["demand"], POLICY, objectives="dwell", futures=50, trials=6, **keywords)
    fresh = Sampled(example["demand"], example["events"], 0).needs(range(50, 100))
    futures = [Demand(each[:, 0].T, example["demand"].locations) for each in fresh]
    tuned, ffl = (
        simulate(futures, POLICY, units=18, **rule).rows[0]["dwell_mean"]
        for rule in ({"profile": built_in.profile}, {"ordering": "ffl"})
    )
    assert built_in.comparison["tuned"]["dwell"] == pytest.approx(tuned / ffl - 1) and tuned > ffl
