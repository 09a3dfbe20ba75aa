"""The time sweep: fix the unit count, and staff the tours period by period."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels.evaluation import Oracle, keeps_rules
from dsua_opt.kernels.jit import helper, hot, inlined, wide
from dsua_opt.kernels.rosters import OPEN, Timetable, ready_for, timetable_of
from dsua_opt.model import Floats, Ints, Problem, groups
from dsua_opt.model.arrays import overlaps
from dsua_opt.terms.callback import rules_oracle

_NEVER = np.iinfo(np.int32).max


class SweepWeights(NamedTuple):
    """See `Ordering`."""

    same_location: float
    rest: float
    home_rest: float
    fresh: float
    breadth: float
    scarcity: float


class _Sweep(NamedTuple):
    unit_of: Ints
    next_lock: Ints  # by tour: for a locked tour, the start of its unit's next
    later_peak: Ints  # by tour: the most units that its location needs at once after it starts
    earlier_pair: Ints  # by tour: for one that made a pair, the tour that made its unit's pair before
    before: Ints  # by tour: its unit's tour before it
    number: Ints  # from here, by unit: its number in the pool
    kind: Ints
    last: Ints  # its latest tour
    last_pair: Ints  # its latest tour that made a pair
    due: Ints  # the start of its next locked tour
    needed: Ints  # by location: the most units that it will still need at once
    knowing: Ints  # by location: the units that have served there
    seen: Ints  # by location: the unit last found to have served there
    spare: Ints  # one number: how many more fresh units may be used


class _Ranks(NamedTuple):
    """One period's rested units, their ranks for a known location and a new one, and room to sort them."""

    rested: Ints
    at_home: Floats
    abroad: Floats
    order: Ints
    home_order: Ints
    room: Ints


def sweep_by_time(
    problem: Problem, weights: SweepWeights, units: int, give_up: Callable[[], bool] = never
) -> Ints:
    """Staff the tours with at most `units` units. Tours that no rested unit can take stay OPEN."""
    table, pool, count = timetable_of(problem), problem.pool, len(problem.tours)
    rows = np.sort(np.concatenate([like[:units] for like in groups(pool.kind)]))
    if problem.rules:  # which may tell any two named units apart
        rows = np.union1d(rows, np.arange(len(pool.named)))
    kind, lock = pool.kind[rows], np.where(pool.lock == OPEN, OPEN, np.searchsorted(rows, pool.lock))
    later_peak, needed = np.zeros(count, np.int64), np.zeros(len(problem.tours.locations), np.int64)
    for part in groups(table.location) if weights.scarcity else ():
        periods, present = overlaps(table.start[part], table.ready[part])
        ahead = np.append(np.maximum.accumulate(present[::-1])[::-1], 0)
        needed[table.location[part[0]]] = ahead[0]
        later_peak[part] = ahead[np.searchsorted(periods, table.start[part], side="right")]
    due, next_lock = np.full(len(kind), _NEVER), np.full(count, _NEVER)
    for tour in np.flatnonzero(lock != OPEN)[::-1]:
        next_lock[tour], due[lock[tour]] = due[lock[tour]], table.start[tour]
    sweep = _Sweep(
        lock,
        next_lock,
        later_peak,
        np.full(count, OPEN),
        np.full(count, OPEN),
        rows,
        kind,
        np.full(len(kind), OPEN),
        np.full(len(kind), OPEN),
        due,
        needed,
        np.zeros_like(needed),
        np.full_like(needed, OPEN),
        np.array([units - np.count_nonzero(due != _NEVER)]),
    )
    rested, order, home_order, room = np.empty((4, len(kind)), np.int64)
    ranks = _Ranks(rested, np.empty(len(kind)), np.empty(len(kind)), order, home_order, room)
    with rules_oracle(problem, give_up) as oracle:
        _sweep(table, oracle, sweep, weights, ranks)
    return np.where(sweep.unit_of == OPEN, OPEN, rows[sweep.unit_of])


@hot
def _sweep(
    table: Timetable, oracle: Oracle | None, sweep: _Sweep, weights: SweepWeights, ranks: _Ranks
) -> None:
    rested, at_home, abroad, order, home_order, room = ranks
    first = wide(0)
    while first < len(table.start):
        stop = first
        while stop < len(table.start) and table.start[stop] == table.start[first]:
            sweep.needed[table.location[stop]] = sweep.later_peak[stop]
            unit = wide(sweep.unit_of[stop])
            if unit != OPEN:
                _take(table, sweep, unit, stop)
                sweep.due[unit] = sweep.next_lock[stop]
            stop += 1
        count = _rank(table, sweep, weights, table.start[first], rested, at_home, abroad)
        _sort(abroad, count, order, room)
        if count and weights.same_location > 0:
            bar = abroad[order[min(stop - first, count) - 1]] + weights.same_location
            _sort(at_home, count, home_order, room)
            for at in home_order[:count]:
                if abroad[at] <= bar:
                    _return_home(table, oracle, sweep, rested[at], first, stop)
        head = wide(0)
        for tour in range(first, stop):
            while head < count and _blocked(table, sweep, rested[order[head]], table.start[tour]):
                head += 1
            at = head
            while at < count and sweep.unit_of[tour] == OPEN:
                if _can_take(table, oracle, sweep, rested[order[at]], tour):
                    _take(table, sweep, rested[order[at]], tour)
                at += 1
        first = stop


