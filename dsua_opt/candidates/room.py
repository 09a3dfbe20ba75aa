"""The room that the limits on many units leave for candidates."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Sequence

import numpy as np

from dsua_opt.errors import PluginError
from dsua_opt.model import Flags, Ints, Limit, Problem, Tour, Unit
from dsua_opt.model.limits import ON_TOUR
from dsua_opt.model.tallies import UNCOUNTED
from dsua_opt.plugins.objectives import per_tour
from dsua_opt.terms.evaluator import Evaluator

from .catalogue import TooLargeError
from .tour_values import TourValues, tour_values


class Room:
    """The counters of all the limits, which are as in `Tally`, with what is `left` once the pins are counted.

    By limit and unit, `of_unit` has its part of a counter's number, and `pattern` the row of `of_tour` that
    has each candidate's part. A candidate counts from `first`, for one period or, by limit, while it `lasts`.
    """

    def __init__(self, catalogue: Problem, allowed: Flags) -> None:
        tours, pool, tallies = catalogue.tours, catalogue.pool, catalogue.tallies
        self.first: Ints = tallies[0].first if tallies else tours.start - tours.start[0]
        self.length, self.limits = tours.length, catalogue.limits
        self.lasts: Flags = np.array([limit.of == ON_TOUR for limit in self.limits], np.bool_)
        self.of_unit, self.pattern = np.zeros((2, len(tallies), len(pool)), np.int32)
        self.of_tour: Ints = np.zeros((0, len(tours)), np.int32)
        self.left: Ints = np.zeros((0, tallies[0].room.shape[1] if tallies else 1), np.int32)
        pins = np.flatnonzero((pool.lock >= 0) & ~catalogue.past)
        for at, tally in enumerate(tallies):
            self.of_unit[at] = np.where(tally.of_unit == UNCOUNTED, UNCOUNTED, tally.of_unit + len(self.left))
            class_of, counts = _which_count(catalogue, tally.limit, allowed, pins)
            self.pattern[at] = class_of + len(self.of_tour)
            self.of_tour = np.vstack([self.of_tour, np.where(counts == 1, tally.of_tour, UNCOUNTED)])
            self.left = np.vstack([self.left, tally.room])
        for pin in pins.tolist():
            self.take(int(pool.lock[pin]), pin)

    def _spans(self, unit: int, candidate: int) -> Iterator[Ints]:
        """Views of the room in which a unit's tour counts."""
        first = self.first[candidate]
        for at, lasts in enumerate(self.lasts.tolist()):
            parts = self.of_unit[at, unit], self.of_tour[self.pattern[at, unit], candidate]
            if UNCOUNTED not in parts:
                yield self.left[sum(parts), first : first + (self.length[candidate] if lasts else 1)]

    def admits(self, unit: int, candidate: int) -> bool:
        return all(span.min() > 0 for span in self._spans(unit, candidate))

    def take(self, unit: int, candidate: int) -> None:
        for span in self._spans(unit, candidate):
            span -= 1

    def after(self, units: Ints | Sequence[int] = (), candidates: Ints | Sequence[int] = ()) -> Room:
        """A copy, in which each unit has taken its candidate."""
        other, steps = copy.copy(self), np.zeros(self.left.size + 1, np.int32)
        for limit in range(len(self.limits)):
            first, stop = self.cells(limit, np.array(units, int), np.array(candidates, int))
            np.add.at(steps, first, 1)
            np.add.at(steps, stop, -1)
        other.left = self.left - steps.cumsum(dtype=np.int32)[:-1].reshape(self.left.shape)
        return other

    def cells(self, limit: int, units: Ints, candidates: Ints) -> tuple[Ints, Ints]:
        """Where each unit's candidate counts, as a run of the cells of `left`, which may be empty."""
        parts = self.of_unit[limit, units], self.of_tour[self.pattern[limit, units], candidates]
        counts = (parts[0] != UNCOUNTED) & (parts[1] != UNCOUNTED)
        first = counts * ((parts[0] + parts[1]) * self.left.shape[1] + self.first[candidates])
        return first, first + counts * (self.length[candidates] if self.lasts[limit] else 1)

    def marks(self, limits: Sequence[int]) -> list[bytes]:
        """By unit, something that two share if these limits count them alike."""
        return [each.tobytes() for each in np.vstack([self.of_unit[limits], self.pattern[limits]]).T]


def _which_count(catalogue: Problem, limit: Limit, allowed: Flags, pins: Ints) -> TourValues:
    """1 for the tours that the limit's function lets count."""
    pool = catalogue.pool
    if limit.counts is None:
        return TourValues(np.zeros(len(pool), int), np.ones((1, len(catalogue.tours))))

    @per_tour(name=limit.function_name)
    def counts(unit: Unit, tour: Tour) -> bool:
        return limit.applies_to(unit, tour) and limit.asked(unit, tour)

    wanted = allowed.copy()
    wanted[pool.kind[pool.lock[pins]], pins] = True
    try:
        values = tour_values(Evaluator(catalogue, [counts]), 0, wanted)
    except PluginError as error:
        raise PluginError(str(error).replace("objective", "limit", 1)) from error.__cause__
    if values is None:
        raise TooLargeError
    return values
