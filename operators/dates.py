"""Simulated annealing over dates and units together."""

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import DateMove, DateNeighbourhood, WeightedOperator, Weights

HIRING = 0.2  # the share of anneals that may use one more unit


class Redate(WeightedOperator):
    """Shift, stretch and trade tours, and give units new rosters."""

    name = "redate"
    slow = True
    needs = "dates"
    moves = DateMove.ANY

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        hire = rng.random() < HIRING and plan.units + 1 in aim.unit_counts
        return [DateNeighbourhood(plan, rng, aim, most_units=plan.units + hire).anneal(self.moves)]


class Shift(Redate):
    """Start tours earlier or later."""

    name = "shift"
    moves = DateMove.SHIFT


class Stretch(Redate):
    """Make tours longer or shorter, where their lengths have a range."""

    name = "stretch"
    moves = DateMove.STRETCH
