"""From a relaxation to whole numbers, far sooner than by branch and bound on the whole program."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats

from ..highs import NO_SOLUTION, WHOLE_GAP, Program, Solution
from .ceilings import Ceilings
from .tour_program import Rows, TourProgram

SHARE = 0.12  # of the fractional columns, which are rounded up at each step
TOLERANCE = 1e-5
FEW_COLUMNS = 200  # which branch and bound settles at once
MOST_FRACTIONS = 2000  # among whose roundings branch and bound can choose


def dive(program: Program, relaxed: Solution, columns: int, clock: Clock) -> Solution:
    """Round up the largest fractions among the first columns and solve again, until none is left.

    Returns the last solution reached, which is not whole if the time ran out or the dive met a dead end.
    """
    program.set(solver="simplex", presolve="off")
    numbers, (low, high), most = np.arange(columns), program.limits(columns), columns
    while relaxed.values is not None and most and not clock.expired:
        whole, fractions = np.divmod(relaxed.values[:columns] + TOLERANCE, 1)
        if not (count := np.count_nonzero(fractions > 2 * TOLERANCE)):
            break
        chosen = np.argsort(-fractions, kind="stable")[: min(most, math.ceil(SHARE * count))]
        raised = low.copy()
        raised[chosen] = whole[chosen] + 1
        program.limit_columns(numbers, raised, high)
        if (solution := program.solve(clock)).optimal:
            relaxed, low, most = solution, raised, 2 * len(chosen)
        elif len(chosen) > 1:
            most = len(chosen) // 2
        else:
            high[chosen] = whole[chosen]
            program.limit_columns(numbers, low, high)
            relaxed, most = (solution, 1) if (solution := program.solve(clock)).optimal else (relaxed, 0)
    return relaxed


def best_rounding(program: Program, relaxed: Floats, clock: Clock) -> Solution:
    """The best solution whose first columns are the relaxation's, each rounded up or down.

    Its bound holds only for such solutions.
    """
    low, high = np.floor(relaxed + TOLERANCE), np.ceil(relaxed - TOLERANCE)
    if np.count_nonzero(low < high) > MOST_FRACTIONS:
        return NO_SOLUTION
    program.limit_columns(np.arange(len(relaxed)), low, high)
    return program.solve(clock)


def solved(
    model: TourProgram,
    cost: Floats,
    ceilings: Ceilings,
    clock: Clock,
    gap: float = WHOLE_GAP,
    *,
    rows: Sequence[Rows] = (),
    start: Floats | None = None,
) -> Solution:
    """The best whole solution found, which is optimal if it is within the gap of its bound.

    It keeps any further `rows`, and is no worse than `start`. On any dates, a dive comes before branch and
    bound.
    """

    def program(*, integer: bool) -> Program:
        made = model.program(cost, ceilings, integer=integer, mip_abs_gap=gap)
        for entries, low, high in rows:
            made.add_rows(entries, low, high)
        return made

    best = NO_SOLUTION if start is None else NO_SOLUTION._replace(values=start, objective=float(cost @ start))
    if not model.candidates.fixed_dates and model.choices > FEW_COLUMNS:
        relaxation = program(integer=False)
        if not (relaxed := relaxation.solve(clock)).optimal:
            return relaxed._replace(values=None) if start is None else best
        end = dive(relaxation, relaxed, model.choices, clock.part(shares.Fitting.DIVING_BEFORE_BRANCHING))
        assert end.values is not None
        is_whole = np.abs(end.values - np.rint(end.values))[: model.choices].max() < 2 * TOLERANCE
        best = best._replace(bound=relaxed.objective)
        if is_whole:
            values = (
                model.values(tours) if model.is_exact and (tours := model.tours(end.values)) else end.values
            )
            if cost @ values < best.objective:
                best = best._replace(values=values, objective=float(cost @ values))
        if best.objective - best.bound <= gap or (is_whole and not model.can_branch):
            return best._replace(optimal=best.objective - best.bound <= gap)
    found = program(integer=True).solve(clock, best.values)
    bound = max(best.bound, found.objective - gap if found.optimal else found.bound)
    return min(found, best, key=lambda each: each.objective)._replace(bound=bound)
