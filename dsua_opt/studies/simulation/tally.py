"""Running totals over futures. They take no more memory for more futures."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass, field
from statistics import NormalDist
from typing import Any

import numpy as np

from dsua_opt.kernels import online
from dsua_opt.model import Floats, Ints
from dsua_opt.model.futures.simulation import CONFIDENCE, Estimate

Z = NormalDist().inv_cdf((1 + CONFIDENCE) / 2)
STEPS = {"unmet": 1, "pairs": 1, "dwell": 1000, "used": 1}  # for percentiles: how many to each whole number
TOLERANCE = 1e-9


@dataclass
class Distribution:
    """The `weights` of a figure's values, in so many `steps` to 1, and their unrounded sum and squares."""

    steps: int = 1
    weights: Counter[int] = field(default_factory=Counter)
    total: float = 0.0
    squares: float = 0.0

    @classmethod
    def of(cls, values: Floats | Ints, weights: Floats, steps: int = 1) -> Distribution:
        """NaN is left out."""
        values, weights = values[~np.isnan(values)], weights[~np.isnan(values)]
        distinct, which = np.unique(np.rint(values * steps).astype(int), return_inverse=True)
        counts = Counter(dict(zip(distinct.tolist(), np.bincount(which, weights).tolist(), strict=True)))
        return cls(steps, counts, float(np.sum(weights * values)), float(np.sum(weights * values**2)))

    def add(self, other: Distribution) -> None:
        self.weights.update(other.weights)
        self.total, self.squares = self.total + other.total, self.squares + other.squares

    @property
    def size(self) -> float:
        return math.fsum(self.weights.values())

    def mean(self, is_sampled: bool) -> Estimate | None:
        if not (size := self.size):
            return None
        mean = self.total / size
        if not is_sampled or size < 2:
            return Estimate(mean)
        margin = Z * math.sqrt(max(0, self.squares / size - mean**2) / (size - 1))
        return Estimate(mean, max(0, mean - margin), mean + margin)

    def chance_above(self, value: int, is_sampled: bool) -> Estimate:
        """With Wilson's interval, which holds near 0 and 1 too."""
        size = self.size
        chance = (
            math.fsum(weight for each, weight in self.weights.items() if each > value * self.steps) / size
        )
        centre = (chance + Z**2 / (2 * size)) / (1 + Z**2 / size)
        margin = (
            Z * math.sqrt(max(0, chance * (1 - chance)) / size + (Z / (2 * size)) ** 2) / (1 + Z**2 / size)
        )
        return (
            Estimate(chance, max(0.0, centre - margin), min(1.0, centre + margin))
            if is_sampled
            else Estimate(chance)
        )

    def percentile(self, share: float, is_sampled: bool) -> Estimate | None:
        """The least value that so many do not exceed. The interval is between two order statistics, and is
        open above where there are too few futures to close it.
        """
        if not (size := self.size):
            return None
        values = sorted(each for each, weight in self.weights.items() if weight)
        reached = np.cumsum([self.weights[each] for each in values])

        def at(weight: float) -> float:
            value = values[min(int(np.searchsorted(reached, weight - TOLERANCE)), len(values) - 1)]
            return value if self.steps == 1 else value / self.steps

        if not is_sampled:
            return Estimate(at(share * size))
        margin = Z * math.sqrt(size * share * (1 - share))
        high = share * size + margin + 1
        return Estimate(at(share * size), at(share * size - margin), at(high) if high <= size else None)


@dataclass
class Tally:
    """For the first so many `futures`: each figure `by_size`, and the units that like ones `needed`.

    `worst` has the futures that fell shortest. Each is its unmet demand from the largest size down, the units
    that it needed, and minus its number.
    """

    futures: int
    by_size: list[dict[str, Distribution]]
    needed: Distribution
    worst: list[list[int]]

    @classmethod
    def of(cls, numbers: range, figures: Floats, needed: Ints, weights: Floats, worst: int) -> Tally:
        """`figures` are the kernel's, by size and future."""
        by_size = [
            {
                name: Distribution.of(values, weights, STEPS[name])
                for name, values in named_figures(own).items()
            }
            for own in figures
        ]
        keys = np.column_stack([*figures[::-1, :, online.UNMET], needed, -np.array(numbers)]).astype(int)
        shortest = keys[np.lexsort(keys.T[::-1])[::-1][:worst]].tolist()
        return cls(len(numbers), by_size, Distribution.of(needed, weights), shortest)

    def add(self, later: Tally, worst: int) -> None:
        self.futures += later.futures
        self.needed.add(later.needed)
        self.worst = sorted([*self.worst, *later.worst], reverse=True)[:worst]
        for ours, theirs in zip(self.by_size, later.by_size, strict=True):
            for name, distribution in ours.items():
                distribution.add(theirs[name])

    def record(self) -> dict[str, Any]:
        def plain(each: Distribution) -> list[object]:
            return [each.steps, list(each.weights.items()), each.total, each.squares]

        by_size = [{name: plain(each) for name, each in own.items()} for own in self.by_size]
        return {
            "futures": self.futures,
            "by_size": by_size,
            "needed": plain(self.needed),
            "worst": self.worst,
        }

    @classmethod
    def from_record(cls, record: dict[str, Any]) -> Tally:
        def read(steps: int, weights: list[tuple[int, float]], total: float, squares: float) -> Distribution:
            counts: Any = Counter({int(value): float(weight) for value, weight in weights})
            return Distribution(int(steps), counts, float(total), float(squares))

        by_size = [{name: read(*own[name]) for name in STEPS} for own in record["by_size"]]
        return cls(
            int(record["futures"]),
            by_size,
            read(*record["needed"]),
            [list(map(int, each)) for each in record["worst"]],
        )


def named_figures(figures: Floats) -> dict[str, Floats]:
    """From the kernel's, by future. A future with no rest has a dwell of NaN."""
    rests = figures[:, online.RESTS]
    return {
        "unmet": figures[:, online.UNMET],
        "pairs": figures[:, online.PAIRS],
        "dwell": figures[:, online.DWELL] / np.where(rests, rests, np.nan),
        "used": figures[:, online.USED],
    }
