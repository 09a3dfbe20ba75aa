"""Demand as a cross table: locations by periods (wide), or periods by locations (turned)."""

from __future__ import annotations

from collections.abc import Sequence
from operator import itemgetter

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Ints, within
from dsua_opt.model.sizes import MAX_CELLS

from ..demand_lines import Figures, demand_of, given_twice
from ..grid.counts_and_names import count_of
from ..grid.grid import Grid, quoted
from ..headers import NAMES, key
from ..layout.cross_table import (
    REMARKS,
    SAMPLE,
    Crosstab,
    column_named,
    header_of,
    header_rows,
    periods_across,
    without_summaries,
)
from ..layout.data_rows import Body
from ..layout.marker_words import is_named_like_a_total, is_summary, is_total
from ..layout.subtotals import Line
from ..options import ReadOptions
from ..periods.labels import Periods, first_rows, read_periods
from ..periods.years_apart import is_year, with_years

_NONE = ("", "-", "\u2013", "\u2014")  # how accountants write 0
_COUNTERS = "no index days monthno monthnumber weekno weeknumber fiscalquarter fiscalmonth fq"
_HELPERS = frozenset([*NAMES["period"].split(), *NAMES["year"].split(), *REMARKS, "", *_COUNTERS.split()])
_PIVOT = (
    "rowlabels",
    "zeilenbeschriftungen",
    "etiquettesdelignes",
    "etiquetasdefila",
    "rijlabels",
    "etichettediriga",
)


def crossed_demand(table: Crosstab, options: ReadOptions) -> Demand:
    return _turned(table, options) if table.turned else _wide(table, options)


def _figures(grid: Grid, rows: Sequence[int], columns: Sequence[int], header: Sequence[str]) -> Ints:
    """The counts in these cells. Each spelling is worked out once."""
    within(len(rows) * len(columns), MAX_CELLS, f"cells of demand in {grid.name}", "split the problem")
    known, counts, empty = dict.fromkeys(_NONE, 0), np.zeros((len(rows), len(columns)), np.int64), 0
    pick = itemgetter(*columns, columns[0])
    unnamed = [at for at, name in enumerate(header) if not name and at > columns[0]]
    for at, index in enumerate(rows):
        row = grid.rows[index]
        cells = pick(row + [""] * (len(header) - len(row)))[:-1]
        for text in sorted(set(cells) - known.keys(), key=cells.index):
            known[text] = count_of(grid, index, grid.value(index, columns[cells.index(text)]))
        counts[at], empty = [*map(known.__getitem__, cells)], empty + cells.count("")
        for column in (*unnamed, *range(len(header), len(row))):
            if (stray := grid.cell(index, column)).isdecimal() and (
                grid.cell(index, column - 1) or column < columns[-1]
            ):
                raise grid.error(
                    index,
                    f"{quoted(stray)} in cell {grid.address(index, column)} is in a column with no "
                    "header; name the column or delete it.",
                )
            if stray:
                grid.account.set_aside(
                    "having no header", f"cell {grid.address(index, column)}, {quoted(stray)}"
                )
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


def _wide(table: Crosstab, options: ReadOptions) -> Demand:
    grid, header = table.grid, header_of(table.grid, table.header)
    found = {name: column_named(header, name, options) for name in ("type", "priority")}
    columns = {"location": table.labels} | {name: at for name, at in found.items() if at is not None}
    periods, numbers = periods_across(grid, table.header, columns.values(), options)
    labels = [name for name in columns if len(columns) > 1]
    lines, first = [], min(numbers)
    for index, row in Body(grid, header_rows(grid, table.header), columns, "location", labels=labels):
        kind = row.get("type", "")
        priority = row.get("priority", "")
        figures = grid.rows[index][first : first + SAMPLE]
        if (
            is_named_like_a_total(kind)
            or is_named_like_a_total(priority)
            or _is_a_statistic(row["location"], figures)
        ):
            grid.set_aside_row(index, "a total or a summary")
        elif not any(grid.cell(index, at) for at in numbers) and (
            not row["location"] or grid.follows_a_gap(index)
        ):
            grid.set_aside_row(index, "having no figures", warn=True)
        else:
            lines.append(Line(index, row["location"], kind, priority, grid.indents.get(index, 0)))
    counts = _figures(grid, [line.row for line in lines], list(numbers), header)
    counts = _by_period(grid, counts, list(numbers.values()), [table.header] * len(numbers), periods, options)
    others = {
        name: at
        for at, name in enumerate(header)
        if name and at not in numbers and at not in columns.values() and not is_summary(name)
    }

    def twice(one: Line, other: Line) -> InputError:
        return given_twice(grid, quoted(other.location), (one.row, other.row), others)

    figures_read = Figures(lines, counts, periods.calendar, min(numbers.values()))
    return demand_of(grid, figures_read, options, twice, pivot=key(header[table.labels]) in _PIVOT)


