"""From the lines of any layout to one table of demand, without counting anything twice."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Demand, Ints
from dsua_opt.model.sizes import MAX_PERIOD_NUMBER

from .grid.counts_and_names import Names, count_of, folded
from .grid.grid import Grid, quoted
from .layout.subtotals import Line, locations_among
from .options import ReadOptions
from .periods.labels import first_rows
from .periods.years_apart import is_year


class Figures(NamedTuple):
    """`counts` has a row for each of the `lines`, and a column for each period from `first`."""

    lines: list[Line]
    counts: Ints
    calendar: AnyCalendar
    first: int


def chosen_type(name: str, types: Iterable[str], wanted: str) -> str:
    """The file's spelling of the one unit type to read."""
    known = sorted(set(types) - {""})
    for each in known:
        if folded(each) == folded(wanted):
            return each
    raise InputError(f"{name} has no unit type {quoted(wanted)}; it has {', '.join(known) or 'no types'}.")


def priorities_of(grid: Grid, rows: Mapping[str, int]) -> dict[str, int]:
    """The priority that each spelling stands for. An empty cell comes last, and words are no priorities."""
    texts = [text for text in rows if text]
    if not any(re.search("[0-9]", text) for text in texts):
        if texts:
            grid.account.note(
                f"priorities such as {quoted(texts[0])} are not read; number them from 1", warn=True
            )
        return dict.fromkeys(rows, 1)
    ranks = {}
    for text in texts:
        number = re.sub(r"^(p|pri|prio|priority) ?(?=[0-9])", "", text, flags=re.IGNORECASE)
        ranks[text] = count_of(grid, rows[text], number, "priority", MAX_PERIOD_NUMBER)
        if not ranks[text]:
            raise grid.error(rows[text], "priority is 0; number the priorities from 1, which is first.")
    if "" in rows:
        ranks[""] = max(ranks.values()) + 1
        grid.account.note(f"demand with no priority comes last, as priority {ranks['']}", warn=True)
    return ranks


def given_twice(grid: Grid, what: str, rows: tuple[int, int], others: Mapping[str, int]) -> InputError:
    """`others` are the columns that are not read, of which one may tell the two rows apart."""
    said = f"{what} is given twice, first in row {grid.numbers[rows[0]]}"
    mend = "keep one, or give --add-duplicates to add them up"
    for header, at in others.items():
        cells = [grid.cell(row, at) for row in rows]
        if cells[0] != cells[1] and all(cells):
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


def demand_of(
    grid: Grid,
    figures: Figures,
    options: ReadOptions,
    twice: Callable[[Line, Line], InputError],
    *,
    pivot: bool = False,
) -> Demand:
    """`twice` makes the error for two lines that are of the same demand."""
    if not figures.lines:
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    kept = np.flatnonzero(locations_among(grid, figures.lines, figures.counts, options, pivot=pivot)).tolist()
    lines: Sequence[Line] = figures.lines
    if options.unit_type is not None:
        wanted = chosen_type(grid.name, (line.type for line in lines), options.unit_type)
        kept = [at for at in kept if lines[at].type == wanted]
        lines = [line._replace(type="") for line in lines]
    rank = priorities_of(grid, first_rows((lines[at].row, lines[at].priority) for at in kept))
    locations = Names(grid, "location")
    types = Names(grid, "type")
    alike = dict[tuple[str, str, int], list[int]]()
    for at in kept:
        row, location, kind, priority, _ = lines[at]
        same = alike.setdefault(
            (locations.check(row, location), kind and types.check(row, kind), rank[priority]), []
        )
        if same and not options.add_duplicates and _clash(figures, same, at):
            raise twice(lines[same[0]], lines[at])
        same.append(at)
    if not figures.counts[kept].any():
        raise InputError(f"{grid.name} has no demand at all; at least one period must need a unit.")
    names, kinds, levels = zip(*alike, strict=True)
    counts = [figures.counts[same].sum(axis=0) for same in alike.values()]
    first = figures.calendar.label(figures.first)
    return Demand(counts, names, first=first, types=kinds, priorities=levels, calendar=figures.calendar)


def _clash(figures: Figures, earlier: list[int], at: int) -> bool:
    """Lines that differ only in how they spell one priority may each have some of the periods."""
    same_spelling = any(figures.lines[each].priority == figures.lines[at].priority for each in earlier)
    return same_spelling or bool((figures.counts[earlier].any(axis=0) & (figures.counts[at] > 0)).any())
