import random
from itertools import pairwise
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import (
    InputError,
    NoPlanError,
    PluginError,
    Policy,
    Tour,
    Unit,
    bounds,
    cap,
    check,
    export,
    replan,
    rule,
    solve,
)
from dsua_opt.model import PAPER_METHODS
from dsua_opt.studies import rolling_horizon
from dsua_opt.testing import check_rule, plans
from tests import reference
from tests.mine import MINE


@rule
def long_rest_after_alpha(unit, tours):
    return all(b.start - a.end > 2 * a.length for a, b in pairwise(tours) if a.location == "Alpha")


@rule
def never_just_once(unit, tours):
    return len(tours) != 1


@given(plans(periods=14), st.integers(1, 6), st.integers(0, 6))
def test_the_cap_counts_periods_in_every_window(plan, periods, more):
    for unit, tours in plan.problem.rosters(plan.assignment):
        on_tour = {period for tour in tours for period in range(tour.start, tour.end + 1)}
        fullest = max(len(on_tour & set(range(first, first + periods + more))) for first in range(-12, 20))
        assert cap(periods, periods + more)(unit, tours) == (fullest <= periods)


def test_a_cap_takes_more_units_and_voids_the_saving_from_free_starts(dsua):
    """At most 2 tours of 2 in any 12 periods, so a year's 6 tours need 3 units. The dwell rule needs 2."""
    Path("one.csv").write_text("location," + ",".join(map(str, range(1, 121))) + "\nRidge" + ",1" * 120)
    code, out, _ = dsua("solve one.csv --length 2 --dwell 1 --cap 4/12 --generations 1 --verbose")
    assert code == 0 and out.startswith("3 units are enough; no fewer than 2")
    assert "Every plan keeps cap 4/12" in out and "ignore your rules" in out
    assert "Free starts" not in out and "Moving tour starts" not in out
    assert bounds("toy.csv", Policy(2, 1), rules=cap(4, 12)).free_starts is None


@pytest.mark.parametrize("method", ["search", "exact", *PAPER_METHODS])
def test_every_method_keeps_the_rules(surge, method):
    budget = {"time_limit": 1} if method == "exact" else {"generations": 1}
    front = solve(surge, Policy(12, 1), rules=[long_rest_after_alpha, cap(36, 72)], method=method, **budget)
    assert all(map(reference.feasible, [*front[::10], *(each.plan for each in front.baselines.values())]))
    assert "first-fit" in front.baselines


def test_a_rule_that_a_single_tour_breaks_is_reached_by_exchanges(surge):
    front = solve(surge, Policy(9, 1), rules=never_just_once, generations=1)
    assert front.fewest_units.units == 206 and all(map(reference.feasible, front[::20]))


def test_a_rule_may_tell_like_units_apart(toy):
    fleet = [Unit(f"u{n}", data={"cleared": "yes" if n > 5 else "no"}) for n in range(14)]
    cleared = rule(lambda unit, tours: unit.data["cleared"] == "yes" or all(t.location != "A" for t in tours))
    for method in ("search", "first-fit"):
        front = solve(toy, Policy(2, 1), fleet=fleet, rules=cleared, generations=2, method=method)
        assert all(map(reference.feasible, front))


def test_check_names_the_rule_and_the_unit(dsua):
    Path("mine.py").write_text(MINE)
    Path("needs.csv").write_text("location,1,2,3,4,5\nA,1,0,1,0,1\n")
    Path("plan.csv").write_text("unit,location,start,end\nRed,A,1,1\nRed,A,3,3\nRed,A,5,5\n")
    line = "check plan.csv --demand needs.csv --dwell 1"
    code, out, _ = dsua(f"{line} --rules mine.py:no_return --cap 2/9 --cap 3/9")
    assert code == 1 and "breaks 2 rules" in out and dsua(line).code == 0
    assert (
        "no_return: unit Red breaks no_return with A 1 to 1, A 3 to 3, A 5 to 5" in out and "cap 2/9" in out
    )
    (broken,) = check("plan.csv", "needs.csv", Policy(dwell=1), rules="mine.py:no_return").violations
    assert broken[:4] == ("no_return", "Red", "A", "5")


def test_a_unit_that_is_not_in_the_fleet_is_not_put_to_the_rules():
    needs_data = rule(lambda unit, tours: unit.data["ok"])
    audit = check(
        [Tour("A", 1, 1, "x")], policy=Policy(dwell=1), fleet=[Unit("a", data={"ok": "y"})], rules=needs_data
    )
    assert [each.rule for each in audit.violations] == ["fleet"]


