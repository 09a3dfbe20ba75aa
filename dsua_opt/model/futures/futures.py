"""Several demands, of which one will come true."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING

import numpy as np

from dsua_opt.errors import InputError

from ..arrays import Floats, Ints, frozen
from ..demand import Demand, layered
from ..sizes import MAX_FUTURE_CELLS, MAX_FUTURES, MAX_PERIODS, within
from ..wording import counted, listed

if TYPE_CHECKING:
    import pandas as pd

Weight = float | Fraction
SHOWN_NAMES = 5


class Futures(Mapping[str, Demand]):
    """Each future's whole demand, by name. One that needs no unit at all is given as None.

    `weights` are relative, and equal if left out; `chances` add up to 1. The futures come to share their
    rows, periods and priorities, and a cell that one leaves out is 0. `needs[i]` is as `Demand.needs` for the
    future `names[i]`. The `envelope` has the most that any of them needs in each cell.
    """

    def __init__(
        self, demands: Mapping[str, Demand | None], weights: Mapping[str, Weight] | None = None
    ) -> None:
        within(len(demands), MAX_FUTURES, "futures", "give fewer, or sample them from events")
        self.names: tuple[str, ...] = tuple(map(str, demands))
        if not all(name.strip() for name in self.names):
            raise InputError("a future has no name; name it.")
        self.weights: tuple[Fraction, ...] = _weights(self.names, weights)
        total = sum(self.weights)
        self.chances: Floats = np.array([float(each / total) for each in self.weights])
        frame, needs = _aligned(dict(zip(self.names, demands.values(), strict=True)))
        self.needs: Ints = frozen(needs)
        self.envelope: Demand = frame.with_needs(self.needs.max(axis=0))
        self._number = {name: at for at, name in enumerate(self.names)}

    def number_of(self, name: str) -> int:
        """A future's place among the `names`."""
        if name not in self._number:
            raise InputError(f'there is no future "{name}"; there are {listed(self.names, SHOWN_NAMES)}.')
        return self._number[name]

    def __getitem__(self, name: str) -> Demand:
        return self.envelope.with_needs(self.needs[self.number_of(name)])

    def __contains__(self, name: object) -> bool:
        return name in self._number

    def __iter__(self) -> Iterator[str]:
        return iter(self.names)

    def __len__(self) -> int:
        return len(self.names)

    @property
    def likeliest_first(self) -> list[int]:
        return np.argsort(-self.chances, kind="stable").tolist()  # type: ignore[no-any-return]

    def mean_of(self, values: Sequence[float | None]) -> float | None:
        """The weighted mean of a value in each future, over those in which it is defined."""
        pairs = [
            (chance, value) for chance, value in zip(self.chances, values, strict=True) if value is not None
        ]
        total = math.fsum(chance for chance, _ in pairs)
        return math.fsum(chance * value for chance, value in pairs) / total if total else None

    def describe(self) -> str:
        """One line: futures, locations, periods and the highest peak demand."""
        busiest = self.names[int(self.needs[:, -1].sum(axis=1).max(axis=1).argmax())]
        return f"{counted(len(self), 'future')}, {self[busiest].describe()} of {busiest}"

    def rows(self) -> list[dict[str, str | float]]:
        """Long form: future and weight, and then as in `Demand.rows`."""
        return [
            {"future": name, "weight": int(weight) if weight.denominator == 1 else str(weight), **row}
            for name, weight in zip(self.names, self.weights, strict=True)
            for row in self[name].rows()
        ]

    def to_frame(self) -> pd.DataFrame:
        """The `rows`, as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Futures) and self.weights == other.weights and dict(self) == dict(other)

    def __repr__(self) -> str:
        return f"<Futures: {self.describe()}>"


def _weights(names: Sequence[str], given: Mapping[str, Weight] | None) -> tuple[Fraction, ...]:
    if given is None:
        return (Fraction(1),) * len(names)
    weights = {str(name): weight for name, weight in given.items()}
    if strangers := [name for name in weights if name not in names]:
        raise InputError(f'there is a weight for "{strangers[0]}", which is not among the futures.')
    for name in names:
        if (weight := weights.get(name)) is None:
            raise InputError(f'future "{name}" has no weight, though others have; give each one, or none.')
        if not isinstance(weight, numbers.Real) or not 0 <= weight < math.inf:
            raise InputError(f'the weight of future "{name}" is {weight}; it must be a number, 0 or more.')
    if not any(weights.values()):
        raise InputError("every future has a weight of 0; give at least one a weight above that.")
    return tuple(Fraction(str(weights[name])) for name in names)


def _aligned(demands: Mapping[str, Demand | None]) -> tuple[Demand, Ints]:
    """Demand with every row, period and priority of the futures, and each future's needs in it."""
    given = {name: demand for name, demand in demands.items() if demand is not None}
    if not any(each.counts.any() for each in given.values()):
        raise InputError("no future has any demand; at least one period must need a unit.")
    (example, usual), *others = given.items()
    for name, demand in others:
        if demand.calendar != usual.calendar:
            raise InputError(
                f'future "{example}" is in {usual.calendar}s and future "{name}" in {demand.calendar}s; all '
                "futures need the same calendar, so spell the periods alike."
            )
    keys = dict.fromkeys(key for each in given.values() for key in each.row_of)
    row_of = {key: at for at, key in enumerate(keys)}
    by_level = {
        name: {level: layer for level, layer in zip(each.levels, each.layers, strict=True) if layer.any()}
        for name, each in given.items()
    }
    levels = sorted({level for own in by_level.values() for level in own})
    first = min(each.first for each in given.values())
    width = max(each.periods.stop for each in given.values()) - first
    within(width, MAX_PERIODS, "periods in the futures", "look for a mistyped date")
    shape = len(demands), len(levels), len(row_of), width
    within(math.prod(shape), MAX_FUTURE_CELLS, "cells of demand in all futures", "give fewer futures")
    layers = np.zeros(shape, np.int32)
    for table, name in zip(layers, demands, strict=True):
        for level, layer in by_level.get(name, {}).items():
            rows, periods = [row_of[key] for key in given[name].row_of], given[name].periods
            table[levels.index(level), rows, periods.start - first : periods.stop - first] = layer
    locations, types = zip(*row_of, strict=True)
    most, opening = layers.max(axis=0), usual.calendar.label(first)
    like = Demand(most.max(axis=0), locations, first=opening, types=types, calendar=usual.calendar)
    return layered(most, levels, like), layers.cumsum(axis=1)
