"""Periods as consecutive whole numbers, and how they are spelled."""

import numbers
import re
from datetime import date
from enum import StrEnum

from dsua_opt.errors import InputError

from ..sizes import MAX_PERIOD_NUMBER


class Calendar(StrEnum):
    """What a period is. Consecutive periods have consecutive numbers in every calendar."""

    NUMBER = "number"  # 7
    DAY = "day"  # 2031-07-14
    WEEK = "week"  # 2025-W31, the ISO week
    MONTH = "month"  # 2031-07
    QUARTER = "quarter"  # 2031-Q3

    def label(self, period: int) -> str:
        """Spell a period."""
        period = int(period)
        match self:
            case Calendar.DAY:
                return date.fromordinal(period).isoformat()
            case Calendar.WEEK:
                year, week, _ = date.fromordinal(period * 7 + 1).isocalendar()
                return f"{year:04d}-W{week:02d}"
            case Calendar.MONTH:
                return f"{period // 12:04d}-{period % 12 + 1:02d}"
            case Calendar.QUARTER:
                return f"{period // 4:04d}-Q{period % 4 + 1}"
        return str(period)

    def containing(self, day: date) -> int:
        """The period that holds a date."""
        match self:
            case Calendar.DAY:
                return day.toordinal()
            case Calendar.WEEK:
                return (day.toordinal() - 1) // 7
            case Calendar.MONTH:
                return day.year * 12 + day.month - 1
            case Calendar.QUARTER:
                return day.year * 4 + (day.month - 1) // 3
        raise InputError(f"{day} is a date, but the periods here are plain numbers.")

    def first_day(self, period: int) -> date:
        """The date on which a period begins."""
        match self:
            case Calendar.DAY:
                return date.fromordinal(period)
            case Calendar.WEEK:
                return date.fromordinal(period * 7 + 1)
            case Calendar.MONTH:
                return date(period // 12, period % 12 + 1, 1)
            case Calendar.QUARTER:
                return Calendar.MONTH.first_day(period * 3)
        raise InputError("the periods here are plain numbers, and have no dates.")

    def period(self, label: str | int, what: str = "period") -> int:
        """The number of a period that is spelled as `label` spells it."""
        text = str(int(label)) if isinstance(label, numbers.Integral) else str(label).strip()
        calendar, period = parse_period(text) or (None, 0)
        if calendar is self:
            return period
        if calendar is Calendar.DAY and self is not Calendar.NUMBER:
            return self.containing(date.fromordinal(period))
        example = "7" if self is Calendar.NUMBER else self.label(self.containing(date(2031, 7, 14)))
        raise InputError(f'{what} is "{text}"; the periods here are {self}s, such as {example}.')


def parse_period(text: str) -> tuple[Calendar, int] | None:
    """Read a period in the spelling of `Calendar.label`; None if it is in no such spelling."""
    if re.fullmatch(r"-?[0-9]{1,9}", text):
        return (Calendar.NUMBER, int(text)) if abs(int(text)) <= MAX_PERIOD_NUMBER else None
    found = re.fullmatch(r"([0-9]{4})-([WQ]?)([0-9]{1,2})(?:-([0-9]{2}))?", text.upper())
    if not found or (found[2] and found[4]):
        return None
    year, part = int(found[1]), int(found[3])
    try:
        if found[2] == "W":
            calendar, day = Calendar.WEEK, date.fromisocalendar(year, part, 1)
        elif found[2] == "Q":
            calendar, day = Calendar.QUARTER, date(year, part * 3, 1)
        elif found[4]:
            calendar, day = Calendar.DAY, date(year, part, int(found[4]))
        else:
            calendar, day = Calendar.MONTH, date(year, part, 1)
    except ValueError:
        return None
    return calendar, calendar.containing(day)