@helper
def _sort(keys: Floats, count: int, order: Ints, room: Ints) -> None:
    """A stable argsort of the first keys, by merging. Numba's own takes over a second to compile."""
    for at in range(count):
        order[at] = at
    width = 1
    while width < count:
        for low in range(0, count, 2 * width):
            middle, high = min(low + width, count), min(low + 2 * width, count)
            left, right = low, middle
            for at in range(low, high):
                if right == high or (left < middle and keys[order[left]] <= keys[order[right]]):
                    room[at], left = order[left], left + 1
                else:
                    room[at], right = order[right], right + 1
        for at in range(count):
            order[at] = room[at]
        width *= 2


@helper
def _rank(
    table: Timetable,
    sweep: _Sweep,
    weights: SweepWeights,
    now: int,
    rested: Ints,
    at_home: Floats,
    abroad: Floats,
) -> int:
    """List the rested units, with their ranks for a known location and for a new one. Lowest goes first."""
    count, horizon = 0, table.start[-1] - table.start[0] + 1
    for unit in range(len(sweep.kind)):
        if _blocked(table, sweep, unit, now):
            continue
        last = sweep.last[unit]
        rest = 1.0 if last == OPEN else (now - ready_for(table, wide(sweep.kind[unit]), last)) / horizon
        breadth, scarcity, tour = 0, -1.0 if last != OPEN else 0.0, sweep.last_pair[unit]
        while tour != OPEN:
            lacking = sweep.needed[table.location[tour]] - sweep.knowing[table.location[tour]] + 0.5
            breadth, scarcity = breadth + 1, max(scarcity, lacking / (abs(lacking) + 2))
            tour = sweep.earlier_pair[tour]
        narrow = weights.breadth * breadth / (breadth + 2)
        at_home[count] = narrow - weights.home_rest * rest
        abroad[count] = narrow + weights.scarcity * scarcity - weights.rest * rest
        abroad[count] -= weights.fresh * (last == OPEN)
        rested[count] = unit
        count += 1
    return count


@helper
def _return_home(
    table: Timetable, oracle: Oracle | None, sweep: _Sweep, unit: int, first: int, stop: int
) -> None:
    """Give the unit the first open tour of [first, stop) at a location that it knows."""
    tour = sweep.last_pair[unit]
    while tour != OPEN:
        sweep.seen[table.location[tour]] = unit
        tour = sweep.earlier_pair[tour]
    for tour in range(first, stop):
        if sweep.unit_of[tour] == OPEN:
            location = table.location[tour]
            knows = sweep.seen[location] == unit or table.known[sweep.kind[unit], location]
            if knows and _can_take(table, oracle, sweep, unit, tour):
                _take(table, sweep, unit, tour)
                return


@inlined
def _blocked(table: Timetable, sweep: _Sweep, unit: int, now: int) -> bool:
    if sweep.last[unit] == OPEN:
        return bool(sweep.spare[0] <= 0 and sweep.due[unit] == _NEVER)
    return bool(ready_for(table, wide(sweep.kind[unit]), sweep.last[unit]) > now)


@inlined
def _can_take(table: Timetable, oracle: Oracle | None, sweep: _Sweep, unit: int, tour: int) -> bool:
    kind = wide(sweep.kind[unit])
    fits = table.fits[kind, table.slot[tour]] != 0 and ready_for(table, kind, tour) <= sweep.due[unit]
    if not fits or _blocked(table, sweep, unit, table.start[tour]):
        return False
    if oracle is None:
        return True
    return _keeps_rules_so_far(table, oracle, sweep, unit, tour)


@helper
def _keeps_rules_so_far(table: Timetable, oracle: Oracle, sweep: _Sweep, unit: int, tour: int) -> bool:
    size, earlier = wide(1), sweep.last[unit]
    while earlier != OPEN:
        size, earlier = size + 1, sweep.before[earlier]
    oracle.spare[size - 1], earlier = tour, sweep.last[unit]
    for at in range(size - 2, -1, -1):
        oracle.spare[at], earlier = earlier, sweep.before[earlier]
    return keeps_rules(table, oracle, wide(sweep.number[unit]), size)


@helper
def _take(table: Timetable, sweep: _Sweep, unit: int, tour: int) -> None:
    sweep.spare[0] -= sweep.last[unit] == OPEN and sweep.due[unit] == _NEVER
    sweep.unit_of[tour], sweep.before[tour], sweep.last[unit] = unit, sweep.last[unit], tour
    earlier = sweep.last_pair[unit]
    while earlier != OPEN and table.location[earlier] != table.location[tour]:
        earlier = sweep.earlier_pair[earlier]
    if earlier == OPEN:
        sweep.earlier_pair[tour], sweep.last_pair[unit] = sweep.last_pair[unit], tour
        sweep.knowing[table.location[tour]] += 1
