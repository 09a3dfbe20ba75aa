"""With one future there is nothing to hedge, and `solve` does the work."""

from __future__ import annotations

from dataclasses import replace

from dsua_opt.model import Front, Problem
from dsua_opt.model.futures.hedged_front import HedgeBounds, HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.tree import Tree

from ..inputs.request import Request
from ..solve.stages import solve_problem


def hedge_one(problem: Problem, tree: Tree, risk: str, request: Request) -> HedgedFront:
    """The tree's futures all have the same demand."""
    problem = replace(problem, may_fall_short=request.allow_unmet)
    pins = {tour for tour in problem.tours if tour.unit}

    def as_hedged(front: Front) -> HedgedFront:
        plans = [
            HedgedPlan(problem, tree, risk, [[t for t in plan.to_tours() if t not in pins]]) for plan in front
        ]
        found = front.bounds
        unmet = {front.run.max_units: tuple(map(float, found.unmet))} if found.unmet else {}
        if found.on_any_dates:
            bounds = HedgeBounds(found.units, unmet, found.pairs, found.objectives)
        else:
            bounds = HedgeBounds(found.units_on_any_dates or 0, unmet)
        return HedgedFront(
            problem, plans, front.objectives, front.scores, bounds, None, front.run, front.notes
        )

    watcher = request.on_front
    told = (lambda front: watcher(as_hedged(front))) if watcher else None
    return as_hedged(solve_problem(problem, replace(request, starts="any", on_front=told)))
