"""A sum of costs on tours, and on using a unit at all, as prices of the candidates."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints
from dsua_opt.plugins.objectives import Measure
from dsua_opt.terms.evaluator import Evaluator

from .candidates import NO_ROW, Candidates
from .tour_values import tour_values


class Prices(NamedTuple):
    """To be lowered, whatever the objective's direction. Units with one `class_of` share a row of `by_tour`.

    `fixed` is by unit, and 0 for those in use whatever the plan. Every plan has `paid` for those, and for
    the locked tours.
    """

    class_of: Ints
    by_tour: Floats
    fixed: Floats
    paid: float

    def lowered_to(self, ceiling: float) -> Prices:
        by_tour = np.where(np.isfinite(self.by_tour), np.minimum(self.by_tour, ceiling), np.inf)
        return self._replace(by_tour=by_tour, fixed=np.minimum(self.fixed, ceiling))


def prices_of(candidates: Candidates, measure: Measure, clock: Clock) -> Prices | None:
    """None if the time runs out, or for a mean that leaves some tours out, and so is no multiple of a sum."""
    evaluator = Evaluator(replace(candidates.catalogue, rules=()), [measure])
    locked, wanted = np.flatnonzero(candidates.row == NO_ROW), candidates.allowed.copy()
    holders, sign = candidates.catalogue.pool.lock[locked], 1 if measure.direction == "min" else -1
    wanted[candidates.kind[holders], locked] = True
    values = tour_values(evaluator, 0, wanted, clock.has_expired)
    if values is None or (measure.total == "mean" and np.isnan(values.table).any()):
        return None
    by_tour = np.where(values.table == np.inf, np.inf, sign * np.nan_to_num(values.table))
    fixed = np.zeros(len(candidates.units)) if (own := evaluator.terms[0].fixed) is None else sign * own
    paid = math.fsum([*by_tour[values.class_of[holders], locked], *fixed[~candidates.counted]])
    by_tour[:, locked] = np.inf
    return Prices(values.class_of, by_tour, fixed * candidates.counted, paid)
