"""What the built-in operators and objectives are made of, for your own.

class Polish(WeightedOperator):
    name = "polish"

    def improve(self, plan, rng, aim):
        return Neighbourhood(plan, rng, aim).anneal(Shape.TAIL)

These steer by whatever objectives the search has, and keep every rule.
"""

from __future__ import annotations

import numpy as np

from dsua_opt.search.neighbourhoods.date_moves import DateMove, DateNeighbourhood

from .model import Plan
from .reading.amounts import amounts_in
from .search.neighbourhoods.neighbourhood import Move, Neighbourhood, Shape
from .search.neighbourhoods.operator import WeightedOperator
from .search.neighbourhoods.weights import Point, Weights
from .seeds.ejection import Repair, without_a_unit
from .seeds.swap import swap

__all__ = [
    "Aim", "AimedOperator", "Bench", "DateMove", "DateNeighbourhood", "Move", "Neighbourhood", "Point",
    "Shape", "WeightedOperator", "Weights", "amounts_in", "paper_swap", "with_a_unit_fewer",
]  # fmt: skip
Aim, AimedOperator, Bench = Weights, WeightedOperator, Neighbourhood  # their names in release 1.1

_EFFORT_A_SCAN = 100  # what one stretch of the swap's scan counts for
_REPAIR_EFFORT, _REPAIR_A_PAIR = 5, 20  # ejection gets so many efforts, and at most so much a pair of tours


def paper_swap(plan: Plan, aim: Weights) -> Plan:
    """Swap tours until no swap lowers the pairs. Where that is beyond the effort, the plan stays as it is."""
    chances = iter(range(aim.profile.effort // _EFFORT_A_SCAN))
    return swap(plan, lambda: aim.expired or next(chances, None) is None) or plan


def with_a_unit_fewer(plan: Plan, rng: np.random.Generator, aim: Weights) -> Plan | None:
    """Share a lightly used unit's tours among the others; None if no way is found."""
    problem = plan.problem
    draft = without_a_unit(problem, plan.assignment, rng) if plan.units > problem.fewest_units else None
    if draft is None:
        return None
    neighbourhood = Neighbourhood(plan, rng, aim, units=np.unique(plan.assignment))
    if neighbourhood.vacate(int(plan.assignment[draft.argmin()])):
        return neighbourhood.plan()
    repair = Repair(problem, draft, plan.units - 1)
    repair.run(
        min(_REPAIR_EFFORT * aim.profile.effort, _REPAIR_A_PAIR * len(draft) ** 2), rng, lambda: aim.expired
    )
    return None if repair.loss else Plan(problem, repair.best)
