"""Walk along the trade-off between two objectives at one unit count, keeping the good plans met."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights

SPAN = 40  # the most levels that one walk crosses
BEYOND = 4  # the levels by which a walk may go past the known plans
WIDE_GAP = 4  # in levels
WANDERING = 0.3  # the share of walks that wander although there is a wide gap
OVERSHOOT = 2  # a walk across a gap goes up to so many times its width


def wander(neighbourhood: Neighbourhood, rng: np.random.Generator, aim: Weights) -> list[Plan]:
    """Walk towards a random level, or anneal if no trade-off is known."""
    points = aim.trade_off(neighbourhood.units)
    if not points:
        return neighbourhood.anneal()
    low = min(0, points[0].level - neighbourhood.level) - BEYOND
    high = max(0, points[-1].level - neighbourhood.level) + BEYOND
    return neighbourhood.walk(rng.uniform(max(low, -SPAN), min(high, SPAN)))


class Trace(WeightedOperator):
    """Cross a wide gap between the known plans if there is one, or else wander."""

    name = "trace"
    needs = "trade-off"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        points = aim.trade_off(plan.units)
        gains = np.diff([point.second for point in points]) < 0
        gaps = np.where(gains, np.diff([point.level for point in points]), 0)
        if gaps.max(initial=0) < WIDE_GAP - 1e-6 or rng.random() < WANDERING:
            return wander(Neighbourhood(plan, rng, aim), rng, aim)
        at = int(rng.choice(len(gaps), p=gaps**2 / (gaps**2).sum()))
        start, end = (points[at], points[at + 1])[:: rng.choice([1, -1])]
        levels = end.level - start.level
        neighbourhood = Neighbourhood(start.plan, rng, aim.sloped(levels / (start.second - end.second)))
        return neighbourhood.walk(float(np.clip(levels * rng.uniform(1, OVERSHOOT), -SPAN, SPAN)))
