"""The paper's swap as an operator."""

from __future__ import annotations

import numpy as np

from dsua_opt import Plan
from dsua_opt.toolkit import Neighbourhood, Shape, WeightedOperator, Weights, paper_swap


class Swap(WeightedOperator):
    """Swap tours until no swap lowers the pairs. With other objectives, anneal over swaps."""

    name = "swap"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Weights) -> list[Plan]:
        if aim.prices_pairs:
            swapped = paper_swap(plan, aim)
            if aim.cost(swapped, like=plan) < aim.cost(plan):
                return [swapped]
        return Neighbourhood(plan, rng, aim).anneal(Shape.SWAP)
