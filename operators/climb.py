"""Hill climbing that asks whole-plan objectives about every move, so that they steer the search."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights

MOVES = 60
UNITS_A_MOVE = 3  # exchanges that share no unit are hard to find among fewer
TOLERANCE = 1e-7


class Climb(WeightedOperator):
    """Try random exchanges one by one, and keep each that does not raise the weighted cost."""

    name = "climb"
    needs = "whole-plan objective"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        start, cost = plan, aim.whole_plan_cost(plan)
        at_once = min(MOVES, plan.units // UNITS_A_MOVE + 1)
        for _ in range(0, min(MOVES, len(plan.assignment)), at_once):
            for move in Neighbourhood(plan, rng, aim, units=np.unique(plan.assignment)).scatter(at_once):
                if aim.expired:
                    return [plan]
                candidate = plan.moved(move.tours)
                new_cost = aim.whole_plan_cost(candidate, like=start)
                if new_cost - cost + move.rise <= TOLERANCE:
                    plan, cost = candidate, new_cost
        return [plan]
