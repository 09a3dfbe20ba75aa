"""Demand, policies, tours and fleets as plain data, for stored files."""

from __future__ import annotations

import base64
import zlib
from collections.abc import Callable, Iterable
from dataclasses import asdict
from fractions import Fraction
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, DwellRule, Fleet, Ints, LengthRule, Limit, Plan, Policy, Tour, Tours, Unit
from dsua_opt.model.lengths import spell_length
from dsua_opt.model.periods.own_calendar import OwnCalendar, as_calendar, calendar_record
from dsua_opt.model.policy import spell_dwell

Record = dict[str, Any]


def optional(convert: Callable[[Any], Any], value: object) -> Any:
    return None if value is None else convert(value)


def check_version(record: Record, newest: int, name: object) -> None:
    """Refuse a file from a later release, or one with no version."""
    version = record.get("format_version")
    if isinstance(version, bool) or not isinstance(version, int) or version < 1:
        raise InputError(f"{name} has no valid format_version; the current one is {newest}.")
    if version > newest:
        raise InputError(
            f"{name} has format version {version}, and this dsua reads up to {newest}; upgrade dsua-opt."
        )


def pack(numbers: Ints) -> str:
    """Base64 of zlib of four planes: every number's lowest byte, then every second byte, and so on."""
    return base64.b64encode(
        zlib.compress(numbers.astype("<u4").view(np.uint8).reshape(-1, 4).T.tobytes(), 1)
    ).decode()


_PACKED: WeakKeyDictionary[Plan, str] = WeakKeyDictionary()


def packed_plan(plan: Plan) -> str:
    """`pack` of its assignment, which both the result and its report need."""
    if plan not in _PACKED:
        _PACKED[plan] = pack(plan.assignment)
    return _PACKED[plan]


def unpack(text: str, count: int) -> Ints:
    planes = np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text), 4 * count + 1), np.uint8)
    return planes.reshape(4, count).T.copy().view("<u4").ravel()


def demand_record(demand: Demand, *, with_priorities: bool = True) -> Record:
    """The keywords of Demand."""
    levels = demand.levels if with_priorities else (1,)
    record: Record = {
        "locations": demand.locations * len(levels),
        "types": demand.types * len(levels),
        "first": demand.calendar.label(demand.first),
    }
    if isinstance(demand.calendar, OwnCalendar):
        record["calendar"] = calendar_record(demand.calendar)
    if levels == (1,):
        return record | {"counts": demand.counts.tolist()}
    priorities = np.repeat(levels, len(demand.locations)).tolist()
    return record | {"counts": np.concatenate(list(demand.layers)).tolist(), "priorities": priorities}


def demand_from(record: Record) -> Demand:
    calendar = as_calendar(record["calendar"]) if "calendar" in record else None
    return Demand(**{name: part for name, part in record.items() if name != "calendar"}, calendar=calendar)


def _terms_record(terms: Policy | Unit) -> Record:
    """The length, the dwell rule and their exceptions."""
    return {
        "length": terms.length and spell_length(terms.length),
        "dwell": None if terms.dwell is None else spell_dwell(Fraction(terms.dwell)),
        "lengths": [asdict(rule) | {"length": spell_length(rule.length)} for rule in terms.lengths],
        "dwells": [asdict(rule) | {"dwell": spell_dwell(rule.dwell)} for rule in terms.dwells],
    }


def _with_rules(record: Record) -> Record:
    return record | {
        "lengths": [LengthRule(**rule) for rule in record.get("lengths", ())],
        "dwells": [DwellRule(**rule) for rule in record.get("dwells", ())],
    }


def policy_record(policy: Policy) -> Record:
    record = _terms_record(policy) | {"handover": policy.handover}
    return {name: value for name, value in record.items() if value or name != "dwells"}


def policy_from(record: Record) -> Policy:
    return Policy(**_with_rules(record))


def tours_record(tours: Tours) -> Record:
    return {"calendar": calendar_record(tours.calendar), "locations": tours.locations, "rows": list(tours)}


def tours_from(record: Record) -> Tours:
    return Tours((Tour(*row) for row in record["rows"]), as_calendar(record["calendar"]), record["locations"])


def fleet_record(fleet: Fleet, *, with_data: bool = True) -> list[Record]:
    """Empty fields are left out, as are a unit's group and data unless they are wanted."""
    unwanted = () if with_data else ("group", "data")
    return [
        {
            name: value
            for name, value in (vars(unit) | _terms_record(unit)).items()
            if value not in ("", (), [], None, {}) and name not in unwanted
        }
        for unit in fleet
    ]


def fleet_from(record: list[Record]) -> Fleet:
    return Fleet(Unit(**_with_rules(unit)) for unit in record)


def limits_record(limits: Iterable[Limit]) -> list[Record]:
    """A limit with a function of the user's is left out, since no code is stored."""
    return [
        {name: value for name, value in vars(limit).items() if value not in ("", None)}
        for limit in limits
        if limit.counts is None
    ]


def limits_from(record: Iterable[Record]) -> tuple[Limit, ...]:
    return tuple(Limit(**each) for each in record)
