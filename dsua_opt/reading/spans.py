"""Rows that have a start and an end, as periods, by the rule of `model.periods.rounding`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from datetime import date, timedelta
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Calendar
from dsua_opt.model.periods.own_calendar import MONTHS, OwnCalendar, last_day
from dsua_opt.model.periods.rounding import begins_on, ends_on, is_the_first
from dsua_opt.model.sizes import MAX_PERIODS

from .grid.counts_and_names import count_of
from .grid.grid import Grid, quoted
from .layout.description import Layout
from .layout.measures import DAY_COUNTS, PERIODS, in_periods
from .options import ReadOptions
from .periods.labels import Periods, first_rows, read_periods

Span = tuple[int, int]


class Range(NamedTuple):
    """As the file spells it. Ranges of one `place` may follow on from one another."""

    row: int
    place: str
    start: str
    end: str


class Spans(NamedTuple):
    """For each range, the periods that it touches and those that it fills."""

    calendar: AnyCalendar
    touched: list[Span]
    filled: list[Span]


def spans_of(
    layout: Layout,
    cells: Sequence[tuple[int, dict[str, str]]],
    calendar: AnyCalendar | None = None,
    *,
    as_cover: bool = False,
) -> Spans:
    """For rows with a start, and an end or a duration. Those that are read `as_cover` must each fill a
    period.
    """
    grid, options = layout.grid, layout.options
    if "end" in layout.place:
        ranges = [Range(at, row["location"], row["start"], row["end"]) for at, row in cells]
    else:
        ranges, calendar = _by_duration(layout, cells, calendar)
        options = replace(options, ends="included")
    rows = first_rows((each.row, text) for each in ranges for text in (each.start, each.end))
    periods = read_periods(grid, rows, options, series=False, calendar=calendar)
    calendar, number, days = periods
    days = {} if _dates_are_labels(grid, ranges, periods, options) else days
    spans = Spans(calendar, [], [])
    for row, _, start, end in ranges:
        first, last = number[start], number[end]
        if last < first or (start in days and end in days and days[end] < days[start]):
            raise grid.error(row, f"the end {quoted(end)} is before the start {quoted(start)}; swap them.")
        late = start in days and not begins_on(calendar, days[start])
        early = end in days and not ends_on(calendar, days[end])
        if early and last > first and is_the_first(calendar, days[end]):
            last, early = last - 1, False
            grid.account.note(
                "an end on the 1st adds no month (--ends included counts it)",
                f"row {grid.numbers[row]}",
                warn=True,
            )
        spans.touched.append((first, last))
        spans.filled.append((first + late, last - early))
        if as_cover and last - early < first + late:
            raise grid.error(
                row,
                f"{quoted(start)} to {quoted(end)} fills no whole {calendar}, so it is no cover; "
                f"give whole {calendar}s.",
            )
        if late or early:
            rule = f"only the {calendar}s that it fills" if as_cover else f"every {calendar} that it touches"
            outcome = " to ".join(map(calendar.label, spans.filled[-1] if as_cover else spans.touched[-1]))
            grid.account.note(
                f"a range of dates counts for {rule}",
                f"row {grid.numbers[row]}, {start} to {end} as {outcome}",
                warn=True,
            )
    return spans


def _by_duration(
    layout: Layout, cells: Sequence[tuple[int, dict[str, str]]], given: AnyCalendar | None
) -> tuple[list[Range], AnyCalendar | None]:
    """From a date, a duration in days or months ends on a date. Any other is a number of periods."""
    grid, column, ranges = layout.grid, layout.columns[layout.place["periods"]], []
    starts = first_rows((at, row["start"]) for at, row in cells)
    calendar, number, days = read_periods(grid, starts, layout.options, series=False, calendar=given)
    by_dates = len(days) == len(starts) and column.measure not in ("", PERIODS)
    if calendar is Calendar.DAY and not (given or layout.options.periods or column.measure):
        flags = (layout.options.flag("measure", f"periods={each}") for each in ("days", "months"))
        raise grid.error(
            layout.header[-1], f"{quoted(column.header)} has no measure; give {' or '.join(flags)}."
        )
    for at, row in cells:
        count, start = count_of(grid, at, row["periods"], column.header, MAX_PERIODS), number[row["start"]]
        if not count:
            raise grid.error(at, f"{quoted(column.header)} is 0; give 1 or more.")
        try:
            if by_dates:
                ends = (
                    days[row["start"]].isoformat(),
                    _last_day(days[row["start"]], count, column.measure).isoformat(),
                )
            else:
                ends = (
                    calendar.label(start),
                    calendar.label(start + in_periods(layout, at, "periods", count, calendar) - 1),
                )
        except (ValueError, OverflowError) as error:
            raise (
                error if isinstance(error, InputError) else grid.error(at, "it ends after the year 9999.")
            ) from None
        ranges.append(Range(at, row["location"], *ends))
    return ranges, given if by_dates else calendar


def _last_day(first: date, count: int, measure: str) -> date:
    if measure in DAY_COUNTS:
        return first + timedelta(count * DAY_COUNTS[measure] - 1)
    month = Calendar.MONTH.containing(first) + count * MONTHS[measure]
    return min(Calendar.MONTH.first_day(month) + timedelta(first.day - 2), last_day(Calendar.MONTH, month))


def _dates_are_labels(grid: Grid, ranges: Sequence[Range], periods: Periods, options: ReadOptions) -> bool:
    """Whether each date names a whole period, as when months are written by their last days."""
    calendar, number, days = periods
    if not days or all(ends_on(calendar, day) for day in days.values()):
        return True
    if not all(begins_on(calendar, day) for day in days.values()):
        return False
    is_label = isinstance(calendar, OwnCalendar) and not calendar.template
    if options.ends or is_label or calendar.value not in MONTHS:
        return options.ends != "excluded"
    starts = {(each.place, number[each.start]) for each in ranges}
    ends = {(each.place, number[each.end]) for each in ranges}
    follow_on = len({(place, end + 1) for place, end in ends} & starts) > len(ends & starts)
    if follow_on or any(each.start == each.end for each in ranges):
        grid.account.note(
            f"a date on the 1st stands for its whole {calendar} (--ends excluded says otherwise)"
        )
        return True
    return False
