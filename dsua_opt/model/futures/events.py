"""Things that may happen, and add demand."""

from __future__ import annotations

import numbers
from dataclasses import dataclass, field

from dsua_opt.errors import InputError

from ..demand import Demand
from ..periods.rounding import first_touched, last_touched
from ..sizes import MAX_PERIODS, MAX_TOURS, whole

Amount = int | tuple[int, int]
MOST_RATE = 1000


@dataclass(frozen=True)
class Event:
    """In each period from `first` to `last`, the number that begin is Poisson with the mean `rate`.

    Each adds `demand` units at the `location` for `duration` periods. Either may be `(low, high)`, and is
    then drawn once, evenly among the whole numbers with both ends. With no `priority`, it has the demand's
    last. `source` says where the event was written, for messages.
    """

    name: str
    location: str
    rate: float
    duration: Amount
    demand: Amount
    first: str | int | None = None
    last: str | int | None = None
    type: str = field(default="", kw_only=True)
    priority: int | None = field(default=None, kw_only=True)
    source: str = field(default="", kw_only=True, compare=False)

    def __post_init__(self) -> None:
        for name in ("name", "location"):
            if not isinstance(text := getattr(self, name), str) or not text.strip():
                raise InputError(f"an event's {name} is {text!r}; give it one.")
        if not isinstance(self.rate, numbers.Real) or not 0 <= self.rate <= MOST_RATE:
            raise InputError(
                f"the rate is {self.rate}; it is the mean number that begin in a period, from 0 to "
                f"{MOST_RATE:,}."
            )
        object.__setattr__(self, "duration", _amount(self.duration, "the duration", 1, MAX_PERIODS))
        object.__setattr__(self, "demand", _amount(self.demand, "the demand", 0, MAX_TOURS))
        if self.priority is not None:
            whole(self.priority, "the priority", 1)

    def periods(self, demand: Demand) -> range:
        """The periods of the demand in which it may begin."""
        calendar, horizon = demand.calendar, demand.periods
        where = self.source or f'event "{self.name}"'
        try:
            first = horizon[0] if self.first is None else first_touched(calendar, self.first, "first")
            last = horizon[-1] if self.last is None else last_touched(calendar, self.last, "last", first)
        except InputError as error:
            raise InputError(f"{where}: {error}") from None
        if first > last and None not in (self.first, self.last):
            raise InputError(f"{where}: it runs from {self.first} back to {self.last}; swap them.")
        if not (inside := range(max(first, horizon[0]), min(last, horizon[-1]) + 1)):
            opens, closes = calendar.label(horizon[0]), calendar.label(horizon[-1])
            raise InputError(f"{where}: it cannot begin within the demand's periods, {opens} to {closes}.")
        return inside


def ends_of(amount: Amount) -> tuple[int, int]:
    return (amount, amount) if isinstance(amount, int) else amount


def _amount(given: object, name: str, least: int, most: int) -> Amount:
    if not isinstance(given, tuple | list) or len(given) != 2:
        return whole(given, name, least, most)
    low, high = (whole(each, name, least, most) for each in given)
    if low > high:
        raise InputError(f"{name} runs from {low} back to {high}; write {high}..{low}.")
    return low if low == high else (low, high)
