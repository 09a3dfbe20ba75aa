"""The time sweep: fix the unit count, and staff the tours period by period."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arrays import Floats, Ints, groups, overlaps
from ..model.problem import Problem
from .compiled import OPEN, Rules, hot, inlined, kernel, rules_of, wide

_NEVER = np.iinfo(np.int32).max


class Weights(NamedTuple):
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
    kind: Ints  # from here, by unit
    last: Ints  # its latest tour
    last_pair: Ints  # its latest tour that made a pair
    due: Ints  # the start of its next locked tour
    needed: Ints  # by location: the most units that it will still need at once
    knowing: Ints  # by location: the units that have served there
    seen: Ints  # by location: the unit last found to have served there
    spare: Ints  # one number: how many more fresh units may be used


def sweep_by_time(problem: Problem, weights: Weights, units: int) -> Ints:
    """Staff the tours with at most `units` units. Tours that no rested unit can take stay OPEN."""
    rules, pool, count = rules_of(problem), problem.pool, len(problem.tours)
    rows = np.sort(np.concatenate([like[:units] for like in groups(pool.kind)]))
    kind, lock = pool.kind[rows], np.where(pool.lock == OPEN, OPEN, np.searchsorted(rows, pool.lock))
    later_peak, needed = np.zeros(count, np.int64), np.zeros(len(problem.tours.locations), np.int64)
    for part in groups(rules.location) if weights.scarcity else ():
        periods, present = overlaps(rules.start[part], rules.ready[part])
        ahead = np.append(np.maximum.accumulate(present[::-1])[::-1], 0)
        needed[rules.location[part[0]]] = ahead[0]
        later_peak[part] = ahead[np.searchsorted(periods, rules.start[part], side="right")]
    due, next_lock = np.full(len(kind), _NEVER), np.full(count, _NEVER)
    for tour in np.flatnonzero(lock != OPEN)[::-1]:
        next_lock[tour], due[lock[tour]] = due[lock[tour]], rules.start[tour]
    sweep = _Sweep(
        lock,
        next_lock,
        later_peak,
        np.full(count, OPEN),
        kind,
        np.full(len(kind), OPEN),
        np.full(len(kind), OPEN),
        due,
        needed,
        np.zeros_like(needed),
        np.full_like(needed, OPEN),
        np.array([units - np.count_nonzero(due != _NEVER)]),
    )
    _sweep(rules, sweep, weights)
    return np.where(sweep.unit_of == OPEN, OPEN, rows[sweep.unit_of])


@kernel
def _sweep(rules: Rules, sweep: _Sweep, weights: Weights) -> None:
    units = len(sweep.kind)
    rested, at_home, abroad = np.empty(units, np.int64), np.empty(units), np.empty(units)
    first = wide(0)
    while first < len(rules.start):
        stop = first
        while stop < len(rules.start) and rules.start[stop] == rules.start[first]:
            sweep.needed[rules.location[stop]] = sweep.later_peak[stop]
            unit = wide(sweep.unit_of[stop])
            if unit != OPEN:
                _take(rules, sweep, unit, stop)
                sweep.due[unit] = sweep.next_lock[stop]
            stop += 1
        count = _rank(rules, sweep, weights, rules.start[first], rested, at_home, abroad)
        order = np.argsort(abroad[:count], kind="mergesort")
        if count and weights.same_location > 0:
            bar = abroad[order[min(stop - first, count) - 1]] + weights.same_location
            for at in np.argsort(at_home[:count], kind="mergesort"):
                if abroad[at] <= bar:
                    _return_home(rules, sweep, rested[at], first, stop)
        head = wide(0)
        for tour in range(first, stop):
            while head < count and _blocked(rules, sweep, rested[order[head]], rules.start[tour]):
                head += 1
            at = head
            while at < count and sweep.unit_of[tour] == OPEN:
                if _can_take(rules, sweep, rested[order[at]], tour):
                    _take(rules, sweep, rested[order[at]], tour)
                at += 1
        first = stop


@hot
def _rank(
    rules: Rules, sweep: _Sweep, weights: Weights, now: int, rested: Ints, at_home: Floats, abroad: Floats
) -> int:
    """List the rested units, with their ranks for a known location and for a new one. Lowest goes first."""
    count, horizon = 0, rules.start[-1] - rules.start[0] + 1
    for unit in range(len(sweep.kind)):
        if _blocked(rules, sweep, unit, now):
            continue
        last = sweep.last[unit]
        rest = 1.0 if last == OPEN else (now - rules.ready[last]) / horizon
        breadth, scarcity, tour = 0, -1.0 if last != OPEN else 0.0, sweep.last_pair[unit]
        while tour != OPEN:
            lacking = sweep.needed[rules.location[tour]] - sweep.knowing[rules.location[tour]] + 0.5
            breadth, scarcity = breadth + 1, max(scarcity, lacking / (abs(lacking) + 2))
            tour = sweep.earlier_pair[tour]
        narrow = weights.breadth * breadth / (breadth + 2)
        at_home[count] = narrow - weights.home_rest * rest
        abroad[count] = narrow + weights.scarcity * scarcity - weights.rest * rest
        abroad[count] -= weights.fresh * (last == OPEN)
        rested[count] = unit
        count += 1
    return count


@hot
def _return_home(rules: Rules, sweep: _Sweep, unit: int, first: int, stop: int) -> None:
    """Give the unit the first open tour of [first, stop) at a location that it knows."""
    tour = sweep.last_pair[unit]
    while tour != OPEN:
        sweep.seen[rules.location[tour]] = unit
        tour = sweep.earlier_pair[tour]
    for tour in range(first, stop):
        if sweep.unit_of[tour] == OPEN:
            location = rules.location[tour]
            knows = sweep.seen[location] == unit or rules.known[sweep.kind[unit], location]
            if knows and _can_take(rules, sweep, unit, tour):
                _take(rules, sweep, unit, tour)
                return


@inlined
def _blocked(rules: Rules, sweep: _Sweep, unit: int, now: int) -> bool:
    if sweep.last[unit] == OPEN:
        return bool(sweep.spare[0] <= 0 and sweep.due[unit] == _NEVER)
    return bool(rules.ready[sweep.last[unit]] > now)


@inlined
def _can_take(rules: Rules, sweep: _Sweep, unit: int, tour: int) -> bool:
    fits = rules.fits[sweep.kind[unit], rules.slot[tour]] != 0 and rules.ready[tour] <= sweep.due[unit]
    return bool(fits and not _blocked(rules, sweep, unit, rules.start[tour]))


@hot
def _take(rules: Rules, sweep: _Sweep, unit: int, tour: int) -> None:
    sweep.spare[0] -= sweep.last[unit] == OPEN and sweep.due[unit] == _NEVER
    sweep.unit_of[tour], sweep.last[unit] = unit, tour
    earlier = sweep.last_pair[unit]
    while earlier != OPEN and rules.location[earlier] != rules.location[tour]:
        earlier = sweep.earlier_pair[earlier]
    if earlier == OPEN:
        sweep.earlier_pair[tour], sweep.last_pair[unit] = sweep.last_pair[unit], tour
        sweep.knowing[rules.location[tour]] += 1
