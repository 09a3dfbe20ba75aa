"""Tabu search over relocations, tail exchanges and window exchanges."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, WeightedOperator, Weights


class Tabu(WeightedOperator):
    """Always make the best allowed exchange. A tour may not return to a unit within the profile's tenure."""

    name = "tabu"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        return Neighbourhood(plan, rng, aim).tabu()
