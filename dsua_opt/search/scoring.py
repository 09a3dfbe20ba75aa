"""A plan's value in each objective, and as costs to be lowered."""

from __future__ import annotations

from collections.abc import Sequence
from typing import cast
from weakref import WeakKeyDictionary

import numpy as np

from ..model.arrays import Floats
from ..model.front import Direction, Scores
from ..model.plan import Plan
from .plugins import Objective, score

UNDEFINED = 1e100  # the cost of an undefined value: worse than any other, yet never NaN in a difference


def cost_of(objective: Objective, value: float | None) -> float:
    """A value as something to be lowered."""
    return UNDEFINED if value is None else value if objective.direction == "min" else -value


class Scorer:
    """Scores each plan once."""

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = objectives
        self.directions = {each.name: cast(Direction, each.direction) for each in objectives}
        self._scores: WeakKeyDictionary[Plan, Scores] = WeakKeyDictionary()

    def scores(self, plan: Plan) -> Scores:
        if (known := self._scores.get(plan)) is None:
            known = self._scores[plan] = {each.name: score(each, plan) for each in self.objectives}
        return known

    def costs(self, plan: Plan) -> Floats:
        scores = self.scores(plan)
        return np.array([cost_of(each, scores[each.name]) for each in self.objectives])
