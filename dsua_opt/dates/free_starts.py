"""Move tour starts so that the same demand needs fewer units, with no extra tour anywhere.

A column counts the tours that a row of the demand has started by a period. It lies between the count
with latest starts and that count's total, so tours only move earlier.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.exact.highs import INFINITY, Program, rounded_up
from dsua_opt.model import Demand, Floats, FreeStarts, Ints, Policy, Tours

from .latest_starts import latest_starts, tour_lengths, tours_from

FREE = "the tours with the free starts that were chosen"
QUICK_CELLS = 20_000  # of demand, up to which the saving from free starts is quick to find
UNTIMED_NODES = 200


def free_starts(
    demand: Demand, policy: Policy, clock: Clock, *, tidy: bool = True
) -> tuple[Tours, FreeStarts]:
    """The tours that need the fewest units found.

    If `tidy`, ties go to the fewest units summed over locations, and then to the least movement.
    """
    model = _Starts(demand, policy)
    best, bound = model.latest, model.floor
    latest = model.units(best)
    if latest > bound:
        relaxed = model.program(integer=False, solver="ipx").solve(clock.part(shares.FreeStarts.RELAXATION))
        if relaxed.optimal:
            bound = max(bound, int(rounded_up(relaxed.objective)))
    program = model.program(integer=True, untimed_nodes=UNTIMED_NODES)

    def improve(best: Ints, part: Clock) -> tuple[Ints, float]:
        solution = program.solve(part, model.values(best))
        return best if solution.values is None else model.counts(solution.values), solution.bound

    if model.units(best) > bound:
        best, found = improve(best, clock.part(shares.FreeStarts.FEWEST_UNITS if tidy else 1))
        bound = int(max(bound, rounded_up(found)))
    if model.units(best) == latest:
        best = model.latest
    elif tidy:
        for held, cost, share in (
            (model.on_units, model.on_peaks, shares.FreeStarts.LOWEST_PEAKS),
            (model.on_peaks, model.on_counts, 1),
        ):
            program.add_rows(sparse.csr_array(held[None]), -INFINITY, held @ model.values(best))
            program.set_cost(cost)
            best, _ = improve(best, clock.part(share))
    starts = np.diff(best.reshape(demand.counts.shape), prepend=0)
    return tours_from(starts, demand, policy), FreeStarts(latest, model.units(best), bound)


class _Starts:
    """Columns: the running counts, then the peak of each row, then the units of each type."""

    def __init__(self, demand: Demand, policy: Policy) -> None:
        self._demand, (rows, self._width) = demand, demand.counts.shape
        lengths = tour_lengths(demand, policy)
        starts = np.array(demand.periods)
        blocks = policy.ready_after(starts + lengths - 1, lengths, demand.calendar) - starts
        self._cover, self._blocked = _present(lengths - policy.handover), _present(blocks)
        self._steps = _present(np.ones_like(lengths))
        self.latest: Ints = latest_starts(demand, policy).cumsum(axis=1).ravel()
        typed = "" not in demand.types  # untyped tours can go to any unit, so then all count together
        self._type = np.unique(demand.types, return_inverse=True)[1] * typed
        self._of_type = sparse.csr_array((np.ones(rows), (self._type, np.arange(rows))))
        self.floor = int((self._of_type @ demand.counts).max(axis=1).sum())
        part = np.repeat([0, 1, 2], [len(self.latest), rows, self._of_type.shape[0]])
        self.on_counts, self.on_peaks, self.on_units = ((part == each).astype(float) for each in range(3))

    def program(self, *, integer: bool, **options: Any) -> Program:
        rows, types = len(self._type), self._of_type.shape[0]
        program, down = Program(integer=integer, **options), np.ones((self._width, 1))
        totals = np.repeat(self.latest[self._width - 1 :: self._width], self._width)
        program.add_columns(self.on_counts[: len(totals)] * 0, self.latest, totals)
        program.add_columns(self.on_units[len(totals) :], 0, INFINITY)
        program.add_rows(self._steps, 0, INFINITY)
        program.add_rows(self._cover, self._demand.counts.ravel(), INFINITY)
        together = sparse.kron(self._of_type, sparse.eye_array(self._width)) @ self._blocked
        peaks, units = (sparse.kron(sparse.eye_array(count), down) for count in (rows, types))
        limits = sparse.block_array([[self._blocked, -peaks, None], [together, None, -units]], format="csr")
        program.add_rows(limits, -INFINITY, 0)
        return program

    def _load(self, counts: Ints) -> Floats:
        return np.asarray(self._blocked @ counts).reshape(-1, self._width)

    def values(self, counts: Ints) -> Floats:
        load = self._load(counts)
        return np.concatenate([counts, load.max(axis=1), (self._of_type @ load).max(axis=1)])

    def counts(self, values: Floats) -> Ints:
        return np.rint(values[: len(self.latest)]).astype(np.int64)

    def units(self, counts: Ints) -> int:
        return round(float(self.on_units @ self.values(counts)))


def _present(lengths: Ints) -> sparse.csr_array:
    """The matrix from running counts to the tours present in each cell, for tours of these lengths.

    One more in a running count is a start there and one fewer in the next period, so its column is
    the difference of two intervals: the period itself, and the stretch between their ends.
    """
    rows, width = lengths.shape
    cell, period = np.arange(lengths.size), np.tile(np.arange(width), rows)
    stop = np.minimum(period + lengths.ravel(), width)
    next_stop = np.where(period == width - 1, width, np.roll(stop, -1))
    span = np.abs(next_stop - stop)
    column = np.repeat(cell, span)
    offset = np.arange(span.sum()) - np.repeat(span.cumsum() - span, span)
    row = (cell - period + np.minimum(stop, next_stop))[column] + offset
    entries = np.concatenate([np.ones(len(cell)), np.sign(stop - next_stop)[column]])
    return sparse.csr_array(
        (entries, (np.append(cell, row), np.append(cell, column))), shape=(len(cell),) * 2
    )
