"""The one rule for dates inside a period.

What a unit gives (cover, availability) counts only in the periods that it fills. What is asked of it (demand,
a fixed tour, an absence) counts in every period that it touches, but an end on the 1st adds no month.
"""

from __future__ import annotations

from datetime import date

from .calendar import Calendar, parse_period
from .fiscal import fiscal
from .own_calendar import MONTHS, ONE_DAY, AnyCalendar, OwnCalendar, days_of


def days_in(calendar: AnyCalendar, label: str | int) -> tuple[date, date] | None:
    """The days that a label names, unless it is one of the calendar's own, or they have no place in it."""
    text = str(label).strip()
    if isinstance(calendar, OwnCalendar):
        is_own = bool((found := fiscal(text)) and found.kind == calendar.value)
    else:
        is_own = calendar is Calendar.NUMBER or (parse_period(text) or (None,))[0] is calendar
    return None if is_own else days_of(text, calendar)


def begins_on(calendar: AnyCalendar, day: date) -> bool:
    return day == date.min or calendar.containing(day - ONE_DAY) != calendar.containing(day)


def ends_on(calendar: AnyCalendar, day: date) -> bool:
    return day == date.max or begins_on(calendar, day + ONE_DAY)


def is_the_first(calendar: AnyCalendar, day: date) -> bool:
    """Whether, as an end, the day is that of a relief and adds no period."""
    return calendar.value in MONTHS and day > date.min and begins_on(calendar, day)


def first_filled(calendar: AnyCalendar, label: str | int, what: str) -> int:
    if (days := days_in(calendar, label)) is None:
        return calendar.period(label, what)
    return calendar.containing(days[0]) + (not begins_on(calendar, days[0]))


def last_filled(calendar: AnyCalendar, label: str | int, what: str) -> int:
    if (days := days_in(calendar, label)) is None:
        return calendar.period(label, what)
    return calendar.containing(days[1]) - (not ends_on(calendar, days[1]))


def first_touched(calendar: AnyCalendar, label: str | int, what: str) -> int:
    days = days_in(calendar, label)
    return calendar.containing(days[0]) if days else calendar.period(label, what)


def last_touched(calendar: AnyCalendar, label: str | int, what: str, first: int) -> int:
    """Of a range whose `first` period is known."""
    if (days := days_in(calendar, label)) is None:
        return calendar.period(label, what)
    last = calendar.containing(days[1])
    return last - (is_the_first(calendar, days[1]) and last > first)


def from_the_start_of(calendar: AnyCalendar, period: int) -> str:
    """A label whose `first_filled` is the period."""
    dated = isinstance(calendar, OwnCalendar) and not calendar.template
    return calendar.first_day(period).isoformat() if dated else calendar.label(period)
