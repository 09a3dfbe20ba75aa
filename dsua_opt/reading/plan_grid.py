"""A plan as a grid: a row for each unit, a column for each period, and a location in each cell on tour."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby

from dsua_opt.model import AnyCalendar, Tour, Tours
from dsua_opt.model.periods.spellings import is_period

from .grid.counts_and_names import Names
from .grid.grid import Grid, quoted
from .layout.cross_table import column_named, header_of, header_rows, periods_across
from .layout.data_rows import Body
from .layout.list_table import TITLE_ROWS
from .layout.marker_words import is_named_like_a_total
from .options import ReadOptions
from .periods.years_apart import is_part, is_year

_AT_HOME = frozenset(
    ["", "-", ".", "\u2013", "\u2014", "0", "rest", "resting", "dwell", "away", "leave", "off"]
)


def grid_header(grid: Grid, options: ReadOptions) -> int | None:
    """The row that has a unit column and periods."""
    for index in range(min(TITLE_ROWS, len(grid.rows) - 1)):
        header = header_of(grid, index)
        periods = [cell for cell in header if is_period(cell) or is_part(cell)]
        over_parts = all(map(is_year, periods)) and sum(map(is_part, grid.rows[index + 1])) > len(
            set(periods)
        )
        if (
            len(periods) * 2 >= len([cell for cell in header if cell])
            and not over_parts
            and column_named(header, "unit", options) is not None
        ):
            return index
    return None


def grid_plan(grid: Grid, index: int, options: ReadOptions, calendar: AnyCalendar | None) -> Tours:
    """A run of periods at one location is one tour."""
    column = column_named(header_of(grid, index), "unit", options) or 0
    periods, numbers = periods_across(grid, index, [column], options, calendar)
    units, locations, tours = Names(grid, "unit"), Names(grid, "location"), []
    ordered = sorted(numbers, key=numbers.__getitem__)
    for at, row in Body(grid, header_rows(grid, index), {"unit": column}, "unit"):
        if is_named_like_a_total(row["unit"]):
            grid.set_aside_row(at, "a total")
            continue
        for place, run in groupby(ordered, key=lambda each: grid.value(at, each)):
            span = [numbers[each] for each in run]
            if place.casefold() not in _AT_HOME:
                tours.append(
                    Tour(locations.check(at, place), span[0], span[-1], units.check(at, row["unit"]))
                )
            elif place.isalpha():
                grid.account.set_aside("no location", quoted(place))
    grid.account.note("a run of periods at one location is one tour")
    return Tours(tours, periods.calendar)


def differences(shown: Tours, plans: Mapping[str, Tours]) -> Iterator[str]:
    """The units for which the Grid sheet of our own workbook differs from the nearest plan of its Tours
    sheet.

    The Grid of release 1 names a location only in a tour's first period.
    """

    def cells(tours: Tours, whole: bool) -> set[tuple[str, str, int]]:
        return {
            (t.unit, t.location, when)
            for t in tours
            for when in range(t.start, (t.end if whole else t.start) + 1)
        }

    drawn = cells(shown, True)
    nearest = min((drawn ^ cells(plan, whole) for plan in plans.values() for whole in (True, False)), key=len)
    return iter(sorted({unit for unit, _, _ in nearest}))
