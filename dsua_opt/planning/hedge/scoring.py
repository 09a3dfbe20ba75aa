"""From orders to checked plans with their values, and from those to a front."""

from __future__ import annotations

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.errors import DsuaError
from dsua_opt.model import Plan, Problem, Scores
from dsua_opt.model.futures.hedged_plan import HedgedPlan, broken_in
from dsua_opt.model.futures.risk import Rank
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.loading import Objective, score
from dsua_opt.plugins.objectives import Measure, ProblemMeasure
from dsua_opt.search.archive import unbeaten
from dsua_opt.search.scoring import Scorer, cost_of


class Scored(NamedTuple):
    orders: Orders
    plan: HedgedPlan
    scores: Scores


def scored(orders: Orders, options: TreeCandidates, scorer: Scorer) -> Scored:
    """Each future's plan is checked against every rule, and scored in plain Python."""
    plan = HedgedPlan(options.candidates.problem, options.tree, options.risk, options.by_branch(orders))
    figures = {each.name: figure for each in scorer.objectives if (figure := scorer.figure_of(each))}
    values: dict[Objective, list[float | None]] = {
        each: [] for each in scorer.objectives if each.name not in figures
    }
    for problem, own in plan.in_each_future():
        if broken := broken_in(problem, own):
            raise DsuaError(f"no plan was found that keeps every rule in every future: {broken[0].message}.")
        for objective, found in values.items():
            found.append(_value(objective, problem, own))
    means = {each.name: options.futures.mean_of(found) for each, found in values.items()}
    scores = {name: getattr(plan, figure) for name, figure in figures.items()}
    scores |= {name: None if mean is None else rounded(mean) for name, mean in means.items()}
    return Scored(orders, plan, {each.name: scores[each.name] for each in scorer.objectives})


def _value(objective: Objective, problem: Problem, plan: Plan | None) -> float | None:
    """With no tours there is no plan, for an objective that needs a whole one."""
    if plan is not None:
        return score(objective, plan)
    if not isinstance(objective, Measure | ProblemMeasure):
        return None
    idle = problem.pool.named if problem.fleet else map(problem.pool.unit, problem.histories.units.tolist())
    return objective.for_problem(problem).of_rosters(problem, [(unit, ()) for unit in idle])


def is_allowed(rank: Rank, least: Rank, max_unmet: int | None) -> bool:
    """A plan leaves the least unmet in each priority, or more in all if that is within `max_unmet`."""
    return rank <= least or least.risk[-1] < rank.risk[-1] <= (max_unmet or 0)


def unbeaten_among(plans: Iterable[Scored], scorer: Scorer, max_unmet: int | None) -> list[Scored]:
    """By units and then pairs. They include one with the fewest units, and one with the least unmet."""
    every = sorted(plans, key=lambda each: (each.plan.units, each.plan.pairs, each.plan.rank))
    least = min(each.plan.rank for each in every)
    every = [each for each in every if is_allowed(each.plan.rank, least, max_unmet)]
    costs = np.array([[cost_of(one, each.scores[one.name]) for one in scorer.objectives] for each in every])
    chosen = set(np.flatnonzero(unbeaten(costs)).tolist())
    fewest = [at for at, each in enumerate(every) if each.plan.units == every[0].plan.units]
    for ends in (fewest, [at for at, each in enumerate(every) if each.plan.rank == least]):
        if chosen.isdisjoint(ends):
            chosen.add(min(ends, key=lambda at: tuple(costs[at])))
    return [every[at] for at in sorted(chosen)]
