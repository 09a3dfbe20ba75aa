import copy
import json
import math
import random
from dataclasses import asdict
from decimal import Decimal
from functools import cache
from pathlib import Path

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

from dsua_opt import (
    InputError,
    PluginError,
    Policy,
    Profile,
    Tour,
    Unit,
    check,
    export,
    load,
    per_problem,
    per_rest,
    per_tour,
    per_unit,
    read_fleet,
    replan,
    solve,
)
from dsua_opt.testing import check_objective
from tests import reference
from tests.own.mine import MINE

FLEET = [Unit(f"u{n}", group="ab"[n % 2], data={"base": "PH"[n % 3 > 0], "note": str(n)}) for n in range(12)]


@per_rest
def moves(unit, before, after):
    return before.location != after.location


def swallowing(unit, tour):
    try:
        return tour[1]
    except BaseException:
        return -1


def matching(unit, tour):
    match tour:
        case Tour(location="A", start=start):
            return start
    return 0


READERS = {
    "fields": lambda unit, tour: reference.dice(unit.data["base"], tour.location),
    "a field read only sometimes": lambda unit, tour: (
        len(unit.name) if tour.start == 9 else unit.group == "a"
    ),
    "get and in": lambda unit, tour: ("base" in unit.data) + int(unit.data.get("note", 0)) * tour.length,
    "all the data": lambda unit, tour: reference.dice(json.dumps(unit.data), tour.end),
    "unpacking": lambda unit, tour: reference.dice(*tour, *unit.data.values()),
    "types": lambda unit, tour: (type(tour) is Tour or 1 / 0) * isinstance(unit, Unit) * tour.start,
    "text": lambda unit, tour: reference.dice(f"{unit}", str(tour)),
    "a cache": cache(lambda unit, tour: reference.dice(unit.name, tour.start)),
    "copies": lambda unit, tour: reference.dice(asdict(unit), vars(unit), copy.copy(tour), tour._asdict()),
    "comparing": lambda unit, tour: (unit == FLEET[3]) + (tour > ("B", 3)) + (tour in [Tour("A", 1, 2)]),
    "numpy and decimals": lambda unit, tour: (
        np.float32(tour.end) if tour.start % 2 else Decimal(unit.data["note"])
    ),
    "a bare except": swallowing,
    "a match statement": matching,
}


@pytest.mark.parametrize("how", READERS)
def test_however_a_function_reads_its_arguments_the_scores_are_its_own(toy, how):
    cost = per_tour(READERS[how], name="cost")
    front = solve(toy, Policy(2, 1), fleet=FLEET, objectives=["units", "dwell", cost], generations=2)
    plain = [
        sum(float(cost(FLEET[int(t.unit[1:])], t._replace(unit=""))) for t in p.to_tours()) for p in front
    ]
    assert [scores["cost"] for scores in front.scores] == pytest.approx(plain)


def test_a_function_of_locations_is_asked_once_for_each_two(surge):
    """Apart from those calls, it is asked again about each rest of two plans at the end."""
    calls = []

    @per_rest
    def counting(unit, before, after):
        calls.append(1)
        return reference.dice(before.location, after.location)

    solve(surge, Policy(12, 1), objectives=[counting], generations=2, workers=1)
    assert len(calls) < 8 * 8 + 10 + 2 * 300


def test_the_search_alone_comes_near_a_proven_optimum(surge):
    settings = {"objectives": [moves], "max_units": 206, "seed": 1}
    proven = solve(surge, Policy(9, 1), generations=1, **settings)
    assert proven.scores[0]["moves"] == 28 and proven.status(proven[0]) == "lowest moves proven at 206 units"
    alone = solve(surge, Policy(9, 1), generations=12, profile=Profile(polish=False), **settings)
    assert alone.scores[0]["moves"] <= 29 and alone.status(alone[0]) == "best found"


def test_the_pool_of_rosters_improves_on_the_search(surge):
    @per_unit
    def reach(unit, tours):
        places = [tour.location for tour in tours]
        return max(reference.dice(*sorted([a, b]), sides=100) * (a != b) for a in places for b in places)

    settings = {"objectives": [reach], "max_units": 206, "generations": 5}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dsua_opt.planning.assisting.UNTIMED_POOL_SLOTS", 0)
        without = solve(surge, Policy(9, 1), **settings).scores[0]["reach"]
    assert solve(surge, Policy(9, 1), **settings).scores[0]["reach"] < without


