"""The location-set model: units confined to a set of locations flow along the time axis.

Like units make a pool. For each pool and set of locations that are new to it, columns count the tours of
each slot that its units take, and the units that enter, idle and leave at each period. Units are the
entries, and pairs are the size of the set times the entries. With one tour length, total rest is the starts
of last tours less the starts of first tours, less a constant.
"""

from __future__ import annotations

import heapq
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.model import Floats, Ints, Plan, Problem, groups, numbered
from dsua_opt.model.feasibility import violations

from ..highs import INFINITY, Program, incidence
from ..slots import Slots, slots_of
from .pricing import Prices

LocationSet = tuple[int, frozenset[int]]  # a pool, and the locations that its units learn
CENTRAL: dict[str, Any] = {
    "solver": "ipx",
    "run_crossover": "off",
}  # central duals need far fewer rounds of pricing


class _Block(NamedTuple):
    """One set's columns, from `column`: its slots, then entering, leaving and idling at each of `periods`."""

    column: int
    slots: Ints
    ready: Ints
    periods: Ints

    def at(self, part: int) -> int:
        return self.column + len(self.slots) + part * len(self.periods)


_ENTER, _LEAVE, _IDLE = range(3)


class LikeUnits(NamedTuple):
    """A pool: its units, the numbers of the slots that they may take, those slots, and what they know."""

    units: Ints
    may: Ints
    slots: Slots
    known: frozenset[int]


def pools_of(problem: Problem) -> list[LikeUnits]:
    """Units that can take no tour are in none."""
    pool, slots, found = problem.pool, slots_of(problem), []
    fits, ready = pool.fits != 0, problem.readies[pool.terms_of] - problem.tours.start[0]
    alike = numbered(
        (a.tobytes(), b.tobytes(), c.tobytes())
        for a, b, c in zip(fits, ready * fits, pool.known, strict=True)
    )
    for units in groups(alike[pool.kind]):
        if len(may := np.flatnonzero(fits[kind := pool.kind[units[0]]])):
            own = Slots(*(column[may] for column in slots._replace(ready=ready[kind])))
            found.append(LikeUnits(units, may, own, frozenset(np.flatnonzero(pool.known[kind]).tolist())))
    return found


