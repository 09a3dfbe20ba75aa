"""What tours from before the horizon leave behind: rest owed, locations known, and a record."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .arrays import Ints, frozen
from .fleet import Unit
from .periods.own_calendar import AnyCalendar
from .periods.rounding import from_the_start_of
from .policy import Policy
from .tours import Tour, Tours, any_unit, by_unit

KIND, LAST_END, LAST_LENGTH = range(3)  # the columns of `Histories.table`


def last_owed(roster: Sequence[Tour], terms: Policy, calendar: AnyCalendar) -> tuple[Tour, int]:
    """The tour that keeps a unit longest, and the period from which it is rested."""
    ends, lengths = np.array([(tour.end, tour.length) for tour in roster]).T
    ready = terms.ready_after(ends, lengths, calendar)
    return roster[int(ready.argmax())], int(ready.max())


def after_history(units: Sequence[Unit], history: Tours, policy: Policy) -> tuple[Unit, ...]:
    """Each unit is available once it has rested, and knows where it has served."""
    rosters, calendar = by_unit(history.touched or history), history.calendar

    def changed(unit: Unit) -> Unit:
        _, ready = last_owed(rosters[unit.name], unit.terms(policy), calendar)
        opens, served = unit.opens(calendar), (tour.location for tour in rosters[unit.name])
        return replace(
            unit,
            available_from=from_the_start_of(calendar, ready if opens is None else max(opens, ready)),
            known_locations=tuple(sorted({*unit.known_locations, *served})),
        )

    return tuple(changed(unit) if unit.name in rosters else unit for unit in units)


class Histories:
    """The tours that each of a pool's units had before the horizon, as objectives see them.

    By unit, `table` has a number that equal histories share, and the end and the length of the last tour.
    All three are 0 for a unit with no history. `units` are the numbers of the others.
    """

    def __init__(self, history: Tours | None, named: Sequence[Unit], size: int) -> None:
        self._tours = {name: tuple(any_unit(own)) for name, own in by_unit(history or ()).items()}
        table, numbers = np.zeros((size, 3), np.int32), dict[tuple[Tour, ...], int]()
        for at, unit in enumerate(named):
            if own := self.of(unit.name):
                table[at] = numbers.setdefault(own, len(numbers) + 1), own[-1].end, own[-1].length
        self.table: Ints = frozen(table)
        self.units: Ints = np.flatnonzero(table[:, KIND])

    def __bool__(self) -> bool:
        return bool(len(self.units))

    def of(self, name: str) -> tuple[Tour, ...]:
        return self._tours.get(name, ())
