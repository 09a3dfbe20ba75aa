"""Calling a user's function of a unit and its tours, and saying which call went wrong."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from dsua_opt.errors import InputError, PluginError

from .fleet import Unit
from .periods.own_calendar import AnyCalendar
from .tours import Tour

SHOWN_TOURS = 8
IMPURE = "it must depend on nothing but its arguments"


class Roster(list[Tour]):
    """One unit's tours in order. It can be hashed, so that a function that takes it can be cached."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(tuple(self))


def name_for(function: object, name: str | None, kind: str) -> str:
    """The name that was given, or else the function's own."""
    if not callable(function):
        raise InputError(f'{kind} was given {function!r}; give a function, and any name as name="...".')
    chosen = getattr(function, "__name__", None) if name is None else name
    if not isinstance(chosen, str) or not chosen.strip():
        raise InputError(f'{kind} needs a name for {function!r}; give one as name="...".')
    return chosen


def tours_in_words(tours: Sequence[Tour], calendar: AnyCalendar) -> str:
    """`North 3 to 4, Coast 9 to 10`."""
    words = [f"{t.location} {calendar.label(t.start)} to {calendar.label(t.end)}" for t in tours]
    if len(words) > SHOWN_TOURS:
        words[SHOWN_TOURS:] = [f"and {len(words) - SHOWN_TOURS:,} more"]
    return ", ".join(words)


def roster_in_words(unit: Unit, tours: Sequence[Tour], calendar: AnyCalendar) -> str:
    """`unit Anvil at North 3 to 4`."""
    if not tours:
        return f"unit {unit.name} with no tours"
    return f"unit {unit.name} at {tours_in_words(tours, calendar)}"


class BadReturnError(Exception):
    """A function returned what it may not. The message says what, and `mend` what to return."""

    def __init__(self, value: object, mend: str) -> None:
        super().__init__(f"returned {value!r}")
        self.mend = mend


def ask_about_roster(
    who: str,
    evaluate: Callable[[Unit, Sequence[Tour]], Any],
    unit: Unit,
    tours: Sequence[Tour],
    calendar: AnyCalendar,
) -> Any:
    """`evaluate(unit, tours)`. Any failure is a PluginError that names the function and the tours."""
    try:
        return evaluate(unit, tours)
    except BadReturnError as error:
        raise PluginError(
            f"{who} {error} for {roster_in_words(unit, tours, calendar)}; {error.mend}."
        ) from None
    except (Exception, SystemExit) as error:
        where = roster_in_words(unit, tours, calendar)
        raise PluginError(f"{who} raised {type(error).__name__}: {error}, for {where}.") from error
