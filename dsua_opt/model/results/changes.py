"""What differs between two plans, tour by tour."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator
from typing import NamedTuple

from ..tours import Tour, Tours

ADDED, CANCELLED, MOVED, REASSIGNED = "added", "cancelled", "moved", "reassigned"
SHORTENED, LENGTHENED = "shortened", "lengthened"
KINDS = ADDED, CANCELLED, MOVED, REASSIGNED, SHORTENED, LENGTHENED


class Change(NamedTuple):
    """A tour as it now is, or as it was if it is cancelled. The `was_` fields hold what differs, or "".

    `change` is added, cancelled, moved (to other dates or another post, with its unit), reassigned (to
    another unit), shortened or lengthened. Periods are labels.
    """

    change: str
    unit: str
    location: str
    start: str
    end: str
    type: str
    was_unit: str = ""
    was_location: str = ""
    was_start: str = ""
    was_end: str = ""
    was_type: str = ""

    def describe(self) -> str:
        """One line."""
        where = f"{self.location}{f' ({self.type})' if self.type else ''}, {self.start} to {self.end}"
        if self.change == REASSIGNED:
            return f"{self.change}: {where}, from {self.was_unit} to {self.unit}"
        words = f"{self.change}: {self.unit} at {where}"
        if self.change in (ADDED, CANCELLED):
            return words
        place = f"{self.was_location or self.location}{f' ({self.was_type})' if self.was_type else ''}"
        return f"{words}; it was {place}, {self.was_start or self.start} to {self.was_end or self.end}"


def comparable(before: Tours, after: Tours) -> list[list[Tour]]:
    """The tours of each. Types count only where both plans state them."""
    typed = all(any(tour.type for tour in plan) for plan in (before, after))
    return [[t if typed or not t.type else t._replace(type="") for t in plan] for plan in (before, after)]


def changed_tours(before: Tours, after: Tours, *, loosely: bool = False) -> list[tuple[str, Tour, Tour]]:
    """Each kind of change, with the `comparable` tour as it was and as it is.

    Matched `loosely`, a tour may have both other dates and another unit.
    """
    ways = (*_MATCHES, _AT_ONE_LOCATION) if loosely else _MATCHES
    old, new = map(Counter, comparable(before, after))
    gone, come = old - new, new - old
    found = [(kind, *pair) for kind, alike, matches in ways for pair in _paired(gone, come, alike, matches)]
    found += [(CANCELLED, tour, tour) for tour in gone.elements()]
    return found + [(ADDED, tour, tour) for tour in come.elements()]


def changes_between(before: Tours, after: Tours) -> list[Change]:
    """In order of time."""
    label, found = after.calendar.label, changed_tours(before, after)

    def cells(tour: Tour) -> tuple[str, ...]:
        return tour.unit, tour.location, label(tour.start), label(tour.end), tour.type

    return [
        Change(kind, *cells(now), *(a if a != b else "" for a, b in zip(cells(was), cells(now), strict=True)))
        for kind, was, now in sorted(found, key=lambda each: (each[2].start, each[2], each[0]))
    ]


def _overlap(one: Tour, other: Tour) -> bool:
    return one.start <= other.end and other.start <= one.end


def _near(one: Tour, other: Tour) -> bool:
    return abs(one.start - other.start) <= one.length + other.length


Alike = Callable[[Tour], Hashable]
Matches = Callable[[Tour, Tour], bool]
_MATCHES: tuple[tuple[str, Alike, Matches], ...] = (
    (REASSIGNED, lambda tour: tour._replace(unit=""), _overlap),
    (SHORTENED, lambda tour: tour._replace(end=0), lambda was, now: now.end < was.end),
    (LENGTHENED, lambda tour: tour._replace(end=0), lambda was, now: now.end > was.end),
    (MOVED, lambda tour: (tour.unit, tour.location), _near),
    (MOVED, lambda tour: tour.unit, _overlap),
)
_AT_ONE_LOCATION: tuple[str, Alike, Matches] = (MOVED, lambda tour: tour.location, _near)


def _paired(
    gone: Counter[Tour], come: Counter[Tour], alike: Alike, matches: Matches
) -> Iterator[tuple[Tour, Tour]]:
    """Take each pair that matches out of both counters, the nearest in time first."""
    waiting = defaultdict[Hashable, list[Tour]](list)
    for tour in +come:
        waiting[alike(tour)].append(tour)
    for was in list(gone.elements()):
        partners = (now for now in waiting[alike(was)] if come[now] and matches(was, now))
        if now := min(partners, key=lambda each: abs(each.start - was.start), default=None):
            gone[was] -= 1
            come[now] -= 1
            yield was, now
