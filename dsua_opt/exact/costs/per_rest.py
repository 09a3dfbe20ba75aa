"""The least sum of a cost on rests, for like units: a transportation problem from slots to later slots.

A column counts the units that go from a tour of one slot to a tour of another. A plan with K units has
K fewer rests than tours. Columns are priced in as they are needed. Any prices give a bound that is a line in
K, so the bounds hold whenever the run stops, and each solution bounds every unit count.

Where units differ, each rest costs the least that any unit could take it for, which still gives a bound.

A cost on whole rosters gets plans, but no bound, from what it adds to two tours beyond each alone.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan
from dsua_opt.model.arrays import ends_first

from ..highs import INFINITY, Program
from ..slots import slots_of
from .summed_cost import CostProof, SummedCost, is_whole, usual_size

MOST_CELLS, MOST_UNTIMED_CELLS = 20_000_000, 1_000_000  # slots squared, times the classes of unit
CELLS_A_CHUNK = 100_000
COLUMNS_A_SLOT = 3  # priced in at each round
TOLERANCE = 1e-7


def prove_rests(cost: SummedCost, counts: range, known: Sequence[Plan], clock: Clock) -> CostProof:
    """With rules of the user's, plans use only rests that the rules allow to a unit with no other tours.
    Longer rosters may allow others, so the bounds use every rest.
    """
    proof, provable = CostProof(), cost.measure.per == "rest"
    table = _rest_costs(cost, clock) if provable or cost.evaluator.alike else None
    if table is None:
        return proof
    if cost.problem.rules and (allowed := _allowed_rests(cost, table, clock)) is not None:
        proof.plans = _Flow(cost, allowed, known).solve(counts, clock.part(0.7)).plans
    if proof.plans and not provable:
        return proof
    relaxed = _Flow(cost, table, known).solve(counts, clock)
    return CostProof(proof.plans + relaxed.plans, relaxed.bounds if provable else {})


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
        fits, rows = (
            (pool.fits[np.unique(pool.kind[units])] != 0).astype(np.float32),
            slice(first, first + stride),
        )
        before, after = np.nonzero((slots.ready[rows, None] <= slots.start) & (fits[:, rows].T @ fits > 0))
        costs = cost.of_stretches(units[0], slots.first[np.column_stack([before + first, after])], clock)
        if costs is None:
            return None
        table[before + first, after] = np.minimum(table[before + first, after], costs)
    if cost.measure.per == "unit":
        if (alone := cost.of_stretches(0, slots.first[:, None], clock)) is None:
            return None
        table -= alone + alone[:, None]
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
    rests that are lacking, at a cost that no real one reaches.
    """

    def __init__(self, cost: SummedCost, table: Floats, known: Sequence[Plan]) -> None:
        self._cost, self._slots, finite = cost, slots_of(cost.problem), table[np.isfinite(table)]
        self._whole, self._usual = is_whole(finite, cost.fixed), usual_size(finite)
        self._table, count = table / self._usual, len(table)
        self._program, self._rng = Program(integer=False, presolve="off"), np.random.default_rng(0)
        self._program.add_rows(
            sparse.csr_array((2 * count + 1, 0)), -INFINITY, [*self._slots.tours] * 2 + [0]
        )
        lacking = 2 * count * (np.abs(finite).max(initial=0) / self._usual + 1)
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
        fixed = np.sort(self._cost.fixed).cumsum()
        for units, bound in zip(counts, least.tolist(), strict=True):
            if bound > -np.inf and (units < tours or self._cost.measure.total == "sum"):
                total = bound * self._usual + fixed[units - 1]
                proof.bounds[units] = self._cost.value(
                    total, tours - units, whole=self._whole, usual=self._usual
                )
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
