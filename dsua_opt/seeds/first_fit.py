"""Fill one unit after another: the frame of first-fit and FFL (Zais and Laguna, section 6.3)."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels.evaluation import Oracle, is_halted, may_trade
from dsua_opt.kernels.jit import helper, hot, inlined, wide
from dsua_opt.kernels.rosters import OPEN, Timetable, ready_for, timetable_of
from dsua_opt.model import Ints, Problem
from dsua_opt.terms.callback import rules_oracle


class _Queue(NamedTuple):
    """Tours in some order. `skip` leads from a position to the next that may still be open."""

    tours: Ints
    skip: Ints


class _Filling(NamedTuple):
    unit_of: Ints
    everywhere: _Queue
    by_location: _Queue
    location_starts: Ints  # where each location begins in `by_location`
    locked: Ints  # the locked tours, by unit
    taken: Ints  # the tours of the unit being filled
    spent: Ints  # by kind: whether no open tour fits it any more
    unlike: int  # so many of the first units may differ from others of their kind, by a user's rule
    shortest: int  # the shortest block


def fill_by_unit(problem: Problem, patience: float, give_up: Callable[[], bool] = never) -> Ints:
    """Give each unit the first open tour that it can take, again and again.

    It takes instead the first at the location of its first tour, if that starts less than
    `patience` periods later. Tours that no unit can take stay OPEN.
    """
    table, pool, count = timetable_of(problem), problem.pool, len(problem.tours)
    order = np.argsort(table.location, kind="stable")
    locked = np.flatnonzero(pool.lock != OPEN)
    filling = _Filling(
        pool.lock.copy(),
        _Queue(np.arange(count), np.arange(count + 1)),
        _Queue(order, np.arange(count + 1)),
        np.searchsorted(table.location[order], np.arange(len(problem.tours.locations) + 1)),
        locked[np.argsort(pool.lock[locked], kind="stable")],
        np.zeros(count, np.int64),
        np.zeros(len(pool.fits), np.int64),
        len(pool.named) if problem.rules else 0,
        int((table.ready - table.start).min()),
    )
    with rules_oracle(problem, give_up) as oracle:
        _fill(table, oracle, filling, pool.kind, float(patience))
    return filling.unit_of


@hot
def _fill(table: Timetable, oracle: Oracle | None, filling: _Filling, kinds: Ints, patience: float) -> None:
    count, next_lock = len(filling.unit_of), 0
    for unit in range(len(kinds)):
        kind, size = kinds[unit], wide(0)
        while next_lock < len(filling.locked) and filling.unit_of[filling.locked[next_lock]] == unit:
            filling.taken[size] = filling.locked[next_lock]
            size, next_lock = size + 1, next_lock + 1
        at, local_at = wide(0), wide(0)  # what a unit has passed over, it can never take later
        while not filling.spent[kind] and not is_halted(oracle):
            tour = at = _first_open(table, oracle, filling, filling.everywhere, at, count, unit, kind, size)
            if at == count:
                filling.spent[kind] = size == 0 and unit >= filling.unlike
                break
            if size and patience > 0:
                home = table.location[filling.taken[0]]
                low, high = filling.location_starts[home], filling.location_starts[home + 1]
                local_at = _first_open(
                    table, oracle, filling, filling.by_location, max(low, local_at), high, unit, kind, size
                )
                if local_at < high:
                    local = filling.by_location.tours[local_at]
                    tour = local if table.start[local] - table.start[tour] < patience else tour
            filling.unit_of[tour], filling.taken[size] = unit, tour
            size += 1


@helper
def _first_open(
    table: Timetable, oracle: Oracle | None, filling: _Filling, queue: _Queue,
    at: int, stop: int, unit: int, kind: int, size: int,
) -> int:  # fmt: skip
    """The place in queue[at:stop] of the first open tour that fits beside those taken, or else `stop`."""
    while True:
        while queue.skip[at] != at:
            queue.skip[at] = queue.skip[queue.skip[at]]
            at = queue.skip[at]
        if at >= stop:
            return stop
        tour = queue.tours[at]
        if filling.unit_of[tour] != OPEN:
            queue.skip[at] = at + 1
            continue
        free, following = table.fits[kind, table.slot[tour]] != 0, at + 1
        for other in filling.taken[:size]:
            rested = ready_for(table, wide(kind), other)
            if table.start[tour] < rested and table.start[other] < ready_for(table, wide(kind), tour):
                free = False
                if table.start[tour] + filling.shortest > table.start[other]:  # so do all up to its end
                    following = _first_from(table, queue, at, stop, rested)
                break
        if free and may_trade(table, oracle, unit, filling.taken[:size], wide(OPEN), tour):
            return at
        at = following


@inlined
def _first_from(table: Timetable, queue: _Queue, low: int, high: int, period: int) -> int:
    while low < high:
        middle = (low + high) // 2
        if table.start[queue.tours[middle]] < period:
            low = middle + 1
        else:
            high = middle
    return low
