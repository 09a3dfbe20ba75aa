"""Tabu search over relocations, tail exchanges and window exchanges."""

from __future__ import annotations

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator

from . import exchanges
from .layout import Memory
from .workbench import Workbench, some_units

CANDIDATES = 12  # pairs of units priced in each iteration


class Tabu(AimedOperator):
    """Always make the best allowed exchange. A tour may not return to a unit within the profile's tenure."""

    name = "tabu"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        bench = Workbench(plan, rng, aim, some_units(plan, rng, aim))
        count, records = len(bench.part), bench.records(plan.units)
        memory = Memory(np.empty(count, np.int32), np.full(count, -1), np.zeros(count, np.int64))
        iterations = bench.steps // CANDIDATES + 1
        exchanges.tabu_search(*bench.arguments, records, memory, iterations, CANDIDATES, aim.profile.tenure)
        return [bench.plan(memory.best), *bench.record_plans(records)]
