"""Named units, and what each may do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field

from .calendar import Calendar
from .errors import InputError
from .limits import MAX_UNITS, within


class Columns(dict[str, str]):
    """A unit's further columns. They are hashed with the unit, so they must not be changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


@dataclass(frozen=True)
class Unit:
    """One unit. Periods are labels such as 7 or "2031-07".

    Empty `allowed_locations` allow all. No tour starts before `available_from` or touches a range
    (first, last) in `away`. A tour at one of `known_locations` adds no unit-location pair.
    `group` is a label, and `data` has the fleet file's other columns as text, for objectives and rules.
    """

    name: str
    type: str = ""
    allowed_locations: tuple[str, ...] = ()
    available_from: str | int | None = None
    away: tuple[tuple[str | int, str | int], ...] = ()
    known_locations: tuple[str, ...] = ()
    group: str = field(default="", kw_only=True)
    data: Mapping[str, str] = field(default_factory=Columns, kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a unit's name is {self.name!r}; give it some text.")
        for column in ("allowed_locations", "known_locations"):
            names = getattr(self, column)
            object.__setattr__(self, column, (names,) if isinstance(names, str) else tuple(names))
        if not isinstance(self.group, str) or not isinstance(self.data, Mapping):
            raise InputError(f'unit "{self.name}": group must be text, and data a dict of text.')
        object.__setattr__(self, "data", Columns({str(key): str(cell) for key, cell in self.data.items()}))
        if any(isinstance(span, str | int) or len(span) != 2 for span in self.away):
            raise InputError(f'unit "{self.name}": away must be a list of (first, last) periods.')
        object.__setattr__(self, "away", tuple((first, last) for first, last in self.away))

    def opens(self, calendar: Calendar) -> int | None:
        """The number of the first period in which a tour may start."""
        if self.available_from is None:
            return None
        return calendar.period(self.available_from, f'unit "{self.name}": available_from')

    def absences(self, calendar: Calendar) -> list[tuple[int, int]]:
        """The ranges of `away`, as period numbers."""
        what = f'unit "{self.name}": away'
        spans = [(calendar.period(first, what), calendar.period(last, what)) for first, last in self.away]
        if any(first > last for first, last in spans):
            raise InputError(f"{what} ends before it starts; swap the two periods.")
        return spans


class Fleet:
    """The units that a plan may use; there are no others."""

    def __init__(self, units: Iterable[Unit | str]) -> None:
        self.units = tuple(unit if isinstance(unit, Unit) else Unit(unit) for unit in units)
        if not self.units:
            raise InputError("the fleet has no units; list at least one.")
        within(len(self.units), MAX_UNITS, "units", "split the problem")
        name, times = Counter(unit.name for unit in self.units).most_common(1)[0]
        if times > 1:
            raise InputError(f'the fleet lists unit "{name}" {times} times; give each unit its own name.')

    def __len__(self) -> int:
        return len(self.units)

    def __iter__(self) -> Iterator[Unit]:
        return iter(self.units)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and self.units == other.units

    def __repr__(self) -> str:
        return f"<Fleet: {len(self)} units>"
