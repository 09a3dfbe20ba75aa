"""Calendars that a user's file brings: other weeks and quarters, fortnights, and fiscal years."""

from __future__ import annotations

from dataclasses import asdict, dataclass
from datetime import date, timedelta
from typing import Any, TypeAlias

from dsua_opt.errors import InputError

from .calendar import Calendar, parse_period
from .fiscal import fiscal

FOUR_WEEKS = "four-weeks"
DAYS = {"week": 7, "fortnight": 14, FOUR_WEEKS: 28}
MONTHS = {"month": 1, "quarter": 3, "year": 12}
ONE_DAY = timedelta(1)


@dataclass(frozen=True)
class OwnCalendar:
    """Used as a `Calendar` is. A period is a `value` of DAYS or MONTHS.

    `origin` is the day number, or the month from 0, on which some period begins; for a fiscal year whose
    first month is unknown it is None. A label is the period's first day, its last if `by_last_day`, or
    follows a fiscal `template`, with `months` for their names.
    """

    value: str
    origin: int | None
    by_last_day: bool = False
    template: str = ""
    months: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "months", tuple(self.months))
        if self.value not in DAYS | MONTHS:
            raise InputError(f'a period cannot be a "{self.value}".')

    def __str__(self) -> str:
        return f"fiscal {self.value}" if self.template else self.value.replace(FOUR_WEEKS, "four-week period")

    def label(self, period: int) -> str:
        """Spell a period."""
        if not self.template:
            return (
                last_day(self, int(period)) if self.by_last_day else self.first_day(int(period))
            ).isoformat()
        year, part = divmod(int(period), 12 // MONTHS[self.value])
        fields = {
            "yyyy": year,
            "yy": f"{year % 100:02d}",
            "from_yyyy": year - 1,
            "from_yy": f"{(year - 1) % 100:02d}",
            "n": part + 1,
            "nn": f"{part + 1:02d}",
            "month": self.months and self.months[(part + self._origin()) % 12],
        }
        text = self.template
        for name, field in fields.items():
            text = text.replace(f"{{{name}}}", str(field))
        return text

    def _origin(self) -> int:
        if self.origin is None:
            raise InputError(
                f"dates cannot be placed in {self}s without the year's first month; give --fiscal-start."
            )
        return self.origin

    def _month_zero(self) -> int:
        """A fiscal year has the number of the year in which it ends."""
        return self._origin() - (12 if self.template and self.origin else 0)

    def containing(self, day: date) -> int:
        """The period that holds a date."""
        if self.value in DAYS:
            return (day.toordinal() - self._origin()) // DAYS[self.value]
        return (Calendar.MONTH.containing(day) - self._month_zero()) // MONTHS[self.value]

    def first_day(self, period: int) -> date:
        """The date on which a period begins."""
        if self.value in DAYS:
            return date.fromordinal(period * DAYS[self.value] + self._origin())
        return Calendar.MONTH.first_day(period * MONTHS[self.value] + self._month_zero())

    def period(self, label: str | int, what: str = "period") -> int:
        """The number of the period that has this label, or that holds the whole of the days that it names."""
        text = str(label).strip()
        if self.template and (found := fiscal(text)) and found.kind == self.value:
            part = (found.part - 1 - self._origin()) % 12 if found.word else found.part - 1
            return found.year * 12 // MONTHS[self.value] + part
        if (days := days_of(text, self)) and self.containing(days[0]) == self.containing(days[1]):
            return self.containing(days[0])
        example = self.label(
            2031 * 12 // MONTHS[self.value] if self.template else self.containing(date(2031, 7, 14))
        )
        raise InputError(f'{what} is "{text}"; the periods here are {self}s, such as {example}.')


AnyCalendar: TypeAlias = Calendar | OwnCalendar


def last_day(calendar: AnyCalendar, period: int) -> date:
    return calendar.first_day(period + 1) - ONE_DAY


def days_of(label: str, calendar: AnyCalendar) -> tuple[date, date] | None:
    """The first and last day that a label of any kind names; None for a plain number or an unknown label."""
    named: tuple[AnyCalendar, int] | None = parse_period(label)
    if isinstance(calendar, OwnCalendar) and calendar.template and (found := fiscal(label)):
        own = OwnCalendar(found.kind, calendar.origin, template=found.template)
        named = own, own.period(label)
    if named is None or named[0] is Calendar.NUMBER:
        return None
    try:
        return named[0].first_day(named[1]), last_day(*named)
    except InputError:
        raise
    except ValueError:  # the last period of the year 9999
        return named[0].first_day(named[1]), date.max


def calendar_record(calendar: AnyCalendar) -> str | dict[str, Any]:
    return asdict(calendar) if isinstance(calendar, OwnCalendar) else calendar.value


def as_calendar(given: AnyCalendar | str | dict[str, Any]) -> AnyCalendar:
    """From itself or its record."""
    if isinstance(given, dict):
        return OwnCalendar(**given)
    return given if isinstance(given, OwnCalendar) else Calendar(given)
