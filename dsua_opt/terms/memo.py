"""What one function has returned for the units and tours of one problem."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from dsua_opt.model import Ints, Problem, Rule, Tour, numbered
from dsua_opt.model.problem import CHOSEN
from dsua_opt.plugins.objectives import Measure

from .stand_ins import WHOLE_TOUR, WHOLE_UNIT, NeedsRealError, Reading, WatchedTour, WatchedUnit

BUCKET_BITS = (8, 21)  # a memo has from 2^8 to 2^21 buckets of 32 bytes
BITS_OF_MANY = 14  # at most, for each of the many problems of a search over dates
ROSTERS_A_SLOT_PAIR = 4  # room for so many parts of whole rosters


class _OnDemand(dict[int, Any]):
    def __init__(self, make: Callable[[int], Any]) -> None:
        self._make = make

    def __missing__(self, number: int) -> Any:
        return self.setdefault(number, self._make(number))


class _View(NamedTuple):
    """What the function is given, by unit number and by slot, while it has made just so many `readings`."""

    units: _OnDemand
    tours: _OnDemand
    readings: int


class Memo:
    """The table that the kernels read and write, and the words that their keys are made of.

    Units of one `unit_class` have the same word, as do slots that the function has not told apart. When
    it reads something new, new words are drawn in place. What was stored before stays true, out of reach.
    """

    def __init__(self, function: Measure | Rule, problem: Problem) -> None:
        self._function, self._pool, tours = function, problem.pool, problem.tours
        self._slots = [tours.open_rows[at] for at in tours.slot_tours.tolist()]
        self._calendar = tours.calendar
        self._histories, self._has_history = problem.histories, bool(problem.histories)
        slots, named = len(self._slots), len(self._pool.named) + 1
        sizes = {"tour": slots * named, "rest": slots**2 * named}
        wanted = sizes.get(getattr(function, "per", ""), slots**2 * named * ROSTERS_A_SLOT_PAIR)
        most = BITS_OF_MANY if problem.origin == CHOSEN else BUCKET_BITS[1]
        bits = min(max(wanted.bit_length(), BUCKET_BITS[0]), most)
        self.table, self.shift = np.zeros(4 << bits, np.uint64), 64 - bits
        self.unit_words, self.slot_words = np.zeros(len(self._pool), np.uint64), np.zeros(slots, np.uint64)
        self._readings: set[Reading] = set()
        self._lock = threading.Lock()
        self._view = self._new_view()

    @property
    def edition(self) -> int:
        """A number that rises whenever the classes may have changed."""
        return self._view.readings

    def part(self, unit: int, slots: list[int]) -> float:
        """Call the function. On return, the words tell apart all that it read."""
        if unit in self._pool.departed and isinstance(self._function, Measure):
            return math.nan
        history = self._history_before(unit, slots) if self._has_history else ()
        while True:
            units, tours, readings = self._view
            try:
                part = self._function.evaluate(units[unit], [*history, *map(tours.__getitem__, slots)])
                if len(self._readings) == readings:
                    return part
            except NeedsRealError:
                if len(self._readings) == readings:  # the function kept a stand-in from an earlier call
                    return self._unwatched(unit, history, slots)
            except (Exception, SystemExit):
                return self._unwatched(unit, history, slots)
            self._refresh()

    def _history_before(self, unit: int, slots: list[int]) -> Sequence[Tour]:
        """A rest of one tour is that after the history. A rule has been given the history already."""
        function = self._function
        if isinstance(function, Rule) or (function.per == "rest" and len(slots) > 1):
            return ()
        return function.seen_of(self._histories.of(self._pool.names[unit]), ())

    def _unwatched(self, unit: int, history: Sequence[Tour], slots: list[int]) -> float:
        """A failure is the function's own only if it also fails with the real unit and tours."""
        tours = [*history, *(self._slots[slot] for slot in slots)]
        part = self._function.checked(self._pool.unit(unit), tours, self._calendar)
        self._readings.update((WHOLE_UNIT, WHOLE_TOUR))
        self._refresh()
        return part

    def _refresh(self) -> None:
        with self._lock:
            if len(self._readings) != self._view.readings:
                self._view = self._new_view()

    def _new_view(self) -> _View:
        read, noted, pool, slots = self._readings.copy(), self._readings, self._pool, self._slots
        of_units, columns, of_tours = (
            [n for of, n in read if of == each] for each in ("unit", "data", "tour")
        )
        if WHOLE_UNIT in read or "name" in of_units:
            unit_class: Ints = np.arange(len(pool))
        elif of_units or columns:
            unit_class = numbered(
                (*(getattr(unit, name) for name in of_units), *map(unit.data.get, columns))
                for unit in pool.units
            )
        else:
            unit_class = np.zeros(len(pool), np.int64)
        if pool.departed:
            unit_class = numbered((each, at in pool.departed) for at, each in enumerate(unit_class.tolist()))
        self.unit_class = unit_class
        slot_class = numbered(
            tour if WHOLE_TOUR in read else tuple(getattr(tour, name) for name in of_tours) for tour in slots
        )
        rng = np.random.default_rng(len(read))
        for words, classes in ((self.unit_words, self.unit_class), (self.slot_words, slot_class)):
            words[:] = rng.integers(1 << 64, size=len(words), dtype=np.uint64)[classes]
        return _View(
            _OnDemand(pool.unit if WHOLE_UNIT in read else lambda at: WatchedUnit(pool.unit(at), noted)),
            _OnDemand(slots.__getitem__ if WHOLE_TOUR in read else lambda at: WatchedTour(slots[at], noted)),
            len(read),
        )


_RULE_MEMOS: WeakKeyDictionary[Problem, list[Memo]] = WeakKeyDictionary()


def rule_memos(problem: Problem) -> list[Memo]:
    """A memo for each of the problem's rules, shared by all who work on it."""
    if problem not in _RULE_MEMOS:
        _RULE_MEMOS.setdefault(problem, [Memo(rule, problem) for rule in problem.rules])
    return _RULE_MEMOS[problem]
