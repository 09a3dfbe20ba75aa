"""Demand from a cross table: locations by periods (wide), or periods by locations (turned)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Ints, within
from dsua_opt.model.sizes import MAX_CELLS

from ..grid.counts_and_names import count_of
from ..grid.grid import Grid, quoted
from ..layout.cross_table import periods_across
from ..layout.description import FIGURES, Layout
from ..options import ReadOptions
from ..periods.labels import Periods, first_rows, read_periods
from .find import NONE
from .lines import Figures, Line, given_twice


def _figures(grid: Grid, rows: Sequence[int], columns: Sequence[int]) -> Ints:
    """The counts in these cells. Each spelling is worked out once."""
    within(len(rows) * len(columns), MAX_CELLS, f"cells of demand in {grid.name}", "split the problem")
    known, counts, empty = dict.fromkeys(NONE, 0), np.zeros((len(rows), len(columns)), np.int64), 0
    pick = itemgetter(*columns, columns[0])
    for at, index in enumerate(rows):
        cells = pick(grid.rows[index] + [""] * (columns[-1] + 1 - len(grid.rows[index])))[:-1]
        for text in sorted(set(cells) - known.keys(), key=cells.index):
            known[text] = count_of(grid, index, grid.value(index, columns[cells.index(text)]))
        counts[at], empty = [*map(known.__getitem__, cells)], empty + cells.count("")
    if empty:
        grid.account.note(f"it has empty cells ({empty:,}); they count as 0", warn=True)
    return counts


def _by_period(
    grid: Grid, counts: Ints, numbers: list[int], rows: list[int], periods: Periods, options: ReadOptions
) -> Ints:
    """From a column for each of the numbers, which stands in that row of the grid, to a column for each
    period.
    """
    first, seen = min(numbers), dict[int, int]()
    for number, row in zip(numbers, rows, strict=True):
        if number in seen and not options.add_duplicates:
            label = periods.calendar.label(number)
            mend = (
                "add a row or column of years"
                if label.isdecimal()
                else "keep one, or give --add-duplicates to add them up"
            )
            raise grid.error(
                row, f"period {label} is given twice, first in row {grid.numbers[seen[number]]}; {mend}."
            )
        seen[number] = row
    if numbers == sorted(seen):
        return counts
    ordered = np.zeros((len(counts), len(seen)), np.int64)
    np.add.at(ordered.T, np.array(numbers) - first, counts.T)
    return ordered


def wide_figures(layout: Layout) -> Figures:
    grid, (periods, numbers) = layout.grid, periods_across(layout)
    lines = [
        Line(at, row["location"], row.get("type", ""), row.get("priority", "")) for at, row in layout.rows()
    ]
    counts = _figures(grid, [line.row for line in lines], list(numbers))
    counts = _by_period(
        grid, counts, list(numbers.values()), [layout.header[-1]] * len(numbers), periods, layout.options
    )

    def twice(one: Line, other: Line) -> InputError:
        return given_twice(layout, quoted(other.location), (one.row, other.row))

    return Figures(lines, counts, periods.calendar, min(numbers.values()), twice)


def turned_figures(layout: Layout) -> Figures:
    grid, rows = layout.grid, list(layout.periods)
    periods = read_periods(
        grid, first_rows(layout.periods.items()), layout.options, series=True, header=layout.name_of("period")
    )
    lines = {
        at: Line(layout.header[-1], each.label, each.type)
        for at, each in enumerate(layout.columns)
        if each.role == FIGURES
    }
    numbers = [periods.number[label] for label in layout.periods.values()]
    counts = _figures(grid, rows, list(lines)).T if lines else np.zeros((0, len(rows)), int)

    def twice(_: Line, other: Line) -> InputError:
        mend = "keep one, or give --add-duplicates to add them up"
        return grid.error(other.row, f"{quoted(other.location)} heads two columns; {mend}.")

    counts = _by_period(grid, counts, numbers, rows, periods, layout.options)
    return Figures(list(lines.values()), counts, periods.calendar, min(numbers), twice)
