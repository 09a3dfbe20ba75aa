"""A table as the cells that the page edits."""

from __future__ import annotations

from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_TABLE_CELLS
from dsua_opt.reading.formats.text import decode, rows_of, separator_of, unprotect
from dsua_opt.reading.headers import NAMES, key
from dsua_opt.reading.layout.description import Layout

from .contents import Contents
from .names import UNCERTAIN
from .tables import KINDS, Cells, Table, clean_cells

_ROLES = {"first": "start", "last": "end"}
_PLAIN_SHAPES = ("wide", "list")


class Sheet(NamedTuple):
    cells: Cells
    separator: str = ","


def plain_sheet(contents: Contents, table: Table) -> Sheet | None:
    """The file's own cells, if it is CSV that needs no reading options, with a header and then data.

    So are those of any CSV file with a fault, so that this can be mended in its cell.
    """
    keywords = contents.scenario().keywords(table.kind)
    is_inside = table.name == (contents.files() | UNCERTAIN).get(table.kind)
    if not is_inside or not table.name.lower().endswith(".csv"):
        return None
    if table.layout and not table.error and (any(keywords.values()) or not _is_plain(table.layout)):
        return None
    try:
        text = decode(contents.folder.read(table.name), table.name, keywords.get("encoding"))
        separator = separator_of(text)
        rows = rows_of(text, separator, table.name)
        return Sheet([[unprotect(cell) for cell in row] for row in rows], separator)
    except InputError:
        return None


def _is_plain(layout: Layout) -> bool:
    has_one_header = layout.header == range(1) and layout.grid.numbers[0] == 1
    return layout.shape in _PLAIN_SHAPES and has_one_header and not layout.aside


def cells_to_edit(contents: Contents, kind: str) -> Cells:
    """The file's own cells or else its clean ones, with the usual columns. A faulty workbook has none."""
    if (table := contents.table(kind)) is None:
        return [list(KINDS[kind].columns)]
    if sheet := plain_sheet(contents, table):
        cells = sheet.cells or [[]]
    elif table.error:
        return []
    else:
        cells = clean_cells(kind, table.value)
    if kind in ("fleet", "limits") and column_of(cells, KINDS[kind].columns[0]) is not None:
        width = max(map(len, cells))
        lacking = [name for name in KINDS[kind].columns if column_of(cells, name) is None]
        cells[0] += [""] * (width - len(cells[0])) + lacking
    return cells


def column_of(cells: Cells, role: str) -> int | None:
    """The first column whose header is a name of the role."""
    names = NAMES[_ROLES.get(role, role)].split()
    return next((at for at, header in enumerate(cells[0]) if key(header) in names), None)


def put(cells: Cells, row: int, column: int, text: str) -> None:
    """The table grows to hold the cell."""
    cells += [[] for _ in range(row + 1 - len(cells))]
    cells[row] += [""] * (column + 1 - len(cells[row]))
    cells[row][column] = text


def edited(cells: Cells, edits: list[Any]) -> Cells:
    """Each of the edits is a row, a column and a text."""
    for each in edits:
        if not isinstance(each, list) or list(map(type, each)) != [int, int, str] or min(each[:2]) < 0:
            raise InputError("give each cell as its row, its column and its text.")
    height = max([len(cells), *(row + 1 for row, _, _ in edits)])
    width = max([*map(len, cells), *(column + 1 for _, column, _ in edits)])
    within(height * width, MAX_TABLE_CELLS, "cells in a table", "split it")
    for row, column, text in edits:
        put(cells, row, column, text)
    return cells


def tidied(cells: Cells) -> Cells:
    """Rows of one width, without empty rows or columns at the end."""
    while cells and not any(cells[-1]):
        cells = cells[:-1]
    width = max((at + 1 for row in cells for at, cell in enumerate(row) if cell), default=0)
    return [(row + [""] * width)[:width] for row in cells]
