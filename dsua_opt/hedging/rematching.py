"""Better units for the same tours, by matching units' pasts to what they do next.

At one period of one branch, a unit's *tail* is its tours from then on in all the branch's futures. Tails can
change units with no order coming to depend on what is not yet known, and the best way is an assignment
problem.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.model import Ints, groups, numbered
from dsua_opt.model.sizes import ALWAYS

from .tail_costs import Cut, Heads, TailCost
from .tree_rosters import TreeRosters

BARRED = 1e6  # the cost of a tour that its unit may not take
MOST_UNITS, BUSY_UNITS = 80, 12  # in one matching, and those of them that are not yet rested
UNITS_FOR_ROSTERS = 6  # where a cost must look at whole rosters
KEEPING = 1e-9  # what a unit gains by keeping its tail


class _Earlier(NamedTuple):
    """By order, the start of its unit's tour before it, and of the one before it at the same location."""

    anywhere: Ints
    here: Ints


class Rematcher:
    """With no `costs`, it only mends tours that their units may not take."""

    def __init__(self, options: TreeCandidates, costs: Sequence[tuple[TailCost, float]] = ()) -> None:
        self._options, self._candidates, self._costs = options, options.candidates, costs
        self._rosters, candidates = TreeRosters(options), options.candidates
        self._terms = candidates.terms_of[candidates.kind]
        marks = candidates.room.marks(range(len(candidates.room.limits)))
        self._group = numbered(zip(self._terms.tolist(), marks, strict=True))  # of units that can trade tails
        self._is_free = bool(candidates.catalogue.pool.interchangeable)
        self._most = UNITS_FOR_ROSTERS if any(cost.needs_rosters for cost, _ in costs) else MOST_UNITS

    def swept(
        self, orders: Orders, working: Ints, rng: np.random.Generator, clock: Clock, *, myopic: bool = False
    ) -> Orders:
        """Once down the tree, among the `working` units. If `myopic`, costs see only the next tours."""
        options, candidates, tree = self._options, self._candidates, self._options.tree
        self._orders = orders.options
        self._units = orders.units.copy()
        self._myopic = myopic
        self._tours = options.candidate[orders.options]
        self._chances = options.chances[options.branch[orders.options]]
        self._starts = candidates.start[self._tours]
        self._opens = np.searchsorted(orders.options, options.opens)
        self._earlier, after = self._earlier_starts(), dict[int, Heads]()
        ends = self._opens[1:].copy()
        for at in reversed(range(1, len(ends))):
            ends[tree.branches[at].parent] = max(ends[tree.branches[at].parent], ends[at])
        for at, branch in enumerate(tree.branches):
            heads = after[branch.parent].copy() if at else Heads.at_first(candidates)
            for starting in self._by_start(at):
                if clock.expired:
                    return Orders.of(zip(self._orders.tolist(), self._units.tolist(), strict=True))
                for units in self._parties(heads, starting, working, rng):
                    self._match(at, heads, units, slice(starting[0], ends[at]))
                heads.add(candidates, self._units[starting], self._tours[starting])
            after[at] = heads
        clock.tick()
        return Orders.of(zip(self._orders.tolist(), self._units.tolist(), strict=True))

    def _by_start(self, branch: int) -> list[Ints]:
        """The places of a branch's orders, period by period."""
        first, stop = self._opens[branch], self._opens[branch + 1]
        return [first + each for each in groups(self._starts[first:stop])]

    def _earlier_starts(self) -> _Earlier:
        """Trading tails at an earlier period leaves true which of these lie before a later one."""
        locations = self._candidates.tours.location[self._tours]
        found = _Earlier(*np.zeros((2, len(locations)), int))
        after = dict[int, Ints]()
        never = np.full((len(self._terms), len(self._candidates.tours.locations) + 1), -ALWAYS, np.int32)
        for at, branch in enumerate(self._options.tree.branches):
            last = after[branch.parent].copy() if at else never
            for own in self._by_start(at):
                units = self._units[own]
                found.anywhere[own], found.here[own] = last[units, -1], last[units, locations[own]]
                last[units, -1] = last[units, locations[own]] = self._starts[own]
            after[at] = last
        return found

    def _parties(self, heads: Heads, starting: Ints, working: Ints, rng: np.random.Generator) -> list[Ints]:
        """For each group in which a unit starts now: some of those, other rested ones and a few busy."""
        parties, leaving = [], self._units[starting]
        for group in np.unique(self._group[leaving]).tolist():
            units = rng.permutation(working[self._group[working] == group])
            is_rested = heads.ready[units] <= self._starts[starting[0]]
            is_leaving = np.isin(units, leaving)
            first = units[is_leaving][: self._most // 2]
            others = [units[is_rested & ~np.isin(units, first)], units[~is_rested][:BUSY_UNITS]]
            parties.append(np.concatenate([first, *others])[: self._most])
        return parties

    def _match(self, branch: int, heads: Heads, units: Ints, onward: slice) -> None:
        candidates = self._candidates
        now = self._starts[onward.start]
        size = len(units)
        place = np.full(len(self._terms), -1)
        place[units] = np.arange(size)
        own = onward.start + np.flatnonzero(place[self._units[onward]] >= 0)
        tail, tours = place[self._units[own]], self._tours[own]
        chances = self._chances[own] / (self._options.chances[branch] or 1)
        cut = Cut(
            heads, units, tail, tours,
            chances * (self._starts[own] == now) if self._myopic else chances,
            self._earlier.anywhere[own] < now, self._earlier.here[own] < now,
            lambda head, other: self._along_paths(branch, units[head], own[tail == other], onward.start),
        )  # fmt: skip
        matrix = sum((weight * cost.matrix(cut) for cost, weight in self._costs), -KEEPING * np.eye(size))
        if not self._is_free:
            matrix += BARRED * cut.by_tail(~candidates.allowed[np.ix_(candidates.kind[units], tours)])
        begins = np.full(size, ALWAYS)
        np.minimum.at(begins, tail, self._starts[own])
        matrix[heads.ready[units][:, None] > begins] = np.inf
        taker = np.argsort(linear_sum_assignment(matrix)[1])
        for cycle in _cycles(taker) if candidates.problem.rules else ():
            rosters = (
                (units[taker[each]], self._roster(units[taker[each]], own[tail == each], onward.start))
                for each in cycle
            )
            if not all(self._rosters.keeps_rules(unit, roster, branch) for unit, roster in rosters):
                taker[cycle] = cycle
        self._units[own] = units[taker[tail]]

    def _roster(self, unit: int, tail: Ints, now: int) -> list[int]:
        """A unit's options among the orders before some place, with those of a tail."""
        return [*self._orders[:now][self._units[:now] == unit].tolist(), *self._orders[tail].tolist()]

    def _along_paths(
        self, branch: int, unit: int, tail: Ints, now: int
    ) -> list[tuple[float, tuple[int, ...]]]:
        chances = self._options.chances
        paths = self._rosters.along_paths(self._roster(unit, tail, now), branch)
        return [(chances[leaf] / (chances[branch] or 1), tours) for leaf, tours in paths.items()]


def _cycles(taker: Ints) -> list[list[int]]:
    cycles, left = [], set(np.flatnonzero(taker != np.arange(len(taker))).tolist())
    while left:
        cycle = [min(left)]
        while taker[cycle[-1]] != cycle[0]:
            cycle.append(int(taker[cycle[-1]]))
        cycles.append(cycle)
        left -= set(cycle)
    return cycles