def _is_a_statistic(name: str, figures: list[str]) -> bool:
    """An average, or a total whose formulas have gone wrong."""
    return key(name) in ("average", "avg", "mean") or (
        is_total(name) and not all(cell.isdecimal() for cell in figures if cell)
    )


def _turned(table: Crosstab, options: ReadOptions) -> Demand:
    grid, header = table.grid, header_of(table.grid, table.header)
    columns = {"period": table.labels}
    year = column_named(header, "year", options)
    if year is None and table.labels and is_year(grid.cell(table.header + 1, table.labels - 1)):
        year = table.labels - 1
    columns |= {} if year in (None, table.labels) else {"year": year or 0}
    rows = {}
    for index, row in Body(
        grid, header_rows(grid, table.header), columns, "period", labels=["year"], alone=True
    ):
        if any(is_summary(cell) for cell in row.values()):
            grid.set_aside_row(index, "a total or a summary")
        else:
            rows[index] = row.get("year", ""), row["period"]
    if not rows:
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    names = header[columns["year"]] if "year" in columns else "", header[table.labels]
    whole = with_years(grid, first_rows(rows.items()), names, options)
    labels = without_summaries({index: whole[cell] for index, cell in rows.items()})
    for index in rows.keys() - labels.keys():
        grid.set_aside_row(index, "a total or a summary")
    if "year" in columns and all(label == part for (_, part), label in whole.items()):
        grid.set_aside_column(columns["year"], names[0], "no location")
    periods = read_periods(grid, first_rows(labels.items()), options, series=True, header=names[1])
    lines = _lines_across(
        table, header, [at for at in range(len(header)) if at not in columns.values()], list(labels)
    )
    numbers = [periods.number[label] for label in labels.values()]
    counts = _by_period(
        grid, _figures(grid, list(labels), list(lines), header).T, numbers, list(labels), periods, options
    )

    def twice(_: Line, other: Line) -> InputError:
        return grid.error(
            other.row,
            f"{quoted(other.location)} heads two columns; keep one, or give --add-duplicates to add them up.",
        )

    return demand_of(
        grid, Figures(list(lines.values()), counts, periods.calendar, min(numbers)), options, twice
    )


def _lines_across(table: Crosstab, header: list[str], columns: list[int], rows: list[int]) -> dict[int, Line]:
    """The location of each column of figures. Where names repeat under upper ones, they are types."""
    grid, kept = table.grid, []
    for at in (at for at in columns if header[at]):
        cells = [cell for row in rows[:SAMPLE] if (cell := grid.cell(row, at)) not in _NONE]
        is_text = sum(cell[0].isalpha() for cell in cells) * 2 > len(cells)
        is_statistic = is_summary(header[at]) and not is_named_like_a_total(header[at])
        if (
            at < table.labels
            or key(header[at]) in _HELPERS
            or is_text
            or is_statistic
            or (cells and all(map(is_year, cells)))
        ):
            grid.set_aside_column(at, header[at], "no location", warn=True)
        else:
            kept.append(at)
    if not kept:
        raise grid.error(table.header, "no column has a location's figures.")
    upper, reaching = {}, ""
    for at in range(table.labels + 1, len(header)) if table.header else ():
        upper[at] = reaching = grid.cell(table.header - 1, at) or reaching
    names = [header[at] for at in kept if not is_named_like_a_total(header[at])]
    if len(set(names)) == len(names) or not all(upper.get(at) for at in kept):
        return {at: Line(table.header, header[at]) for at in kept}
    typed = len(set(names)) > 1
    grid.account.note(f"the upper header has the locations{', and the lower their types' if typed else ''}")
    return {
        at: Line(table.header, header[at])
        if is_named_like_a_total(header[at])
        else Line(table.header, upper[at], header[at] if typed and header[at] != upper[at] else "")
        for at in kept
    }
