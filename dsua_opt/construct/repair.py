"""Place open tours by ejection, where units are not interchangeable and no sweep is sure to.

A waiting tour goes to the unit where the tours it displaces weigh least, and those wait in turn.
A tour gains weight each time it has to displace others, so the hard ones come to stay.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Ints
from ..model.problem import Problem
from .compiled import OPEN, Rosters, Rules, hot, inlined, rosters_of, rules_of, wide

_WAITING, _USED, _LOSS, _LEAST = range(4)
_IMMOVABLE = 1 << 50


class _State(NamedTuple):
    rosters: Rosters
    worth: Ints  # by tour: what is lost if it stays open
    weight: Ints
    locked: Flags
    left: Ints  # by tour: the row that last ejected it
    waiting: Ints
    counts: Ints  # tours waiting, units in use, their loss, and the least loss so far
    best: Ints


class Repair:
    """Work towards a complete assignment with at most `units` units, a little at a time."""

    def __init__(self, problem: Problem, assignment: Ints, units: int) -> None:
        self._rules, self._units = rules_of(problem), units
        pool, count = problem.pool, len(assignment)
        self._rows = _rows_worth_trying(problem, assignment)
        rows = np.where(assignment == OPEN, OPEN, np.searchsorted(self._rows, assignment))
        rosters = rosters_of(self._rules, rows, pool.kind[self._rows])
        placeable = (pool.fits != 0).any(axis=0)[problem.tours.slot]
        first = np.flatnonzero((assignment == OPEN) & placeable)
        worth = problem.tours.length.astype(np.int64)
        loss = worth[first].sum()
        self._state = _State(
            rosters,
            worth,
            np.ones(count, np.int64),
            pool.lock != OPEN,
            np.full(count, OPEN),
            np.concatenate([first, np.zeros(count - len(first), np.int64)]),
            np.array([len(first), np.count_nonzero(rosters.size), loss, loss]),
            rosters.row_of.copy(),
        )

    def run(self, effort: int, rng: np.random.Generator) -> None:
        """Look at about `effort` rosters."""
        _repair(
            self._rules, self._state, self._units, effort // len(self._rows) + 1, int(rng.integers(1 << 31))
        )

    @property
    def loss(self) -> int:
        """The periods of the open tours of `best`, leaving out tours that fit no unit."""
        return int(self._state.counts[_LEAST])

    @property
    def best(self) -> Ints:
        """The most complete assignment so far."""
        return np.where(self._state.best == OPEN, OPEN, self._rows[self._state.best])


def _rows_worth_trying(problem: Problem, assignment: Ints) -> Ints:
    """Every named unit, those in use, and of each kind of spare unit one more for each open tour."""
    pool = problem.pool
    wanted = np.arange(len(pool)) < len(pool.named)
    wanted[assignment[assignment != OPEN]] = True
    for kind in np.unique(pool.kind[~wanted]):
        wanted[np.flatnonzero(~wanted & (pool.kind == kind))[: np.count_nonzero(assignment == OPEN)]] = True
    return np.flatnonzero(wanted)


@hot
def _repair(rules: Rules, state: _State, units: int, steps: int, seed: int) -> None:
    np.random.seed(seed)
    rosters, counts = state.rosters, state.counts
    for _ in range(steps):
        if counts[_WAITING] == 0:
            return
        at = np.random.randint(0, counts[_WAITING])
        tour = state.waiting[at]
        row, cost = _cheapest(rules, state, tour, wide(OPEN), counts[_USED] < units)
        relief = np.random.randint(0, len(rosters.size))  # an idle unit may take over a whole roster
        if cost > 0 and rosters.size[relief] == 0 and rules.fits[rosters.kind[relief], rules.slot[tour]]:
            other, other_cost = _cheapest(rules, state, tour, relief, relief == OPEN)
            if other != OPEN and other_cost <= cost:
                _take_over(rules, state, other, relief)
                row, cost = relief, other_cost
        if row == OPEN:
            state.left[tour] = OPEN
            continue
        state.weight[tour] += cost > 0
        counts[_WAITING] -= 1
        state.waiting[at] = state.waiting[counts[_WAITING]]
        _insert(rules, state, tour, row)
        if counts[_LOSS] < counts[_LEAST]:
            counts[_LEAST] = counts[_LOSS]
            for each in range(len(state.best)):
                state.best[each] = rosters.row_of[each]


@hot
def _cheapest(rules: Rules, state: _State, tour: int, relief: int, may_hire: bool) -> tuple[int, int]:
    """The row where the tour displaces least weight, were `relief` (if any) to take that row over."""
    rosters, chosen, least, ties = state.rosters, OPEN, _IMMOVABLE - 1, 0
    for row in range(len(rosters.size)):
        kind = rosters.kind[row if relief == OPEN else relief]
        if not rules.fits[kind, rules.slot[tour]] or (rosters.size[row] == 0 and not may_hire):
            continue
        if row == state.left[tour] and relief == OPEN:
            continue
        cost = 0
        for other in rosters.tours[row, : rosters.size[row]]:
            if _clash(rules, tour, other) or (relief != OPEN and not rules.fits[kind, rules.slot[other]]):
                cost += _IMMOVABLE if state.locked[other] else state.weight[other]
                if cost > least:
                    break
        if cost < least:
            ties = 0
        if cost <= least:
            ties += 1
            if ties == 1 or np.random.randint(0, ties) == 0:
                chosen, least = row, cost
    return chosen, least


@inlined
def _clash(rules: Rules, tour: int, other: int) -> bool:
    return bool(rules.start[tour] < rules.ready[other] and rules.start[other] < rules.ready[tour])


@inlined
def _eject(state: _State, tour: int, row: int) -> None:
    state.rosters.row_of[tour], state.left[tour] = OPEN, row
    state.waiting[state.counts[_WAITING]] = tour
    state.counts[_WAITING] += 1
    state.counts[_LOSS] += state.worth[tour]


@inlined
def _take_over(rules: Rules, state: _State, row: int, relief: int) -> None:
    rosters = state.rosters
    for tour in rosters.tours[row, : rosters.size[row]]:
        if rules.fits[rosters.kind[relief], rules.slot[tour]]:
            rosters.tours[relief, rosters.size[relief]], rosters.row_of[tour] = tour, relief
            rosters.size[relief] += 1
        else:
            _eject(state, tour, row)
    rosters.size[row] = 0
    state.counts[_USED] -= rosters.size[relief] == 0


@inlined
def _insert(rules: Rules, state: _State, tour: int, row: int) -> None:
    rosters, size = state.rosters, 0
    state.counts[_USED] += rosters.size[row] == 0
    for other in rosters.tours[row, : rosters.size[row]]:
        if _clash(rules, tour, other):
            _eject(state, other, row)
        else:
            rosters.tours[row, size], size = other, size + 1
    rosters.size[row], rosters.row_of[tour] = size + 1, row
    while size and rosters.tours[row, size - 1] > tour:
        rosters.tours[row, size], size = rosters.tours[row, size - 1], size - 1
    rosters.tours[row, size] = tour
    state.counts[_LOSS] -= state.worth[tour]


def without_a_unit(problem: Problem, assignment: Ints, rng: np.random.Generator) -> Ints | None:
    """Open the tours of a lightly used unit that has no locked tour, if there is one."""
    load = np.bincount(assignment, problem.tours.length, len(problem.pool))
    load[problem.pool.lock[problem.pool.lock != OPEN]] = 0
    free = np.flatnonzero(load)
    if not len(free):
        return None
    return np.where(
        assignment == free[(load[free] * rng.uniform(1, 3, len(free))).argmin()], OPEN, assignment
    )
