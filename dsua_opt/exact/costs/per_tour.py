"""The least sum of a cost on tours, and on using a unit at all: an integer program over pools of units.

Units are in one pool if they may take the same tours at the same costs. The program allows at most so many
units, so each of its bounds holds for every lower count too.
"""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan
from dsua_opt.model.arrays import ends_first

from ..pools import PoolColumns, open_slots
from ..slots import slots_of
from .precision import Precision, ceilings
from .summed_cost import CostProof, SummedCost

MOST_CELLS = 5_000_000  # classes of unit times slots
MOST_COLUMNS, MOST_UNTIMED_COLUMNS = 30_000, 6_000
UNTIMED_NODES = 200


def prove_tours(cost: SummedCost, counts: range, clock: Clock) -> CostProof:
    proof, pooled = CostProof(), _pools(cost, clock)
    if pooled is None:
        return proof
    members, table = pooled
    columns = PoolColumns(cost.problem, members, np.isfinite(table))
    if len(columns) > (MOST_COLUMNS if clock.timed else MOST_UNTIMED_COLUMNS):
        return proof
    program = _TourCosts(cost, columns, table, cost.fixed[[each[0] for each in members]])
    tops = ceilings(program.costs)
    for at, ceiling in enumerate(tops):
        proof.add(program.solve(counts, ceiling, clock.part(1 / (len(tops) - at))), cost.sign)
    return proof


class _TourCosts:
    """Columns: the tours of each slot that each pool takes, and then the units of each pool that are used.

    A tour's cost counts from the least that any pool could take it for.
    """

    def __init__(self, cost: SummedCost, columns: PoolColumns, table: Floats, fixed: Floats) -> None:
        self._cost, self._columns, self._fixed = cost, columns, fixed
        cheapest = table.min(axis=0)
        self._paid = math.fsum(cheapest * columns.slots.tours)
        self._whole_costs = np.append(table[columns.pool, columns.slot], fixed)
        self.costs = self._whole_costs - np.append(cheapest[columns.slot], 0 * fixed)
        self._blocked, self._pool_of_row = columns.blocked()

    def solve(self, counts: range, ceiling: float, clock: Clock) -> CostProof:
        proof, tours, costs = CostProof(), len(self._cost.problem.tours), np.minimum(self.costs, ceiling)
        precision = Precision(costs, self._whole_costs, tours + counts[-1])
        program = self._columns.program(
            costs / precision.unit, untimed_nodes=UNTIMED_NODES, mip_abs_gap=precision.gap
        )
        least, settled = dict.fromkeys(counts, -np.inf), set[int]()
        for most in (each for each in ends_first(counts) if each not in settled):
            program.limit_row(0, 0, most)
            solution = program.solve(clock)
            bound = solution.objective - precision.gap if solution.optimal else solution.bound
            least |= {units: max(least[units], bound) for units in counts if units <= most}
            if solution.infeasible:
                settled.update(range(most))
            if solution.values is not None:
                plan, used = self._plan(np.rint(solution.values).astype(int))
                proof.plans.append(plan)
                settled.update(range(used, most) if solution.optimal else ())
            if clock.expired or least[counts[-1]] == -np.inf:
                break
        for units in (each for each in counts if math.isfinite(least[each])):
            proof.bounds[units] = self._cost.value(precision.least(least[units], self._paid), tours)
        return proof

    def _plan(self, values: Ints) -> tuple[Plan, int]:
        """With the units that the program counts for it."""
        taken, peaks = values[: len(self._columns)], np.zeros(len(self._fixed), int)
        np.maximum.at(peaks, self._pool_of_row, np.rint(self._blocked @ taken).astype(int))
        used = np.where(self._fixed < 0, values[len(self._columns) :], peaks)
        return Plan(self._cost.problem, self._columns.dealt(taken, used)), int(used.sum())


def _pools(cost: SummedCost, clock: Clock) -> tuple[list[Ints], Floats] | None:
    """The units of each pool, and its cost in each slot, which is infinite where it may not serve."""
    pool, slots, edition = cost.problem.pool, slots_of(cost.problem), cost.edition
    classes = cost.classes(pool.kind, cost.fixed)
    if len(classes) * len(slots.start) > MOST_CELLS:
        return None
    examples = np.array([each[0] for each in classes])
    row, slot = np.nonzero(open_slots(cost.problem, slots)[pool.kind[examples]])
    if (costs := cost.of_stretches(examples[row], slots.first[slot, None], clock)) is None:
        return None
    if cost.edition != edition:
        return _pools(cost, clock)
    table = np.full((len(classes), len(slots.start)), np.inf)
    table[row, slot] = costs
    pools: dict[tuple[object, ...], list[int]] = {}
    for at, unit in enumerate(examples):
        traits = (table[at].tobytes(), cost.fixed[unit], pool.terms_of[pool.kind[unit]])
        pools.setdefault(traits, []).append(at)
    members = [np.sort(np.concatenate([classes[at] for at in like])) for like in pools.values()]
    return members, table[[like[0] for like in pools.values()]]
