"""The location-set model: units confined to a set of locations flow along the time axis.

For each set, columns count the tours of each slot that its units take, and the units that enter, idle
and leave at each period. Units are the entries, and pairs are the size of the set times the entries.
With one tour length, total rest is the starts of last tours less the starts of first tours, less a constant.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..model.arrays import Floats, Ints, groups
from ..model.plan import Plan
from ..model.problem import Problem
from .highs import INFINITY, Program
from .pricing import Prices
from .slots import slots_of

LocationSet = frozenset[int]
CENTRAL = {"solver": "ipx", "run_crossover": "off"}  # central duals need far fewer rounds of pricing


class _Block(NamedTuple):
    """One set's columns, from `column`: its slots, then entering, leaving and idling at each of `periods`."""

    column: int
    slots: Ints
    periods: Ints

    def at(self, part: int) -> int:
        return self.column + len(self.slots) + part * len(self.periods)


_ENTER, _LEAVE, _IDLE = range(3)


def sets_of(plan: Plan) -> dict[LocationSet, list[Ints]]:
    """The plan's rosters, by the locations that they serve."""
    found: dict[LocationSet, list[Ints]] = {}
    for roster in groups(plan.assignment):
        found.setdefault(frozenset(plan.problem.tours.location[roster].tolist()), []).append(roster)
    return found


