"""Whole solutions of a tree's program, with bounds: solve the relaxation, and dive."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Hedging
from dsua_opt.exact.highs import INFINITY, WHOLE_GAP, Program, Solution, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.diving import dive
from dsua_opt.exact.program.tree_program import Goal, TreeProgram
from dsua_opt.model import Floats
from dsua_opt.model.totals import rounded

BRANCHING_CHOICES = 1500  # up to which branch and bound follows a dive
TIDINESS = 0.25  # what all the tours together cost, beside a goal. That also spares the solver many ties
PRIMAL_SIMPLEX, DUAL_SIMPLEX = 4, 1


class Relaxed(NamedTuple):
    """The `solution` has the tidy cost, and the `bound` is on the goal alone."""

    program: Program
    solution: Solution
    bound: float


def in_rank(
    part: TreeProgram, units: int, clock: Clock, *, bounded: bool = False
) -> tuple[Floats | None, tuple[float, ...]]:
    """Lower each of the goals in turn, with so many counted units. The bounds are as in `Found`."""
    best, bounds = None, list[int]()
    if len(part.goals) > 1 and part.choices > BRANCHING_CHOICES:
        best, bounds = _at_the_bounds(part, units, clock.part(Hedging.AT_THE_BOUNDS))
    if best is None or _reached(part, best)[:-1] > bounds[:-1]:
        best, others = _goal_by_goal(part, units, best, clock, bounded=bounded)
        bounds = max(bounds, others)
    return best, tuple(rounded(bound / goal.scale) for bound, goal in zip(bounds, part.goals, strict=False))


def _at_the_bounds(part: TreeProgram, units: int, clock: Clock) -> tuple[Floats | None, list[int]]:
    """Hold the earlier goals to their relaxations' bounds, and dive for the last alone.

    That mostly succeeds, and a dive for the worst future is slow because the others leave so many ties.
    """
    bounds = list[int]()
    for goal in part.goals[:-1]:
        found = relaxed(part, goal, Ceilings(units, bounds), clock, bounded=True)
        if not found.solution.optimal:
            return None, bounds
        bounds.append(_whole(found.bound))
    values, bound = lowest(part, part.goals[-1], Ceilings(units, bounds), clock, bounded=True)
    return values, [*bounds, _whole(bound)]


def _goal_by_goal(
    part: TreeProgram, units: int, best: Floats | None, clock: Clock, *, bounded: bool
) -> tuple[Floats | None, list[int]]:
    bounds = list[int]()
    for at, goal in enumerate(part.goals):
        ceilings = Ceilings(units, [] if best is None else _reached(part, best)[:at])
        share = 1 if goal is part.goals[-1] else Hedging.EARLIER_GOAL
        values, bound = lowest(part, goal, ceilings, clock.part(share), bounded=bounded)
        bounds.append(_whole(bound))
        if (best := _better(part, (values, best))) is None:
            break
    return best, bounds


def _better(part: TreeProgram, solutions: Iterable[Floats | None]) -> Floats | None:
    found = [each for each in solutions if each is not None]
    return min(found, key=lambda each: _reached(part, each), default=None)


def _reached(part: TreeProgram, values: Floats) -> list[int]:
    return [round(float(goal.cost @ values)) for goal in part.goals]


def _whole(bound: float) -> int:
    return int(max(0, rounded_up(bound)))


def relaxed(part: TreeProgram, goal: Goal, ceilings: Ceilings, clock: Clock, *, bounded: bool) -> Relaxed:
    tidy = goal.cost + TIDINESS * goal.scale / len(part.model.candidates.problem.tours) * part.tours
    method = {"solver": "simplex"} if part.suits_simplex else {}
    program = part.program(tidy, ceilings, integer=False, **method)
    solution = program.solve(clock.part(Hedging.RELAXATION))
    bound = INFINITY if solution.infeasible else -INFINITY
    if bounded and solution.optimal:
        program.set(solver="simplex", simplex_strategy=PRIMAL_SIMPLEX)
        program.set_cost(goal.cost)
        bound = program.solve(clock.part(Hedging.RELAXATION)).bound
        program.set(simplex_strategy=DUAL_SIMPLEX)
        program.set_cost(tidy)
    return Relaxed(program, solution, bound)


def lowest(
    part: TreeProgram, goal: Goal, ceilings: Ceilings, clock: Clock, *, bounded: bool, gap: float = WHOLE_GAP
) -> tuple[Floats | None, float]:
    """A whole solution, and a bound. Where a dive does not end, its tours are rounded down."""
    program, solution, bound = relaxed(part, goal, ceilings, clock, bounded=bounded)
    if not solution.optimal:
        return None, bound
    end = dive(program, solution, part.choices, clock).values
    assert end is not None
    values = part.completed(end)
    is_whole = np.abs(values - end)[: part.choices].max(initial=0) < 0.5 and (values <= part.high).all()
    is_settled = is_whole and goal.cost @ values - bound <= gap
    if is_settled or not bounded or part.choices > BRANCHING_CHOICES:
        return values, bound
    exact = part.program(goal.cost, ceilings, integer=True, mip_abs_gap=gap).solve(clock, values)
    proven = INFINITY if exact.infeasible else exact.objective - gap if exact.optimal else exact.bound
    return values if exact.values is None else part.completed(exact.values), max(bound, proven)
