"""A table of any source, as rows of trimmed text."""

from __future__ import annotations

import re
import unicodedata
from bisect import bisect_left, bisect_right
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from functools import cached_property, lru_cache
from typing import Any

from xlsxwriter.utility import xl_col_to_name

from dsua_opt.errors import InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_TABLE_CELLS

from ..formats.sheet import NO_RESULT, TOO_FAR, Sheet
from ..formats.text import unprotect
from .assumptions import Account

_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " ", 0x202F: " "}


_ERROR = re.compile(
    r"#(DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|WERT!|BEZUG!|NV|VALEUR!|NOM\?)|Err:[0-9]{3}"
)
LONGEST_ID = 1e18


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, without trailing empty cells. `numbers` are theirs in the file.

    A merged cell's text is in each of its cells, except in `banners`: rows that are one cell merged across.
    `indents` has, for rows whose text is indented, by how much. `stressed` rows are bold, or sum a column.
    """

    name: str
    rows: list[list[str]]
    numbers: list[int]
    sheet: str = ""
    separator: str = ""
    columns: Sequence[int] = ()
    indents: dict[int, int] = field(default_factory=dict)
    stressed: dict[int, str] = field(default_factory=dict)
    banners: set[int] = field(default_factory=set)
    continued: set[tuple[int, int]] = field(default_factory=set)  # cells that are merged with the one above

    @cached_property
    def account(self) -> Account:
        return Account(self.name)

    @cached_property
    def labels(self) -> set[str]:
        """The text of every cell, in lower case."""
        return {cell.casefold() for cell in set().union(*self.rows)}

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.numbers[row]}: {message}")

    def cell(self, row: int, column: int | None) -> str:
        return self.rows[row][column] if column is not None and column < len(self.rows[row]) else ""

    def letter(self, column: int) -> str:
        return str(xl_col_to_name(self.columns[column] if column < len(self.columns) else column))

    def address(self, row: int, column: int) -> str:
        return f"{self.letter(column)}{self.numbers[row]}"

    def value(self, row: int, column: int | None) -> str:
        """A cell that is to be read, and so must hold no error."""
        text = self.cell(row, column)
        if column is not None and is_error(text):
            what = "a formula with no stored result; open the file in a spreadsheet, and save it again"
            what = what if text == NO_RESULT else f"the error value {text}; mend it, or clear it"
            raise self.error(row, f"cell {self.address(row, column)} holds {what}.")
        return text

    def follows_a_gap(self, row: int) -> bool:
        return row > 0 and self.numbers[row] > self.numbers[row - 1] + 1

    def rows_numbered(self, spans: Sequence[range]) -> list[int]:
        """The rows that have these numbers in the file."""
        ends = ([bisect_left(self.numbers, end) for end in (span.start, span.stop)] for span in spans)
        return [at for first, stop in ends for at in range(first, stop)]


def is_error(text: str) -> bool:
    return text[:1] in "#E\ue000" and (text == NO_RESULT or bool(_ERROR.fullmatch(text)))


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    text = "a formula" if text == NO_RESULT else text
    return (
        '"' + "".join(c if c.isprintable() else " " for c in text[:60]) + ('..."' if len(text) > 60 else '"')
    )


def grid_of(name: str, sheet: Sheet, separator: str = "") -> Grid:
    grid = Grid(name, [], [], sheet.title, separator, sheet.columns)
    clean: Callable[[Any], str] = (lambda cell: unprotect(_trimmed(cell))) if separator else text_of
    remembered = lru_cache(1 << 16, typed=not separator)(clean)
    for number, row in sheet.rows:
        cells = list(map(remembered if separator or sheet.title else clean, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            raw = next(cell for cell, text in zip(row, cells, strict=False) if text)
            if isinstance(raw, str) and raw[0].isspace():
                grid.indents[len(grid.rows)] = len(raw) - len(raw.lstrip())
            grid.rows.append(cells)
            grid.numbers.append(number)
    if sheet.title:
        _as_it_is_shown(grid, sheet)
    return grid


def _as_it_is_shown(grid: Grid, sheet: Sheet) -> None:
    index, size = {number: at for at, number in enumerate(grid.numbers)}, 0
    for number, column in sheet.months:
        if number in index and re.fullmatch(r"[0-9]{4}-[0-9]{2}-[0-9]{2}", grid.cell(index[number], column)):
            grid.rows[index[number]][column] = grid.cell(index[number], column)[:7]
    grid.indents.update(
        {
            index[n]: indent
            for (n, at), indent in sheet.indents.items()
            if n in index and grid.cell(index[n], at)
        }
    )
    grid.stressed.update({index[number]: how for number, how in sheet.stressed.items() if number in index})
    lone = {
        at
        for at in (index.get(top) for (top, _), _ in sheet.merged)
        if at is not None and sum(map(bool, grid.rows[at])) == 1
    }
    for (top, left), (bottom, right) in sheet.merged:
        if top not in index or not (text := grid.cell(index[top], left)):
            continue
        if right > left and index[top] in lone:
            grid.banners.add(index[top])
            continue
        for at in range(bisect_left(grid.numbers, top), bisect_right(grid.numbers, bottom)):
            within(size := size + right + 1, MAX_TABLE_CELLS, f"merged cells in {grid.name}", TOO_FAR)
            row = grid.rows[at]
            row += [""] * (right + 1 - len(row))
            row[left : right + 1] = [text] * (right + 1 - left)
            grid.continued.update([(at, left)] if at > index[top] else [])
    width = max(map(len, grid.rows), default=0)
    columns = (
        at for at in range(width) if (sheet.columns[at] if sheet.columns else at) in sheet.hidden_columns
    )
    hidden = [f"row {number}" for number in sorted(sheet.hidden_rows & index.keys())]
    hidden += [
        f"column {grid.letter(at)}" for at in columns if any(grid.cell(row, at) for row in index.values())
    ]
    for each in hidden:
        grid.account.note("hidden, and read like the rest (delete what should not count)", each, warn=True)


def _trimmed(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def text_of(value: object) -> str:
    if isinstance(value, datetime | date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        if value.is_integer() and abs(value) < LONGEST_ID:
            return str(int(value))
        return f"{value:.12g}"  # a formula's result can miss a whole number by a hair
    if isinstance(value, list | tuple | set | frozenset):
        return "|".join(sorted(map(text_of, value)))
    return "" if value is None else _trimmed(str(value))
