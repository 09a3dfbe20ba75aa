"""Tours: one unit at one location for a run of periods."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsua_opt.errors import InputError

from .arrays import Ints, frozen
from .periods.calendar import Calendar
from .periods.own_calendar import AnyCalendar, as_calendar
from .sizes import MAX_PERIOD_NUMBER, MAX_PERIODS, MAX_TOURS, within


class Tour(NamedTuple):
    """`start` and `end` are the first and last period on tour, as numbers of a `Calendar`.

    `unit` names the unit that must take the tour or, in a plan, that does. "" is any unit, or any type.
    """

    location: str
    start: int
    end: int
    unit: str = ""
    type: str = ""

    @property
    def length(self) -> int:
        return self.end - self.start + 1

    def has_begun(self, now: int | None) -> bool:
        """Whether it is a fact by the period `now`: it has its unit, and has started."""
        return now is not None and bool(self.unit) and self.start <= now


def any_unit(tours: Iterable[Tour]) -> list[Tour]:
    """The same tours, open to any unit."""
    return [tour._replace(unit="") for tour in tours]


def by_unit(tours: Iterable[Tour]) -> dict[str, list[Tour]]:
    """The tours that name each unit, in the order given."""
    rosters: dict[str, list[Tour]] = {}
    for tour in tours:
        if tour.unit:
            rosters.setdefault(tour.unit, []).append(tour)
    return rosters


def unit_types(tours: Iterable[Tour]) -> dict[str, str]:
    """The units that tours name, in the order met, each with the first type among its tours."""
    types: dict[str, str] = {}
    for tour in tours:
        if tour.unit:
            types[tour.unit] = types.get(tour.unit) or tour.type
    return types


class Tours:
    """Tours numbered by start, then by location in the order first met (or of `locations`).

    The arrays `location` (an index into `locations`), `start`, `end` and `length` follow that numbering.
    Where a file gave dates inside periods, the tours have the periods that they fill, and `touched` has the
    same tours with every period that they touch.
    """

    def __init__(
        self, tours: Iterable[Tour], calendar: AnyCalendar = Calendar.NUMBER, locations: Sequence[str] = ()
    ) -> None:
        rows = list(tours)
        within(len(rows), MAX_TOURS, "tours", "split the problem")
        self.calendar = as_calendar(calendar)
        self.touched: Tours | None = None
        self.locations: tuple[str, ...] = tuple(dict.fromkeys([*locations, *(t.location for t in rows)]))
        number = {name: index for index, name in enumerate(self.locations)}
        for tour in rows:
            if not -MAX_PERIOD_NUMBER <= tour.start <= tour.end <= MAX_PERIOD_NUMBER:
                raise InputError(
                    f'a tour at "{tour.location}" runs from period {tour.start} to {tour.end}; '
                    f"it must end no earlier than it starts, and by period {MAX_PERIOD_NUMBER:,}."
                )
        self._rows = tuple(sorted(rows, key=lambda t: (t.start, number[t.location], t.end, t.type, t.unit)))
        self.location: Ints = frozen([number[tour.location] for tour in self._rows])
        self.start: Ints = frozen([tour.start for tour in self._rows])
        self.end: Ints = frozen([tour.end for tour in self._rows])
        self.length: Ints = frozen(self.end - self.start + 1)
        if rows:
            span = int(max(self.start[-1] - self.start[0] + 1, self.length.max()))
            within(span, MAX_PERIODS, "periods", "look for a mistyped date, or use longer periods")

    def __reduce__(self) -> tuple[object, ...]:
        return Tours, (self._rows, self.calendar, self.locations), {"touched": self.touched}

    def with_rows(self, tours: Iterable[Tour]) -> Tours:
        """Other tours in the same calendar and order of locations."""
        return Tours(tours, self.calendar, self.locations)

    def unlocked(self) -> Tours:
        """The same tours, open to any unit."""
        return self.with_rows(tour._replace(unit="") for tour in self)

    @cached_property
    def slot(self) -> Ints:
        """A number that equal tours share; they are interchangeable and lie side by side."""
        return frozen(np.cumsum([0] + [a != b for a, b in zip(self._rows, self._rows[1:], strict=False)]))

    @cached_property
    def slot_tours(self) -> Ints:
        """The first tour of each slot."""
        return frozen(np.unique(self.slot, return_index=True)[1])

    @cached_property
    def open_rows(self) -> tuple[Tour, ...]:
        """Each tour as objectives and rules see it, which is with no `unit`."""
        return tuple(tour._replace(unit="") if tour.unit else tour for tour in self._rows)

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Tour]:
        return iter(self._rows)

    def __getitem__(self, index: int) -> Tour:
        return self._rows[index]

    def __eq__(self, other: object) -> bool:
        return (
            isinstance(other, Tours)
            and self.calendar == other.calendar
            and sorted(self._rows) == sorted(other._rows)
        )

    def __repr__(self) -> str:
        return f"<Tours: {len(self)} at {len(self.locations)} locations>"
