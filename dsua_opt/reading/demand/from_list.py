"""Demand as a list: a row for each location and period (long), or for each range of periods."""

from __future__ import annotations

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Demand, within
from dsua_opt.model.sizes import MAX_CELLS

from ..demand_lines import Figures, demand_of, given_twice
from ..grid.counts_and_names import count_of
from ..grid.grid import quoted
from ..layout.list_table import Table
from ..layout.marker_words import is_named_like_a_total, is_summary, is_total
from ..layout.subtotals import Line
from ..options import ReadOptions
from ..periods.labels import first_rows, read_periods
from ..periods.ranges import Range, Span, spans_of
from ..periods.years_apart import with_years

LABELS = ("location", "type", "priority", "year", "period")
Rows = list[tuple[int, dict[str, str]]]


def listed_demand(table: Table, options: ReadOptions) -> Demand:
    grid, series = table.grid, "period" in table.columns
    if not (rows := [(at, row) for at, row in table.rows(LABELS) if not _is_a_total(table, at, row)]):
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    table.set_aside_unused()
    calendar, spans = _periods(table, rows, options) if series else _ranges(table, rows, options)
    keys = [(row["location"], row.get("type", ""), row.get("priority", "")) for _, row in rows]
    first_row = first_rows((at, key) for (at, _), key in zip(rows, keys, strict=True))
    lines = [Line(at, *key, grid.indents.get(at, 0)) for key, at in first_row.items()]
    number = {key: at for at, key in enumerate(first_row)}
    first = min(start for start, _ in spans)
    shape = len(lines), max(end for _, end in spans) - first + 1
    within(shape[0] * shape[1], MAX_CELLS, f"cells of demand in {grid.name}", "split the problem")
    counts, given = np.zeros(shape, np.int64), np.full(shape, -1, np.int32)
    for (at, row), key, (start, end) in zip(rows, keys, spans, strict=True):
        line, low, high = number[key], start - first, end - first + 1
        earlier = given[line, low] if start == end else given[line, low:high].max()
        if earlier >= 0 and key[0] and not options.add_duplicates and not is_total(key[0]):
            period = calendar.label(start + int(given[line, low:high].argmax()))
            raise given_twice(
                grid, f"{quoted(key[0])} in period {period}", (int(earlier), at), table.unused()
            )
        counts[line, low:high] += count_of(grid, at, row["demand"])
        given[line, low:high] = at
    real = [at for at, line in enumerate(lines) if not is_named_like_a_total(line.location)]
    if series and len({line.priority for line in lines}) == 1 and len(unsaid := np.argwhere(given[real] < 0)):
        where = f"{quoted(lines[real[unsaid[0, 0]]].location)} in {calendar.label(first + unsaid[0, 1])}"
        grid.account.note(
            f"it leaves out some cells ({len(unsaid):,}), such as {where}; they count as 0", warn=True
        )

    def twice(one: Line, other: Line) -> InputError:
        return given_twice(grid, quoted(other.location), (one.row, other.row), table.unused())

    return demand_of(grid, Figures(lines, counts, calendar, first), options, twice)


def _is_a_total(table: Table, at: int, row: dict[str, str]) -> bool:
    """Over periods, types or priorities. Totals over locations are judged later, by their figures."""
    when = row.get("period", row.get("start", ""))
    found = is_summary(when) or (not when and is_named_like_a_total(row["location"]))
    if found := found or any(
        is_named_like_a_total(row[name]) for name in ("type", "priority", "year") if row.get(name)
    ):
        table.grid.set_aside_row(at, "a total")
    return found


def _periods(table: Table, rows: Rows, options: ReadOptions) -> tuple[AnyCalendar, list[Span]]:
    cells = [(row.get("year", ""), row["period"]) for _, row in rows]
    headers = (table.name_of("year"), table.name_of("period"))
    first_row = first_rows((at, cell) for (at, _), cell in zip(rows, cells, strict=True))
    labels = with_years(table.grid, first_row, headers, options)
    if headers[0] and all(label == part for (_, part), label in labels.items()):
        table.grid.set_aside_column(table.columns["year"], headers[0], "not needed")
    texts = first_rows((at, labels[cell]) for cell, at in first_row.items())
    calendar, number, _ = read_periods(table.grid, texts, options, series=True, header=headers[1])
    return calendar, [(number[labels[cell]],) * 2 for cell in cells]


def _ranges(table: Table, rows: Rows, options: ReadOptions) -> tuple[AnyCalendar, list[Span]]:
    ranges = [Range(at, row["location"], row["start"], row["end"]) for at, row in rows]
    return spans_of(table.grid, ranges, options)[:2]