class SetModel:
    """Minimises pairs with at most so many units or, `for_dwell`, lost rest with so many units and pairs.

    Its first rows are for the slots, the units, the pairs and each pool's units.
    """

    def __init__(self, problem: Problem, pools: list[LikeUnits], *, for_dwell: bool, integer: bool) -> None:
        self.problem, self.pools, self.for_dwell, self.slots = problem, pools, for_dwell, slots_of(problem)
        self.program = Program(integer=integer, **({} if integer else CENTRAL))
        self.blocks: dict[LocationSet, _Block] = {}
        self._sizes = np.array([len(each.units) for each in pools])
        self._pool_of = {unit: at for at, each in enumerate(pools) for unit in each.units.tolist()}
        needed = np.append(self.slots.tours, [0, 0])
        self.program.add_rows(sparse.csr_array((len(needed), 0)), needed, needed if for_dwell else INFINITY)
        self.program.add_rows(sparse.csr_array((len(pools), 0)), -INFINITY, self._sizes)

    def sets_of(self, plan: Plan) -> dict[LocationSet, list[Ints]]:
        """The plan's rosters, by their pools and the locations that they learn."""
        found: dict[LocationSet, list[Ints]] = {}
        for roster in groups(plan.assignment):
            pool = self._pool_of[int(plan.assignment[roster[0]])]
            served = frozenset(self.problem.tours.location[roster].tolist())
            found.setdefault((pool, served - self.pools[pool].known), []).append(roster)
        return found

    def hurdles(self, duals: Floats) -> Floats:
        """For each pool, what a roster must be worth to pay."""
        count = len(self.slots.start)
        return np.asarray(-duals[count] - duals[count + 2 : count + 2 + len(self.pools)])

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

    def bound(self, prices: Prices, ceilings: Floats, units: int, pairs: float) -> float:
        """The Lagrangian bound, given that no roster of a pool is worth more than its ceiling."""
        covered = float(prices.value @ self.slots.tours)
        best = np.sort(np.repeat(ceilings, np.minimum(self._sizes, units)))[-units:]
        if self.for_dwell:
            return float(covered - prices.pair * pairs - best.sum())
        return float(covered - np.maximum(best, 0).sum())

    def add(self, sets: Iterable[LocationSet]) -> int:
        """Add the sets that are new, and say how many were."""
        new = [each for each in dict.fromkeys(sets) if each not in self.blocks]
        for each in new:
            self._add(each)
        return len(new)

    def _add(self, key: LocationSet) -> None:
        (at, members), like = key, self.pools[key[0]]
        inside = np.isin(like.slots.location, list(members | like.known))
        slots, start, ready = like.may[inside], like.slots.start[inside], like.slots.ready[inside]
        periods = np.union1d(start, ready if self.for_dwell else ready.max())
        count, nodes, rows = len(slots), len(periods), len(self.slots.start)
        self.blocks[key] = _Block(self.program.columns, slots, ready, periods)
        height = rows + 2 + len(self.pools)
        depart, arrive = (incidence(np.searchsorted(periods, each), nodes) for each in (start, ready))
        one, none = sparse.eye_array(nodes), sparse.csr_array((nodes, nodes))
        units, pairs, own = (
            incidence(np.full(nodes, row), height) for row in (rows, rows + 1, rows + 2 + at)
        )
        entering = units + len(members) * pairs + own
        shared = sparse.hstack([incidence(slots, height), entering, sparse.csr_array((height, 2 * nodes))])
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
        column = self.blocks[key].column
        self.program.add_rows(
            sparse.hstack([arrive - depart, one, -one, sparse.eye_array(nodes, k=-1) - one]), 0, 0, column
        )
        # A unit enters only to take a tour and leaves only after one, or it could fake rest.
        if self.for_dwell:
            ends = sparse.block_array([[depart, -one, none], [arrive, none, -one]], format="csr")
            self.program.add_rows(ends[np.concatenate(may[:2])], 0, INFINITY, column)

    def values(self, plan: Plan) -> Floats:
        """The plan as a solution. Its sets must have been added."""
        values, slot_of = np.zeros(self.program.columns), self.problem.tours.slot
        for members, rosters in self.sets_of(plan).items():
            block = self.blocks[members]
            for roster in rosters:
                slots = slot_of[roster]
                out = np.searchsorted(block.periods, self.slots.start[slots])
                back = np.searchsorted(block.periods, block.ready[np.searchsorted(block.slots, slots)])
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

    def plan(self, values: Floats, units: int) -> Plan | None:
        """The plan of a whole-number solution: within each set, the longest rested unit goes next."""
        counts, taken = np.rint(values).astype(int), np.zeros(len(self.slots.start), int)
        assignment = np.zeros(len(self.problem.tours), np.int32)
        idle = [each.units.tolist() for each in self.pools]
        for (pool, _), block in self.blocks.items():
            size = int(counts[block.at(_ENTER) : block.at(_LEAVE)].sum())
            rested, idle[pool] = [(-1, unit) for unit in idle[pool][:size]], idle[pool][size:]
            columns = zip(
                block.slots.tolist(), block.ready.tolist(), counts[block.column :].tolist(), strict=False
            )
            for slot, ready, count in columns:
                for _ in range(min(count, self.slots.tours[slot] - taken[slot])):
                    assignment[self.slots.first[slot] + taken[slot]] = unit = rested[0][1]
                    heapq.heapreplace(rested, (ready, unit))
                    taken[slot] += 1
        plan: Plan | None = Plan(self.problem, assignment)
        while plan and plan.units < units:
            plan = self._with_another_unit(plan)
        return plan

    def _with_another_unit(self, plan: Plan) -> Plan | None:
        """Splitting a roster by location adds no pair among like units, so that comes first."""
        location = self.problem.tours.location
        idle = [int(rest[0]) for each in self.pools if len(rest := np.setdiff1d(each.units, plan.assignment))]
        rosters = (roster for roster in groups(plan.assignment) if len(roster) > 1)
        for roster in sorted(rosters, key=lambda tours: (-len(set(location[tours].tolist())), -len(tours))):
            elsewhere = roster[location[roster] != location[roster[0]]]
            part = (elsewhere if len(elsewhere) else roster[-1:]).tolist()
            trials = (plan.moved(dict.fromkeys(part, unit)) for unit in idle)
            if sound := [
                each for each in trials if not violations(self.problem, each.assignment, own_rules=False)
            ]:
                return min(sound, key=lambda each: each.pairs)
        return None
