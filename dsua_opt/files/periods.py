"""The periods of a whole file, read together so that the others settle what one leaves open."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple

from ..model.calendar import Calendar, parse_period
from ..model.limits import MAX_PERIODS
from .grid import Grid, quoted
from .options import ReadOptions
from .spellings import Spelling, spelling

_SERIAL_ORIGIN = date(1899, 12, 30).toordinal()  # day 0 of spreadsheets


class Periods(NamedTuple):
    calendar: Calendar
    number: dict[str, int]  # by the file's spelling


def first_rows(cells: Iterable[tuple[int, str]]) -> dict[str, int]:
    """The first row of each distinct text."""
    rows: dict[str, int] = {}
    for row, text in cells:
        rows.setdefault(text, row)
    return rows


def spellings_of(grid: Grid, rows: Mapping[str, int]) -> dict[str, Spelling]:
    found = {}
    for text, row in rows.items():
        if (each := spelling(text)) is None:
            what = f"period {quoted(text)} is not recognised" if text else "a period is empty"
            raise grid.error(row, f"{what}; write it like 7, 2031-07, Jul 2031, 2025-W31 or 2031-Q3.")
        found[text] = each
    return found


def read_periods(
    grid: Grid,
    rows: Mapping[str, int],
    options: ReadOptions,
    *,
    series: bool,
    calendar: Calendar | None = None,
) -> Periods:
    """Number the periods that first stand in `rows`. A `series` must have no period missing."""
    spelled = spellings_of(grid, rows)
    calendar = Calendar(options.periods) if options.periods else calendar
    if calendar is not Calendar.NUMBER:
        spelled = _numbers_as_dates(spelled, series, calendar)
    readings = [
        _in_one_calendar(grid, rows, spelled, days, series, calendar)
        for days in day_orders(grid, rows, spelled, options)
    ]
    if len(readings) > 1:  # months that run on without a gap beat a scatter of days
        readings = [
            each for each in readings if (_gap(each) is None if series else each.calendar != Calendar.DAY)
        ] or readings
    if len(readings) > 1 and readings[0] != readings[1]:
        raise ambiguous_order(grid, rows, spelled)
    periods = readings[0]
    _refuse_long(grid, rows, periods)
    if series and (gap := _gap(periods)):
        label, after = periods.calendar.label, next(text for text in rows if periods.number[text] == gap[1])
        missing = (
            f"period {label(gap[0] + 1)} is"
            if gap[1] - gap[0] == 2
            else f"periods {label(gap[0] + 1)} to {label(gap[1] - 1)} are"
        )
        raise grid.error(
            rows[after],
            f"{missing} missing everywhere, before {quoted(after)}; add a row with 0 if nothing is needed "
            "then, or mend the date"
            + (" (--periods says what dates stand for)." if periods.calendar is Calendar.DAY else "."),
        )
    return periods


def day_orders(
    grid: Grid, rows: Mapping[str, int], spelled: Mapping[str, Spelling], options: ReadOptions
) -> list[dict[str, int]]:
    """The numbers of the periods, for each order of day and month that fits them all."""
    orders = []
    for order in [options.date_order] if options.date_order else ["dmy", "mdy"]:
        numbers = {text: getattr(each, order) for text, each in spelled.items()}
        unfit = [text for text, number in numbers.items() if number is None]
        if not unfit and numbers not in orders:
            orders.append(numbers)
    if not orders:
        raise grid.error(
            rows[unfit[0]], f"{quoted(unfit[0])} has day and month in another order than the rest; use one."
        )
    return orders


def ambiguous_order(grid: Grid, rows: Mapping[str, int], spelled: Mapping[str, Spelling]) -> Exception:
    text = next(text for text, each in spelled.items() if each.dmy != each.mdy)
    return grid.error(
        rows[text], f"{quoted(text)} could be day first or month first; give --date-order dmy or mdy."
    )


def _numbers_as_dates(
    spelled: dict[str, Spelling], series: bool, calendar: Calendar | None
) -> dict[str, Spelling]:
    """Plain numbers that are dates: 203107 and 20310701, or a spreadsheet's day numbers from 1954 to 2119."""
    if any(each.calendar is not Calendar.NUMBER for each in spelled.values()):
        return spelled
    numbers = {text: each.dmy or 0 for text, each in spelled.items()}
    low, high = min(numbers.values()), max(numbers.values())
    steps = {b - a for a, b in pairwise(sorted(set(numbers.values())))}
    if low >= 20_000 and high <= 80_000 and (calendar or not series or min(steps, default=0) >= 7):
        return {
            text: Spelling(Calendar.DAY, *[_SERIAL_ORIGIN + number] * 2) for text, number in numbers.items()
        }
    if 190001 <= low <= high <= 219912 or 19000101 <= low <= high <= 21991231:
        parsed = {
            text: parse_period(f"{str(n)[:4]}-{str(n)[4:6]}-{str(n)[6:]}".strip("-"))
            for text, n in numbers.items()
        }
        if all(parsed.values()):
            return {text: Spelling(each[0], each[1], each[1]) for text, each in parsed.items() if each}
    return spelled


