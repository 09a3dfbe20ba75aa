"""Steady-state arithmetic: Theorem 1 and the grouping lemma of Zais and Laguna, section 4.

With `units` in rotation, `demand` of them always needed, and tours of `length` whose last `handover`
periods overlap their relief, dwell tends to units x (length - handover) / (demand x length) - 1.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import NamedTuple

from .errors import InputError
from .model import whole

__all__ = ["Groups", "demand", "groups", "ratio", "table", "units"]


class Groups(NamedTuple):
    """So many groups, each of `size` units that take turns at one post."""

    groups: int
    size: int


def _cover(length: float, handover: float, **others: float) -> float:
    """The share of a tour that counts as cover."""
    for name, value in {"length": length, **others}.items():
        if not 0 < value < math.inf:
            raise InputError(f"{name} is {value:g}; Theorem 1 needs it above 0.")
    if not 0 <= handover < length:
        raise InputError(
            f"the handover is {handover:g}; it must be 0 or more, and less than the length of {length:g}."
        )
    return (length - handover) / length


def ratio(*, units: float, demand: float, length: float, handover: float = 0) -> float:
    """The dwell that the rotation settles to. Raises InputError outside the theorem's condition."""
    cover = _cover(length, handover, units=units, demand=demand)
    if units * cover <= demand * (1 + 1e-12):
        raise InputError(
            f"Theorem 1 does not apply: {units:g} units leave no rest at a demand of {demand:g}. "
            f"It needs more than {demand / cover:.6g} units."
        )
    return units * cover / demand - 1


def units(*, ratio: float, demand: float, length: float, handover: float = 0) -> float:
    """The units that sustain a demand at a dwell of `ratio`. Round up for whole units."""
    return (ratio + 1) * demand / _cover(length, handover, ratio=ratio, demand=demand)


def demand(*, ratio: float, units: float, length: float, handover: float = 0) -> float:
    """The demand that the units sustain at a dwell of `ratio`. Round down for whole units."""
    return units * _cover(length, handover, ratio=ratio, units=units) / (ratio + 1)


def table(
    *, units: float, demands: Iterable[float], lengths: Iterable[float], handover: float = 0
) -> list[list[float | None]]:
    """The paper's Figure 2: a row for each length, a column for each demand.

    None is outside the condition.
    """
    columns = list(demands)
    dwells = [
        [units * _cover(length, handover, units=units, demand=each) / each - 1 for each in columns]
        for length in lengths
    ]
    return [[dwell if dwell > 1e-12 else None for dwell in row] for row in dwells]


def groups(*, units: int, demand: int) -> list[Groups]:
    """The one way to split the units into `demand` groups whose sizes differ by at most one."""
    size, larger = divmod(whole(units, "units", whole(demand, "demand", 1)), demand)
    return [each for each in (Groups(demand - larger, size), Groups(larger, size + 1)) if each.groups]
