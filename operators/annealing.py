"""Simulated annealing over relocations, tail exchanges and window exchanges, together or alone."""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator, Term

from . import exchanges
from .exchanges import EVERY_SHAPE, RELOCATION, TAIL, WINDOW
from .workbench import Workbench, some_units

HEATS = (0.03, 0.15)  # the range of starting heats, in pairs


def cool(
    bench: Workbench, units: int, rng: np.random.Generator, aim: Aim, shapes: int = EVERY_SHAPE
) -> list[Plan]:
    """Anneal the bench."""
    hottest = math.exp(rng.uniform(*np.log(HEATS)))
    if len(bench.part) < 40:  # so few tours leave few ways round a barrier, and cost nothing to heat
        hottest *= 8 ** rng.random()
    coldest = min(hottest / 2, _coldest(bench, aim))
    records = bench.records(units)
    exchanges.anneal(*bench.arguments, records, shapes, bench.steps, hottest, coldest)
    return [bench.plan(), *bench.record_plans(records)]


def quench(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim) -> list[Plan]:
    """Take what gains lie near, with too little heat to lose any."""
    heat = min(HEATS[0], _coldest(bench, aim))
    exchanges.anneal(*bench.arguments, bench.records(0), EVERY_SHAPE, bench.steps, heat, heat)
    return [bench.plan()]


def _coldest(bench: Workbench, aim: Aim) -> float:
    """Cold enough to tell one period of rest from none."""
    return 0.4 * aim.terms.get(Term.DWELL, 1.0) * float(bench.arguments[1].per_period.min())


class Anneal(AimedOperator):
    """All three exchanges."""

    name = "anneal"
    shapes = EVERY_SHAPE

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        return cool(Workbench(plan, rng, aim, some_units(plan, rng, aim)), plan.units, rng, aim, self.shapes)


class Relocate(Anneal):
    """Move tours to a unit that is free for them."""

    name = "relocate"
    shapes = RELOCATION


class TailExchange(Anneal):
    """Exchange two units' tours after a cut in time."""

    name = "tail-exchange"
    shapes = TAIL


class WindowExchange(Anneal):
    """Exchange two units' tours between two cuts."""

    name = "window-exchange"
    shapes = WINDOW
