"""The longest worst rest on any dates: the program under a stricter dwell rule, raised until it fails."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from itertools import islice

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.exact.costs.per_tour import UNTIMED_COUNTS
from dsua_opt.exact.highs import INFINITY, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.diving import solved
from dsua_opt.exact.program.tour_program import TourProgram
from dsua_opt.model import Tour
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.history import LAST_END, LAST_LENGTH


class WorstRest:
    """`highest` has, by unit count, a dwell that the worst rest of no plan within the `unmet` is above."""

    def __init__(self, candidates: Candidates, unmet: Sequence[int]) -> None:
        self._candidates, self._unmet, self._dwells = candidates, unmet, _every_dwell(candidates)
        self._tried: set[int] = set()
        self._units = np.full(len(self._dwells), INFINITY)  # by dwell, the fewest that reach it
        self._bounds = np.zeros(len(self._dwells))  # and that any plan needs to
        self.highest: dict[int, float] = {}

    def solve(self, counts: range, clock: Clock) -> Iterator[list[Tour]]:
        """The open tours of each plan that is found, for the ends of the unit counts first."""
        for most in islice(ends_first(counts), None if clock.timed else UNTIMED_COUNTS):
            step = 1
            while not clock.expired and (at := self._next(most, step)) is not None:
                yield from self._try(at, counts, clock.part(shares.AnyDates.ONE_DWELL))
                step *= 2

    def _next(self, most: int, step: int) -> int | None:
        """Upwards in growing steps, and then by halves."""
        low = max(np.flatnonzero(self._units <= most), default=-1)
        high = min((at for at in self._tried if at > low), default=len(self._dwells))
        high = min([high, *np.flatnonzero(self._bounds > most)[:1]])
        return int(min(low + step, (low + high) // 2)) if high - low > 1 else None

    def _try(self, at: int, counts: range, clock: Clock) -> Iterator[list[Tour]]:
        in_use, strict = len(self._candidates.in_use), self._candidates.with_least_dwell(self._dwells[at])
        model = TourProgram(strict, caps=True)
        solution = solved(model, model.cost("units"), Ceilings(counts[-1] - in_use, self._unmet), clock)
        self._tried.add(at)
        needed = INFINITY if solution.infeasible else in_use + rounded_up(solution.bound)
        self._bounds[at:] = np.maximum(self._bounds[at:], needed)
        for units in counts:
            if (first := int(np.searchsorted(self._bounds, units, "right"))) < len(self._dwells):
                self.highest[units] = float(self._dwells[max(first - 1, 0)])
        if solution.values is not None:
            self._units[: at + 1] = np.minimum(self._units[: at + 1], in_use + round(solution.objective))
            yield model.tours(solution.values)


def _every_dwell(candidates: Candidates) -> list[Fraction]:
    """In order, each value that the dwell of a rest could have."""
    tours, histories = candidates.tours, candidates.catalogue.histories
    last = histories.table[histories.units]
    longest_rest = int(tours.start[-1] - min([tours.end.min(), *last[:, LAST_END]]))
    lengths = np.unique([*tours.length, *last[:, LAST_LENGTH]]).tolist()
    return sorted({Fraction(rest, length) for length in lengths for rest in range(max(longest_rest, 0) + 1)})
