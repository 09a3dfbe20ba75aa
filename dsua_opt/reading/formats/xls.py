"""xls workbooks."""

from __future__ import annotations

import io
import struct
from collections.abc import Callable, Iterator
from typing import Any

import xlrd

from .sheet import BOLD, NO_RESULT, Sheet, shows_only_the_month

FORMULA_RECORD = 6


def xls_sheets(data: bytes, choose: Callable[[dict[str, bool]], list[str]]) -> Iterator[Sheet]:
    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, on_demand=True, ragged_rows=True, logfile=io.StringIO()
    )
    uncalculated, sheets = _uncalculated(book), {sheet.name: sheet for sheet in book.sheets()}
    for title in choose({title: not sheet.visibility for title, sheet in sheets.items()}):
        source, rows = sheets[title], list[tuple[int, list[Any]]]()
        sheet = Sheet(rows, title, height=source.nrows)
        sheet.merged = [
            ((top + 1, left), (bottom, right - 1)) for top, bottom, left, right in source.merged_cells
        ]
        sheet.hidden_rows = {row + 1 for row, info in source.rowinfo_map.items() if info.hidden}
        sheet.hidden_columns = {column for column, info in source.colinfo_map.items() if info.hidden}
        for number, cells in enumerate(source.get_rows(), 1):
            rows.append(
                (
                    number,
                    [
                        _value(cell, book.datemode, (number - 1, at) in uncalculated)
                        for at, cell in enumerate(cells)
                    ],
                )
            )
            for column, cell in enumerate(cells):
                style = book.xf_list[cell.xf_index]
                if cell.ctype == xlrd.XL_CELL_DATE and shows_only_the_month(
                    book.format_map[style.format_key].format_str
                ):
                    sheet.months.add((number, column))
                if not column and book.font_list[style.font_index].bold:
                    sheet.stressed[number] = BOLD
                if style.alignment.indent_level:
                    sheet.indents[number, column] = style.alignment.indent_level
        yield sheet


def _uncalculated(book: Any) -> set[tuple[int, ...]]:
    """The places of the formulas, if none has a result. A program that calculates none writes empty text for
    each.
    """
    at, places = book.base, set()
    while at + 4 <= min(book.base + book.stream_len, len(book.mem)):
        kind, size = struct.unpack_from("<HH", book.mem, at)
        if kind == FORMULA_RECORD:
            if (book.mem[at + 10], book.mem[at + 16 : at + 18]) != (3, b"\xff\xff"):
                return set()
            places.add(struct.unpack_from("<HH", book.mem, at + 4))
        at += 4 + size
    return places


def _value(cell: Any, datemode: int, is_uncalculated: bool) -> object:
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return xlrd.error_text_from_code[cell.value]
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return bool(cell.value)
    if cell.ctype == xlrd.XL_CELL_DATE:
        moment = xlrd.xldate_as_datetime(cell.value, datemode)
        return moment.time() if cell.value < 1 else moment
    return NO_RESULT if cell.ctype == xlrd.XL_CELL_TEXT and not cell.value and is_uncalculated else cell.value
