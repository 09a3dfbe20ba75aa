"""Carry a good plan to the next unit count, and anneal it there."""

from __future__ import annotations

import numpy as np

from dsua_opt.construct.repair import Repair, without_a_unit
from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator

from . import exchanges
from .annealing import Anneal
from .trace import settle
from .workbench import Workbench, some_units

CANDIDATES = 300


def with_one_more(plan: Plan, rng: np.random.Generator, aim: Aim) -> tuple[Workbench, int]:
    """A bench on which an idle unit has been given work, if there is room for one, and the units
    then in use.
    """
    bench = Workbench(plan, rng, aim, some_units(plan, rng, aim), hire=True)
    idle = np.flatnonzero(bench.state.rosters.size == 0)
    room = len(idle) and plan.units + 1 in aim.units
    return bench, plan.units + bool(room and exchanges.employ(*bench.arguments, idle, CANDIDATES))


class AddUnit(AimedOperator):
    """Give an idle unit the tours that it is most use for. At the unit limit, only anneal."""

    name = "add-unit"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        return settle(*with_one_more(plan, rng, aim), rng, aim)


class RemoveUnit(AimedOperator):
    """Share a lightly used unit's tours among the others. Where that cannot be done, only anneal."""

    name = "remove-unit"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        smaller = _smaller(plan, rng, aim) if plan.units > plan.problem.fewest_units else None
        if smaller is None:
            return Anneal().improve(plan, rng, aim)
        touched = np.unique(smaller.assignment[smaller.assignment != plan.assignment])
        return settle(
            Workbench(smaller, rng, aim, some_units(smaller, rng, aim, touched)), smaller.units, rng, aim
        )


def _smaller(plan: Plan, rng: np.random.Generator, aim: Aim) -> Plan | None:
    draft = without_a_unit(plan.problem, plan.assignment, rng)
    if draft is None:
        return None
    used = np.flatnonzero(np.bincount(plan.assignment))
    bench = Workbench(plan, rng, aim, used)
    if exchanges.vacate(*bench.arguments, int(np.searchsorted(used, plan.assignment[draft.argmin()]))):
        return bench.plan()
    repair = Repair(plan.problem, draft, plan.units - 1)
    repair.run(min(5 * aim.profile.effort, 20 * len(draft) ** 2), rng)
    return None if repair.loss else Plan(plan.problem, repair.best)
