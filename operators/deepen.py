"""A long anneal at one of a few unit counts, carried from there to the counts above.

Many short runs side by side cannot go as deep as one long run, and a large problem needs the depth.
"""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights

ANCHORS = 4  # the unit counts from which a run may start
AT_FEWEST = 0.3  # the share of runs that start from the lowest
AT_THE_END = 0.5  # the share that go for the trade-off's first objective, the slowest end to reach
DEPTHS, TOURS_A_DEPTH = (2, 12), 300  # a run has so many times the usual effort, by the number of tours
MOST_CARRIED = 32
CARRYING_SHARE = 0.25  # of the usual effort, at each further count


class Deepen(WeightedOperator):
    name = "deepen"
    slow = True

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        counts = aim.front_counts
        stride = len(counts) // ANCHORS + 1
        if counts:
            aim = aim.sloped() if rng.random() < AT_THE_END else aim
            plan = aim.best(counts[0] if rng.random() < AT_FEWEST else int(rng.choice(counts[::stride])))
        depth = float(np.clip(len(plan.assignment) / TOURS_A_DEPTH, *DEPTHS))
        plans = Neighbourhood(plan, rng, aim.with_effort(depth)).anneal()
        plan = plans[0]
        for _ in range(min(stride, MOST_CARRIED, aim.unit_counts.stop - 1 - plan.units)):
            neighbourhood = Neighbourhood(plan, rng, aim, hire=True)
            neighbourhood.employ()
            neighbourhood.steps = int(neighbourhood.steps * CARRYING_SHARE)
            plans.append(plan := neighbourhood.quench())
        return plans
