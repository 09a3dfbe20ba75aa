"""A plan as a grid: a row for each unit, a column for each period, and a location in each cell on tour."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import groupby

from dsua_opt.model import AnyCalendar, Tour, Tours
from dsua_opt.model.periods.spellings import is_period

from .grid.counts_and_names import Names
from .grid.grid import Grid, quoted
from .layout.columns import header_rows
from .layout.cross_table import column_named, cross_layout, header_of, label_periods, periods_across
from .layout.description import FIGURES, Layout
from .layout.marker_words import is_named_like_a_total
from .layout.rows import TOTAL, settle
from .options import ReadOptions
from .periods.years_apart import is_part, is_year

TOUR, HOME, PLACE = MEANINGS = "tour", "home", "location"  # of a mark; a tour is at its row's location
_AT_HOME = ("", "-", ".", "\u2013", "\u2014", "0", "rest", "resting", "dwell", "away", "leave", "off")
_DOUBTFUL = ("home", "at home", "training", "reset", "n/a", "none", "available")


def find_plan_grid(grid: Grid, options: ReadOptions) -> Layout | None:
    """Under the row that has a unit column and periods."""
    for index in (each for each in header_rows(grid, options) if each + 1 < len(grid.rows)):
        header = header_of(grid, index)
        periods = [cell for cell in header if is_period(cell) or is_part(cell)]
        over_parts = all(map(is_year, periods)) and sum(map(is_part, grid.rows[index + 1])) > len(
            set(periods)
        )
        roles = {role: column_named(grid, header, role, options) for role in ("unit", "location")}
        if (
            periods
            and len(periods) * 2 >= sum(map(bool, header)) - 1
            and not over_parts
            and roles["unit"] is not None
        ):
            return cross_layout(grid, index, "grid", roles, options)
    return None


def settle_plan_grid(layout: Layout) -> Layout:
    """A cell is a location, unless it is a mark. What a mark means is never guessed."""
    grid, options, given = layout.grid, layout.options, layout.marks | layout.options.pairs("marks")
    label_periods(settle(layout, ("unit", "location"), "unit", ["unit"] * ("location" in layout.place)))
    for at in (at for at, row in layout.rows() if is_named_like_a_total(row["unit"])):
        layout.set_aside(at, TOTAL, "it is named so")
    columns = [at for at, each in enumerate(layout.columns) if each.role == FIGURES]
    cells = {grid.value(at, column): at for at in reversed(layout.body()) for column in columns}
    places = {row.get("location") for _, row in layout.rows()} - {None, ""}
    for mark, at in cells.items():
        if meaning := given.get(mark) or (HOME if mark.casefold() in _AT_HOME else ""):
            layout.marks[mark] = meaning
            if meaning not in MEANINGS or (meaning == TOUR and not places):
                raise grid.error(
                    at,
                    f"{quoted(mark)} cannot mean {quoted(meaning)}; choose from {HOME}, {PLACE} or, beside "
                    f"a location column, {TOUR}.",
                )
            if mark.isalpha() and meaning == HOME:
                grid.account.set_aside("no location", quoted(mark), warn=mark not in given)
    unsure = [
        mark
        for mark in cells
        if mark not in layout.marks and mark not in places and (places or _is_a_mark(mark))
    ]
    if unsure:
        likely = ",".join(
            f"{mark}={HOME if mark.casefold() in _DOUBTFUL or not places else TOUR}" for mark in unsure
        )
        literal = options.flag("marks", ",".join(f"{mark}={PLACE}" for mark in unsure))
        raise grid.error(
            min(cells[mark] for mark in unsure),
            f"{', '.join(map(quoted, unsure[:5]))} could be a mark or a location; say which, as with "
            f"{options.flag('marks', likely)} or {literal}.",
        )
    return layout


def _is_a_mark(cell: str) -> bool:
    return cell.casefold() in (*_DOUBTFUL, "x", "y", "yes", "true", "false") or not any(
        map(str.isalnum, cell)
    )


def grid_plan(layout: Layout, calendar: AnyCalendar | None) -> Tours:
    """A run of periods at one location is one tour."""
    grid, (periods, numbers) = layout.grid, periods_across(layout, calendar)
    units, locations, tours = Names(grid, "unit"), Names(grid, "location"), []
    for at, row in layout.rows():
        place_of = {
            mark: {TOUR: row.get("location", ""), PLACE: mark}.get(meaning)
            for mark, meaning in layout.marks.items()
        }
        places = [
            (place_of.get(cell := grid.cell(at, column), cell), numbers[column])
            for column in sorted(numbers, key=numbers.__getitem__)
        ]
        for place, run in groupby(places, key=lambda each: each[0]):
            span = [number for _, number in run]
            if place is not None:
                tours.append(
                    Tour(locations.check(at, place), span[0], span[-1], units.check(at, row["unit"]))
                )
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
