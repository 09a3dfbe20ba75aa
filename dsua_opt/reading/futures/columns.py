"""The columns that say which future a row is of, and how likely that is."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

from ..grid.counts_and_names import Names
from ..grid.grid import Grid, quoted
from ..layout.columns import columns_for, header_rows
from ..layout.description import DITTO
from ..layout.marker_words import is_prose, is_total
from ..options import ReadOptions

_NUMBER = re.compile(r"([+-]?(?:[0-9]{1,30}(?:[.,][0-9]{0,30})?|[.,][0-9]{1,30})(?:[eE][+-]?[0-9]{1,2})?)")
_AMOUNT = re.compile(rf"{_NUMBER.pattern}\s*(?:(%)|/\s*([1-9][0-9]{{0,30}}))?")


def fraction_of(grid: Grid, row: int, text: str, what: str) -> Fraction:
    """A number that is 0 or more, such as 3, 0.25, 25% or 1/4."""
    if not (found := _AMOUNT.fullmatch(text.replace("\u2212", "-"))):
        raise grid.error(
            row, f"the {what} is {quoted(text) if text else 'empty'}; write it like 2, 0.25 or 25%."
        )
    if (number := Fraction(found[1].replace(",", ".")) / int(100 if found[2] else found[3] or 1)) < 0:
        raise grid.error(row, f"the {what} is {quoted(text)}; it cannot be negative.")
    return number


class Labelled(NamedTuple):
    """A `grid` without the columns of the future and the weight. `future_of` is by the number of each row
    below the header.
    """

    grid: Grid
    future_of: dict[int, str]
    weights: dict[str, Fraction]

    def parts(self) -> dict[str, Grid]:
        """By future, the header and its rows."""
        rows = defaultdict[str | None, list[int]](list)
        for at, number in enumerate(self.grid.numbers):
            rows[self.future_of.get(number)].append(at)
        names = dict.fromkeys(self.future_of.values())
        return {name: _with_rows(self.grid, [*rows[None], *rows[name]]) for name in names}


def labelled(grid: Grid, options: ReadOptions, name: str) -> Labelled | None:
    """None if the grid has neither column. With only a weight, all its rows are of the future `name`."""
    for header in header_rows(grid, options):
        cells = grid.rows[header]
        future, weight = (
            next(iter(columns_for(role, grid, cells, options)), None) for role in ("future", "weight")
        )
        if sum(map(bool, cells)) > 2 and (future, weight) != (None, None):
            future_of = _futures(grid, header, future, name)
            gone = [at for at in (future, weight) if at is not None]
            weights = _weights(grid, weight, future_of)
            by_number = {grid.numbers[row]: future for row, future in future_of.items()}
            return Labelled(_without_columns(grid, gone, header), by_number, weights)
    return None


def _futures(grid: Grid, header: int, column: int | None, only: str) -> dict[int, str]:
    """An empty cell is the one above it. A row with no other cell, or a total, names no future."""
    names = Names(grid, "future")
    above = only if column is None else ""
    found = dict[int, str]()
    for row in range(header + 1, len(grid.rows)):
        cell, is_lone = grid.value(row, column), sum(map(bool, grid.rows[row])) == 1
        is_no_name = grid.rows[row] == grid.rows[header] or (is_lone and is_prose(cell)) or is_total(cell)
        if cell and cell not in DITTO and not is_no_name:
            above = names.check(row, cell)
        found[row] = above or names.check(row, "")
    return found


def _weights(grid: Grid, column: int | None, future_of: dict[int, str]) -> dict[str, Fraction]:
    """A future's weight need be given only once."""
    weights = dict[str, Fraction]()
    first = dict[str, int]()
    seen = set[tuple[str, str]]()
    header = grid.rows[min(future_of, default=1) - 1]
    for row, future in future_of.items():
        text = grid.value(row, column)
        if text and text not in DITTO and (future, text) not in seen and grid.rows[row] != header:
            seen.add((future, text))
            weight = fraction_of(grid, row, text, "weight")
            earlier = first.setdefault(future, row)
            if weights.setdefault(future, weight) != weight:
                said = f"{quoted(grid.cell(earlier, column))} in row {grid.numbers[earlier]}"
                raise grid.error(
                    row, f"future {quoted(future)} has the weight {quoted(text)}, but {said}; give it one."
                )
    return weights


def _without_columns(grid: Grid, gone: Sequence[int], header: int) -> Grid:
    """A title or a note that stands alone in one of them stays."""
    kept = [at for at in range(max(map(len, grid.rows))) if at not in gone]
    rows = []
    for at, row in enumerate(grid.rows):
        cells = [row[column] for column in kept if column < len(row)]
        while cells and not cells[-1]:
            cells.pop()
        rows.append(cells or ([row[-1]] if at < header or is_prose(row[-1]) else []))
    letters = [grid.columns[at] if at < len(grid.columns) else at for at in kept]
    continued = {(row, kept.index(at)) for row, at in grid.continued if at in kept}
    return _with_rows(replace(grid, rows=rows, columns=letters, continued=continued), range(len(rows)))


def _with_rows(grid: Grid, rows: Sequence[int]) -> Grid:
    """Those of these rows that hold anything."""
    place = {row: at for at, row in enumerate(each for each in rows if grid.rows[each])}
    return replace(
        grid,
        rows=[grid.rows[row] for row in place],
        numbers=[grid.numbers[row] for row in place],
        indents={place[row]: indent for row, indent in grid.indents.items() if row in place},
        stressed={place[row]: how for row, how in grid.stressed.items() if row in place},
        banners={place[row] for row in grid.banners if row in place},
        continued={(place[row], at) for row, at in grid.continued if row in place},
    )
