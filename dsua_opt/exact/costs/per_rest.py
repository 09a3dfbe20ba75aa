"""The least sum of a cost on rests, for like units: a transportation problem from slots to later slots.

A column counts the units that go from a tour of one slot to a tour of another. A plan with K units has
K fewer rests than tours. Columns are priced in as they are needed. Any prices give a bound that is a line in
K, so the bounds hold whenever the run stops, and each solution bounds every unit count.

Where units differ, each rest costs the least that any unit could take it for, which still gives a bound.

Likewise the rest after a unit's history costs the least that it could before any tour.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Proving
from dsua_opt.model import Floats, Ints, Plan
from dsua_opt.model.arrays import ends_first

from ..highs import INFINITY, Program
from ..slots import slots_of
from .precision import Precision, ceilings
from .summed_cost import CostProof, SummedCost

MOST_CELLS, MOST_UNTIMED_CELLS = 20_000_000, 1_000_000  # slots squared, times the classes of unit
CELLS_A_CHUNK = 100_000
COLUMNS_A_SLOT = 3  # priced in at each round
TOLERANCE = 1e-7


def prove_rests(cost: SummedCost, counts: range, known: Sequence[Plan], clock: Clock) -> CostProof:
    """With rules of the user's, plans use only rests that the rules allow to a unit with no other tours.
    Longer rosters may allow others, so the bounds use every rest.
    """
    proof, table, fixed = CostProof(), _rest_costs(cost, clock), _least_fixed(cost, clock)
    if table is None or fixed is None:
        return proof
    if cost.problem.rules and (allowed := _allowed_rests(cost, table, clock)) is not None:
        flow = _Flow(cost, allowed, fixed, math.inf, known)
        proof.plans = flow.solve(counts, clock.part(Proving.RESTS_UNDER_RULES)).plans
    finite = table[np.isfinite(table)]
    tops = ceilings(finite - finite.min(initial=np.inf))
    for at, ceiling in enumerate(tops):
        flow = _Flow(cost, table, fixed, ceiling, known)
        proof.add(flow.solve(counts, clock.part(1 / (len(tops) - at))), cost.sign)
    if cost.problem.histories and cost.measure.total == "mean":
        proof.bounds = {}  # the number of rests then depends on which units serve
    return proof


def _least_fixed(cost: SummedCost, clock: Clock) -> Floats | None:
    """By unit, the least that using it adds: its fixed part, and the rest after its history."""
    fixed, slots, pool = cost.fixed.copy(), slots_of(cost.problem), cost.problem.pool
    for unit in cost.problem.histories.units.tolist():
        firsts = slots.first[pool.fits[pool.kind[unit]] != 0]
        if (costs := cost.of_stretches(unit, firsts[:, None], clock)) is None:
            return None
        fixed[unit] += costs.min() if len(costs) else 0
    return fixed


def _rest_costs(cost: SummedCost, clock: Clock) -> Floats | None:
    """By slot and later slot, the least cost for a unit that may take both; infinite if none may."""
    pool, slots, edition = cost.problem.pool, slots_of(cost.problem), cost.edition
    count, classes = len(slots.start), cost.classes()
    if count**2 * len(classes) > (MOST_CELLS if clock.timed else MOST_UNTIMED_CELLS):
        return None
    table, stride = np.full((count, count), np.inf), CELLS_A_CHUNK // count + 1
    began, share = clock.elapsed, stride / count / len(classes)
    for done, (units, first) in enumerate(product(classes, range(0, count, stride))):
        if done > 1 and (clock.elapsed - began) * (1 / (done * share) - 1) / 2 > clock.remaining:
            return None  # even though later slots have half as many to follow them
        fits = (pool.fits[np.unique(pool.kind[units])] != 0).astype(np.float32)
        rows = slice(first, first + stride)
        before, after = np.nonzero((slots.ready[rows, None] <= slots.start) & (fits[:, rows].T @ fits > 0))
        costs = cost.of_stretches(units[0], slots.first[np.column_stack([before + first, after])], clock)
        if costs is None:
            return None
        table[before + first, after] = np.minimum(table[before + first, after], costs)
    return table if cost.edition == edition else _rest_costs(cost, clock)


def _allowed_rests(cost: SummedCost, table: Floats, clock: Clock) -> Floats | None:
    evaluator, first = cost.evaluator, slots_of(cost.problem).first
    if not evaluator.alike:
        return None
    allowed = table.copy()
    for rule in evaluator.rules:
        before, after = np.nonzero(np.isfinite(allowed))
        stretches = np.column_stack([first[before], first[after]])
        holds = evaluator.look_up(rule, np.zeros(len(after), int), stretches, clock.has_expired)
        if holds is None:
            return None
        allowed[before[holds == 0], after[holds == 0]] = np.inf
    return allowed


class _Flow:
    """Rows: what leaves each slot, what reaches each, and the rests in all. The first column stands for
    rests that are lacking, at a cost that no real one reaches. A rest's cost counts from the cheapest.
    """

    def __init__(
        self, cost: SummedCost, table: Floats, fixed: Floats, ceiling: float, known: Sequence[Plan]
    ) -> None:
        self._cost, self._slots, self._fixed = cost, slots_of(cost.problem), np.sort(fixed)
        possible, count = np.isfinite(table), len(table)
        self._cheapest = float(table.min()) if possible.any() else 0.0
        costs = np.minimum(table[possible] - self._cheapest, ceiling)
        self._precision = Precision(costs, np.append(table[possible], fixed), len(cost.problem.tours))
        self._table = table.copy()
        self._table[possible] = costs / self._precision.unit
        self._program, self._rng = Program(integer=False, presolve="off"), np.random.default_rng(0)
        self._program.add_rows(
            sparse.csr_array((2 * count + 1, 0)), -INFINITY, [*self._slots.tours] * 2 + [0]
        )
        lacking = 2 * count * (costs.max(initial=0) / self._precision.unit + 1)
        self._program.add_columns([lacking], 0, INFINITY, np.eye(2 * count + 1, 1, -2 * count))
        self._arcs, self._listed = np.empty(0, np.int64), np.zeros(table.shape, np.bool_)
        for plan in known:
            before, after = (cost.problem.tours.slot[each].astype(np.int64) for each in plan.successions())
            self._add(before * count + after)

    def solve(self, counts: range, clock: Clock) -> CostProof:
        tours, every = len(self._cost.problem.tours), np.array(counts)
        proof, least = CostProof(), np.full(len(counts), -np.inf)
        for units in ends_first(counts):
            self._program.limit_row(2 * len(self._table), tours - units, tours - units)
            values = None
            while (solution := self._program.solve(clock)).optimal:
                values, (base, slope, arcs) = solution.values, self._price(solution.duals)
                least = np.maximum(least, base + slope * (tours - every))
                if not self._add(arcs):
                    break
            if values is None:
                break
            proof.plans.append(self._plan(np.rint(values[1:]).astype(int)))
        for units, bound in zip(counts, least.tolist(), strict=True):
            if bound > -np.inf and (units < tours or self._cost.measure.total == "sum"):
                paid = math.fsum([self._cheapest * (tours - units), *self._fixed[:units]])
                proof.bounds[units] = self._cost.value(self._precision.least(bound, paid), tours - units)
        return proof

    def _price(self, duals: Floats) -> tuple[float, float, Ints]:
        """The bound as a base and a slope in the number of rests, and the columns that would pay most."""
        count = len(self._table)
        leaving, reaching, slope = np.minimum(duals[:count], 0), np.minimum(duals[count:-1], 0), duals[-1]
        reduced = self._table - (reaching + slope)
        reduced -= leaving[:, None]
        lowest = np.minimum(reduced.min(axis=1), 0)
        base = float(self._slots.tours @ (leaving + lowest + reaching))
        rows = np.flatnonzero(lowest < -TOLERANCE)
        paying = reduced[rows]
        # Many columns tie, so each row takes its own at random, and they do not all crowd into one slot.
        paying *= self._rng.uniform(0.5, 1, paying.shape)
        wanted = min(COLUMNS_A_SLOT, count)
        columns = np.argpartition(paying, wanted - 1, axis=1)[:, :wanted]
        pays = np.take_along_axis(paying, columns, axis=1) < -TOLERANCE / 2
        return base, float(slope), (rows[:, None] * count + columns)[pays]

    def _add(self, arcs: Ints) -> bool:
        """Add any new and allowed arcs, numbered slot x slots + later slot. Returns whether one was."""
        arcs, count = np.unique(arcs), len(self._table)
        arcs = arcs[~self._listed.flat[arcs] & np.isfinite(self._table.flat[arcs])]
        if len(arcs):
            rows = np.column_stack([arcs // count, count + arcs % count, np.full(len(arcs), 2 * count)])
            entries = sparse.csc_array((np.ones(rows.size), rows.ravel(), np.arange(0, rows.size + 1, 3)))
            self._program.add_columns(self._table.flat[arcs], 0, INFINITY, entries)
            self._listed.flat[arcs], self._arcs = True, np.append(self._arcs, arcs)
        return bool(len(arcs))

    def _plan(self, flows: Ints) -> Plan:
        """Follow the flow from slot to slot. A tour that no unit reaches gets a new one."""
        slots, count = self._slots, len(self._table)
        arriving: list[list[int]] = [[] for _ in range(count)]
        going: list[list[int]] = [[] for _ in range(count)]
        for arc in np.repeat(self._arcs[: len(flows)], flows).tolist():
            going[arc // count].append(arc % count)
        assignment, hired = list[int](), 0
        for slot, needed in enumerate(slots.tours.tolist()):
            fresh = needed - len(arriving[slot])
            units, hired = [*arriving[slot], *range(hired, hired + fresh)], hired + fresh
            assignment += units
            for unit, later in zip(units, going[slot], strict=False):
                arriving[later].append(unit)
        return Plan(self._cost.problem, np.minimum(assignment, len(self._cost.problem.pool) - 1))
