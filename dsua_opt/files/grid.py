"""Any source of a table, as rows of trimmed text."""

from __future__ import annotations

import os
import sys
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, TypeAlias, TypeVar

from ..model.errors import InputError
from ..model.limits import MAX_FILE_BYTES, MAX_TABLE_CELLS, within
from .headers import EVERY_NAME, key
from .options import ReadOptions
from .text import decode, rows_of, separator_of, unprotect
from .workbooks import is_workbook, sheets_of

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | IO[Any] | pd.DataFrame"
Found = TypeVar("Found")
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060")) | {0xA0: " ", 0x202F: " "}


@dataclass(frozen=True)
class Grid:
    """The rows that hold anything, without trailing empty cells. `numbers` are theirs in the file."""

    name: str
    rows: list[list[str]]
    numbers: list[int]
    sheet: str = ""
    separator: str = ""

    def error(self, row: int, message: str) -> InputError:
        return InputError(f"{self.name}, row {self.numbers[row]}: {message}")


def quoted(text: str) -> str:
    """A user's text for a message: short, and on one line."""
    return (
        '"' + "".join(c if c.isprintable() else " " for c in text[:60]) + ('..."' if len(text) > 60 else '"')
    )


def read_bytes(path: str | os.PathLike[str], limit: int = MAX_FILE_BYTES) -> bytes:
    """A file's content, if it is within the limit."""
    try:
        within(Path(path).stat().st_size, limit, f"bytes in {path}", "split the file")
        with Path(path).open("rb") as file:
            return _within_limit(file, str(path), limit)
    except InputError:
        raise
    except (OSError, ValueError) as error:
        raise InputError(f"cannot read {path}: {getattr(error, 'strerror', None) or error}.") from error


def _within_limit(file: IO[Any], name: str, limit: int) -> bytes:
    data = bytearray()
    while chunk := file.read(1 << 20):
        data += chunk.encode(errors="replace") if isinstance(chunk, str) else chunk
        within(len(data), limit, f"bytes in {name}", "split the file")
    return bytes(data)


def find_table(
    source: Source,
    options: ReadOptions,
    find: Callable[[Grid], Found | None],
    sheets: Sequence[str],
    mend: str,
) -> Found:
    """What `find` makes of the one sheet that has such a table, or of the one named as in `sheets`."""
    found, firsts = [], []
    for grid in grids_of(source, options):
        if grid.rows:
            firsts.append(grid)
            if (table := find(grid)) is not None:
                found.append((grid, table))
    if not firsts:
        raise InputError(f"{_name_of(source)} is empty.")
    if not found:
        header = max(firsts[0].rows[:5], key=len)
        raise InputError(
            f"{firsts[0].name}: the columns {', '.join(map(quoted, header[:8]))} are not recognised; {mend}."
        )
    found = [each for each in found if key(each[0].sheet) in sheets] or found
    if len(found) > 1:
        names = ", ".join(grid.sheet for grid, _ in found)
        raise InputError(
            f"{_name_of(source)} has such a table on several sheets ({names}); choose one with --sheet."
        )
    return found[0][1]


def _name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if str(source) == "-" else os.fspath(source)
    return "the data frame" if hasattr(source, "columns") else "the input"


def grids_of(source: Any, options: ReadOptions) -> Iterator[Grid]:
    name = _name_of(source)
    if hasattr(source, "columns"):
        yield _grid(name, _frame_rows(source), _cell)
        return
    if name == "standard input" or hasattr(source, "read"):
        data = _within_limit(source if hasattr(source, "read") else sys.stdin.buffer, name, MAX_FILE_BYTES)
    elif isinstance(source, str | os.PathLike):
        data = read_bytes(source)
    else:
        raise InputError(
            f"a {type(source).__name__} is not a table; give a path, an open file or a data frame."
        )
    if is_workbook(data):
        for sheet, rows in sheets_of(data, name, options.sheet):
            yield _grid(f"{name}, sheet {sheet}", rows, _cell, sheet=sheet)
    else:
        text = decode(data, name, options.encoding)
        separator = separator_of(text)
        within(
            text.count(separator) + text.count("\n"), MAX_TABLE_CELLS, f"cells in {name}", "split the file"
        )
        yield _grid(
            name, rows_of(text, separator, name), lambda cell: unprotect(_trimmed(cell)), separator=separator
        )


def _grid(name: str, rows: Iterable[Sequence[Any]], clean: Callable[[Any], str], **about: str) -> Grid:
    grid, clean = Grid(name, [], [], **about), lru_cache(1 << 16)(clean) if about.get("separator") else clean
    for number, row in enumerate(rows, start=1):
        cells = list(map(clean, row))
        while cells and not cells[-1]:
            cells.pop()
        if cells:
            grid.rows.append(cells)
            grid.numbers.append(number)
    return grid


def _trimmed(text: str) -> str:
    return (text if text.isascii() else unicodedata.normalize("NFC", text.translate(_INVISIBLE))).strip()


def _cell(value: object) -> str:
    if isinstance(value, datetime | date):
        return value.isoformat()[:10]
    if isinstance(value, float):
        return f"{value:.12g}"  # a formula's result can miss a whole number by a hair
    if isinstance(value, list | tuple | set | frozenset):
        return "|".join(sorted(map(_cell, value)))
    return "" if value is None else _trimmed(str(value))


def _frame_rows(frame: Any) -> Iterator[Sequence[Any]]:
    """A frame's rows. Its index is a column too, unless that only numbers the rows of a labelled table."""
    import pandas as pd

    within(frame.shape[0] * frame.shape[1], MAX_TABLE_CELLS, "cells in the data frame", "split it")
    if not isinstance(frame, pd.DataFrame):
        frame = pd.DataFrame({name: list(frame[name]) for name in frame.columns})
    numbered = frame.index.names == [None] and pd.api.types.is_integer_dtype(frame.index)
    labelled = frame.shape[1] and (
        any(key(str(name)) in EVERY_NAME for name in frame.columns)
        or not pd.api.types.is_numeric_dtype(frame.iloc[:, 0])
    )
    index = pd.DataFrame() if numbered and labelled else frame.index.to_frame(index=False)
    yield [*(frame.index.names if index.shape[1] else ()), *map(_label, frame.columns)]
    for row in (
        pd.concat([each.reset_index(drop=True) for each in (index, frame)], axis=1).astype(object).to_numpy()
    ):
        yield [None if pd.api.types.is_scalar(cell) and pd.isna(cell) else _label(cell) for cell in row]


def _label(value: object) -> object:
    """A weekly pandas period spells itself as a range of days."""
    if str(getattr(value, "freqstr", "")).startswith("W") and hasattr(value, "end_time"):
        return value.end_time.strftime("%G-W%V")
    return value
