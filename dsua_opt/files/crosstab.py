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
from .table import TITLE_ROWS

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
    keys = [key(cell) for cell in header[:6]]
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
    named = [at for at in (location, _column(header, "type", options)) if at is not None]
    across = _likeness(header[max([edge, *named]) + 1 :]) if options.layout != "turned" else 0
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
    first = max(table.labels, typed or 0) + 1
    columns = [at for at in range(first, len(header)) if header[at] and key(header[at]) not in _REMARKS]
    columns = [at for at in columns if table.turned or not is_summary(header[at])]
    if table.turned and (skipped := [name for name in header[: table.labels] if name]):
        log.warning(
            "%s: column %s stands before the periods, and is not read.", grid.name, quoted(skipped[0])
        )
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
        if row == header or (len(row) <= first and label.startswith(("#", "*", "Source", "Note"))):
            continue
        if stray := next((row[at] for at in unnamed if _cell(row, at)), None):
            raise grid.error(
                index, f"{quoted(stray)} is in a column with no header; name the column or delete it."
            )
        for at in columns:
            location, period = (header[at], label) if table.turned else (label, header[at])
            demand, kind = _cell(row, at), "" if typed is None else _cell(row, typed)
            empty += not demand and not is_total(location)
            entries.append(Entry(index, location, kind, period, period, "0" if demand in _NONE else demand))
    if empty:
        log.warning("%s has empty cells (%s); they count as 0.", grid.name, f"{empty:,}")
    return entries
