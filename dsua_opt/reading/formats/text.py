"""Delimited text: its encoding, its separator, and names that spreadsheets would take for formulas."""

from __future__ import annotations

import codecs
import csv
import io
import logging
import re
from collections.abc import Iterator
from itertools import islice

from dsua_opt.errors import InputError

from ..headers import EVERY_NAME, key

log = logging.getLogger("dsua_opt")
SAMPLE_ROWS = 60
SAVE_AS_UTF8 = "save it as UTF-8"
NAME_THE_ENCODING = f"give --encoding, such as cp1251, or {SAVE_AS_UTF8}"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8-sig",
}
_FORMULA = re.compile(r"'*[=+\-@\t\r]")


class QuotingError(InputError):
    """A quoted cell does not end where it should."""


def protect(name: str) -> str:
    """Put an apostrophe before a name that a spreadsheet would run. `unprotect` takes it off again."""
    return f"'{name}" if _FORMULA.match(name) else name


def unprotect(cell: str) -> str:
    return cell[1:] if cell.startswith("'") and _FORMULA.match(cell) else cell


def decode(data: bytes, name: str, encoding: str | None = None, *, mend: str = NAME_THE_ENCODING) -> str:
    """Text in the marked or given encoding, else in UTF-8 or UTF-16, else in Windows-1252 with a warning.

    `mend` is the advice for a file in another encoding.
    """
    encoding = next((marked for mark, marked in _MARKS.items() if data.startswith(mark)), encoding)
    head = data[:400]
    if encoding is None and head.count(0) > len(head) // 5:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        try:
            text = data.decode(encoding or "utf-8")
        except UnicodeError:
            if encoding:
                raise
            text = _as_windows_1252(data, name, mend)
    except LookupError as error:
        raise InputError(f'there is no encoding "{encoding}"; try utf-8, cp1250 or cp1252.') from error
    except UnicodeError as error:
        raise InputError(f"{name} is not text in {encoding or 'UTF-8'}; {mend}.") from error
    text = text.rstrip("\0\x1a").lstrip("\ufeff")
    if "\0" in text:
        raise InputError(f"{name} is not a table; give a CSV, TSV, xlsx, xls or ods file.")
    return text


def _as_windows_1252(data: bytes, name: str, mend: str) -> str:
    """The usual code page of Western files. Damaged UTF-8 and other alphabets are refused, not garbled."""
    mixed = data.decode(errors="replace")
    if len(re.findall(r"[^\x00-\x7f\ufffd]", mixed)) > mixed.count("\ufffd"):
        row = mixed[: mixed.index("\ufffd")].count("\n") + 1
        raise InputError(f"{name}, row {row}: a character is not UTF-8; type it again, or {mend}.")
    text = data.decode("cp1252")
    if re.search(r"[^\x00-\x7f]{4}", text):
        raise UnicodeError
    at = next(index for index, letter in enumerate(text) if not letter.isascii())
    word = next(w for w in re.split(r"[,;\t\r\n]", text[max(0, at - 30) : at + 30]) if not w.isascii())
    log.warning('%s was read as Windows-1252; if "%s" looks wrong, %s.', name, word, mend)
    return text


def separator_of(text: str) -> str:
    """The separator that Excel's `sep=` line names, or that best splits the headers, or else most rows."""
    if declared := re.match(r'"?sep=([^\r\n"])"?[\r\n]', text, re.IGNORECASE):
        return declared[1]
    found = {}
    for separator in "\t;,|":
        try:
            rows = [
                row for row in islice(_reader(text[:200_000], separator, False), SAMPLE_ROWS) if len(row) > 1
            ]
        except csv.Error:
            rows = []
        found[separator] = (
            max((sum(key(cell) in EVERY_NAME for cell in row[:50]) for row in rows), default=0),
            len(rows),
        )
    named, most = max(names for names, _ in found.values()), max(rows for _, rows in found.values())
    if not named and key(text[:200].splitlines()[0] if text else "") in EVERY_NAME:
        return ","  # one column, whose cells may hold anything
    return next(
        (s for s, (names, rows) in found.items() if names == named and (named or rows >= 0.8 * most > 0)), ","
    )


def rows_of(text: str, separator: str, name: str) -> Iterator[list[str]]:
    """Blanks that indent a line stay in its first cell."""
    number = 0
    text = (
        re.sub(r'(?m)^ +(?=[^\s"])', lambda blanks: "\xa0" * len(blanks[0]), text) if "\n " in text else text
    )
    try:
        for number, row in enumerate(_reader(text, separator, True), start=1):  # noqa: B007
            yield row
    except csv.Error as error:
        raise QuotingError(f"{name}, row {number + 1}: {error}; look for a stray quotation mark.") from error


def _reader(text: str, separator: str, strict: bool) -> Iterator[list[str]]:
    if '"' in text:  # blanks after a closing quote are harmless, but a strict reader refuses them
        text = re.sub(f'(?<=[^"{re.escape(separator)}\\s]") +(?={re.escape(separator)}|\\r|\\n|$)', "", text)
    return csv.reader(
        io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True, strict=strict
    )