def test_a_seed_repeats_a_front_of_own_objectives_on_any_number_of_threads(toy):
    demand = toy.with_counts(np.tile(toy.counts, (1, 3)))
    costs = [per_tour(READERS["a field read only sometimes"], name="a"), moves]
    one, three = (
        [
            plan.assignment.tolist()
            for plan in solve(demand, Policy(2, 1), fleet=FLEET, objectives=costs, generations=5, workers=n)
        ]
        for n in (1, 3)
    )
    assert one == three


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            lambda u, a, b: {"A": 1}[b.location],
            r"raised KeyError: '[BC]', for unit U\d+ at \w \d+ to \d+, [BC] \d+ to",
        ),
        (lambda u, a, b: math.nan, "returned nan for unit"),
        (lambda u, a, b: math.inf, "forbid tours with a rule"),
        (lambda u, a, b: "3", "returned '3' for unit"),
        (lambda u, a, b: 10**400, "OverflowError"),
        (lambda u, tour: 1, "raised TypeError"),
        (lambda u, a, b: random.SystemRandom().random(), "nothing but its arguments"),
    ],
)
def test_a_fault_names_the_objective_and_the_tours(toy, function, message):
    with pytest.raises(PluginError, match=f'objective "mine" .*{message}'):
        solve(toy, Policy(2, 1), objectives=[per_rest(function, name="mine")], generations=1)


def test_a_fault_inside_a_move_is_raised_after_it(surge):
    @per_unit
    def brittle(unit, tours):
        return -len({tour.location for tour in tours}) if len({t.location for t in tours}) < 5 else 1 / 0

    with pytest.raises(PluginError, match=r'objective "brittle" raised ZeroDivisionError.* to 203\d-\d\d, '):
        solve(
            surge,
            Policy(9, 1),
            objectives=[per_unit(brittle.function, total="min")],
            operators="anneal",
            generations=9,
        )


def test_a_slow_function_is_not_asked_after_the_time_limit(surge, monkeypatch):
    now = [0.0]
    monkeypatch.setattr("time.monotonic", lambda: now[0])

    @per_unit
    def slow(unit, tours):
        now[0] += 0.001
        return reference.dice(*tours)

    solve(surge, Policy(12, 1), objectives=[slow], time_limit=20, workers=1, profile=Profile(polish=False))
    assert 18 < now[0] < 22


@pytest.mark.parametrize(
    "make",
    [
        lambda: per_tour(total="median")(len),
        lambda: per_tour(direction="up")(len),
        lambda: per_tour(nmae="x"),
        lambda: per_tour("name"),
        lambda: per_tour(len, total="mean", fixed=len),
        lambda: per_tour(len, same_as="pairs"),
    ],
)
def test_a_bad_keyword_is_refused(make):
    with pytest.raises(InputError):
        make()


def test_idle_units_count_only_in_a_fleet():
    idle = per_unit(lambda unit, tours: not tours, name="idle")
    plan = [Tour("A", 1, 1, "a"), Tour("A", 3, 3, "a")]
    assert idle(check(plan, policy=Policy(dwell=1)).plan) == 0
    assert idle(check(plan, policy=Policy(dwell=1), fleet=list("abc")).plan) == 2
    assert idle(None, []) is True


def test_fairness_leaves_no_unit_of_a_fleet_idle():
    front = solve([[1] * 30], Policy(1, 1), fleet=list("abcdefg"), objectives="fairness", generations=5)
    assert sorted(front.recommended.time_deployed()) == [4] * 5 + [5] * 2


def test_cost_is_for_each_period_on_tour_and_each_unit_used(tmp_path):
    """Two units alternate through 20 tours of 2. The third is cheaper by the period, but not by enough."""
    (tmp_path / "fleet.csv").write_text(
        'unit,Cost ($),Fixed cost\ndear,100,\nown,2.5,10\nalso,3,\nlumpy,1,"1,000.00"\n'
    )
    front = solve(
        [[1] * 40], Policy(2, 1), fleet=tmp_path / "fleet.csv", objectives="units,cost", generations=1
    )
    assert front.scores == [{"units": 2, "cost": 20 * 2.5 + 10 + 20 * 3}]
    assert front.rows()[0] | {"cost_bound": 120, "cost_gap": 0} == front.rows()[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1 234,5", 1234.5),
        ("1.234,50", 1234.5),
        ("$1,234,567", 1234567),
        ("0.125", 0.125),
        ("2e3", 2000),
        ("1,5", 1.5),
        ("1,250", "could be for thousands"),
        ("1.250", "could be for thousands"),
        ("-3", "0 or more"),
        ("tbd", "write a number"),
        ("1,2,3", "write a number"),
    ],
)
def test_costs_as_they_are_typed(cells, expected):
    def cost():
        return solve(
            [[1]], Policy(1, 1), fleet=[Unit("a", data={"cost": cells})], objectives="cost", generations=0
        )

    if isinstance(expected, str):
        with pytest.raises(InputError, match=f'unit "a": cost is "{cells}".*{expected}'):
            cost()
    else:
        assert cost().scores[0]["cost"] == expected


