"""From a path, an open file or a data frame to its grids, and to the one that holds a table."""

from __future__ import annotations

import io
import os
import re
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import IO, TYPE_CHECKING, Any, NamedTuple, TypeAlias, TypeVar

from dsua_opt.errors import InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_FILE_BYTES, MAX_TABLE_CELLS

from ..formats.sheet import Sheet
from ..formats.text import QuotingError, decode, rows_of, separator_of
from ..formats.workbooks import is_workbook, sheets_of
from ..headers import EVERY_NAME, key, remark_in
from ..options import ReadOptions
from .grid import Grid, grid_of

if TYPE_CHECKING:
    import pandas as pd

Source: TypeAlias = "str | os.PathLike[str] | IO[Any] | pd.DataFrame"
Found = TypeVar("Found")
HEAD_ROWS, HEAD_BYTES = 200, 1 << 20  # of a long table, by which its size is judged before the rest is read


class NoTableError(InputError):
    """The file has no table of the kind that was wanted."""


class SeveralFuturesError(InputError):
    """A table was read as of one future, and has several."""


class Wanted(NamedTuple):
    """The names of the `sheets` that such a table is likely on, how else to `choose` one, and functions that
    say what a grid `lacks`, and the `most_rows` that a table so laid out can have.
    """

    sheets: Sequence[str]
    choose: str
    lacks: Callable[[Grid], str]
    most_rows: Callable[[Any], int]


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
    source: Source, options: ReadOptions, find: Callable[[Grid, ReadOptions], Found | None], wanted: Wanted
) -> tuple[Found, dict[str, Grid]]:
    """What `find` makes of the one sheet that has such a table, or of the likeliest; and every sheet.

    A fault on one sheet does not count while another has the table.
    """

    def refuse_oversize(head: Grid, rows: int) -> None:
        table = None
        with suppress(InputError):  # the whole table will tell
            table = find(head, options) if head.rows else None
        if table:
            within(rows - 1, wanted.most_rows(table), f"rows in {head.name}", "split the problem")

    every = sorted(
        (each for each in grids_of(source, options, refuse_oversize) if each.rows), key=_has_a_remark
    )
    grids = dict[str, Grid]()
    for grid in every:
        grids[grid.sheet if key(grid.sheet) in grids else key(grid.sheet)] = grid
    if not grids:
        raise InputError(f"{_name_of(source)} is empty.")
    likely = [grids[name] for name in wanted.sheets if name in grids]
    found = [(grid, table) for grid in likely if not _has_a_remark(grid) and (table := find(grid, options))][
        :1
    ]
    faults = list[InputError]()
    if not found:
        for grid in every:
            try:
                found += [] if (table := find(grid, options)) is None else [(grid, table)]
            except InputError as fault:
                faults.append(fault)
    if not found:
        fullest = max(likely or grids.values(), key=lambda grid: sum(map(len, grid.rows)))
        alone = " has only one row" if len(fullest.rows) == 1 else ""
        raise faults[0] if faults else NoTableError(f"{fullest.name}{alone}: {wanted.lacks(fullest)}.")
    if any(grid.rows != found[0][0].rows for grid, _ in found):
        names = ", ".join(grid.sheet for grid, _ in found)
        raise InputError(f"{_name_of(source)} has such a table on several sheets ({names}); {wanted.choose}.")
    return found[0][1], grids


def _has_a_remark(grid: Grid) -> bool:
    """As a copy has, such as "Demand (2)"."""
    return bool(remark_in(grid.sheet))


def _name_of(source: Source) -> str:
    if isinstance(source, str | os.PathLike):
        return "standard input" if str(source) == "-" else os.fspath(source)
    return "the data frame" if hasattr(source, "columns") else "the input"


def replayable(path: str) -> Callable[[], Source]:
    """A source that can be read more than once, even if it is standard input."""
    data = _within_limit(sys.stdin.buffer, "standard input", MAX_FILE_BYTES) if path == "-" else None
    return lambda: path if data is None else io.BytesIO(data)


def grids_of(
    source: Any, options: ReadOptions, check: Callable[[Grid, int], None] = lambda head, rows: None
) -> Iterator[Grid]:
    """A long sheet is first given to `check`, as its head and its number of rows."""
    name = _name_of(source)
    if hasattr(source, "columns"):
        yield grid_of(name, Sheet(enumerate(_frame_rows(source), 1)))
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
        for sheet in sheets_of(data, name, options.sheet):
            if sheet.height > HEAD_ROWS:
                sheet.rows = rows = list(sheet.rows)
                filled = sum(any(cell != "" for cell in row) for _, row in rows)
                check(grid_of(f"{name}, sheet {sheet.title}", replace(sheet, rows=rows[:HEAD_ROWS])), filled)
            yield grid_of(f"{name}, sheet {sheet.title}", sheet)
    else:
        text = decode(data, name, options.encoding)
        separator = separator_of(text)
        within(
            text.count(separator) + text.count("\n"), MAX_TABLE_CELLS, f"cells in {name}", "split the file"
        )
        if (lines := text.count("\n")) > HEAD_ROWS:
            head = islice(
                rows_of(text[: text.find("\n", HEAD_BYTES) + 1 or None], separator, name), HEAD_ROWS
            )
            with suppress(QuotingError):
                empty = len(re.findall(rf"\n(?=[{re.escape(separator)} ]*\r?\n)", text))
                check(grid_of(name, Sheet(enumerate(head, 1)), separator), lines - empty)
        yield grid_of(name, Sheet(enumerate(rows_of(text, separator, name), 1)), separator)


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
