"""Operators that follow the search's weights on the objectives."""

from __future__ import annotations

from abc import ABC, abstractmethod

import numpy as np

from dsua_opt.errors import PluginError
from dsua_opt.model import Plan
from dsua_opt.model.feasibility import violations
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    Operator,
    checked_child,
    is_like,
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
    needs = ""  # "whole-plan objective", "trade-off" or "dates", without which a profile's mix leaves it out

    @abstractmethod
    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        """The plan that it ends on, and then any others worth keeping that it met on the way."""

    def __call__(self, plan: Plan, rng: np.random.Generator) -> Plan:
        child = self.improve(plan, rng, default_weights(plan, rng))[0]
        return child if child.problem.keeps_limits(child.assignment) else plan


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


def moves_dates(operator: object) -> bool:
    return getattr(operator, "needs", "") == "dates"


def children_of(operator: Operator, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
    """An operator's plans, checked and scored.

    The toolkit's exchanges do not see limits on many units, so a child of theirs that breaks one is dropped.
    """
    search, who = aim._search, f'operator "{name_of(operator)}"'
    if not isinstance(operator, WeightedOperator):
        children = [vary(operator, plan, rng, other_dates=search.dates_may_move)]
    else:
        children = guarded(who, operator.improve, plan, rng, aim)
        if not isinstance(children, list) or not children:
            raise PluginError(f"{who} returned {children!r}; return a list of one or more plans.")
    kept = []
    for child in children:
        if not is_like(child, plan, other_dates=search.dates_may_move):
            checked_child(who, plan, child)
        if not child.problem.keeps_limits(child.assignment):
            continue
        is_new = search.scorer not in child.problem.memory
        if search.scorer.scored(child).broken or (
            is_new and violations(child.problem, child.assignment, own_rules=False)
        ):
            checked_child(who, plan, child, other_dates=True)
        if search.space is None or search.space.allows(child.problem.unmet):
            kept.append(child if search.space is None else search.space.lean(child))
            search.scorer.scored(kept[-1])
        if is_new:
            search.scorer.evaluator(child.problem).refresh()
    return kept or [plan]
