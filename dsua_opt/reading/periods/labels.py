"""The periods of a whole file, read together so that the others settle what one leaves open."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from datetime import date
from itertools import pairwise
from typing import NamedTuple, TypeVar

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Calendar
from dsua_opt.model.periods.calendar import parse_period
from dsua_opt.model.periods.fiscal import fiscal
from dsua_opt.model.periods.month_names import month_named
from dsua_opt.model.periods.own_calendar import OwnCalendar
from dsua_opt.model.periods.spellings import Spelling, spelling
from dsua_opt.model.sizes import MAX_PERIODS

from ..grid.grid import Grid, quoted
from ..options import ReadOptions
from .detect_calendar import are_quarters, calendar_of, fiscal_calendar

Key = TypeVar("Key")
_SERIAL_ORIGIN = date(1899, 12, 30).toordinal()  # day 0 of spreadsheets


class Periods(NamedTuple):
    calendar: AnyCalendar
    number: dict[str, int]  # by the file's spelling
    days: dict[str, date]  # for those that are dates


def first_rows(cells: Iterable[tuple[int, Key]]) -> dict[Key, int]:
    """The first row of each distinct text."""
    rows: dict[Key, int] = {}
    for row, text in cells:
        rows.setdefault(text, row)
    return rows


def spellings_of(grid: Grid, rows: Mapping[str, int]) -> dict[str, Spelling]:
    found = {}
    for text, row in rows.items():
        if (each := spelling(text)) is None:
            if month_named(text):
                raise grid.error(
                    row,
                    f"{quoted(text)} has no year; write it like Jul 2031, add a row or column of years, or "
                    "give --year.",
                )
            what = f"period {quoted(text)} is not recognised" if text else "a period is empty"
            raise grid.error(
                row, f"{what}; write it like 7, 2031-07, Jul 2031, 2025-W31, 2031-Q3 or FY31 Q1."
            )
        found[text] = each
    return found


def read_periods(
    grid: Grid,
    rows: Mapping[str, int],
    options: ReadOptions,
    *,
    series: bool,
    calendar: AnyCalendar | None = None,
    header: str = "",
) -> Periods:
    """Number the periods that first stand in `rows`, under a `header`. A `series` must have no period
    missing.
    """
    labels = {text: found for text in rows if (found := fiscal(text))}
    if labels and calendar is None:
        calendar = fiscal_calendar(grid, rows, labels, options)
    spelled = spellings_of(grid, {text: row for text, row in rows.items() if text not in labels})
    if options.periods and (calendar is None or calendar.value != options.periods):
        calendar = None
    if spelled and calendar is not Calendar.NUMBER and options.periods != "number":
        spelled = _numbers_as_dates(spelled, series, bool(calendar or options.periods))
    ending = bool(re.search(r"ending|\bw/e\b", header, re.IGNORECASE))
    readings = []
    for numbers in day_orders(grid, rows, spelled, options):
        chosen = calendar or _calendar_of(spelled, numbers, options.periods, series, ending)
        readings.append(_in_calendar(grid, rows, spelled, numbers, chosen))
    if len(readings) > 1:  # months that run on without a gap beat a scatter of days
        readings = [
            each for each in readings if (_gap(each) is None if series else each.calendar != Calendar.DAY)
        ] or readings
    if len(readings) > 1 and readings[0][:2] != readings[1][:2]:
        raise ambiguous_order(grid, rows, spelled)
    periods = readings[0]
    _refuse_long(grid, rows, periods)
    if series:
        _refuse_gap(grid, rows, periods)
    if calendar is None and isinstance(own := periods.calendar, OwnCalendar):
        opening = own.first_day(min(periods.number.values()))
        grid.account.note(
            f"each date is the {'last' if own.by_last_day else 'first'} day of a {own}, "
            f"and the first {own} begins on {opening:%A} {opening}"
        )
    return periods


def _refuse_gap(grid: Grid, rows: Mapping[str, int], periods: Periods) -> None:
    if (gap := _gap(periods)) is None:
        return
    label, after = periods.calendar.label, next(text for text in rows if periods.number[text] == gap[1])
    first, last = label(gap[0] + 1), label(gap[1] - 1)
    missing = f"period {first} is" if first == last else f"periods {first} to {last} are"
    raise grid.error(
        rows[after],
        f"{missing} missing everywhere, before {quoted(after)}; "
        "add it with 0 if nothing is needed then, or mend the date"
        + (" (--periods says what dates stand for)." if periods.calendar is Calendar.DAY else "."),
    )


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


def _numbers_as_dates(spelled: dict[str, Spelling], series: bool, dated: bool) -> dict[str, Spelling]:
    """Plain numbers that are dates: 203107 and 20310701, or a spreadsheet's day numbers from 1954 to 2119."""
    if any(each.calendar is not Calendar.NUMBER for each in spelled.values()):
        return spelled
    numbers = {text: each.dmy or 0 for text, each in spelled.items()}
    low, high = min(numbers.values()), max(numbers.values())
    steps = {b - a for a, b in pairwise(sorted(set(numbers.values())))}
    if low >= 20_000 and high <= 80_000 and (dated or not series or min(steps, default=0) >= 7):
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


def _calendar_of(
    spelled: Mapping[str, Spelling], numbers: dict[str, int], kind: str | None, series: bool, ending: bool
) -> AnyCalendar:
    days = sorted(
        {date.fromordinal(numbers[text]) for text in spelled if spelled[text].calendar is Calendar.DAY}
    )
    if not (stated := [each.calendar for each in spelled.values() if each.calendar is not Calendar.DAY]):
        return calendar_of(days, kind, series=series, ending=ending)
    months = sorted(set(numbers.values()))
    if (
        series
        and kind in (None, "quarter")
        and not days
        and set(stated) == {Calendar.MONTH}
        and are_quarters(months)
    ):
        firsts = [Calendar.MONTH.first_day(month) for month in months]
        return (
            Calendar.QUARTER
            if firsts[0].month % 3 == 0
            else calendar_of(firsts, "quarter", series=True, ending=False)
        )
    return (
        calendar_of([], kind, series=series, ending=False)
        if kind
        else max(sorted(set(stated)), key=stated.count)
    )


def _in_calendar(
    grid: Grid,
    rows: Mapping[str, int],
    spelled: Mapping[str, Spelling],
    numbers: dict[str, int],
    calendar: AnyCalendar,
) -> Periods:
    found = Periods(calendar, {}, {})
    by_month = all(each.calendar is Calendar.MONTH for each in spelled.values()) and are_quarters(
        sorted(set(numbers.values()))
    )
    for text, row in rows.items():
        kind = spelled[text].calendar if text in spelled else None
        try:
            if kind is calendar:
                found.number[text] = numbers[text]
            elif kind is Calendar.DAY and calendar is not Calendar.NUMBER:
                found.days[text] = day = date.fromordinal(numbers[text])
                found.number[text] = calendar.containing(day)
            elif kind is Calendar.MONTH and calendar.value == "quarter" and by_month:
                found.number[text] = calendar.containing(Calendar.MONTH.first_day(numbers[text]))
            elif isinstance(calendar, OwnCalendar):
                found.number[text] = calendar.period(kind.label(numbers[text]) if kind else text)
            else:
                raise InputError(
                    f"{quoted(text)} is a {kind or 'fiscal period'}, "
                    f"but the periods here are {calendar}s; use one kind."
                )
        except InputError as error:
            raise grid.error(row, str(error)) from None
    return found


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
