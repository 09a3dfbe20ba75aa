"""Demand, policies, tours and fleets as plain data, for stored files."""

from __future__ import annotations

import base64
import zlib
from dataclasses import asdict
from typing import Any

import numpy as np

from ..model.arrays import Ints
from ..model.calendar import Calendar
from ..model.demand import Demand
from ..model.errors import InputError
from ..model.fleet import Fleet, Unit
from ..model.policy import LengthRule, Policy, spell_dwell
from ..model.tours import Tour, Tours

Record = dict[str, Any]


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


def unpack(text: str, count: int) -> Ints:
    planes = np.frombuffer(zlib.decompressobj().decompress(base64.b64decode(text), 4 * count + 1), np.uint8)
    return planes.reshape(4, count).T.copy().view("<u4").ravel()


def demand_record(demand: Demand) -> Record:
    first = demand.calendar.label(demand.first)
    return {
        "locations": demand.locations,
        "types": demand.types,
        "first": first,
        "counts": demand.counts.tolist(),
    }


def policy_record(policy: Policy) -> Record:
    lengths = [asdict(rule) for rule in policy.lengths]
    return {
        "length": policy.length,
        "dwell": spell_dwell(policy.dwell),
        "handover": policy.handover,
        "lengths": lengths,
    }


def policy_from(record: Record) -> Policy:
    lengths = [LengthRule(**rule) for rule in record["lengths"]]
    return Policy(record["length"], record["dwell"], handover=record["handover"], lengths=lengths)


def tours_record(tours: Tours) -> Record:
    return {"calendar": tours.calendar.value, "locations": tours.locations, "rows": list(tours)}


def tours_from(record: Record) -> Tours:
    return Tours((Tour(*row) for row in record["rows"]), Calendar(record["calendar"]), record["locations"])


def fleet_record(fleet: Fleet, *, with_data: bool = True) -> list[Record]:
    """Empty fields are left out, as are a unit's group and data unless they are wanted."""
    unwanted = () if with_data else ("group", "data")
    return [
        {
            name: value
            for name, value in vars(unit).items()
            if value not in ("", (), None, {}) and name not in unwanted
        }
        for unit in fleet
    ]


def fleet_from(record: list[Record]) -> Fleet:
    return Fleet(Unit(**unit) for unit in record)
