"""What tours from before the horizon leave behind: rest that is owed, and locations that are known."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from .fleet import Unit
from .own_calendar import AnyCalendar
from .policy import Policy
from .rounding import from_the_start_of
from .tours import Tour, Tours, by_unit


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
