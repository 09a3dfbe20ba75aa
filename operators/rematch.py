"""Cut every roster at one period, and match heads to tails anew as an assignment problem."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights

MOST_UNITS = 250  # the assignment problem is cubic in these
CUTS = 4
TIE_BREAK = 1e-6


class Rematch(WeightedOperator):
    """At each of a few cuts, the best matching for the weights, with ties broken at random."""

    name = "rematch"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        starts = plan.problem.tours.start
        for cut in rng.choice(starts, CUTS).tolist():
            chosen = rng.permutation(np.unique(plan.assignment))[:MOST_UNITS]
            units, costs = Neighbourhood(plan, rng, aim, units=chosen).joinings(cut)
            if aim.expired:
                break
            takers, givers = linear_sum_assignment(costs + rng.random(costs.shape) * TIE_BREAK)
            taker_of = np.arange(len(plan.problem.pool))
            taker_of[units[givers]] = units[takers]
            plan = Plan(plan.problem, np.where(starts >= cut, taker_of[plan.assignment], plan.assignment))
        return [plan]
