"""A user's file as a spreadsheet would show it, and the layout that was found in it."""

from __future__ import annotations

from typing import Any

from dsua_opt.reading.formats.sheet import NO_RESULT
from dsua_opt.reading.grid.grid import Grid
from dsua_opt.reading.layout.description import FIGURES, Layout

from ..project.tables import Cells

SHOWN_CELLS = 100_000


def _column_in_file(grid: Grid, at: int) -> int:
    return grid.columns[at] if at < len(grid.columns) else at


def _row_in_place(grid: Grid, row: int) -> list[str]:
    """Each cell is in the column that it has in the file, and the first keeps its indent."""
    placed = {_column_in_file(grid, at): cell for at, cell in enumerate(grid.rows[row]) if cell}
    if placed:
        placed[min(placed)] = " " * grid.indents.get(row, 0) + placed[min(placed)]
    return [placed.get(at, "") for at in range(max(placed, default=0) + 1)]


def first_rows(grid: Grid) -> dict[int, list[str]]:
    """As many as the page shows, by their numbers in the file."""
    rows, size = {}, 0
    for row, number in enumerate(grid.numbers):
        rows[number] = [cell.replace(NO_RESULT, "=?") for cell in _row_in_place(grid, row)]
        size += len(rows[number])
        if size > SHOWN_CELLS:
            break
    return rows


def cells_in_place(grid: Grid) -> Cells:
    """Every row, with empty ones where the file has them."""
    cells: Cells = [[] for _ in range(grid.numbers[-1])]
    for row, number in enumerate(grid.numbers):
        cells[number - 1] = _row_in_place(grid, row)
    return cells


def layout_view(layout: Layout) -> dict[str, Any]:
    grid = layout.grid
    return {
        "shape": layout.shape,
        "header": [grid.numbers[at] for at in layout.header],
        "roles": {
            _column_in_file(grid, at): column.label if column.role == FIGURES else column.role
            for at, column in enumerate(layout.columns)
        },
        "aside": {grid.numbers[at]: {"what": what, "why": why} for at, (what, why) in layout.aside.items()},
    }
