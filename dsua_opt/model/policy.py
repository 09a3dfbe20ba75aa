"""How long a tour lasts, and how long a unit must then rest."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction
from itertools import pairwise
from typing import Any

import numpy as np

from dsua_opt.errors import InputError

from .arrays import Ints
from .lengths import Length, LengthLike, as_length, every_length, length_in_words
from .periods.own_calendar import AnyCalendar
from .sizes import MAX_PERIOD_NUMBER, MAX_PERIODS, whole

MAX_DWELL = 1000
_NUMBER = r"\s*([0-9]{1,20}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})\s*"


def parse_dwell(value: str | float | Fraction) -> Fraction:
    """Read 2, 1.5, "3/2" or "1:2" as an exact ratio of rest to tour length."""
    found = re.fullmatch(f"{_NUMBER}(?:([:/]){_NUMBER})?", str(value))
    if found:
        rest, tour = Fraction(found[1]), Fraction(found[3] or 1)
        if found[2] == ":":
            rest, tour = tour, rest
        if tour and rest / tour <= MAX_DWELL:
            return rest / tour
    raise InputError(f'dwell is "{value}"; give a number from 0 to {MAX_DWELL}, such as 2, 1.5 or 1:2.')


def spell_dwell(dwell: Fraction) -> str:
    """The shortest exact spelling that `parse_dwell` reads back."""
    short = f"{float(dwell):g}"
    return short if "e" not in short and Fraction(short) == dwell else str(dwell)


@dataclass(frozen=True)
class LengthRule:
    """Another tour length for one location, for tours that start from `first` to `last`, or both."""

    length: Length
    location: str | None = None
    first: str | int | None = None
    last: str | int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", as_length(self.length))


@dataclass(frozen=True, init=False)
class DwellRule:
    """Another dwell rule, in force from the period `first` to `last`. Either may be left open.

    Whatever the tour's length, the rest is also at least `rest` periods.
    """

    dwell: Fraction
    first: str | int | None
    last: str | int | None
    rest: int

    def __init__(
        self,
        dwell: str | float | Fraction,
        first: str | int | None = None,
        last: str | int | None = None,
        *,
        rest: int = 0,
    ) -> None:
        checked = {"dwell": parse_dwell(dwell), "rest": whole(rest, "rest", 0, MAX_PERIOD_NUMBER)}
        for name, value in (checked | {"first": first, "last": last}).items():
            object.__setattr__(self, name, value)

    def describe(self) -> str:
        """The rule in a few words, without its periods."""
        ratio = [f"1:{spell_dwell(self.dwell)}"] if self.dwell or not self.rest else []
        return " and ".join([*ratio, *([f"a rest of {self.rest}"] if self.rest else [])])


def _span(rule: LengthRule | DwellRule, calendar: AnyCalendar) -> tuple[float, float]:
    what = f"a {'length' if isinstance(rule, LengthRule) else 'dwell'} rule"
    first, last = (
        default if label is None else calendar.period(label, f"{what}'s period")
        for label, default in ((rule.first, -math.inf), (rule.last, math.inf))
    )
    if first > last:
        raise InputError(f"{what} runs from {rule.first} back to {rule.last}; swap them.")
    return first, last


@dataclass(frozen=True, init=False)
class Policy:
    """A tour lasts `length` periods, and its unit then rests at least ceil(`dwell` x length).

    A length may be a range, such as "9..15" or `range(9, 16)`, from which each tour's is chosen.
    The last `handover` periods of a tour do not count as cover. `lengths` are exceptions to `length`;
    the last one that matches wins. Fixed tours need no length. `dwells` are likewise exceptions to `dwell`:
    a unit is rested from the first period in which it meets the rule then in force, and stays rested.
    """

    length: Length | None
    dwell: Fraction
    handover: int
    lengths: tuple[LengthRule, ...]
    dwells: tuple[DwellRule, ...]

    def __init__(
        self,
        length: LengthLike | None = None,
        dwell: str | float | Fraction = 1,
        *,
        handover: int = 0,
        lengths: Iterable[LengthRule] = (),
        dwells: Iterable[DwellRule] = (),
    ) -> None:
        checked = None if length is None else as_length(length)
        object.__setattr__(self, "length", checked)
        object.__setattr__(self, "dwell", parse_dwell(dwell))
        object.__setattr__(self, "handover", whole(handover, "handover", 0, MAX_PERIODS))
        object.__setattr__(self, "lengths", tuple(lengths))
        if not all(isinstance(rule, LengthRule) for rule in self.lengths):
            raise InputError("lengths must be a list of LengthRule.")
        object.__setattr__(self, "dwells", tuple(dwells))
        if not all(isinstance(rule, DwellRule) for rule in self.dwells):
            raise InputError("dwells must be a list of DwellRule.")
        if (shortest := min(self.all_lengths(), default=math.inf)) <= self.handover:
            raise InputError(f"a handover of {handover} leaves a tour of {shortest} no cover; shorten it.")

    def all_lengths(self) -> set[int]:
        """Each length that a tour may have, somewhere and at some time."""
        given = filter(None, (self.length, *(rule.length for rule in self.lengths)))
        return {each for length in given for each in every_length(length)}

    @property
    def has_ranges(self) -> bool:
        """Whether the length of some tours is to be chosen."""
        return any(isinstance(each.length, range) for each in self.lengths) or isinstance(self.length, range)

    def rest_after(self, length: int) -> int:
        """The least rest after a tour of this length."""
        return math.ceil(self.dwell * int(length))

    def but(self, **changes: Any) -> Policy:
        """The same policy with some fields changed."""
        return Policy(**vars(self) | changes)

    def ready_after(self, ends: Ints, lengths: Ints, calendar: AnyCalendar) -> Ints:
        """For tours with these last periods and lengths, the period from which the unit is rested."""
        distinct, which = np.unique(lengths, return_inverse=True)
        spans = [(*_span(rule, calendar), rule) for rule in (DwellRule(self.dwell), *self.dwells)]
        edges = {*(first for first, _, _ in spans), *(last + 1 for _, last, _ in spans)}
        ready = np.full(np.shape(ends), math.inf)
        for opens, closes in pairwise(sorted(edges)):
            rule = next(each for first, last, each in reversed(spans) if first <= opens <= last)
            rests = np.array([max(rule.rest, math.ceil(rule.dwell * int(each))) for each in distinct], int)
            rested = np.maximum(ends + 1 + rests[which.reshape(np.shape(lengths))], opens)
            ready = np.where(rested < closes, np.minimum(ready, rested), ready)
        return ready.astype(np.int64)

    def lengths_at(self, location: str, starts: Ints, calendar: AnyCalendar) -> Ints:
        """The length of a tour at this location for each start period. Of a range, it is the longest."""
        return self.length_ranges_at(location, starts, calendar)[1]

    def length_ranges_at(self, location: str, starts: Ints, calendar: AnyCalendar) -> tuple[Ints, Ints]:
        """The shortest and the longest tour at this location for each start period."""
        if self.length is None:
            raise InputError("demand needs a tour length; give --length, or Policy(length=...).")
        shortest, longest = np.empty((2, len(starts)), np.int32)
        for rule in (LengthRule(self.length), *self.lengths):
            if rule.location in (None, location):
                (first, last), lengths = _span(rule, calendar), every_length(rule.length)
                holds = (starts >= first) & (starts <= last)
                shortest[holds], longest[holds] = lengths[0], lengths[-1]
        return shortest, longest

    def tours_at(self, location: str, starts: Ints, calendar: AnyCalendar) -> list[tuple[int, int]]:
        """The first and last period of each tour that could start at this location in these periods."""
        shortest, longest = (each.tolist() for each in self.length_ranges_at(location, starts, calendar))
        return [
            (start, start + length - 1)
            for start, least, most in zip(starts.tolist(), shortest, longest, strict=True)
            for length in range(least, most + 1)
        ]

    def describe(self) -> str:
        """The policy in a few words."""
        parts = [] if self.length is None else [f"tours of {length_in_words(self.length)}"]
        if self.lengths:
            parts.append(
                f"other lengths of {', '.join(length_in_words(rule.length) for rule in self.lengths)}"
            )
        parts.append(f"dwell at least 1:{spell_dwell(self.dwell)}")
        if self.dwells:
            parts.append(f"at times {' or '.join(dict.fromkeys(rule.describe() for rule in self.dwells))}")
        if self.handover:
            parts.append(f"handover {self.handover}")
        return ", ".join(parts)