def test_a_plan_that_breaks_a_rule_is_neither_exported_nor_started_from(toy, toy_front, tmp_path):
    front = solve(toy, Policy(2, 1), rules=cap(3, 8), start_from=toy_front["ffl"], generations=1)
    assert front.baselines["start"].plan is None and "cap 3/8" in front.notes[-1]
    careless = type(front[0])(front.problem, toy_front["ffl"].assignment)
    with pytest.raises(InputError, match="breaks cap 3/8"):
        export(front, tmp_path / "plan.csv", careless)


def test_replanning_and_rolling_keep_the_rules(toy, toy_front):
    front = replan(toy_front["ffl"], toy, Policy(2, 1), now=3, rules=cap(3, 8), generations=2)
    assert all(map(reference.feasible, front)) and front["fewest-changes"].changes > 0
    rolled = rolling_horizon([[1] * 24], Policy(2, 1), foresights=[4], step=4, rules=cap(4, 12), workers=1)
    assert [row["units"] for row in rolled.rows] == [
        4,
        3,
    ]  # two units used up at once need two to relieve them
    tightened = replan(toy_front["ffl"], toy, Policy(2, 1), now=8, rules=cap(2, 12), generations=1)
    assert any("In the past" in note and "cap 2/12" in note for note in tightened.notes)


def test_a_fleet_too_small_for_a_rule_is_told_what_would_do():
    settings = {"policy": Policy(2, 1), "rules": cap(4, 12), "generations": 1}
    with pytest.raises(
        NoPlanError, match=r"under the rule cap 4/12 \(proven impossible\): .* every plan"
    ) as caught:
        solve([[1] * 12], fleet=["a", "b"], **settings)
    shortfall = caught.value.shortfall
    assert shortfall.unit_periods == 4 and shortfall.remedies == ("1 more unit",)
    assert {
        each.rule for each in check(shortfall.plan, [[1] * 12], Policy(2, 1), rules=cap(4, 12)).violations
    } == {"cover"}
    with pytest.raises(NoPlanError, match=r"latest starts need 3.* on any dates: 3 are needed"):
        solve([[1] * 12], max_units=2, **settings)


def test_a_rule_that_no_tour_can_keep_is_named(surge):
    with pytest.raises(NoPlanError, match=r"none is proven impossible.*cap 6/24 refuses even the one tour"):
        solve(surge, Policy(12, 1), rules=cap(6, 24), time_limit=0.5)


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (lambda unit, tours: len(tours) > 0, "does not hold for unit U1 with no tours"),
        (lambda unit, tours: None, "returned None .*return True or False"),
        (lambda unit, tours: len(tours) < 2 or 1 / 0, r"raised ZeroDivisionError.* at \w \d+ to \d+, \w"),
    ],
)
def test_a_faulty_rule_is_named(toy, unshrunk, function, message):
    with pytest.raises(PluginError, match=f'rule "mine" {message}'):
        solve(toy, Policy(2, 1), rules=rule(function, name="mine"), generations=1)
    with pytest.raises(AssertionError, match=f'rule "mine" {message}'.replace("U1", ".+")):
        check_rule(rule(function, name="mine"))


def test_the_check_passes_a_sound_rule_and_fails_an_impure_one(surge, unshrunk):
    check_rule(long_rest_after_alpha, demand=surge, examples=20)
    check_rule(cap(3, 5), examples=20)
    with pytest.raises(AssertionError, match="nothing but its arguments"):
        check_rule(lambda unit, tours: not tours or random.SystemRandom().random() < 0.5)


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ("--cap 12", "write it like 24/60"),
        ("--cap 12/4", "the cap is 12/4"),
        ("--rules mine.py:retraining", "made for --objectives"),
        ("--objectives mine.py:no_return", "made for --rules"),
        ("--rules strict", 'no rule "strict"'),
        ("--objectives mine.py:travel", "KeyError: 'base'"),
        ("--objectives mine.py:distance", "decorate it with @per_tour"),
    ],
)
def test_bad_options_exit_2(dsua, options, words):
    Path("mine.py").write_text(MINE)
    code, _, err = dsua(f"solve toy.csv --length 2 --dwell 1 --generations 0 {options}")
    assert code == 2 and words in err
