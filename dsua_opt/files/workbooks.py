"""The sheets of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from ..model.errors import InputError
from ..model.limits import MAX_TABLE_CELLS, MAX_UNPACKED_BYTES, within

_MEND = "delete stray cells far from the table, or save the table alone"


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of(data: bytes, name: str, wanted: str | None) -> Iterator[tuple[str, list[list[Any]]]]:
    """The wanted sheet, or each visible one."""
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    with _reading(name):
        if data.startswith(b"PK"):
            archive = zipfile.ZipFile(io.BytesIO(data))
            _refuse_oversized(archive, name)
            data = _with_errors_as_text(archive) or data
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    if wanted is None:
        chosen = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    elif not (chosen := [s.name for s in sheets if s.name.strip().casefold() == wanted.strip().casefold()]):
        raise InputError(
            f'{name} has no sheet "{wanted}"; it has {", ".join(sheet.name for sheet in sheets)}.'
        )
    for title in chosen:
        with _reading(name):
            rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield title, rows


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt):
        raise
    except BaseException as error:  # the reader is in Rust, and its panics are not Exceptions
        raise InputError(
            f"{name} is damaged, locked by a password or not a workbook ({error}); save it anew."
        ) from error


def _refuse_oversized(archive: zipfile.ZipFile, name: str) -> None:
    """A sheet is loaded as a full rectangle, so one far cell in a small file could fill the memory."""
    within(
        sum(item.file_size for item in archive.infolist()),
        MAX_UNPACKED_BYTES,
        f"bytes unpacked from {name}",
        _MEND,
    )
    for member in archive.namelist():
        if member == "content.xml":
            within(_ods_cells(archive.read(member)), MAX_TABLE_CELLS, f"cells in {name}", _MEND)
        elif "worksheets/" in member and member.endswith(".xml"):
            within(_xlsx_cells(archive.read(member)), MAX_TABLE_CELLS, f"cells in {name}", _MEND)


def _with_errors_as_text(archive: zipfile.ZipFile) -> bytes | None:
    """A cell such as #REF! would be loaded as an empty one, and so count as 0."""
    if not any(b' t="e"' in archive.read(member) for member in archive.namelist() if "worksheets/" in member):
        return None
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
        for member in archive.namelist():
            copy.writestr(member, archive.read(member).replace(b' t="e"', b' t="str"'))
    return buffer.getvalue()


def _xlsx_cells(xml: bytes) -> int:
    rows = columns = 0
    for found in re.finditer(rb"""\br=["']([A-Za-z]{1,7})([0-9]{1,12})["'][^>]{0,200}(?<!/)>""", xml):
        column = 0
        for letter in found[1].upper():
            column = column * 26 + letter - 64
        rows, columns = max(rows, int(found[2])), max(columns, column)
    return rows * columns


def _ods_cells(xml: bytes) -> int:
    row = column = rows = columns = total = 0
    for found in re.finditer(rb"<table:(?:covered-)?table(-row|-cell|)(\s[^>]*)?>", xml):
        repeat = re.search(rb'number-(?:rows|columns)-repeated="([0-9]{1,18})"', found[2] or b"")
        step = int(repeat[1]) if repeat else 1
        if found[1] == b"-row":
            row, column = row + step, 0
        elif found[1] == b"-cell":
            column += step
            if b"value-type" in (found[2] or b""):
                rows, columns = max(rows, row), max(columns, column)
        else:
            total, row, rows, columns = total + rows * columns, 0, 0, 0
    return total + rows * columns
