import copy
import json
from dataclasses import asdict
from decimal import Decimal
from functools import cache

import numpy as np
import pytest

from dsua_opt import PluginError, Policy, Profile, Tour, Unit, per_rest, per_tour, per_unit, solve
from tests import reference

FLEET = [Unit(f"u{n}", group="ab"[n % 2], data={"base": "PH"[n % 3 > 0], "note": str(n)}) for n in range(12)]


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
