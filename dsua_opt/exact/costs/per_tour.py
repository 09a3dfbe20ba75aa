"""The least sum of a cost on tours, and on using a unit at all: an integer program over pools of units.

Units are in one pool if they may take the same tours at the same costs. The program allows at most so many
units, so each of its bounds holds for every lower count too.
"""

from __future__ import annotations

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan
from dsua_opt.model.arrays import ends_first

from ..highs import INFINITY, WHOLE_GAP, Program
from ..pools import PoolColumns, open_slots
from ..slots import slots_of
from .summed_cost import CostProof, SummedCost, is_whole, usual_size

MOST_CELLS = 5_000_000  # classes of unit times slots
MOST_COLUMNS, MOST_UNTIMED_COLUMNS = 30_000, 6_000
NODES = 200  # where no time limit applies, so that the answer repeats
FINE_GAP = 1e-9


def prove_tours(cost: SummedCost, counts: range, clock: Clock) -> CostProof:
    proof, pooled = CostProof(), _pools(cost, clock)
    if pooled is None:
        return proof
    members, table = pooled
    columns = PoolColumns(cost.problem, members, np.isfinite(table))
    if len(columns) > (MOST_COLUMNS if clock.timed else MOST_UNTIMED_COLUMNS):
        return proof
    fixed = cost.fixed[[each[0] for each in members]]
    costs = np.append(table[columns.pool, columns.slot], fixed)
    whole, usual = is_whole(costs), usual_size(costs)
    program = Program(integer=True, mip_abs_gap=WHOLE_GAP / usual if whole else FINE_GAP)
    if not clock.timed:
        program.set(mip_max_nodes=NODES)
    program.add_columns(costs / usual, 0, np.append(columns.slots.tours[columns.slot], columns.sizes))
    program.add_rows(np.ones((1, len(members))), 0, INFINITY, len(columns))
    program.add_rows(columns.taken(), columns.slots.tours, columns.slots.tours)
    blocked, pool_of_row = columns.blocked()
    program.add_rows(
        sparse.hstack([blocked, -sparse.eye_array(len(members), format="csr")[pool_of_row]]), -INFINITY, 0
    )

    least, settled = dict.fromkeys(counts, -np.inf), set[int]()
    for most in ends_first(counts):
        if most in settled:
            continue
        program.limit_row(0, 0, most)
        solution = program.solve(clock)
        least |= {units: max(least[units], solution.bound) for units in counts if units <= most}
        if solution.infeasible:
            settled.update(range(most))
        if solution.values is not None:
            taken, peaks = np.rint(solution.values[: len(columns)]).astype(int), np.zeros(len(members), int)
            np.maximum.at(peaks, pool_of_row, np.rint(blocked @ taken).astype(int))
            used = np.where(fixed < 0, np.rint(solution.values[len(columns) :]).astype(int), peaks)
            proof.plans.append(Plan(cost.problem, columns.dealt(taken, used)))
            settled.update(range(used.sum(), most) if solution.optimal else ())
        if clock.expired or least[counts[-1]] == -np.inf:
            break
    if least[counts[-1]] > -np.inf:
        tours = len(cost.problem.tours)
        proof.bounds = {
            units: cost.value(bound * usual, tours, whole=whole, usual=usual)
            for units, bound in least.items()
            if bound < np.inf
        }
    return proof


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
        pools.setdefault((table[at].tobytes(), cost.fixed[unit], pool.terms_of[pool.kind[unit]]), []).append(
            at
        )
    members = [np.sort(np.concatenate([classes[at] for at in like])) for like in pools.values()]
    return members, table[[like[0] for like in pools.values()]]