def _in_one_calendar(
    grid: Grid,
    rows: Mapping[str, int],
    spelled: Mapping[str, Spelling],
    numbers: dict[str, int],
    series: bool,
    calendar: Calendar | None,
) -> Periods:
    days = {
        text: date.fromordinal(numbers[text]) for text in spelled if spelled[text].calendar is Calendar.DAY
    }
    stated = [each.calendar for each in spelled.values() if each.calendar is not Calendar.DAY]
    calendar = calendar or (
        max(sorted(set(stated)), key=stated.count)
        if stated
        else _calendar_of(sorted(set(days.values())), series)
    )
    for text, each in spelled.items():
        if each.calendar is not calendar and (text not in days or calendar is Calendar.NUMBER):
            raise grid.error(
                rows[text],
                f"{quoted(text)} is a {each.calendar}, but the periods here are {calendar}s; use one kind.",
            )
    return Periods(calendar, numbers | {text: calendar.containing(day) for text, day in days.items()})


def _calendar_of(days: list[date], series: bool) -> Calendar:
    """What dates stand for, from their spacing."""
    last = [
        day.month != date.fromordinal(min(day.toordinal() + 1, date.max.toordinal())).month for day in days
    ]
    months = [Calendar.MONTH.containing(day) for day in days]
    if not series:
        return (
            Calendar.MONTH
            if all(day.day == 1 or end for day, end in zip(days, last, strict=True))
            else Calendar.DAY
        )
    steps = {(b - a).days for a, b in pairwise(days)}
    if len(set(months)) == len(days) and min(steps, default=28) >= 25:
        return (
            Calendar.QUARTER
            if len(days) > 2 and {b - a for a, b in pairwise(months)} == {3}
            else Calendar.MONTH
        )
    if all(step % 7 == 0 for step in steps):
        return Calendar.WEEK
    return Calendar.DAY


def _gap(periods: Periods) -> tuple[int, int] | None:
    return next(((a, b) for a, b in pairwise(sorted(set(periods.number.values()))) if b > a + 1), None)


def _refuse_long(grid: Grid, rows: Mapping[str, int], periods: Periods) -> None:
    ordered = sorted(periods.number, key=periods.number.__getitem__)
    low, middle, high = (periods.number[ordered[at]] for at in (0, len(ordered) // 2, -1))
    if high - low >= MAX_PERIODS:
        far = ordered[-1 if high - middle >= middle - low else 0]
        raise grid.error(
            rows[far],
            f"{quoted(far)} makes a horizon of {high - low + 1:,} periods, past the limit of "
            f"{MAX_PERIODS:,}; mend it if it is mistyped, or use longer periods.",
        )
