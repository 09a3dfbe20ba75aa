"""Ids by which a calendar knows a tour, and which it keeps when a replan moves it or gives it to another
unit.
"""

from __future__ import annotations

import hashlib
from collections import defaultdict
from collections.abc import Container, Iterator, Sequence
from itertools import count

from ..plan import Plan
from ..tours import Tour, Tours
from .changes import ADDED, CANCELLED, changed_tours, comparable

DIGITS = 20


def usual_ids(tours: Tours, known: Sequence[str | None] = (), taken: Container[str] = ()) -> list[str]:
    """Made of the location and the start, and not the unit, for the tours whose ids are not `known`."""
    ids = list(known or [None] * len(tours))
    used = set(known)
    numbers = defaultdict[object, Iterator[int]](count)
    for at, tour in enumerate(tours):
        slot = tour.location, tours.calendar.label(tour.start)
        while ids[at] is None:
            made = hashlib.sha256(repr((slot, next(numbers[slot]))).encode()).hexdigest()[:DIGITS]
            ids[at] = None if made in used or made in taken else made
    return list(map(str, ids))


def carried_ids(before: Tours, ids: Sequence[str], after: Tours) -> list[str]:
    """Each tour has the id of the one that it was, if any."""
    (old, new), waiting = comparable(before, after), defaultdict[Tour, list[str]](list)
    for tour, each in zip(old, ids, strict=True):
        waiting[tour].append(each)
    for kind, was, now in changed_tours(before, after, loosely=True):
        if kind not in (ADDED, CANCELLED):
            waiting[now].append(waiting[was].pop())
    return usual_ids(after, [waiting[tour].pop() if waiting[tour] else None for tour in new], set(ids))


def ids_before(plan: Plan) -> dict[str, Tour]:
    """The tours of the plan that this one replaces, by id."""
    current, ids = plan.problem.current, plan.problem.current_ids
    return {} if current is None else dict(zip(ids or usual_ids(current), current, strict=True))


def ids_of(plan: Plan) -> list[str]:
    """In the order of `to_tours`."""
    current, tours = plan.problem.current, plan.to_tours()
    return usual_ids(tours) if current is None else carried_ids(current, list(ids_before(plan)), tours)