class SetModel:
    """Minimises pairs with at most so many units or, `for_dwell`, lost rest with so many units and pairs."""

    def __init__(self, problem: Problem, *, for_dwell: bool, integer: bool) -> None:
        self.problem, self.for_dwell, self.slots = problem, for_dwell, slots_of(problem)
        self.program, self.blocks = (
            Program(integer=integer, **({} if integer else CENTRAL)),
            dict[LocationSet, _Block](),
        )
        count = len(self.slots.start)  # a row for each slot, one for units and one for pairs
        needed = np.append(self.slots.tours, [0, 0])
        self.program.add_rows(sparse.csr_array((count + 2, 0)), needed, needed if for_dwell else INFINITY)

    def limit(self, units: int, pairs: float) -> None:
        self.program.limit_row(len(self.slots.start), units if self.for_dwell else -INFINITY, units)
        self.program.limit_row(len(self.slots.start) + 1, -INFINITY, pairs)

    def cost(self, plan: Plan) -> int:
        """The plan's value in this model's objective."""
        before, after = plan.successions()
        start = self.problem.tours.start
        return int((start[before] - start[after]).sum()) if self.for_dwell else plan.pairs

    def prices(self, duals: Floats) -> Prices:
        """What the duals make a roster worth. Signs are forced, so that any duals give a valid bound."""
        value, on_pairs = duals[: len(self.slots.start)], duals[len(self.slots.start) + 1]
        return (
            Prices(value, 1.0, max(0.0, -on_pairs))
            if self.for_dwell
            else Prices(np.maximum(value, 0), 0.0, 1.0)
        )

    def bound(self, prices: Prices, ceiling: float, units: int, pairs: float) -> float:
        """The Lagrangian bound, given that no roster is worth more than `ceiling`."""
        covered = float(prices.value @ self.slots.tours)
        return (
            covered - prices.pair * pairs - units * ceiling
            if self.for_dwell
            else covered - units * max(0, ceiling)
        )

    def add(self, sets: Iterable[LocationSet]) -> int:
        """Add the sets that are new, and say how many were."""
        new = [each for each in dict.fromkeys(sets) if each not in self.blocks]
        for each in new:
            self._add(each)
        return len(new)

    def _add(self, members: LocationSet) -> None:
        slots = np.flatnonzero(np.isin(self.slots.location, list(members)))
        start, ready = self.slots.start[slots], self.slots.ready[slots]
        periods = np.union1d(start, ready if self.for_dwell else ready.max())
        count, nodes, rows = len(slots), len(periods), len(self.slots.start)
        self.blocks[members] = _Block(self.program.columns, slots, periods)

        def incidence(at: Ints, height: int) -> sparse.csr_array:
            return sparse.csr_array((np.ones(len(at)), (at, np.arange(len(at)))), shape=(height, len(at)))

        depart, arrive = (incidence(np.searchsorted(periods, each), nodes) for each in (start, ready))
        one, none = sparse.eye_array(nodes), sparse.csr_array((nodes, nodes))
        entering = incidence(np.full(nodes, rows), rows + 2) + len(members) * incidence(
            np.full(nodes, rows + 1), rows + 2
        )
        shared = sparse.hstack(
            [incidence(slots, rows + 2), entering, sparse.csr_array((rows + 2, 2 * nodes))]
        )
        first, last = np.arange(nodes) == 0, np.arange(nodes) == nodes - 1
        if self.for_dwell:
            cost = [periods, int(ready[0] - start[0]) - periods]
            may = [np.isin(periods, start), np.isin(periods, ready), ~last]
        else:
            cost, may = [np.full(nodes, len(members)), np.zeros(nodes)], [first, last, ~last]
        high = np.concatenate([np.ones(count, np.bool_), *may])
        self.program.add_columns(
            np.concatenate([np.zeros(count), *cost, np.zeros(nodes)]), 0, np.where(high, INFINITY, 0), shared
        )
        column = self.blocks[members].column
        self.program.add_rows(
            sparse.hstack([arrive - depart, one, -one, sparse.eye_array(nodes, k=-1) - one]), 0, 0, column
        )
        if (
            self.for_dwell
        ):  # a unit enters only to take a tour and leaves only after one, or it could fake rest
            ends = sparse.block_array([[depart, -one, none], [arrive, none, -one]], format="csr")
            self.program.add_rows(ends[np.concatenate(may[:2])], 0, INFINITY, column)

    def values(self, plan: Plan) -> Floats:
        """The plan as a solution. Its sets must have been added."""
        values, slot_of = np.zeros(self.program.columns), self.problem.tours.slot
        for members, rosters in sets_of(plan).items():
            block = self.blocks[members]
            for roster in rosters:
                slots = slot_of[roster]
                out = np.searchsorted(block.periods, self.slots.start[slots])
                back = np.searchsorted(block.periods, self.slots.ready[slots])
                enter, leave = (out[0], back[-1]) if self.for_dwell else (0, len(block.periods) - 1)
                values[block.column + np.searchsorted(block.slots, slots)] += 1
                values[[block.at(_ENTER) + enter, block.at(_LEAVE) + leave]] += 1
                for since, until in zip([enter, *back], [*out, leave], strict=True):
                    values[block.at(_IDLE) + since : block.at(_IDLE) + until] += 1
        return values

    def used(self, values: Floats) -> list[LocationSet]:
        """The sets that a solution gives any units."""
        return [
            each
            for each, block in self.blocks.items()
            if values[block.at(_ENTER) : block.at(_LEAVE)].sum() > 1e-6
        ]

    def plan(self, values: Floats, units: int) -> Plan:
        """The plan of a whole-number solution: within each set, the longest rested unit goes next."""
        counts, taken = np.rint(values).astype(int), np.zeros(len(self.slots.start), int)
        assignment, hired = np.zeros(len(self.problem.tours), np.int32), 0
        for block in self.blocks.values():
            size = int(counts[block.at(_ENTER) : block.at(_LEAVE)].sum())
            rested, hired = [(-1, unit) for unit in range(hired, hired + size)], hired + size
            for slot, count in zip(block.slots.tolist(), counts[block.column :].tolist(), strict=False):
                for _ in range(min(count, self.slots.tours[slot] - taken[slot])):
                    assignment[self.slots.first[slot] + taken[slot]] = unit = rested[0][1]
                    heapq.heapreplace(rested, (int(self.slots.ready[slot]), unit))
                    taken[slot] += 1
        return _split_up(Plan(self.problem, np.unique(assignment, return_inverse=True)[1]), units)


def _split_up(plan: Plan, units: int) -> Plan:
    """Use more units. Splitting a roster by location adds no pair, so that comes first."""
    location = plan.problem.tours.location
    while plan.units < units:
        roster = max(
            groups(plan.assignment), key=lambda tours: (len(set(location[tours].tolist())), len(tours))
        )
        elsewhere = roster[location[roster] != location[roster[0]]]
        plan = plan.moved(dict.fromkeys((elsewhere if len(elsewhere) else roster[-1:]).tolist(), plan.units))
    return plan
