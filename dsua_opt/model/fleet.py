"""Named units, and what each may do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from fractions import Fraction
from typing import Any

from dsua_opt.errors import InputError

from .lengths import Length, as_length
from .periods.own_calendar import AnyCalendar
from .periods.rounding import first_filled, first_touched, last_filled, last_touched
from .policy import DwellRule, LengthRule, Policy, parse_dwell
from .sizes import ALWAYS, MAX_UNITS, within


class Columns(dict[str, str]):
    """A unit's further columns. They are hashed with the unit, so they must not be changed."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(frozenset(self.items()))


@dataclass(frozen=True)
class Unit:
    """One unit. Periods are labels such as 7 or "2031-07".

    Empty `allowed_locations` allow all. No tour starts before `available_from`, ends after `available_until`
    or touches a range (first, last) in `away`, of which one end may be None. A tour at one of
    `known_locations` adds no unit-location pair.
    `group` is a label, and `data` has the fleet file's other columns as text, for objectives and rules.

    A unit's own `length` and `dwell`, with their exceptions `lengths` and `dwells`, take the place of the
    policy's. A length may be a range, as a policy's may. Besides demand of its `type`, it may fill that of
    the types in `also_fills`.
    """

    name: str
    type: str = ""
    allowed_locations: tuple[str, ...] = ()
    available_from: str | int | None = None
    away: tuple[tuple[str | int | None, str | int | None], ...] = ()
    known_locations: tuple[str, ...] = ()
    group: str = field(default="", kw_only=True)
    data: Mapping[str, str] = field(default_factory=Columns, kw_only=True)
    available_until: str | int | None = field(default=None, kw_only=True)
    length: Length | None = field(default=None, kw_only=True)
    dwell: str | float | Fraction | None = field(default=None, kw_only=True)
    also_fills: tuple[str, ...] = field(default=(), kw_only=True)
    lengths: tuple[LengthRule, ...] = field(default=(), kw_only=True)
    dwells: tuple[DwellRule, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name.strip():
            raise InputError(f"a unit's name is {self.name!r}; give it some text.")
        for column in ("allowed_locations", "known_locations", "also_fills", "lengths", "dwells"):
            names = getattr(self, column)
            object.__setattr__(self, column, (names,) if isinstance(names, str) else tuple(names))
        if not isinstance(self.group, str) or not isinstance(self.data, Mapping):
            raise InputError(f'unit "{self.name}": group must be text, and data a dict of text.')
        object.__setattr__(self, "data", Columns({str(key): str(cell) for key, cell in self.data.items()}))
        if any(isinstance(span, str | int) or len(span) != 2 for span in self.away):
            raise InputError(f'unit "{self.name}": away must be a list of (first, last) periods.')
        object.__setattr__(self, "away", tuple((first, last) for first, last in self.away))
        self._check_terms()

    def _check_terms(self) -> None:
        try:
            if self.length is not None:
                object.__setattr__(self, "length", as_length(self.length))
            if self.dwell is not None:
                object.__setattr__(self, "dwell", parse_dwell(self.dwell))
            if self.lengths or self.dwells:
                Policy(lengths=self.lengths, dwells=self.dwells)
            if (self.lengths and self.length is None) or (self.dwells and self.dwell is None):
                raise InputError("exceptions need the unit's own length or dwell too.")
        except InputError as error:
            raise InputError(f'unit "{self.name}": {error}') from None

    def terms(self, policy: Policy) -> Policy:
        """The policy as it holds for this unit."""
        own: dict[str, object] = (
            {} if self.length is None else {"length": self.length, "lengths": self.lengths}
        )
        own |= {} if self.dwell is None else {"dwell": self.dwell, "dwells": self.dwells}
        try:
            return policy.but(**own) if own else policy
        except InputError as error:
            raise InputError(f'unit "{self.name}": {error}') from None

    def fills(self, kind: str) -> bool:
        """Whether it may fill demand of a type."""
        return kind in ("", self.type, *self.also_fills)

    def opens(self, calendar: AnyCalendar) -> int | None:
        """The number of the first period in which a tour may start."""
        if self.available_from is None:
            return None
        return first_filled(calendar, self.available_from, f'unit "{self.name}": available_from')

    def closes(self, calendar: AnyCalendar) -> int | None:
        """The number of the last period in which it may be on tour."""
        if self.available_until is None:
            return None
        return last_filled(calendar, self.available_until, f'unit "{self.name}": available_until')

    def absences(self, calendar: AnyCalendar) -> list[tuple[int, int]]:
        """The ranges of `away`, as period numbers. An open end lies beyond every period."""
        what, spans = f'unit "{self.name}": away', []
        for leaves, returns in self.away:
            first = -ALWAYS if leaves is None else first_touched(calendar, leaves, what)
            spans.append((first, ALWAYS if returns is None else last_touched(calendar, returns, what, first)))
        if any(first > last for first, last in spans):
            raise InputError(f"{what} ends before it starts; swap the two periods.")
        return spans

    def periods_named(self) -> list[str | int]:
        """Each label in its limits."""
        labels = self.available_from, self.available_until, *(label for span in self.away for label in span)
        return [label for label in labels if label is not None]

    def barred_spans(self, calendar: AnyCalendar) -> list[tuple[int, int]]:
        """The ranges that no tour may touch: its absences, and all after `available_until`."""
        closes = self.closes(calendar)
        return self.absences(calendar) + ([] if closes is None else [(closes + 1, ALWAYS)])


class Fleet:
    """The units that a plan may use; there are no others.

    A MARATHON workbook brings its own `policy`. The units' lengths, dwells and first periods then came from
    it too, and give way to any policy that the user gives.
    """

    def __init__(self, units: Iterable[Unit | str], *, policy: Policy | None = None) -> None:
        self.policy = policy
        self.units = tuple(unit if isinstance(unit, Unit) else Unit(unit) for unit in units)
        if not self.units:
            raise InputError("the fleet has no units; list at least one.")
        within(len(self.units), MAX_UNITS, "units", "split the problem")
        name, times = Counter(unit.name for unit in self.units).most_common(1)[0]
        if times > 1:
            raise InputError(f'the fleet lists unit "{name}" {times} times; give each unit its own name.')

    def overridden(self, *, length: bool, dwell: bool) -> Fleet:
        """The fleet once the user has given a length, a dwell rule, both or neither."""
        if self.policy is None:
            return self
        dropped: dict[str, Any] = {"length": None, "lengths": ()} if length else {}
        dropped |= {"dwell": None, "dwells": (), "available_from": None} if dwell else {}
        return Fleet(replace(unit, **dropped) for unit in self.units)

    @property
    def has_own_terms(self) -> bool:
        """Whether some unit has a length, a dwell rule or further types of its own."""
        return any(
            unit.also_fills or unit.length is not None or unit.dwell is not None for unit in self.units
        )

    def __len__(self) -> int:
        return len(self.units)

    def __iter__(self) -> Iterator[Unit]:
        return iter(self.units)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Fleet) and self.units == other.units

    def __repr__(self) -> str:
        return f"<Fleet: {len(self)} units>"
