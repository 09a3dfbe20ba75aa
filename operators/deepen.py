"""A long anneal at one of a few unit counts, carried from there to the counts above.

Many short runs side by side cannot go as deep as one long run, and a large problem needs the depth.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator, Term

from .annealing import cool, quench
from .resize import with_one_more
from .workbench import Workbench, dwell_sum, some_units

ANCHORS = 4
MOST_CARRIED = 32


class Deepen(AimedOperator):
    name = "deepen"
    slow = True

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        counts = sorted(aim.shelves)
        stride = len(counts) // ANCHORS + 1
        if counts:
            if rng.random() < 0.5:  # the fewest pairs are the slowest end to reach
                aim = replace(aim, terms={**aim.terms, Term.DWELL: 0.03})
            shelf = aim.shelves[counts[0] if rng.random() < 0.3 else rng.choice(counts[::stride])]
            plan = min(shelf.plans, key=lambda each: each.pairs - aim.terms[Term.DWELL] * dwell_sum(each))
        longer = int(aim.profile.effort * min(12, max(2, len(plan.assignment) / 300)))
        deep = replace(aim, profile=replace(aim.profile, effort=min(longer, 10**7)))
        plans = cool(Workbench(plan, rng, deep, some_units(plan, rng, deep)), plan.units, rng, aim)
        plan = plans[0]
        for _ in range(min(stride, MOST_CARRIED, aim.units.stop - 1 - plan.units)):
            bench, units = with_one_more(plan, rng, aim)
            bench.steps //= 4
            plans.append(plan := quench(bench, units, rng, aim)[0])
        return plans
