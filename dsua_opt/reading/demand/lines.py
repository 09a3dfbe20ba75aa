"""From the lines of any layout to one table of demand, without counting anything twice."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Demand, Ints

from ..grid.counts_and_names import Names, chosen_type, priorities_of
from ..grid.grid import quoted
from ..grid.sources import SeveralFuturesError
from ..headers import NAMES, key
from ..layout.description import Layout
from ..layout.marker_words import is_summary
from ..periods.labels import first_rows
from ..periods.years_apart import is_year


class NoDemandError(InputError):
    """Every figure is 0."""


class Line(NamedTuple):
    """One row of a table of demand, with the row of the grid where it first stands."""

    row: int
    location: str
    type: str = ""
    priority: str = ""


class Figures(NamedTuple):
    """`counts` has a row for each of the `lines`, and a column for each period from `first`.

    `twice` makes the error for two lines that are of the same demand.
    """

    lines: list[Line]
    counts: Ints
    calendar: AnyCalendar
    first: int
    twice: Callable[[Line, Line], InputError]


def given_twice(layout: Layout, what: str, rows: tuple[int, int]) -> InputError:
    """A column that is not read may tell the two rows apart."""
    grid = layout.grid
    said = f"{what} is given twice, first in row {grid.numbers[rows[0]]}"
    mend = "keep one, or give --add-duplicates to add them up"
    for header, at in layout.unused().items():
        cells = [grid.cell(row, at) for row in rows]
        if cells[0] != cells[1] and all(cells) and not is_summary(header):
            if key(header) in NAMES["future"].split():
                mend = "plan for them all with dsua hedge, or choose one with --future"
                error = grid.error(rows[1], f"{said}, since the table has several futures; {mend}.")
                return SeveralFuturesError(*error.args)
            if all(map(is_year, cells)):
                return grid.error(
                    rows[1], f"{said}, but in other years; call the column {quoted(header)} Year."
                )
            mend += (
                f". They differ in {quoted(header)}; if that is the location or the type, "
                "give --location-column or --type-column"
            )
            break
    return grid.error(rows[1], f"{said}; {mend}.")


def demand_of(layout: Layout, figures: Figures) -> Demand:
    grid, options, kept = layout.grid, layout.options, list(range(len(figures.lines)))
    if not figures.lines:
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    lines: Sequence[Line] = figures.lines
    if options.unit_type is not None:
        wanted = chosen_type(grid.name, (line.type for line in lines), options.unit_type)
        kept = [at for at in kept if lines[at].type == wanted]
        lines = [line._replace(type="") for line in lines]
    rank = priorities_of(grid, first_rows((lines[at].row, lines[at].priority) for at in kept))
    locations, types = Names(grid, "location"), Names(grid, "type")
    alike = dict[tuple[str, str, int], list[int]]()
    for at in kept:
        row, location, kind, priority = lines[at]
        same = alike.setdefault(
            (locations.check(row, location), kind and types.check(row, kind), rank[priority]), []
        )
        if same and not options.add_duplicates and _clash(figures, same, at):
            raise figures.twice(lines[same[0]], lines[at])
        same.append(at)
    if not figures.counts[kept].any():
        raise NoDemandError(f"{grid.name} has no demand at all; at least one period must need a unit.")
    names, kinds, levels = zip(*alike, strict=True)
    counts = [figures.counts[same].sum(axis=0) for same in alike.values()]
    first = figures.calendar.label(figures.first)
    return Demand(counts, names, first=first, types=kinds, priorities=levels, calendar=figures.calendar)


def _clash(figures: Figures, earlier: list[int], at: int) -> bool:
    """Lines that differ only in how they spell one priority may each have some of the periods."""
    same_spelling = any(figures.lines[each].priority == figures.lines[at].priority for each in earlier)
    return same_spelling or bool((figures.counts[earlier].any(axis=0) & (figures.counts[at] > 0)).any())