def test_cost_needs_its_columns(toy):
    with pytest.raises(InputError, match="needs a fleet with a cost or a fixed_cost column"):
        solve(toy, Policy(2, 1), objectives="cost")


def test_further_columns_are_kept_as_text(tmp_path):
    (tmp_path / "fleet.csv").write_text("unit,Group,Home base,rate,count\na,active,Port,02,2\nb,,,\n")
    first, _, last = read_fleet(tmp_path / "fleet.csv")
    assert (first.group, first.data) == ("active", {"Home base": "Port", "rate": "02"})
    assert (last.group, last.data) == ("", {"Home base": "", "rate": ""})


def test_an_objective_may_look_at_the_problem_first(toy):
    @per_problem(direction="max")
    def late(problem):
        last = problem.tours.start.max()
        return per_unit(lambda unit, tours: tours[0].start == last)

    assert solve(toy, Policy(2, 1), objectives=[late], generations=3).recommended.by_unit()
    with pytest.raises(PluginError, match=r'"nothing" returned None; return per_tour'):
        solve(toy, Policy(2, 1), objectives=[per_problem(lambda problem: None, name="nothing")])


def test_a_replan_follows_a_users_cost_and_claims_no_bound(toy, toy_front):
    current = toy_front["first-fit"]
    front = replan(current, toy, Policy(2, 1), now=2, objectives=[moves, "changes"], generations=3)
    assert front.scores_of(front["fewest-changes"]) == {"moves": moves(current), "changes": 0}
    assert moves(front["best-moves"]) < moves(current) and not front.bounds.objectives


def test_results_speak_of_the_objectives_chosen(dsua):
    Path("mine.py").write_text(MINE)
    code, out, _ = dsua(
        "solve surge.csv --length 12 --dwell 1 --objectives units,mine.py:retraining --generations 1"
    )
    front = load("dsua-result")
    best = front.scores_of(front["best-retraining"])["retraining"]
    assert code == 0 and f"The lowest retraining is {best:,.0f}, in" in out and "retraining gap" in out
    assert "pair" not in out.lower() and "Longest dwell" not in out
    assert {row["status"] for row in front.rows()} == {
        f"lowest retraining proven at {p.units} units" for p in front
    }
    assert not any(front.gap(plan).proven for plan in front)
    export(front, "plan.xlsx", "best-retraining")
    rows = CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Summary").to_python()
    header = next(row for row in rows if row[1] == "Plan")
    assert next(row for row in rows if row[0] == "Lowest retraining")[header.index("retraining")] == best
    assert front.figure().layout.yaxis.title.text == "retraining"


def test_a_status_claims_nothing_of_an_objective_without_a_bound(toy):
    widest = per_unit(lambda unit, tours: len(tours), name="locations", total="max")
    front = solve(
        toy, Policy(2, 1), objectives=["units", "dwell", widest], method="exact", generations=1, max_units=7
    )
    assert "locations" in front.rows()[0] and front.further_objectives == ("locations",)
    assert not any(row["status"] == "proven" or "pairs" in row["status"] for row in front.rows())


def test_the_check_covers_purity_and_the_compiled_price(unshrunk, toy):
    check_objective(moves, examples=20)
    check_objective(
        per_tour(lambda u, t: {"P": 1, "H": 2}[u.data["base"]], name="b"),
        fleet=FLEET,
        demand=toy,
        examples=20,
    )
    with pytest.raises(AssertionError, match="nothing but its arguments"):
        check_objective(per_tour(lambda unit, tour: random.SystemRandom().random(), name="dice"))
    with pytest.raises(AssertionError, match='not the same as "pairs"'):
        check_objective(per_unit(lambda unit, tours: len(tours), same_as="pairs", name="tours"))
    with pytest.raises(AssertionError, match="raised IndexError"):
        check_objective(per_unit(lambda unit, tours: tours[0].start, name="forgets idle units"))
