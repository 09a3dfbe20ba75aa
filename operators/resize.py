"""Carry a good plan to the next unit count, and anneal it there."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights, with_a_unit_fewer

from .trace import wander

WANDERING = 0.5  # the share of plans that then walk along the trade-off, in place of annealing


def _settle(neighbourhood: Neighbourhood, rng: np.random.Generator, aim: Weights) -> list[Plan]:
    return wander(neighbourhood, rng, aim) if rng.random() < WANDERING else neighbourhood.anneal()


class AddUnit(WeightedOperator):
    """Give an idle unit the tours that it is most use for. At the unit limit, only anneal."""

    name = "add-unit"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        neighbourhood = Neighbourhood(plan, rng, aim, hire=True)
        neighbourhood.employ()
        return _settle(neighbourhood, rng, aim)


class RemoveUnit(WeightedOperator):
    """Share a lightly used unit's tours among the others. Where that cannot be done, only anneal."""

    name = "remove-unit"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        smaller = with_a_unit_fewer(plan, rng, aim)
        if smaller is None:
            return Neighbourhood(plan, rng, aim).anneal()
        touched = np.unique(smaller.assignment[smaller.assignment != plan.assignment])
        return _settle(Neighbourhood(smaller, rng, aim, around=touched), rng, aim)
