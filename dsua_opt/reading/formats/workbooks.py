"""The sheets of an xlsx, xls or ods workbook."""

from __future__ import annotations

import io
import logging
import zipfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from dsua_opt.errors import InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_UNPACKED_BYTES

from .ods import ods_sheets
from .sheet import TOO_FAR, Sheet
from .xlsx import xlsx_sheets

log = logging.getLogger("dsua_opt")


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def sheets_of(data: bytes, name: str, wanted: str | None) -> Iterator[Sheet]:
    """The wanted sheet, or each visible one."""

    def choose(visible: dict[str, bool]) -> list[str]:
        if wanted is None:
            return [title for title, shown in visible.items() if shown]
        if chosen := [title for title in visible if title.strip().casefold() == wanted.strip().casefold()]:
            return chosen
        raise InputError(f'{name} has no sheet "{wanted}"; it has {", ".join(visible)}.')

    with _reading(name):
        if not data.startswith(b"PK"):
            from .xls import xls_sheets

            yield from xls_sheets(data, choose)
            return
        archive = zipfile.ZipFile(io.BytesIO(data))
        unpacked = sum(item.file_size for item in archive.infolist())
        within(unpacked, MAX_UNPACKED_BYTES, f"bytes unpacked from {name}", TOO_FAR)
        if "content.xml" in archive.namelist():
            yield from ods_sheets(archive.read("content.xml"), name, choose)
        elif "xl/workbook.xml" in archive.namelist():
            yield from xlsx_sheets(archive, name, choose)
        else:
            yield from _values_alone(data, name, choose)


def _values_alone(data: bytes, name: str, choose: Callable[[dict[str, bool]], list[str]]) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

    book = CalamineWorkbook.from_filelike(io.BytesIO(data))
    log.warning(
        "%s: error values, merged cells and hidden rows cannot be seen in this format; save it as xlsx.", name
    )
    sheets = [each for each in book.sheets_metadata if each.typ == SheetTypeEnum.WorkSheet]
    for title in choose({each.name: each.visible == SheetVisibleEnum.Visible for each in sheets}):
        rows = book.get_sheet_by_name(title).to_python(skip_empty_area=False)
        yield Sheet(enumerate(rows, 1), title, height=len(rows))


@contextmanager
def _reading(name: str) -> Iterator[None]:
    try:
        yield
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:  # the reader is in Rust, and its panics are not Exceptions
        raise InputError(
            f"{name} is damaged, locked by a password or not a workbook ({error}); save it anew."
        ) from error
