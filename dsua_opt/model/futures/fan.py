"""Demand and cover over time, across many futures."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..arrays import Floats, Ints
from ..demand import Demand

SHARES = (0.05, 0.25, 0.5, 0.75, 0.95)


class Fan(NamedTuple):
    """By period: the units needed in all at each of the SHARES of futures, those of them that are `covered`,
    and the mean that are `short`.
    """

    periods: list[str]
    demand: list[list[int]]
    covered: list[list[int]]
    short: list[float]


def fan_of(like: Demand, demand: Ints, short: Ints, chances: Floats) -> Fan:
    """`demand` and `short` are totals by future and period."""
    needed, covered = (
        np.quantile(each, SHARES, axis=0, weights=chances, method="inverted_cdf").tolist()
        for each in (demand, demand - short)
    )
    means = np.average(short, axis=0, weights=chances).round(4).tolist()
    return Fan(list(map(like.calendar.label, like.periods)), needed, covered, means)
