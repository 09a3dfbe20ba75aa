"""The best plan that can be made of the rosters of many plans: a set partition, for any summed objective.

It is a crossover of many parents. Each roster keeps the rules, so the plan does too. The pool is only a
sample of the rosters, so it proves nothing.
"""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np
from scipy import sparse

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan, groups

from ..highs import INFINITY, WHOLE_GAP, Program
from .summed_cost import SummedCost

MOST_ROSTERS = 200_000
ENTERING_A_SLOT = 1  # rosters that join the relaxation at each round
HOPEFUL_A_SLOT = 2  # rosters that join its own, by reduced cost, for the integer program
NODES = 50
TOLERANCE = 1e-6


class RosterPool:
    """Rows: the tours of each slot, the units of each kind, and all units.

    The relaxation holds only the rosters that have paid at some time, and is kept from one use to the next.
    """

    def __init__(self, cost: SummedCost) -> None:
        self.cost, self.kinds, slot = cost, cost.evaluator.kind, cost.problem.tours.slot
        needed, units = np.bincount(slot), np.bincount(self.kinds)
        self._slots, self._usual = len(needed), 0.0
        self._low, self._high = np.concatenate([needed, 0 * units, [0]]), np.concatenate([needed, units, [0]])
        self._words = np.random.default_rng(0).integers(1 << 64, size=len(self._low), dtype=np.uint64)
        self._number_of: dict[int, int] = {}
        self._rows, self._costs = list[Ints](), list[float]()
        self._relaxation, self._relaxed = self._program(integer=False, presolve="off"), np.empty(0, np.int64)

    def add(self, plans: Iterable[Plan], clock: Clock) -> None:
        for plan in plans:
            if len(self._rows) > MOST_ROSTERS or clock.expired:
                return
            self._rosters_of(plan)

    def best(self, known: Plan, clock: Clock) -> Plan | None:
        """A cheaper plan than a known one, if any is found, with as many units or for a sum no more."""
        own = self._rosters_of(known)
        costs = np.array(self._costs)
        self._usual = self._usual or _usual_size(costs)
        gap = WHOLE_GAP / self._usual if (costs == np.rint(costs)).all() else TOLERANCE
        costs /= self._usual
        rows, ends = np.concatenate(self._rows), np.cumsum([0, *map(len, self._rows)])
        matrix = sparse.csc_array((np.ones(len(rows)), rows, ends))
        self._low[-1], self._high[-1] = known.units if self.cost.measure.total == "mean" else 0, known.units

        relaxed = self._relax(matrix, costs, own, clock.part(shares.Assisting.POOL_RELAXATION))
        if relaxed is None or (room := costs[own].sum() - costs @ relaxed[0] - gap) < 0:
            return None
        values, reduced = relaxed
        hopeful = np.argsort(reduced, kind="stable")[: HOPEFUL_A_SLOT * self._slots]
        columns = np.unique(np.concatenate([own, np.flatnonzero(values), hopeful[reduced[hopeful] <= room]]))
        program = self._program(integer=True, mip_abs_gap=gap, mip_max_nodes=NODES)
        program.add_columns(costs[columns], 0, INFINITY, matrix[:, columns])
        solution = program.solve(clock, np.bincount(own, minlength=len(costs))[columns])
        if solution.values is None:
            return None
        chosen = np.repeat(columns, np.rint(solution.values).astype(int))
        return self._plan(chosen) if costs[chosen].sum() < costs[own].sum() - TOLERANCE else None

    def _program(self, *, integer: bool, **options: Any) -> Program:
        program = Program(integer=integer, **options)
        program.add_rows(sparse.csr_array((len(self._low), 0)), self._low, self._high)
        return program

    def _relax(
        self, matrix: sparse.csc_array, costs: Floats, own: Ints, clock: Clock
    ) -> tuple[Floats, Floats] | None:
        """The last solution of the relaxation that there was time for, and its reduced costs, by roster."""
        self._relaxation.limit_row(len(self._low) - 1, self._low[-1], self._high[-1])
        entering, found = np.setdiff1d(own, self._relaxed), None
        while found is None or len(entering):
            self._relaxation.add_columns(costs[entering], 0, INFINITY, matrix[:, entering])
            self._relaxed = np.append(self._relaxed, entering)
            solution = self._relaxation.solve(clock)
            if not solution.optimal or solution.values is None:
                break
            reduced = costs - matrix.T @ solution.duals
            found = np.bincount(self._relaxed, solution.values, len(costs)).astype(float), reduced
            paying = np.setdiff1d(np.flatnonzero(reduced < -TOLERANCE), self._relaxed)
            entering = paying[np.argsort(reduced[paying], kind="stable")[: ENTERING_A_SLOT * self._slots]]
        return found

    def _rosters_of(self, plan: Plan) -> Ints:
        """The number of each of the plan's rosters, which join the pool if they are new."""
        order = np.argsort(plan.assignment, kind="stable")
        used, starts = np.unique(plan.assignment[order], return_index=True)
        slots, kind_rows = plan.problem.tours.slot[order], self._slots + self.kinds[used]
        keys = (np.add.reduceat(self._words[slots], starts) + self._words[kind_rows]).tolist()
        stops, costs = np.append(starts[1:], len(order)), None
        for at, key in enumerate(keys):
            if self._number_of.setdefault(key, len(self._rows)) == len(self._rows):
                costs = self.cost.of_rosters(plan, used, starts) if costs is None else costs
                self._rows.append(
                    np.append(slots[starts[at] : stops[at]], (kind_rows[at], len(self._low) - 1))
                )
                self._costs.append(costs[at])
        return np.array([self._number_of[key] for key in keys])

    def _plan(self, chosen: Ints) -> Plan:
        tours = self.cost.problem.tours
        free = {int(self.kinds[like[0]]): iter(like.tolist()) for like in groups(self.kinds)}
        assignment, next_tour = np.empty(len(tours), np.int32), tours.slot_tours.copy()
        for rows in map(self._rows.__getitem__, chosen.tolist()):
            slots, kind = rows[:-2], int(rows[-2]) - self._slots
            assignment[next_tour[slots]] = next(free[kind])
            next_tour[slots] += 1
        return Plan(self.cost.problem, assignment)


def _usual_size(costs: Floats) -> float:
    """What to divide costs by, so that the solver's tolerances suit most of them."""
    sizes = np.abs(costs[costs != 0])
    return float(2.0 ** np.rint(np.log2(np.median(sizes)))) if len(sizes) else 1.0
