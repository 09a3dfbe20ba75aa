"""How long a tour lasts, and how long a unit must then rest."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from .arrays import Ints
from .calendar import Calendar
from .errors import InputError
from .limits import MAX_PERIODS, whole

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

    length: int
    location: str | None = None
    first: str | int | None = None
    last: str | int | None = None

    def __post_init__(self) -> None:
        object.__setattr__(self, "length", whole(self.length, "length", 1, MAX_PERIODS))


@dataclass(frozen=True, init=False)
class Policy:
    """A tour lasts `length` periods, and its unit then rests at least ceil(`dwell` x length).

    The last `handover` periods of a tour do not count as cover. `lengths` are exceptions to `length`;
    the last one that matches wins. Fixed tours need no length.
    """

    length: int | None
    dwell: Fraction
    handover: int
    lengths: tuple[LengthRule, ...]

    def __init__(
        self,
        length: int | None = None,
        dwell: str | float | Fraction = 1,
        *,
        handover: int = 0,
        lengths: Iterable[LengthRule] = (),
    ) -> None:
        checked = None if length is None else whole(length, "length", 1, MAX_PERIODS)
        object.__setattr__(self, "length", checked)
        object.__setattr__(self, "dwell", parse_dwell(dwell))
        object.__setattr__(self, "handover", whole(handover, "handover", 0, MAX_PERIODS))
        object.__setattr__(self, "lengths", tuple(lengths))
        if not all(isinstance(rule, LengthRule) for rule in self.lengths):
            raise InputError("lengths must be a list of LengthRule.")
        for each in (checked, *(rule.length for rule in self.lengths)):
            if each is not None and each <= self.handover:
                raise InputError(f"a handover of {handover} leaves a tour of {each} no cover; shorten it.")

    def rest_after(self, length: int) -> int:
        """The least rest after a tour of this length."""
        return math.ceil(self.dwell * int(length))

    def lengths_at(self, location: str, starts: Ints, calendar: Calendar) -> Ints:
        """The length of a tour at this location for each start period."""
        if self.length is None:
            raise InputError("demand needs a tour length; give --length, or Policy(length=...).")
        lengths = np.full(len(starts), self.length, dtype=np.int32)
        for rule in self.lengths:
            if rule.location in (None, location):
                first, last = (
                    default if label is None else calendar.period(label, "a length rule's period")
                    for label, default in ((rule.first, -math.inf), (rule.last, math.inf))
                )
                if first > last:
                    raise InputError(f"a length rule runs from {rule.first} back to {rule.last}; swap them.")
                lengths[(starts >= first) & (starts <= last)] = rule.length
        return lengths

    def describe(self) -> str:
        """The policy in a few words."""
        parts = [] if self.length is None else [f"tours of {self.length}"]
        if self.lengths:
            parts.append(f"other lengths of {', '.join(str(rule.length) for rule in self.lengths)}")
        parts.append(f"dwell at least 1:{spell_dwell(self.dwell)}")
        if self.handover:
            parts.append(f"handover {self.handover}")
        return ", ".join(parts)
