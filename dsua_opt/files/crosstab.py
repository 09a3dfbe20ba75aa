"""Demand as a cross table: locations by periods (wide), or periods by locations (turned)."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from typing import NamedTuple

from ..model.calendar import Calendar
from ..model.limits import MAX_CELLS, within
from .entries import Entry, is_summary, is_total
from .grid import Grid, quoted
from .headers import NAMES, key
from .options import ReadOptions
from .spellings import spelling
from .table import TITLE_ROWS, is_remark

log = logging.getLogger("dsua_opt")
_NONE = ("", "-", "\u2013", "\u2014")  # how accountants write 0
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks")


class Crosstab(NamedTuple):
    """`labels` is the column of locations or, if `turned`, of periods."""

    grid: Grid
    header: int
    labels: int
    turned: bool


def _cell(row: Sequence[str], at: int) -> str:
    return row[at] if at < len(row) else ""


def _column(header: Sequence[str], name: str, options: ReadOptions) -> int | None:
    spellings = [key(options.columns[name])] if name in options.columns else NAMES[name].split()
    keys = [key(cell) for cell in header]
    return next((keys.index(each) for each in spellings if each in keys), None)


def _likeness(cells: Sequence[str]) -> int:
    """How much cells look like a run of periods: 2 if they are dates, 1 if plain numbers, else 0."""
    labels = [cell for cell in cells if cell and not is_summary(cell) and key(cell) not in _REMARKS]
    spelled = [each for cell in labels if (each := spelling(cell))]
    if len(spelled) * 2 <= len(labels) or len(set(spelled)) * 2 <= len(spelled):
        return 0
    return (
        2 if any(each.calendar is not Calendar.NUMBER or (each.dmy or 0) > 20_000 for each in spelled) else 1
    )


def find_crosstab(grid: Grid, options: ReadOptions) -> Crosstab | None:
    """The header is the first row that is about as full as the fullest; rows above it are titles."""
    filled = [sum(map(bool, row)) for row in grid.rows[:TITLE_ROWS]]
    index = next(at for at, count in enumerate(filled) if count >= max(filled) * 0.6 - (not grid.rows[at][0]))
    header, body = grid.rows[index], grid.rows[index + 1 : index + 200]
    if not body or len(header) < 2:
        return None
    edge = min(next(at for at, cell in enumerate(row) if cell) for row in [header, *body])
    location, period = _column(header, "location", options), _column(header, "period", options)
    named = [
        at
        for at in (location, *(_column(header, name, options) for name in ("type", "priority")))
        if at is not None
    ]
    others = [
        cell for at, cell in enumerate(header) if at not in named and (at > edge or location is not None)
    ]
    across = _likeness(others) if options.layout != "turned" else 0
    if across == 2 and location is None and _likeness([_cell(header, edge)]) == 2:
        raise grid.error(index, "every column is a period; add a first column that names the locations.")
    down = (
        _likeness([_cell(row, edge if period is None else period) for row in body])
        if options.layout != "wide"
        else 0
    )
    if across == down and location is None and period is None and across:
        raise grid.error(index, "periods could run across or down; give --layout wide or --layout turned.")
    if across and (across > down or (across == down and location is not None)):
        return Crosstab(grid, index, edge if location is None else location, False)
    if down and location is None:
        return Crosstab(grid, index, edge if period is None else period, True)
    return None


def crosstab_entries(table: Crosstab, options: ReadOptions) -> list[Entry]:
    grid, header = table.grid, table.grid.rows[table.header]
    typed = None if table.turned else _column(header, "type", options)
    ranked, first = _column(header, "priority", options), table.labels + 1
    columns = [at for at, name in enumerate(header) if name and at not in (table.labels, typed, ranked)]
    columns = [at for at in columns if key(header[at]) not in _REMARKS]
    if table.turned:  # a year or the like may stand beside the periods
        labels = [at for at in columns if at < first or key(header[at]) in NAMES["period"].split()]
    else:  # and a region before the locations
        labels = [at for at in columns if is_summary(header[at]) or (at < first and not spelling(header[at]))]
    if labels:
        level = logging.WARNING if table.turned else logging.INFO
        log.log(
            level, "%s: these columns are not read: %s.", grid.name, ", ".join(header[at] for at in labels)
        )
    columns = [at for at in columns if at not in labels]
    within(
        len(columns) * (len(grid.rows) - table.header - 1),
        MAX_CELLS,
        f"cells of demand in {grid.name}",
        "split the problem",
    )
    entries, empty = [], 0
    unnamed = [at for at in range(first, max(map(len, grid.rows[table.header :]))) if not _cell(header, at)]
    for index in range(table.header + 1, len(grid.rows)):
        row = grid.rows[index]
        label = _cell(row, table.labels)
        if row == header or is_remark(row):
            continue
        if stray := next((row[at] for at in unnamed if _cell(row, at)), None):
            raise grid.error(
                index, f"{quoted(stray)} is in a column with no header; name the column or delete it."
            )
        for at in columns:
            location, period = (header[at], label) if table.turned else (label, header[at])
            demand, kind = _cell(row, at), "" if typed is None else _cell(row, typed)
            empty += not demand and not is_total(location)
            priority = "" if ranked is None else _cell(row, ranked)
            entries.append(
                Entry(index, location, kind, period, period, "0" if demand in _NONE else demand, priority)
            )
    if empty:
        log.warning("%s has empty cells (%s); they count as 0.", grid.name, f"{empty:,}")
    return entries
