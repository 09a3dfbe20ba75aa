"""The paper's swap as an operator."""

from __future__ import annotations

import numpy as np

from dsua_opt.construct.swap import swap
from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator


class Swap(AimedOperator):
    """Swap tours between units until no swap lowers the pairs."""

    name = "swap"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        chances = iter(range(aim.profile.effort // 100))  # long rosters could take hours
        return [swap(plan, lambda: next(chances, None) is None) or plan]
