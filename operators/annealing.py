"""Simulated annealing over relocations, tail exchanges and window exchanges, together or alone."""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator, Term

from . import exchanges
from .exchanges import EVERY_SHAPE, RELOCATION, TAIL, WINDOW
from .workbench import Workbench, dwell_sum, some_units

HEATS = (0.03, 0.15)  # the range of starting heats, in pairs
SPAN = 40  # the most pairs that one trace crosses


def cool(
    bench: Workbench, units: int, rng: np.random.Generator, aim: Aim, shapes: int = EVERY_SHAPE
) -> list[Plan]:
    """Anneal the bench. It ends cold enough to tell one period of rest from none."""
    look, count = bench.arguments[1], len(bench.part)
    hottest = math.exp(rng.uniform(*np.log(HEATS)))
    if count < 40:  # so few tours leave few ways round a barrier, and cost nothing to heat
        hottest *= 8 ** rng.random()
    grain = aim.terms.get(Term.DWELL, 1.0) * float(look.per_period.min())
    coldest = min(hottest / 2, grain * 0.4)
    records = bench.records(units)
    exchanges.anneal(*bench.arguments, records, shapes, bench.steps, hottest, coldest)
    return [bench.plan(), *bench.record_plans(records)]


def walk(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim) -> list[Plan]:
    """Trace the trade-off between pairs and dwell towards a random pair count, or anneal if none is known."""
    if (shelf := aim.shelves.get(units)) is None:
        return cool(bench, units, rng, aim)
    period = float(bench.arguments[1].per_period.min())
    low = min(plan.pairs for plan in shelf.plans)
    high = min(shelf.plans, key=lambda plan: plan.pairs - dwell_sum(plan) / period).pairs
    here = bench.pairs
    goal = rng.uniform(min(here, max(low - 4, here - SPAN)), min(max(high, here) + 4, max(here, low) + SPAN))
    records = bench.records(units)
    exchanges.trace(*bench.arguments, records, bench.steps, goal - here, period)
    return [bench.plan(), *bench.record_plans(records)]


def settle(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim) -> list[Plan]:
    """Either anneal or trace."""
    return (walk if rng.random() < 0.5 else cool)(bench, units, rng, aim)


class Trace(AimedOperator):
    """Walk along the front at one unit count, keeping the good plans met on the way."""

    name = "trace"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        return walk(Workbench(plan, rng, aim, some_units(plan, rng, aim)), plan.units, rng, aim)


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
