"""Hill climbing that asks plug-in objectives about every move, so that they steer the search."""

from __future__ import annotations

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator
from dsua_opt.search.plugins import score
from dsua_opt.search.scoring import cost_of

from . import exchanges
from .workbench import Workbench

MOVES = 60


class Climb(AimedOperator):
    """Try random exchanges one by one, and keep each that does not raise the weighted cost."""

    name = "climb"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        def judge(candidate: Plan) -> float:
            return sum(weight * cost_of(each, score(each, candidate)) for each, weight in aim.plugins)

        cost, tried = judge(plan), 0
        while tried < min(MOVES, len(plan.assignment)):
            bench = Workbench(plan, rng, aim, np.unique(plan.assignment))
            pair_of, rises = np.full(len(bench.units), -1), np.zeros(min(MOVES, len(bench.units) // 3 + 1))
            made = exchanges.scatter(*bench.arguments, pair_of, rises)
            moved, move_of = bench.plan().assignment, pair_of[bench.state.rosters.row_of]
            for move in range(made):
                candidate = Plan(plan.problem, np.where(move_of == move, moved, plan.assignment))
                if (new_cost := judge(candidate)) - cost + rises[move] <= exchanges.EPSILON:
                    plan, cost = candidate, new_cost
            tried += len(rises)
        return [plan]
