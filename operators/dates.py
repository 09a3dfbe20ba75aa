"""Simulated annealing over dates and units together."""

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import DateMove, DateNeighbourhood, WeightedOperator, Weights

HIRING = 0.2  # the share of anneals that may use one more unit
CLIMBING, TRIES, FEW_STEPS, HOT = 0.8, 15, (1, 12), 0.1  # where an objective is of a whole plan


class Redate(WeightedOperator):
    """Shift, stretch and trade tours, and give units new rosters."""

    name = "redate"
    slow = True
    needs = "dates"
    moves = DateMove.ANY

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        if aim.has_whole_plan_objective and rng.random() < CLIMBING:
            return [self._climb(plan, rng, aim)]
        hire = rng.random() < HIRING and plan.units + 1 in aim.unit_counts
        return [DateNeighbourhood(plan, rng, aim, most_units=plan.units + hire).anneal(self.moves)]

    def _climb(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> Plan:
        """Make a few moves at a time, and keep them if the whole weighted cost is no higher."""
        start = plan
        for _ in range(TRIES):
            nearby = DateNeighbourhood(plan, rng, aim)
            nearby.steps = int(rng.integers(*FEW_STEPS))
            other = nearby.anneal(self.moves & ~DateMove.EXCHANGE, HOT)
            plan = other if aim.cost(other, like=start) <= aim.cost(plan, like=start) else plan
            if aim.expired:
                break
        return plan


class Shift(Redate):
    """Start tours earlier or later."""

    name = "shift"
    moves = DateMove.SHIFT


class Stretch(Redate):
    """Make tours longer or shorter, where their lengths have a range."""

    name = "stretch"
    moves = DateMove.STRETCH
