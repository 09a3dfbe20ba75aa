"""Some of a plan's units, laid out for the compiled exchanges."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np

from dsua_opt.kernels import exchanges
from dsua_opt.kernels.exchange_arrays import (
    FIRST_TERM,
    GAP,
    PAIRS_COLUMN,
    SORTS,
    Lookup,
    Prices,
    Records,
    State,
)
from dsua_opt.kernels.rosters import rosters_of, timetable_of
from dsua_opt.model import Floats, Ints, Problem

from .callback import Callback

_NOISE = np.random.default_rng(0).gumbel(size=2048)


class Workspace:
    """A row for each of `units`, idle ones last. `part` numbers their tours, which kernels move in place.

    `weights` has one for each column but those of the rules.
    """

    def __init__(
        self,
        problem: Problem,
        assignment: Ints,
        units: Ints,
        callback: Callback,
        weights: Floats,
        rng: np.random.Generator,
        *,
        alike: bool,
        mending: bool = False,
    ) -> None:
        self._assignment, self.units, self._callback = assignment, units, callback
        row_of = np.full(len(problem.pool), -1)
        row_of[units] = np.arange(len(units))
        self.part = np.flatnonzero(row_of[assignment] >= 0)
        table = timetable_of(problem, self.part)
        rosters = rosters_of(problem, table, row_of[assignment[self.part]], units)
        (rows, width), columns = rosters.tours.shape, FIRST_TERM + len(callback.oracle.terms)
        self.state = State(
            rosters,
            np.empty((rows, width), GAP),
            np.zeros((rows, columns)),
            np.zeros(columns),
            np.zeros((2 * width, 2), np.int64),
            np.zeros((2 * width, 2), np.uint64),
            np.zeros(2 * width, np.int32),
            np.zeros((2, columns)),
            np.ones((SORTS + 1, 2)),
            rng.integers(1 << 63, size=1, dtype=np.uint64),
        )
        self.prices = Prices(
            np.append(weights, np.ones(columns - len(weights))),
            np.where(np.arange(columns) < len(weights), np.inf, 0.0),
            alike,
            not (weights[PAIRS_COLUMN] and problem.pool.known.any()),
            mending,
        )
        spare_rows = 0 if alike and not mending else int(np.count_nonzero(rosters.size == 0))
        look = _lookup(table.location, 1 / problem.tours.length[self.part], spare_rows)
        self._arguments = (table, callback.oracle, look, self.prices, self.state)
        self.run(exchanges.price_all)

    def run(self, kernel: Callable[..., Any], *more: object) -> Any:
        """Call a kernel that takes the usual five arguments first."""
        with self._callback:
            return kernel(*self._arguments, *more)

    def assignment(self, row_of: Ints | None = None) -> Ints:
        """The whole plan's, with the rows as they stand or as `row_of` has them."""
        assignment = self._assignment.copy()
        assignment[self.part] = self.units[self.state.rosters.row_of if row_of is None else row_of]
        return assignment


def no_records() -> Records:
    return Records(0, 0, 0.0, 1.0, np.empty(0), np.empty((0, 0), np.int32), np.empty(0, np.int64))


def _lookup(location: Ints, per_period: Floats, spare_rows: int) -> Lookup:
    order = np.argsort(location, kind="stable")
    rank = np.empty_like(order)
    rank[order] = np.arange(len(order))
    counts = np.bincount(location)
    high = counts.cumsum()[location]
    bit = np.uint64(1) << ((counts > 0).cumsum() % 64).astype(np.uint64)[location]
    return Lookup(order, rank, high - counts[location], high, per_period, bit, _NOISE, spare_rows)


def idle_units(kind: Ints, assignment: Ints, count: int, rng: np.random.Generator) -> Ints:
    """So many units that have no tour, of as many kinds as can be, and the first of each kind."""
    idle = np.flatnonzero(np.bincount(assignment, minlength=len(kind)) == 0)
    if not kind.any():
        return idle[:count]
    idle = idle[np.argsort(kind[idle], kind="stable")]
    place_in_kind = np.arange(len(idle)) - np.searchsorted(kind[idle], kind[idle])
    return idle[np.argsort(place_in_kind + rng.random(len(idle)))[:count]]
