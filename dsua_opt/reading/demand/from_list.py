"""Demand as a list: a row for each location and period (long), or for each range of periods."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, within
from dsua_opt.model.sizes import MAX_CELLS

from ..grid.counts_and_names import count_of
from ..grid.grid import quoted
from ..layout.description import Layout
from ..periods.labels import first_rows, read_periods
from ..periods.years_apart import with_years
from ..spans import Span, spans_of
from .lines import Figures, Line, given_twice

Rows = list[tuple[int, dict[str, str]]]


def listed_figures(layout: Layout, futures: Mapping[int, str] | None = None) -> Figures:
    """Rows of different `futures` are on different lines."""
    grid, options, series = layout.grid, layout.options, layout.shape == "long"
    if not (rows := list(layout.rows())):
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    calendar, spans = _periods(layout, rows) if series else spans_of(layout, rows)[:2]
    keys = [
        (row["location"], row.get("type", ""), row.get("priority", ""), futures and futures[at])
        for at, row in rows
    ]
    first_row = first_rows((at, key) for (at, _), key in zip(rows, keys, strict=True))
    lines = [Line(at, *key[:3]) for key, at in first_row.items()]
    number = {key: at for at, key in enumerate(first_row)}
    first = min(start for start, _ in spans)
    shape = len(lines), max(end for _, end in spans) - first + 1
    within(shape[0] * shape[1], MAX_CELLS, f"cells of demand in {grid.name}", "split the problem")
    counts, given = np.zeros(shape, np.int64), np.full(shape, -1, np.int32)
    for (at, row), key, (start, end) in zip(rows, keys, spans, strict=True):
        line, low, high = number[key], start - first, end - first + 1
        earlier = given[line, low] if start == end else given[line, low:high].max()
        if earlier >= 0 and key[0] and not options.add_duplicates:
            period = calendar.label(start + int(given[line, low:high].argmax()))
            raise given_twice(layout, f"{quoted(key[0])} in period {period}", (int(earlier), at))
        counts[line, low:high] += count_of(grid, at, row["demand"])
        given[line, low:high] = at
    if series and len({line.priority for line in lines}) == 1 and len(unsaid := np.argwhere(given < 0)):
        where = f"{quoted(lines[unsaid[0, 0]].location)} in {calendar.label(first + unsaid[0, 1])}"
        grid.account.note(
            f"it leaves out some cells ({len(unsaid):,}), such as {where}; they count as 0", warn=True
        )

    def twice(one: Line, other: Line) -> InputError:
        return given_twice(layout, quoted(other.location), (one.row, other.row))

    return Figures(lines, counts, calendar, first, twice)


def _periods(layout: Layout, rows: Rows) -> tuple[AnyCalendar, list[Span]]:
    year = next(iter(layout.options.items("year")), "")
    cells = [(row.get("year", year), row["period"]) for _, row in rows]
    headers = (layout.name_of("year"), layout.name_of("period"))
    first_row = first_rows((at, cell) for (at, _), cell in zip(rows, cells, strict=True))
    labels = with_years(layout.grid, first_row, headers, layout.options)
    if headers[0] and all(label == part for (_, part), label in labels.items()):
        layout.grid.account.set_aside("not needed", f"column {quoted(headers[0])}")
    texts = first_rows((at, labels[cell]) for cell, at in first_row.items())
    calendar, number, _ = read_periods(layout.grid, texts, layout.options, series=True, header=headers[1])
    return calendar, [(number[labels[cell]],) * 2 for cell in cells]
