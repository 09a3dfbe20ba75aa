"""A table as the cells that the page edits."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.reading.formats.text import decode, rows_of, separator_of, unprotect
from dsua_opt.reading.headers import NAMES, key

from .contents import Contents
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
    keywords, layout = contents.scenario().keywords(table.kind), table.layout
    if table.name != contents.files().get(table.kind) or not table.name.lower().endswith(".csv"):
        return None
    if not table.error and layout:
        is_plain = layout.shape in _PLAIN_SHAPES and layout.header == range(1) and layout.grid.numbers[0] == 1
        if not is_plain or layout.aside or any(keywords.values()):
            return None
    try:
        text = decode(contents.folder.read(table.name), table.name, keywords.get("encoding"))
        rows = rows_of(text, separator := separator_of(text), table.name)
        return Sheet([[unprotect(cell) for cell in row] for row in rows], separator)
    except InputError:
        return None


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


def tidied(cells: Cells) -> Cells:
    """Rows of one width, without empty rows or columns at the end."""
    while cells and not any(cells[-1]):
        cells = cells[:-1]
    width = max((at + 1 for row in cells for at, cell in enumerate(row) if cell), default=0)
    return [(row + [""] * width)[:width] for row in cells]
