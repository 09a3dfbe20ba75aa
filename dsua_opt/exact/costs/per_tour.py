"""The least sum of a cost on tours, and on using a unit at all: the program over candidates, with prices.

It allows at most so many units, so each of its bounds holds for every lower count too.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.candidates.prices import Prices, prices_of
from dsua_opt.model import Floats, Plan, Tour
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.named_tours import assignment_of

from ..highs import INFINITY
from ..program.ceilings import Ceilings
from ..program.diving import solved
from ..program.tour_program import TourProgram
from .precision import Precision, ceilings
from .summed_cost import CostProof, SummedCost

MOST_CELLS = 5_000_000  # classes of unit times slots
MOST_COLUMNS, MOST_UNTIMED_COLUMNS = 30_000, 6_000
UNTIMED_COUNTS = 6  # of units, on any dates


def prove_tours(cost: SummedCost, counts: range, clock: Clock) -> CostProof:
    """For the problem's own tours."""
    proof, problem = CostProof(), cost.problem
    if len(cost.classes(problem.pool.kind, cost.fixed)) * len(problem.tours.slot_tours) > MOST_CELLS:
        return proof
    candidates = Candidates(problem, fixed_dates=True, spares=counts[-1])
    if (prices := prices_of(candidates, cost.measure, clock)) is None:
        return proof
    cheapest = CheapestTours(candidates, prices, [0])
    if cheapest.model.choices <= (MOST_COLUMNS if clock.timed else MOST_UNTIMED_COLUMNS):
        proof.plans += (
            Plan(problem, assignment_of(tours, problem)) for tours in cheapest.solve(counts, clock)
        )
    proof.bounds = {units: cost.value(least, len(problem.tours)) for units, least in cheapest.least.items()}
    return proof


class CheapestTours:
    """`least` has, by unit count, a total of the prices that no plan within the `unmet` is below."""

    def __init__(self, candidates: Candidates, prices: Prices, unmet: Sequence[int]) -> None:
        self._candidates, self._unmet, self._whole = candidates, unmet, _finite(prices)
        self._prices = _above_the_cheapest(candidates, prices) if candidates.fixed_dates else prices
        self.model = TourProgram(candidates, prices=self._prices, caps=not candidates.fixed_dates)
        self.least: dict[int, float] = {}

    def solve(self, counts: range, clock: Clock) -> Iterator[list[Tour]]:
        """The open tours of each plan that is found, the ends of the unit counts first."""
        tops = ceilings(_finite(self._prices))
        for at, top in enumerate(tops):
            yield from self._under(self._prices.lowered_to(top), counts, clock.part(1 / (len(tops) - at)))

    def _under(self, prices: Prices, counts: range, clock: Clock) -> Iterator[list[Tour]]:
        candidates, model, settled = self._candidates, self.model, set[int]()
        parts = int(candidates.needs[-1].sum()) + counts[-1]
        precision = Precision(_finite(prices), np.append(self._whole, prices.paid), parts)
        cost = model.priced(prices) / precision.unit
        unsettled = (each for each in ends_first(counts) if each not in settled)
        for most in islice(unsettled, None if clock.timed or candidates.fixed_dates else UNTIMED_COUNTS):
            within = Ceilings(most - len(candidates.in_use), self._unmet)
            part = (
                clock if candidates.fixed_dates or len(counts) == 1 else clock.part(shares.AnyDates.ONE_COUNT)
            )
            solution = solved(model, cost, within, part, precision.gap)
            if math.isfinite(solution.bound):
                least = precision.least(solution.bound, prices.paid)
                self.least |= {n: max(self.least.get(n, -INFINITY), least) for n in counts if n <= most}
            if solution.infeasible:
                settled.update(range(most))
            if solution.values is not None:
                yield (tours := model.tours(solution.values))
                used = len({*candidates.in_use, *(tour.unit for tour in tours)})
                settled.update(range(used, most) if solution.optimal else ())
            if clock.expired or counts[-1] not in self.least:
                return


def _finite(prices: Prices) -> Floats:
    return np.append(prices.by_tour[np.isfinite(prices.by_tour)], prices.fixed)


def _above_the_cheapest(candidates: Candidates, prices: Prices) -> Prices:
    """A fixed tour's price counts from the least that any unit could take it for."""
    cheapest = np.nan_to_num(prices.by_tour.min(axis=0), posinf=0)
    paid = math.fsum([prices.paid, *cheapest * candidates.usual])
    return prices._replace(by_tour=prices.by_tour - cheapest, paid=paid)
