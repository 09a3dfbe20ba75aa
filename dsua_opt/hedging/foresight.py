"""Bounds from knowing more than a planner can: which future comes true, or which group of them."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import in_threads
from dsua_opt.candidates.tree import TreeCandidates
from dsua_opt.exact.highs import INFINITY, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.fewest_pairs import fewest_pairs
from dsua_opt.model import Floats

from .programs import Programs
from .rounding import relaxed

Item = TypeVar("Item")


class Foresight:
    """A bound is NaN if the time ran out before it."""

    def __init__(self, options: TreeCandidates, programs: Programs) -> None:
        self._options, self._programs = options, programs
        self._alone: dict[int, Floats] = {}

    def units(self, units: int, order: Sequence[int], clock: Clock) -> Floats:
        """By future, the units that would cover it. Once one needs more than so many, the others are left."""

        def bound(future: int, own: Clock) -> float:
            if (least := self.units_for([future], units, own, covering=False)) == INFINITY:
                own.cancel()
            return least

        bounds = np.zeros(len(order))
        bounds[list(order)] = _on_all_threads(bound, order, clock)
        return bounds

    def units_for(self, futures: Sequence[int], units: int, clock: Clock, *, covering: bool = True) -> float:
        """That would cover some futures, or infinity if so many cannot. If `covering`, they must also cover
        the others for as long as those cannot be told apart.
        """
        part = self._programs.on(futures, covering=covering)
        nothing_unmet = Ceilings(self._programs.counted(units), [0] * len(part.goals))
        bound = relaxed(part, part.units, nothing_unmet, clock, bounded=True).bound
        if not math.isfinite(bound):
            return INFINITY if bound == INFINITY else math.nan
        return rounded_up(bound) + len(self._options.candidates.in_use)

    def unmet_alone(self, units: int, clock: Clock) -> Floats:
        """As `unmet`, with each future in a group of its own. A later call goes on where this one ends."""
        alone = self._alone.get(units, np.full(self._options.needs.shape[:2], np.nan))
        missing = [[each] for each in self._options.futures.likeliest_first if np.isnan(alone[each]).any()]
        self._alone[units] = np.fmax(alone, self.unmet(missing, units, clock))
        return self._alone[units]

    def unmet(self, groups: Sequence[Sequence[int]], units: int, clock: Clock) -> Floats:
        """By future and level, the risk of its group."""
        levels = self._options.needs.shape[1]
        ceilings = Ceilings(self._programs.counted(units))

        def bounds(futures: Sequence[int], own: Clock) -> list[float]:
            part = self._programs.on(futures)
            found = [
                (relaxed(part, goal, ceilings, own, bounded=True).bound, goal) for goal in part.goals[:levels]
            ]
            return [
                rounded_up(bound) / goal.scale if math.isfinite(bound) else math.nan for bound, goal in found
            ]

        table = np.full((len(self._options.futures), levels), np.nan)
        for futures, risk in zip(groups, _on_all_threads(bounds, groups, clock), strict=True):
            table[list(futures)] = risk
        return table

    def pairs(self, units: int, clock: Clock) -> Floats:
        """By future, the pairs of a plan that covers it."""
        options, counted = self._options, self._programs.counted(units)

        def bound(future: int, own: Clock) -> float:
            alone = options.candidates.with_needs(options.needs[future])
            least = fewest_pairs(alone, Ceilings(counted, [0] * len(alone.needs)), own)
            return math.nan if least is None else max(0, least)

        return np.array(_on_all_threads(bound, range(len(options.futures)), clock))


def _on_all_threads(
    solve: Callable[[Item, Clock], float | list[float]], items: Sequence[Item], clock: Clock
) -> list[float | list[float]]:
    own = clock.part()
    own.threads = 1
    return in_threads(
        lambda item: math.nan if own.expired else solve(item, own), items, clock.threads, clock.tick
    )
