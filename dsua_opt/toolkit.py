"""What the built-in operators are made of, for operators of your own.

class Polish(AimedOperator):
    name = "polish"

    def improve(self, plan, rng, aim):
        return Bench(plan, rng, aim).anneal(Shape.TAIL)

These steer by whatever objectives the search has, and keep every rule.
"""

from __future__ import annotations

import numpy as np

from .construct.repair import Repair, without_a_unit
from .construct.swap import swap
from .model.plan import Plan
from .search.aim import Aim, Point
from .search.aimed import AimedOperator
from .search.bench import Bench, Move, Shape

__all__ = ["Aim", "AimedOperator", "Bench", "Move", "Point", "Shape", "paper_swap", "with_a_unit_fewer"]

_EFFORT_A_SCAN = 100  # what one stretch of the swap's scan counts for
_REPAIR_EFFORT, _REPAIR_A_PAIR = 5, 20  # ejection gets so many efforts, and at most so much a pair of tours


def paper_swap(plan: Plan, aim: Aim) -> Plan:
    """Swap tours until no swap lowers the pairs. Where that is beyond the effort, the plan stays as it is."""
    chances = iter(range(aim.profile.effort // _EFFORT_A_SCAN))
    return swap(plan, lambda: aim.expired or next(chances, None) is None) or plan


def with_a_unit_fewer(plan: Plan, rng: np.random.Generator, aim: Aim) -> Plan | None:
    """Share a lightly used unit's tours among the others; None if no way is found."""
    problem = plan.problem
    draft = without_a_unit(problem, plan.assignment, rng) if plan.units > problem.fewest_units else None
    if draft is None:
        return None
    bench = Bench(plan, rng, aim, units=np.unique(plan.assignment))
    if bench.vacate(int(plan.assignment[draft.argmin()])):
        return bench.plan()
    repair = Repair(problem, draft, plan.units - 1)
    repair.run(
        min(_REPAIR_EFFORT * aim.profile.effort, _REPAIR_A_PAIR * len(draft) ** 2), rng, lambda: aim.expired
    )
    return None if repair.loss else Plan(problem, repair.best)
