"""Pools of like units. Such a pool can take any tours that never outnumber it, so programs count by pool."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy import sparse

from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Flags, Floats, Ints, Problem

from .highs import INFINITY, Matrix, Program, incidence
from .slots import Slots, slots_of


def open_slots(problem: Problem, slots: Slots) -> Flags:
    """Which kind of unit can take which slot, given its locked tours."""
    pool = problem.pool
    fits, lock = pool.fits != 0, pool.lock[slots.first]
    for slot in np.flatnonzero(lock != OPEN):
        clash = (slots.start < slots.ready[slot]) & (slots.start[slot] < slots.ready) & (lock == OPEN)
        fits[pool.kind[lock[slot]], clash] = False
    return np.asarray(fits)


class PoolColumns:
    """A column for each pool and each slot that it `may` take, which counts its tours there.

    `members` has the units of each pool.
    """

    def __init__(self, problem: Problem, members: Sequence[Ints], may: Flags) -> None:
        self._problem, self.members, self.slots = problem, members, slots_of(problem)
        self.pool, self.slot = np.nonzero(may)
        self.sizes = np.array([len(each) for each in members])
        self._periods = np.unique(self.slots.start)
        examples = np.array([each[0] for each in members])
        self._ready = (
            problem.ready_of(examples[self.pool], self.slots.first[self.slot]) - problem.tours.start[0]
        )

    def __len__(self) -> int:
        return len(self.slot)

    def taken(self) -> Matrix:
        """A row for each slot, which adds up its tours that have a unit."""
        return incidence(self.slot, len(self.slots.start))

    def blocked(self) -> tuple[Matrix, Ints]:
        """Rows that add up a pool's units on tour or resting in a period, and the pool of each row."""
        first, stop = (
            np.searchsorted(self._periods, each) for each in (self.slots.start[self.slot], self._ready)
        )
        columns, periods = np.repeat(np.arange(len(self)), stop - first), len(self._periods)
        offsets = np.arange(len(columns)) - np.repeat((stop - first).cumsum() - (stop - first), stop - first)
        rows = (self.pool * periods + first)[columns] + offsets
        matrix = sparse.csr_array(
            (np.ones(len(rows)), (rows, columns)), shape=(len(self.sizes) * periods, len(self))
        )
        starting = np.unique(self.pool * periods + first)  # the count rises only where a tour can start
        return matrix[starting], starting // periods

    def program(self, costs: Floats, **options: Any) -> Program:
        """Staff every tour. After these columns come the units that each pool uses, which row 0 adds up."""
        program, pools = Program(integer=True, **options), len(self.sizes)
        program.add_columns(costs, 0, np.append(self.slots.tours[self.slot], self.sizes))
        program.add_rows(np.ones((1, pools)), 0, INFINITY, len(self))
        program.add_rows(self.taken(), self.slots.tours, self.slots.tours)
        blocked, pool_of_row = self.blocked()
        program.add_rows(sparse.hstack([blocked, -incidence(pool_of_row, pools).T]), -INFINITY, 0)
        return program

    def dealt(self, counts: Ints, units: Ints) -> Ints:
        """Deal each pool's tours, in order of start, to the longest rested of so many of its units."""
        slots, assignment = self.slots, np.full(len(self._problem.tours), OPEN)
        done = np.zeros(len(slots.start), int)
        rested = [
            [(-1, int(unit)) for unit in each[:used]] for each, used in zip(self.members, units, strict=True)
        ]
        for column in np.repeat(np.arange(len(self)), counts):
            queue, slot = rested[self.pool[column]], self.slot[column]
            assignment[slots.first[slot] + done[slot]] = unit = queue[0][1]
            heapq.heapreplace(queue, (int(self._ready[column]), unit))
            done[slot] += 1
        return assignment
