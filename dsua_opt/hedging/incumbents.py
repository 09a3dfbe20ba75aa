"""The best hedges so far in unmet demand and units, and the bounds on those."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.model.futures.risk import Rank


class Hedge(NamedTuple):
    """Orders that keep every rule. Of two, the lower `merit` is better."""

    orders: Orders
    rank: Rank
    units: int

    @property
    def merit(self) -> tuple[Rank, int]:
        return self.rank, self.units


class Incumbents:
    """`found` has every hedge that was noted, and `on_found` is told of each.

    `unmet_bounds` are by the most units, and no plan's `Rank.risk` is below them. `units_to_cover` is a bound
    on the units that leave nothing unmet, and is infinite if those allowed cannot.
    """

    def __init__(self, options: TreeCandidates, on_found: Callable[[], None]) -> None:
        self._options, self._on_found = options, on_found
        self.found: list[Hedge] = []
        self.unmet_bounds: dict[int, tuple[float, ...]] = {}
        self.units_to_cover: float = options.needs[:, -1].sum(axis=1).max()
        self._units_for: dict[Rank, float] = {}

    def note(self, orders: Orders) -> Hedge:
        """Take in orders that keep every rule."""
        self.found.append(hedge := Hedge(orders, self._options.rank(orders), self._options.units_in(orders)))
        self._on_found()
        return hedge

    @property
    def best(self) -> Hedge:
        return min(self.found, key=lambda each: each.merit)

    def best_with(self, units: int) -> Hedge:
        return min((each for each in self.found if each.units <= units), key=lambda each: each.merit)

    @property
    def units_bound(self) -> int:
        """No plan with the `best` one's rank has fewer."""
        best = self.best
        bounds = [
            len(self._options.candidates.in_use),
            self.units_to_cover if best.rank.covers_all else 0,
            *(units + 1 for units, least in self.unmet_bounds.items() if least > best.rank.risk),
            *(bound for rank, bound in self._units_for.items() if rank >= best.rank),
        ]
        return int(min(best.units, max(bounds)))

    def bound_cover(self, *bounds: float) -> None:
        """Some may be NaN."""
        self.units_to_cover = np.fmax.reduce(bounds, initial=self.units_to_cover)

    def bound_units(self, rank: Rank, bound: float) -> None:
        """Of the plans that have no worse a rank."""
        self._units_for[rank] = bound

    def bound_unmet(self, units: int, bounds: Sequence[float]) -> None:
        """For the first levels."""
        levels = self._options.needs.shape[1]
        whole = tuple(np.maximum.accumulate([*bounds, *[0.0] * levels][:levels]).tolist())
        self.unmet_bounds[units] = max(whole, self.unmet_bounds.get(units, ()))

    def is_least(self, units: int, rank: Rank | None = None) -> bool:
        """Whether a rank, by default the best, is proven the least with so many units."""
        rank = rank or self.best_with(units).rank
        return rank.covers_all or (not rank.weightless and rank.risk <= self.unmet_bounds.get(units, ()))

    def settle(self, every: list[Hedge], units: int, most_unmet: float) -> None:
        """Take in all the plans that have at most so many units, and so much unmet on average."""
        for count in range(units + 1):
            if within := [each for each in every if each.units <= count]:
                self.found.append(best := min(within, key=lambda each: each.merit))
                if best.rank.risk[-1] <= most_unmet:
                    self.unmet_bounds[count] = best.rank.risk
        self.bound_units(self.best.rank, self.best.units)
        if not self.best.rank.covers_all:
            self.units_to_cover = units + 1
