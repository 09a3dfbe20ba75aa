"""What one limit counts, among the tours and units of one problem."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

import numpy as np

from .arrays import Ints
from .limits import LOCATION, STARTS, Limit
from .pool import Pool
from .sizes import MAX_TOURS
from .tours import Tour, Tours
from .wording import counted

UNCOUNTED, NO_LIMIT = -1, 2 * MAX_TOURS


class Tally:
    """The limit has a *counter* for each value of its `each`. A unit's tour adds to the counter
    `of_unit + of_tour`, unless either is UNCOUNTED, in the periods from `first` to before `stop`.

    Periods count from the `origin`, the first of the `span` in which any tour could count. `room` is what the
    history and the begun tours leave of the limit, by counter and period. Those are facts, so they break no
    limit themselves.
    """

    def __init__(
        self, limit: Limit, tours: Tours, pool: Pool, history: Tours | None, now: int | None, span: range
    ) -> None:
        self.limit, self._tours, self._pool, self.origin = limit, tours, pool, span[0]
        self._values: dict[str, int] = {}
        self._lets_count = cache(self._ask)
        named = [self._number(limit.value_of(unit)) for unit in pool.named]
        spare = self._number(None if limit.group else "") if len(pool) > len(named) else UNCOUNTED
        self.of_unit: Ints = np.array(named + [spare] * (len(pool) - len(named)), np.int32)
        if limit.each == LOCATION:
            self._values = {name: at for at, name in enumerate(tours.locations)}
        self.of_location: Ints = np.array([self._place(name) for name in tours.locations], np.int32)
        self.of_tour: Ints = self.of_location[tours.location]
        self.first: Ints = tours.start - self.origin
        self.stop: Ints = self.first + (1 if limit.of == STARTS else tours.length)
        begun = [at for at, tour in enumerate(tours) if tour.has_begun(now)] if now is not None else []
        self.of_tour[begun] = UNCOUNTED
        self._facts = self._count_facts([*(history or ()), *(tours[at] for at in begun)], len(span))
        (first, last), periods = limit.periods(tours.calendar), np.array(span)
        holds = (first <= periods) & (periods <= last)
        self.room: Ints = np.where(holds, np.maximum(limit.most - self._facts, 0), NO_LIMIT).astype(np.int32)

    def _number(self, value: str | None) -> int:
        return UNCOUNTED if value is None else self._values.setdefault(value, len(self._values))

    def _place(self, location: str) -> int:
        if self.limit.location not in ("", location):
            return UNCOUNTED
        return self._values.get(location, UNCOUNTED) if self.limit.each == LOCATION else 0

    def _ask(self, unit: int, tour: Tour) -> bool:
        return unit not in self._pool.departed and self.limit.lets_count(
            self._pool.unit(unit), tour, self._tours.calendar
        )

    def _count_facts(self, facts: list[Tour], periods: int) -> Ints:
        counts = np.zeros((len(self._values) or 1, periods), np.int32)
        for tour in facts:
            unit = self._pool.number.get(tour.unit)
            if unit is not None and (counter := self.counter_of(unit, tour)) != UNCOUNTED:
                counts[counter, self.periods_of(tour)] += 1
        return counts

    def counter_of(self, unit: int, tour: Tour) -> int:
        """For any tour, be it the problem's or not."""
        parts = int(self.of_unit[unit]), self._place(tour.location)
        counts = UNCOUNTED not in parts and (not self.limit.counts or self._lets_count(unit, tour))
        return sum(parts) if counts else UNCOUNTED

    def periods_of(self, tour: Tour) -> slice:
        last = tour.start if self.limit.of == STARTS else tour.end
        return slice(max(tour.start - self.origin, 0), max(last + 1 - self.origin, 0))

    def counts(self, assignment: Ints) -> Ints:
        """By counter and period, a plan's tours that have not begun."""
        of_unit = self.of_unit[assignment]
        tours = np.flatnonzero((of_unit != UNCOUNTED) & (self.of_tour != UNCOUNTED))
        if self.limit.counts:
            pairs = zip(assignment[tours].tolist(), tours.tolist(), strict=True)
            tours = tours[np.array([self._lets_count(u, self._tours[at]) for u, at in pairs], np.bool_)]
        counter, steps = (of_unit + self.of_tour)[tours], np.zeros(np.add(self.room.shape, (0, 1)), np.int32)
        np.add.at(steps, (counter, self.first[tours]), 1)
        np.add.at(steps, (counter, self.stop[tours]), -1)
        return steps.cumsum(axis=1)[:, :-1]

    def is_kept(self, assignment: Ints) -> bool:
        return bool((self.counts(assignment) <= self.room).all())

    def breaches(self, assignment: Ints) -> Iterator[tuple[str, str]]:
        """For each run of periods in which a count is too high: the first, and what is wrong."""
        counts, label, limit = self.counts(assignment), self._tours.calendar.label, self.limit
        edges = np.argwhere(np.diff(counts > self.room, prepend=False, append=False)).tolist()
        for (counter, first), (_, stop) in zip(edges[::2], edges[1::2], strict=True):
            most = int((counts + self._facts)[counter, first:stop].max())
            opens, closes = label(self.origin + first), label(self.origin + stop - 1)
            when = f"in {opens} there" if opens == closes else f"from {opens} to {closes} there"
            verb = "are up to" if opens != closes else "is" if most == 1 else "are"
            what = counted(most, "start") if limit.of == STARTS else f"{counted(most, 'unit')} on tour"
            whose = f" for {limit.each} {list(self._values)[counter]}" if limit.each else ""
            yield opens, f"{when} {verb} {what}{whose}, above {limit.in_words()}"
