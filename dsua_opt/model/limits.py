"""Limits on many units at once."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from dsua_opt.errors import InputError

from .fleet import Unit
from .periods.own_calendar import AnyCalendar
from .periods.rounding import first_touched, last_touched
from .sizes import ALWAYS, MAX_UNITS, whole
from .tours import Tour
from .user_functions import BadReturnError, ask_about_roster
from .wording import counted

STARTS, ON_TOUR = "starts", "on_tour"
LOCATION = "location"


@dataclass(frozen=True)
class Limit:
    """In each period from `first` to `last`, at `most` so many `of` "starts", or of units "on_tour".

    Only units of the `group` count, and only tours at the `location`, if those are given. So do only the
    tours for which a pure function `counts(unit, tour)` is True. With `each`, which is "location" or a column
    of the fleet, the limit holds for each of its values apart, and not for units that have none.
    `source` says where the limit was written, for messages.
    """

    of: str
    most: int
    group: str = ""
    location: str = ""
    first: str | int | None = None
    last: str | int | None = None
    each: str = ""
    counts: Callable[[Unit, Tour], Any] | None = field(default=None, kw_only=True)
    source: str = field(default="", kw_only=True, compare=False)

    def __post_init__(self) -> None:
        if self.of not in (STARTS, ON_TOUR):
            raise InputError(f'a limit is of "{self.of}"; choose from {STARTS}, {ON_TOUR}.')
        object.__setattr__(self, "most", whole(self.most, "a limit's most", 0, MAX_UNITS))
        for name in ("group", "location", "each"):
            if not isinstance(getattr(self, name), str):
                raise InputError(f"a limit's {name} is {getattr(self, name)!r}; give text.")
        if self.counts is not None and not callable(self.counts):
            raise InputError(f"a limit's counts is {self.counts!r}; give a function of a unit and a tour.")

    @property
    def tells_units_apart(self) -> bool:
        """Whether it may matter which unit takes a tour."""
        return bool(self.group or self.counts or self.each not in ("", LOCATION))

    def periods(self, calendar: AnyCalendar) -> tuple[int, int]:
        """The numbers of the first and last period in which it holds."""
        first = -ALWAYS if self.first is None else first_touched(calendar, self.first, "first")
        last = ALWAYS if self.last is None else last_touched(calendar, self.last, "last", first)
        if first > last:
            raise InputError(f"it runs from {self.first} back to {self.last}; swap them.")
        return first, last

    def value_of(self, unit: Unit) -> str | None:
        """The value of `each` under which a unit is counted, which may be "". None if it is not counted."""
        if self.group not in ("", unit.group):
            return None
        if self.each in ("", LOCATION):
            return ""
        return columns_of(unit).get(self.each) or None

    def applies_to(self, unit: Unit, tour: Tour) -> bool:
        """Whether the tour counts, as far as the group and the location go."""
        return (not self.group or unit.group == self.group) and (
            not self.location or tour.location == self.location
        )

    def asked(self, unit: Unit, tour: Tour) -> bool:
        """What `counts` says. A forgotten `return` is an error, not a no."""
        if (answer := self.counts(unit, tour) if self.counts else True) is None:
            raise BadReturnError(answer, "return True or False")
        return bool(answer)

    def lets_count(self, unit: Unit, tour: Tour, calendar: AnyCalendar) -> bool:
        """`asked`, with any failure as a PluginError."""
        who, tours = f'limit "{self.function_name}"', [tour._replace(unit="")]
        return bool(ask_about_roster(who, lambda each, _: self.asked(each, tours[0]), unit, tours, calendar))

    @property
    def function_name(self) -> str:
        return getattr(self.counts, "__name__", "counts") if self.counts else ""

    def describe(self) -> str:
        """`at most 2 units on tour for each brigade`."""
        group = f" of group {self.group}" if self.group else ""
        parts = [
            f"at most {counted(self.most, 'start')} a period{group and f' by units{group}'}"
            if self.of == STARTS
            else f"at most {counted(self.most, 'unit')}{group} on tour",
            self.location and f"at {self.location}",
            self.each and f"for each {self.each}",
            self.function_name and f"as {self.function_name} counts them",
            "" if self.first is None else f"from {self.first}",
            "" if self.last is None else f"until {self.last}",
        ]
        return " ".join(filter(None, parts))

    def in_words(self) -> str:
        """`the limit of at most 11 starts a period (limits.csv, row 2)`."""
        return f"the limit of {self.describe()}{f' ({self.source})' if self.source else ''}"


def columns_of(unit: Unit) -> dict[str, str]:
    """What `each` may name, besides the location."""
    return {**unit.data, "unit": unit.name, "type": unit.type, "group": unit.group}
