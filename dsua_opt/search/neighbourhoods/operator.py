"""Operators that follow the search's weights on the objectives."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from dsua_opt.errors import PluginError
from dsua_opt.model import Plan
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    Operator,
    checked_child,
    load_objectives,
    name_of,
    vary,
)
from dsua_opt.user_code.guard import guarded

from ..scoring import LINEAR_TOTALS, Scorer
from .scales import scales_of
from .weights import SearchState, Weights


class WeightedOperator(ABC):
    """An operator that is given an `Weights`. Called as a plain operator, it draws its own."""

    name: str
    slow = False  # slow operators start first, so that no thread waits for them at the end
    needs = ""  # "whole-plan objective" or "trade-off", without which a profile's mix leaves it out

    @abstractmethod
    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        """The plan that it ends on, and then any others worth keeping that it met on the way."""

    def __call__(self, plan: Plan, rng: np.random.Generator) -> Plan:
        return self.improve(plan, rng, default_weights(plan, rng))[0]


def default_weights(plan: Plan, rng: np.random.Generator) -> Weights:
    """Random weights on the usual objectives, outside any search."""
    scorer = Scorer(load_objectives(DEFAULT_OBJECTIVES))
    return SearchState(scorer, scales_of(scorer, [plan])).draw_weights(rng)


def has_work(operator: Operator, scorer: Scorer) -> bool:
    """Whether the objectives have what the operator needs."""
    needs = operator.needs if isinstance(operator, WeightedOperator) else ""
    if needs == "trade-off":
        return (
            sum(
                getattr(each, "total", "sum") in LINEAR_TOTALS
                for each in scorer.priced
                if each is not scorer.units
            )
            > 1
        )
    return needs != "whole-plan objective" or bool(scorer.whole_plan)


def children_of(operator: Operator, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
    """An operator's plans, checked and scored."""
    scorer = aim._search.scorer
    if not isinstance(operator, WeightedOperator):
        scorer.scored(child := vary(operator, plan, rng))
        return [child]
    who = f'operator "{name_of(operator)}"'
    children: list[Plan] = guarded(who, operator.improve, plan, rng, aim)
    if not isinstance(children, list) or not children:
        raise PluginError(f"{who} returned {children!r}; return a list of one or more plans.")
    for child in children:
        if not isinstance(child, Plan) or child.problem is not plan.problem or scorer.scored(child).broken:
            checked_child(who, plan, child)
    return children
