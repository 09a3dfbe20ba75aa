"""What it would cost, in one objective, for each of some units to go on with each other's tours.

Costs are in steps of about one part's usual variation, so that weights on different objectives are
comparable.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple, Protocol

import numpy as np

from dsua_opt.candidates.candidates import NO_ROW, Candidates
from dsua_opt.candidates.prices import Prices
from dsua_opt.model import Flags, Floats, Ints, Tour
from dsua_opt.model.history import LAST_END, LAST_LENGTH
from dsua_opt.plugins.objectives import Measure
from dsua_opt.search.scoring import LINEAR_TOTALS, sign_of

REMEMBERED_ROSTERS = 200_000
NEAR_THE_EXTREME, STEEPEST = 0.3, 10  # in steps, and as a power of e


class Heads(NamedTuple):
    """By unit, what it has done so far. A pin counts towards `knows` and `is_used` from the start."""

    ready: Ints
    end: Ints
    length: Ints
    is_used: Flags
    knows: Flags

    @classmethod
    def at_first(cls, candidates: Candidates) -> Heads:
        pool, last = candidates.catalogue.pool, candidates.catalogue.histories.table
        knows = pool.known[candidates.kind]
        pins = np.flatnonzero(candidates.row == NO_ROW)
        knows[pool.lock[pins], candidates.tours.location[pins]] = True
        end = last[:, LAST_END] - candidates.first
        length = last[:, LAST_LENGTH].copy()
        return cls(np.zeros(len(pool), int), end, length, ~candidates.counted, knows)

    def copy(self) -> Heads:
        return Heads._make(map(np.copy, self))

    def add(self, candidates: Candidates, units: Ints, tours: Ints) -> None:
        self.ready[units] = candidates.ready[candidates.terms_of[candidates.kind[units]], tours]
        self.end[units] = candidates.tours.end[tours] - candidates.first
        self.length[units], self.is_used[units] = candidates.tours.length[tours], True
        self.knows[units, candidates.tours.location[tours]] = True


class Cut(NamedTuple):
    """Some `units`, and each of the `tours` in their tails: the place of its unit, its chance, and whether it
    is the first of its tail, anywhere and at its location. `rosters` gives a unit's candidates with a tail,
    and their chance, in each leaf.
    """

    heads: Heads
    units: Ints
    tail: Ints
    tours: Ints
    chances: Floats
    is_first: Flags
    is_first_here: Flags
    rosters: Callable[[int, int], list[tuple[float, tuple[int, ...]]]]

    def by_tail(self, values: Floats | Flags) -> Floats:
        """Add up the last axis, which is by tour."""
        return np.asarray(values @ np.eye(len(self.units))[self.tail])

    @property
    def busy(self) -> Floats:
        """By tail, the chance that it has any tour."""
        return np.bincount(self.tail, self.chances * self.is_first, len(self.units)).astype(float)

    @property
    def newly_used(self) -> Floats:
        return np.outer(~self.heads.is_used[self.units], self.busy)


class TailCost(Protocol):
    needs_rosters: bool

    def matrix(self, cut: Cut) -> Floats:
        """By unit and tail."""


def tail_cost(
    candidates: Candidates,
    measure: Measure,
    prices: Prices | None,
    sample: Sequence[tuple[int, Sequence[int]]],
) -> TailCost | None:
    """None if the units make no difference. The `sample` has units with their candidates in some future."""
    if measure.same_as in ("zero", "used"):
        return None
    general = _OfRosters(candidates, measure, sample)
    if measure.total not in LINEAR_TOTALS:
        return general
    if prices is not None:
        return _OfPrices(prices, general.step)
    centre = general.centre if measure.total == "mean" else 0
    if measure.same_as == "pairs":
        return _OfPairs(candidates, sign_of(measure), centre)
    if (measure.per, measure.same_as) == ("rest", "dwell"):
        return _OfDwell(candidates, sign_of(measure) / general.step, centre)
    return general


class _OfPairs:
    needs_rosters = False

    def __init__(self, candidates: Candidates, sign: int, centre: float) -> None:
        self._location, self._sign, self._centre = candidates.tours.location, sign, centre

    def matrix(self, cut: Cut) -> Floats:
        visits = np.zeros((cut.heads.knows.shape[1], len(cut.units)))
        np.add.at(visits, (self._location[cut.tours], cut.tail), cut.chances * cut.is_first_here)
        return np.asarray(self._sign * (~cut.heads.knows[cut.units] @ visits - self._centre * cut.newly_used))


class _OfDwell:
    needs_rosters = False

    def __init__(self, candidates: Candidates, scale: float, centre: float) -> None:
        self._start, self._scale, self._centre = candidates.start, scale, centre

    def matrix(self, cut: Cut) -> Floats:
        end, length, busy = cut.heads.end[cut.units, None], cut.heads.length[cut.units, None], cut.busy
        starts = np.bincount(cut.tail, cut.chances * cut.is_first * self._start[cut.tours], len(cut.units))
        dwell = (starts - (end + 1) * busy) / np.maximum(length, 1)
        return np.asarray(self._scale * (length > 0) * (dwell - self._centre * busy))


class _OfPrices:
    needs_rosters = False

    def __init__(self, prices: Prices, step: float) -> None:
        self._class_of, self._fixed = prices.class_of, prices.fixed / step
        self._by_tour = np.nan_to_num(prices.by_tour / step, posinf=0)  # a barred tour is charged elsewhere

    def matrix(self, cut: Cut) -> Floats:
        on_tours = cut.by_tail(self._by_tour[np.ix_(self._class_of[cut.units], cut.tours)] * cut.chances)
        return np.asarray(on_tours + self._fixed[cut.units, None] * cut.newly_used)


class _OfRosters:
    """A sum is charged as it is, a mean or a spread around the sample's mean, and an extreme for the parts
    that are near it.
    """

    needs_rosters = True

    def __init__(
        self, candidates: Candidates, measure: Measure, sample: Sequence[tuple[int, Sequence[int]]]
    ) -> None:
        self._candidates, self._measure = candidates, measure
        self._charge = lru_cache(REMEMBERED_ROSTERS)(self._charge_for)
        parts = np.array([part for unit, tours in sample for part in self._parts(unit, tours)] or [0.0])
        self.centre = float(parts.mean())
        self.step = float(parts.std() or np.abs(parts).max() or 1)
        self._extreme = float(parts.min() if measure.total == "min" else parts.max())

    def _parts(self, unit: int, roster: Sequence[int]) -> list[float]:
        candidates = self._candidates
        tours: list[Tour] = candidates.record_of(unit, roster)
        if not tours and candidates.problem.fleet is None:
            return []
        parts = self._measure.parts_of(candidates.catalogue, candidates.units[unit], tours)
        return [part for part in parts if not math.isnan(part)]

    def _charge_for(self, unit: int, roster: tuple[int, ...]) -> float:
        measure, parts = self._measure, np.array(self._parts(unit, roster))
        if measure.total == "sum":
            who, calendar = self._candidates.units[unit], self._candidates.calendar
            charge = (parts.sum() + (measure.fixed_for(who, calendar) if roster else 0)) / self.step
        elif measure.total in ("mean", "spread"):
            charge = (((parts - self.centre) / self.step) ** (1 if measure.total == "mean" else 2)).sum()
        else:
            side = 1 if measure.total == "max" else -1
            beyond = side * (parts - self._extreme) / (NEAR_THE_EXTREME * self.step)
            charge = side * np.exp(np.minimum(beyond, STEEPEST)).sum()
        return sign_of(measure) * float(charge)

    def matrix(self, cut: Cut) -> Floats:
        places = range(len(cut.units))
        return np.array(
            [
                [
                    sum(chance * self._charge(unit, tours) for chance, tours in cut.rosters(head, tail))
                    for tail in places
                ]
                for head, unit in enumerate(cut.units.tolist())
            ]
        )
