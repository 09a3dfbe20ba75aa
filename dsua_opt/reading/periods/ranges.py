"""Rows that have a start and an end, as periods, by the rule of `model.periods.rounding`."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from dsua_opt.model import AnyCalendar
from dsua_opt.model.periods.own_calendar import MONTHS, OwnCalendar
from dsua_opt.model.periods.rounding import begins_on, ends_on, is_the_first

from ..grid.grid import Grid, quoted
from ..options import ReadOptions
from .labels import Periods, first_rows, read_periods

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
    grid: Grid,
    ranges: Sequence[Range],
    options: ReadOptions,
    calendar: AnyCalendar | None = None,
    *,
    as_cover: bool = False,
) -> Spans:
    """Ranges that are read `as_cover` must each fill a period."""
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
