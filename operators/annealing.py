"""Simulated annealing over relocations, tail exchanges and window exchanges, together or alone."""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator, Term

from . import exchanges
from .exchanges import RELOCATION, TAIL, WINDOW
from .workbench import Workbench, X, some_units

EVERY_SHAPE = TAIL | WINDOW | RELOCATION


def cool(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim, shapes: int = EVERY_SHAPE) -> list[Plan]:
    """Anneal the bench. It ends cold enough to tell one period of rest from none."""
    look, count = bench.arguments[1], len(bench.part)
    hottest = math.exp(rng.uniform(math.log(X("TLO", 0.04)), math.log(X("THI", 0.25))))
    if count < 40:  # so few tours leave few ways round a barrier, and cost nothing to heat
        hottest *= 8 ** rng.random()
    grain = aim.terms.get(Term.DWELL, 1.0) * float(look.per_period.min())
    coldest = min(hottest / 2, grain * X("COLD", 0.2))
    records = bench.records(units)
    steps = min(aim.profile.effort, 20 * count * count)
    exchanges.anneal(*bench.arguments, records, shapes, steps, hottest, coldest)
    return [bench.plan(), *bench.record_plans(records)]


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
