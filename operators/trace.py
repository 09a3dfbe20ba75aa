"""Walk along the trade-off between pairs and dwell at one unit count, keeping the good plans met."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, AimedOperator, Term
from dsua_opt.search.archive import Shelf

from . import exchanges
from .annealing import cool
from .workbench import Workbench, dwell_sum, some_units

SPAN = 40  # the most pairs that one walk crosses


def _worthwhile(shelf: Shelf) -> list[Plan]:
    """The plans by pairs, up to where one more pair buys less than a period of rest."""
    plans = sorted(shelf.plans, key=lambda plan: plan.pairs)
    length = int(plans[0].problem.tours.length.max())
    return plans[: int(np.argmin([plan.pairs - dwell_sum(plan) * length for plan in plans])) + 1]


def _walk(bench: Workbench, units: int, more_pairs: float) -> list[Plan]:
    records, period = bench.records(units), float(bench.arguments[1].per_period.min())
    exchanges.trace(*bench.arguments, records, bench.steps, float(np.clip(more_pairs, -SPAN, SPAN)), period)
    return [bench.plan(), *bench.record_plans(records)]


def wander(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim) -> list[Plan]:
    """Walk towards a random pair count, or anneal if no trade-off is known."""
    if units not in aim.shelves:
        return cool(bench, units, rng, aim)
    plans, here = _worthwhile(aim.shelves[units]), bench.pairs
    low, high = min(0, plans[0].pairs - here) - 4, max(0, plans[-1].pairs - here) + 4
    return _walk(bench, units, rng.uniform(max(low, -SPAN), min(high, SPAN)))


def settle(bench: Workbench, units: int, rng: np.random.Generator, aim: Aim) -> list[Plan]:
    """Either anneal or wander."""
    return (wander if rng.random() < 0.5 else cool)(bench, units, rng, aim)


class Trace(AimedOperator):
    """Cross a wide gap between the known plans if there is one, or else wander."""

    name = "trace"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        plans = _worthwhile(aim.shelves[plan.units]) if plan.units in aim.shelves else []
        gaps = np.diff([each.pairs for each in plans]) * (np.diff([dwell_sum(each) for each in plans]) > 0)
        if gaps.max(initial=0) < 4 or rng.random() < 0.3:
            return wander(Workbench(plan, rng, aim, some_units(plan, rng, aim)), plan.units, rng, aim)
        at = int(rng.choice(len(gaps), p=gaps**2 / (gaps**2).sum()))
        start, end = (plans[at], plans[at + 1])[:: rng.choice([1, -1])]
        slope = (end.pairs - start.pairs) / (dwell_sum(end) - dwell_sum(start))
        aim = replace(aim, terms={**aim.terms, Term.DWELL: slope})
        bench = Workbench(start, rng, aim, some_units(start, rng, aim))
        return _walk(bench, plan.units, (end.pairs - start.pairs) * rng.uniform(1, 2))
