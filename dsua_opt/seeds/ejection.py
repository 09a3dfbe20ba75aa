"""Place open tours by ejection, where units are not interchangeable and no sweep is sure to.

A waiting tour goes to the unit where the tours it displaces weigh least, and those wait in turn.
A tour gains weight each time it has to displace others, so the hard ones come to stay. It may
displace one more tour to keep a rule of the user's, so rosters that keep those rules go on keeping them.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels.evaluation import HALTED, Oracle, has_rules, keeps_rules
from dsua_opt.kernels.jit import helper, hot, inlined, wide
from dsua_opt.kernels.rosters import OPEN, Rosters, Timetable, ready_for, rosters_of, timetable_of
from dsua_opt.model import Flags, Ints, Problem
from dsua_opt.terms.callback import Callback

_WAITING, _USED, _LOSS, _LEAST = range(4)
_IMMOVABLE = 1 << 50
RULE_LOOKS = 5  # the least that a look at a roster counts for, under a user's rules
_NO_WAY = -2  # in place of a tour to displace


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
        self._problem, self._table, self._units = problem, timetable_of(problem), units
        pool, count = problem.pool, len(assignment)
        self._rows = _rows_worth_trying(problem, assignment)
        rows = np.where(assignment == OPEN, OPEN, np.searchsorted(self._rows, assignment))
        rosters = rosters_of(problem, self._table, rows, self._rows)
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

    def run(self, effort: int, rng: np.random.Generator, give_up: Callable[[], bool] = never) -> None:
        """Look at about `effort` rosters."""
        rosters = self._state.rosters
        if self._problem.rules:  # which may be asked about a roster without each tour, and then read the rest
            roster = len(rosters.row_of) / max(1, int(np.count_nonzero(rosters.size)))
            effort = int(effort / max(RULE_LOOKS, roster**2))
        steps, seed = effort // len(self._rows) + 1, int(rng.integers(1 << 31))
        with Callback.for_rules(self._problem, give_up) as oracle:
            _repair(self._table, oracle, self._state, self._units, steps, seed)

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
def _repair(table: Timetable, oracle: Oracle, state: _State, units: int, steps: int, seed: int) -> None:
    np.random.seed(seed)
    rosters, counts = state.rosters, state.counts
    for _ in range(steps):
        if counts[_WAITING] == 0 or oracle.question[HALTED]:
            return
        at = np.random.randint(0, counts[_WAITING])
        tour = state.waiting[at]
        row, cost, extra = _cheapest(table, oracle, state, tour, wide(OPEN), counts[_USED] < units)
        relief = np.random.randint(0, len(rosters.size))  # an idle unit may take over a whole roster
        if cost > 0 and rosters.size[relief] == 0 and table.fits[rosters.kind[relief], table.slot[tour]]:
            other, other_cost, other_extra = _cheapest(table, oracle, state, tour, relief, relief == OPEN)
            if other != OPEN and other_cost <= cost:
                _take_over(table, state, other, relief)
                row, cost, extra = relief, other_cost, other_extra
        if row == OPEN:
            state.left[tour] = OPEN
            continue
        state.weight[tour] += cost > 0
        counts[_WAITING] -= 1
        state.waiting[at] = state.waiting[counts[_WAITING]]
        _insert(table, state, tour, row, extra)
        if counts[_LOSS] < counts[_LEAST]:
            counts[_LEAST] = counts[_LOSS]
            for each in range(len(state.best)):
                state.best[each] = rosters.row_of[each]


@helper
def _cheapest(
    table: Timetable, oracle: Oracle, state: _State, tour: int, relief: int, may_hire: bool
) -> tuple[int, int, int]:
    """The row where the tour displaces least weight, were `relief` (if any) to take that row over.

    Also returns that weight, and any further tour that must go for the sake of a rule.
    """
    rosters, chosen, least, ties, chosen_extra = state.rosters, OPEN, _IMMOVABLE - 1, 0, OPEN
    for row in range(len(rosters.size)):
        kind = rosters.kind[row if relief == OPEN else relief]
        if not table.fits[kind, table.slot[tour]] or (rosters.size[row] == 0 and not may_hire):
            continue
        if (row == state.left[tour] and relief == OPEN) or table.terms_of[kind] != table.terms_of[
            rosters.kind[row]
        ]:
            continue
        cost = 0
        for other in rosters.tours[row, : rosters.size[row]]:
            if _clash(table, kind, tour, other) or (
                relief != OPEN and not table.fits[kind, table.slot[other]]
            ):
                cost += _IMMOVABLE if state.locked[other] else state.weight[other]
                if cost > least:
                    break
        extra = OPEN
        if cost <= least and has_rules(oracle):
            extra = _in_the_way(table, oracle, state, tour, row, row if relief == OPEN else relief)
            if extra == _NO_WAY:
                continue
            cost += 0 if extra == OPEN else state.weight[extra]
        if cost < least:
            ties = 0
        if cost <= least:
            ties += 1
            if ties == 1 or np.random.randint(0, ties) == 0:
                chosen, least, chosen_extra = row, cost, extra
    return chosen, least, chosen_extra


@helper
def _in_the_way(table: Timetable, oracle: Oracle, state: _State, tour: int, row: int, taker: int) -> int:
    """The lightest tour without which `taker` could keep the user's rules with the tour and the row's others.

    OPEN if none need go, and _NO_WAY if one is not enough.
    """
    rosters, lightest, least = state.rosters, _NO_WAY, _IMMOVABLE
    for at in range(-1, rosters.size[row]):
        extra = OPEN if at < 0 else rosters.tours[row, at]
        if extra != OPEN and (
            state.locked[extra]
            or state.weight[extra] >= least
            or _clash(table, rosters.kind[taker], tour, extra)
        ):
            continue
        size = wide(0)
        for other in rosters.tours[row, : rosters.size[row]]:
            oracle.spare[size] = other
            fits = table.fits[rosters.kind[taker], table.slot[other]] != 0
            size += fits and other != extra and not _clash(table, rosters.kind[taker], tour, other)
        oracle.spare[size] = tour
        if keeps_rules(table, oracle, wide(rosters.unit[taker]), size + 1):
            if extra == OPEN:
                return OPEN
            lightest, least = extra, state.weight[extra]
    return lightest


@inlined
def _clash(table: Timetable, kind: int, tour: int, other: int) -> bool:
    first, second = wide(min(tour, other)), max(tour, other)
    return bool(table.start[second] < ready_for(table, wide(kind), first))


@inlined
def _eject(state: _State, tour: int, row: int) -> None:
    state.rosters.row_of[tour], state.left[tour] = OPEN, row
    state.waiting[state.counts[_WAITING]] = tour
    state.counts[_WAITING] += 1
    state.counts[_LOSS] += state.worth[tour]


@inlined
def _take_over(table: Timetable, state: _State, row: int, relief: int) -> None:
    rosters = state.rosters
    for tour in rosters.tours[row, : rosters.size[row]]:
        if table.fits[rosters.kind[relief], table.slot[tour]]:
            rosters.tours[relief, rosters.size[relief]], rosters.row_of[tour] = tour, relief
            rosters.size[relief] += 1
        else:
            _eject(state, tour, row)
    rosters.size[row] = 0
    state.counts[_USED] -= rosters.size[relief] == 0


@inlined
def _insert(table: Timetable, state: _State, tour: int, row: int, extra: int) -> None:
    rosters, size = state.rosters, 0
    state.counts[_USED] += rosters.size[row] == 0
    for other in rosters.tours[row, : rosters.size[row]]:
        if _clash(table, rosters.kind[row], tour, other) or other == extra:
            _eject(state, other, row)
        else:
            rosters.tours[row, size], size = other, size + 1
    rosters.size[row], rosters.row_of[tour] = size + 1, row
    while size and rosters.tours[row, size - 1] > tour:
        rosters.tours[row, size], size = rosters.tours[row, size - 1], size - 1
    rosters.tours[row, size] = tour
    state.counts[_LOSS] -= state.worth[tour]


def without_a_unit(problem: Problem, assignment: Ints, rng: np.random.Generator) -> Ints | None:
    """Open the tours of a lightly used unit that has no locked or owed tour, if there is one."""
    load = np.bincount(assignment, problem.tours.length, len(problem.pool))
    load[problem.pool.lock[problem.pool.lock != OPEN]] = 0
    load[[problem.pool.number[name] for name in problem.owed_tours]] = 0
    free = np.flatnonzero(load)
    if not len(free):
        return None
    return np.where(
        assignment == free[(load[free] * rng.uniform(1, 3, len(free))).argmin()], OPEN, assignment
    )
