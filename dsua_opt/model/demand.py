"""Units needed at each location in each period."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from dsua_opt.errors import InputError

from .arrays import Ints, frozen
from .periods.calendar import Calendar, parse_period
from .periods.own_calendar import AnyCalendar
from .sizes import MAX_CELLS, MAX_PERIODS, MAX_TABLE_CELLS, MAX_TOURS, whole, within
from .wording import counted

if TYPE_CHECKING:
    import pandas as pd


class Demand:
    """A table of whole units: a row for each location (and type), a column for each period.

    `first` is the label of the first period, such as 1 or "2031-07", in any `calendar` that a file brought. A
    location has several rows where it needs several `types` of unit; the type "" can be filled by any unit.

    With `priorities`, one for each row given, a location and type may have a row for each; 1 is first.
    `counts` then has their sums. `levels` are the distinct priorities, and `needs[i]` is the table of all
    demand in `levels[i]` and those before it. `row_of` gives the row of a (location, type).
    """

    def __init__(
        self,
        counts: ArrayLike,
        locations: Sequence[str] | None = None,
        *,
        first: str | int = 1,
        types: Sequence[str] | None = None,
        priorities: Sequence[int] | None = None,
        calendar: AnyCalendar | None = None,
    ) -> None:
        table = _numbers(counts)
        rows = len(table)
        names = [f"L{row + 1}" for row in range(rows)] if locations is None else locations
        self.locations: tuple[str, ...] = tuple(map(str, names))
        self.types: tuple[str, ...] = ("",) * rows if types is None else tuple(map(str, types))
        if len(self.locations) != rows or len(self.types) != rows:
            raise InputError(f"demand has {rows} rows; give one location (and type) for each.")
        if not all(name.strip() for name in self.locations):
            raise InputError("demand has a location with no name; name it.")
        ranks = [1] * rows if priorities is None else [whole(each, "a priority", 1) for each in priorities]
        if len(ranks) != rows:
            raise InputError(f"demand has {rows} rows; give one priority for each.")
        (name, *_), times = Counter(zip(self.locations, self.types, ranks, strict=True)).most_common(1)[0]
        if times > 1:
            raise InputError(f'demand has {times} rows for "{name}"; add them together.')
        opening = (calendar, calendar.period(first)) if calendar else parse_period(str(first).strip())
        if opening is None:
            raise InputError(f'the first period is "{first}"; write it like 1, 2031-07 or 2025-W31.')
        self.calendar: AnyCalendar = opening[0]
        self.first: int = opening[1]
        self._refuse_bad_cells(table)
        self._merge_priorities(table, ranks)

    def _merge_priorities(self, table: np.ndarray, ranks: list[int]) -> None:
        keys = list(zip(self.locations, self.types, strict=True))
        self.row_of = row_of = {key: at for at, key in enumerate(dict.fromkeys(keys))}
        self.levels: tuple[int, ...] = tuple(
            sorted({rank for rank, row in zip(ranks, table, strict=True) if row.any()})
        )
        within(
            len(self.levels) * len(row_of) * table.shape[1],
            MAX_TABLE_CELLS,
            "cells of demand by priority",
            "use fewer priorities",
        )
        layers = np.zeros((len(self.levels), len(row_of), table.shape[1]), np.int32)
        for key, rank, row in zip(keys, ranks, table, strict=True):
            if rank in self.levels:
                layers[self.levels.index(rank), row_of[key]] = row
        self.locations, self.types = (tuple(key[at] for key in row_of) for at in (0, 1))
        self.needs: Ints = frozen(layers.cumsum(axis=0))
        self.counts: Ints = self.needs[-1]

    @property
    def layers(self) -> Ints:
        """The table of each of the `levels` alone."""
        return np.diff(self.needs, axis=0, prepend=0)

    def unmet(self, cover: Ints, since: int | None = None) -> tuple[int, ...]:
        """The unit-periods that a cover leaves unmet in each level, where it serves them in order."""
        column = 0 if since is None else max(0, since - self.first)
        short = np.maximum(self.needs - cover, 0)[:, :, column:].sum(axis=(1, 2))
        return tuple(np.diff(short, prepend=0).tolist())

    def _refuse_bad_cells(self, table: np.ndarray) -> None:
        for bad, reason in (
            (~np.isfinite(table) | (table != np.round(table)), "units are whole numbers"),
            (table < 0, "demand cannot be negative"),
            (table > MAX_TOURS, f"the limit is {MAX_TOURS:,}"),
        ):
            if bad.any():
                row, column = np.argwhere(bad)[0]
                where = f'"{self.locations[row]}" in period {self.calendar.label(self.first + column)}'
                raise InputError(f"demand at {where} is {table[row, column]:g}; {reason}.")
        if not table.any():
            raise InputError("there is no demand at all; at least one period must need a unit.")

    @property
    def periods(self) -> range:
        """The number of each column's period; `calendar.label` spells it."""
        return range(self.first, self.first + self.counts.shape[1])

    def with_counts(self, counts: ArrayLike) -> Demand:
        """The same rows and first period, with other figures. What they add has the last priority."""
        plain = Demand(
            counts,
            self.locations,
            first=self.calendar.label(self.first),
            types=self.types,
            calendar=self.calendar,
        )
        if self.levels == (1,):
            return plain
        needs = np.zeros((len(self.levels), *plain.counts.shape), int)
        shared = min(len(plain.periods), len(self.periods))
        needs[:, :, :shared] = np.minimum(self.needs[:, :, :shared], plain.counts[:, :shared])
        needs[-1] = plain.counts
        return layered(np.diff(needs, axis=0, prepend=0), self.levels, plain)

    def with_needs(self, needs: Ints) -> Demand:
        """The same rows, periods and priorities, with other `needs`. A future may have none at all."""
        other = copy.copy(self)
        other.needs = frozen(needs)
        other.counts = other.needs[-1]
        return other

    def describe(self) -> str:
        """One line: locations, periods and peak demand."""
        label, totals = self.calendar.label, self.counts.sum(axis=0)
        word = "period" if self.calendar is Calendar.NUMBER else str(self.calendar)
        kinds = len(set(self.types) - {""})
        return (
            f"{counted(len(set(self.locations)), 'location')}, "
            + (f"{counted(kinds, 'unit type')}, " if kinds else "")
            + (f"{len(self.levels)} priorities, " if len(self.levels) > 1 else "")
            + f"{counted(len(totals), word)} ({label(self.first)} to {label(self.periods[-1])}), "
            f"peak demand {totals.max():,} in {label(self.first + int(totals.argmax()))}"
        )

    def rows(self) -> list[dict[str, str | int]]:
        """Long form: location, period, demand, and type and priority where there are any."""
        labels, typed = [self.calendar.label(period) for period in self.periods], any(self.types)
        return [
            {"location": location, "period": label, "demand": count}
            | ({"type": kind} if typed else {})
            | ({"priority": level} if self.levels != (1,) else {})
            for level, layer in zip(self.levels, self.layers.tolist(), strict=True)
            for location, kind, counts in zip(self.locations, self.types, layer, strict=True)
            for label, count in zip(labels, counts, strict=True)
        ]

    def to_frame(self) -> pd.DataFrame:
        """The `rows`, as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Demand)
            and (self.locations, self.types) == (other.locations, other.types)
            and (self.calendar, self.first) == (other.calendar, other.first)
            and self.levels == other.levels
            and np.array_equal(self.needs, other.needs)
        )

    def __repr__(self) -> str:
        return f"<Demand: {self.describe()}>"


def layered(layers: Ints, levels: Sequence[int], like: Demand) -> Demand:
    """Demand with the rows and periods of another, and a table for each priority."""
    return Demand(
        np.concatenate(list(layers)),
        like.locations * len(levels),
        first=like.calendar.label(like.first),
        calendar=like.calendar,
        types=like.types * len(levels),
        priorities=np.repeat(levels, len(like.locations)).tolist(),
    )


def _numbers(counts: ArrayLike) -> np.ndarray:
    try:
        table = np.atleast_2d(np.asarray(counts))
        if table.ndim == 2 and table.size:
            within(table.shape[1], MAX_PERIODS, "periods", "use longer periods")
            within(table.size, MAX_CELLS, "cells of demand", "split the problem")
            return table.astype(np.float64)
    except InputError:
        raise
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError("demand must be a table of numbers: a row for each location, a column for each period.")
