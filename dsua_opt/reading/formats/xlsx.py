"""xlsx workbooks. The library reads the values, once we have marked what it would lose."""

from __future__ import annotations

import html
import io
import re
import zipfile
from bisect import bisect_left
from collections.abc import Callable, Iterator
from pathlib import PurePosixPath

from xlsxwriter.utility import xl_cell_to_rowcol, xl_col_to_name

from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_TABLE_CELLS

from .sheet import BOLD, NO_RESULT, SUMMING, TOO_FAR, Place, Sheet, shows_only_the_month, sums_its_column

MONTH_FORMAT = b"17"  # the built-in mmm-yy
SPARE_CELLS = 1_000_000  # empty cells that a sheet may span before its gaps are closed
_ADDRESS = re.compile(rb'(<c\b[^>]*? r=")([A-Z]{1,3})([0-9]{1,9})"')
_FORMULA = re.compile(
    rb"<c\b([^>]*)>\s*<f\b(?:[^>]*/>|[^>]*>[^<]*</f>)\s*(?:<v\b[^>]*/>|<v\b[^>]*>([^<]*)</v>)?\s*</c>"
)


def _tags(xml: bytes, name: bytes) -> Iterator[dict[bytes, bytes]]:
    """The attributes of each such tag."""
    for found in re.finditer(rb"<(?:\w+:)?%b\s([^>]*)>" % name, xml):
        yield {
            key: a or b for key, a, b in re.findall(rb"""(?:\w+:)?(\w+)=(?:"([^"]*)"|'([^']*)')""", found[1])
        }


def _column(letters: bytes) -> int:
    return int(xl_cell_to_rowcol(f"{letters.decode()}1")[1])


def xlsx_sheets(
    archive: zipfile.ZipFile, name: str, choose: Callable[[dict[str, bool]], list[str]]
) -> Iterator[Sheet]:
    from python_calamine import CalamineWorkbook

    book, parts = archive.read("xl/workbook.xml"), {}
    targets = {
        tag[b"Id"]: tag[b"Target"].decode()
        for tag in _tags(archive.read("xl/_rels/workbook.xml.rels"), b"Relationship")
    }
    for tag in _tags(book, b"sheet"):
        if "worksheets/" in (target := targets.get(tag.get(b"id", b""), "")):
            part = str(PurePosixPath("/xl", target.replace("xl/", "", target.startswith("xl/")))).lstrip("/")
            parts[html.unescape(tag[b"name"].decode())] = part, tag.get(b"state", b"visible") == b"visible"
    styles = _Styles(archive.read("xl/styles.xml") if "xl/styles.xml" in archive.namelist() else b"")
    others = [
        each for each in archive.namelist() if each.endswith((".xml", ".rels")) and "worksheets/" not in each
    ]
    for title in choose({title: visible for title, (_, visible) in parts.items()}):
        xml = _without_prefixes(archive.read(part := parts[title][0]))
        sheet = Sheet((), title, stressed=dict.fromkeys(_summing_rows(xml), SUMMING))
        xml = _marked(xml, to_be_calculated=b'fullCalcOnLoad="1"' in book)
        packed, numbers, sheet.columns = _without_gaps(xml, name)
        _describe(sheet, xml, styles)
        with zipfile.ZipFile(buffer := io.BytesIO(), "w") as copy:
            copy.writestr(part, packed)
            for each in others:
                copy.writestr(each, archive.read(each))
        del xml, packed
        buffer.seek(0)
        loaded = CalamineWorkbook.from_filelike(buffer).get_sheet_by_name(title)
        rows = loaded.to_python(skip_empty_area=False)
        sheet.rows, sheet.height = zip(numbers or range(1, len(rows) + 1), rows, strict=False), len(rows)
        corners = loaded.merged_cell_ranges or ()
        sheet.merged = [
            (_place(sheet, top + 1, left), _place(sheet, bottom + 1, right))
            for (top, left), (bottom, right) in corners
        ]
        yield sheet


def _place(sheet: Sheet, row: int, column: int) -> Place:
    return row, bisect_left(sheet.columns, column) if sheet.columns else column


def _summing_rows(xml: bytes) -> Iterator[int]:
    formulas = (
        re.findall(rb'<c r="[A-Z]+([0-9]+)"[^>]*>\s*<f\b[^>]*>(SU[^<]*)</f>', xml) if b">SU" in xml else ()
    )
    return (int(row) for row, formula in formulas if sums_its_column(formula.decode()))


def _without_prefixes(xml: bytes) -> bytes:
    prefix = re.search(rb"<(\w+:)worksheet\b", xml[:2000])
    return re.sub(rb"<(/?)" + prefix[1], rb"<\1", xml) if prefix else xml


def _marked(xml: bytes, *, to_be_calculated: bool) -> bytes:
    """An error value or a formula with no result would be read as an empty cell.

    Some programs write 0 as the result of a formula, and ask for them all to be calculated on opening.
    """
    xml = xml.replace(b' t="e"', b' t="str"')
    if b"<f>" not in xml and b"<f " not in xml:
        return xml
    placeholder = b"0" if to_be_calculated else None

    def mark(found: re.Match[bytes]) -> bytes:
        if (found[2] and found[2] != placeholder) or (b't="str"' in found[1] and b"<v" in found[0]):
            return found[0]
        return b'<c%b t="str"><v>%b</v></c>' % (re.sub(rb' t="\w*"', b"", found[1]), NO_RESULT.encode())

    return _FORMULA.sub(mark, xml)


def _without_gaps(xml: bytes, name: str) -> tuple[bytes, list[int], list[int]]:
    """A sheet is loaded as a full rectangle, so far cells are moved in. Returns the rows' and columns' own
    numbers.
    """
    cells = xml.count(b"<c ")
    span = max(map(int, re.findall(rb'<row\b[^>]*? r="([0-9]{1,9})"', xml)), default=0)
    if cells > SPARE_CELLS:  # then only each row's last cell is looked at
        last = (
            _ADDRESS.match(xml, xml.rfind(b"<c ", 0, end.start())) for end in re.finditer(rb"</row>", xml)
        )
        widest = max((_column(found[2]) for found in last if found), default=0)
        if span * (widest + 1) <= 2 * cells:
            within(span * (widest + 1), MAX_TABLE_CELLS, f"cells in {name}", TOO_FAR)
            return xml, [], []
    places = {(letters, int(row)) for _, letters, row in _ADDRESS.findall(xml)}
    rows = sorted({row for _, row in places})
    columns = sorted(map(_column, {letters for letters, _ in places}))
    if not places or rows[-1] * (columns[-1] + 1) <= cells + SPARE_CELLS:
        return xml, [], []
    columns = sorted({*columns, *(column - 1 for column in columns if column)})  # a gap stays a gap
    within(len(rows) * len(columns), MAX_TABLE_CELLS, f"cells in {name}", TOO_FAR)
    row_at = {row: at for at, row in enumerate(rows, 1)}
    column_at = {c: xl_col_to_name(at).encode() for at, c in enumerate(columns)}
    moved = _ADDRESS.sub(
        lambda found: b'%b%b%d"' % (found[1], column_at[_column(found[2])], row_at[int(found[3])]), xml
    )
    return re.sub(rb'<dimension\b[^>]*>|(?<=<row) r="[0-9]+"', b"", moved), rows, columns


class _Styles:
    """The numbers of the cell styles that show only a month, that are bold, and that indent."""

    def __init__(self, xml: bytes) -> None:
        formats = {
            tag[b"numFmtId"]: html.unescape(tag[b"formatCode"].decode()) for tag in _tags(xml, b"numFmt")
        }
        months = {MONTH_FORMAT, *(number for number, code in formats.items() if shows_only_the_month(code))}
        listed = re.search(rb"cellXfs\b.*cellXfs>", xml, re.DOTALL)
        self.months, self.bold, self.indents = set[bytes](), set[bytes](), dict[bytes, int]()
        fonts = re.split(rb"<(?:\w+:)?font[\s/>]", xml.partition(b"fonts>")[0])[1:]
        bold = {
            b"%d" % at
            for at, font in enumerate(fonts)
            if re.search(rb'<(\w+:)?b( val="(1|true)")? ?/>', font)
        }
        for at, style in enumerate(re.split(rb"<(?:\w+:)?xf\b", listed[0])[1:] if listed else ()):
            if (number := re.search(rb'numFmtId="([0-9]+)"', style)) and number[1] in months:
                self.months.add(b"%d" % at)
            if (font := re.search(rb'fontId="([0-9]+)"', style)) and font[1] in bold:
                self.bold.add(b"%d" % at)
            if indent := re.search(rb' indent="([1-9][0-9]?)"', style):
                self.indents[b"%d" % at] = int(indent[1])


def _describe(sheet: Sheet, xml: bytes, styles: _Styles) -> None:
    def is_hidden(tag: dict[bytes, bytes]) -> bool:
        return tag.get(b"hidden") in (b"1", b"true")

    for tag in filter(is_hidden, _tags(xml[: xml.find(b"<sheetData")], b"col")):
        sheet.hidden_columns.update(range(int(tag[b"min"]) - 1, min(int(tag[b"max"]), 1 << 14)))
    if b" hidden=" in xml:
        sheet.hidden_rows = {int(tag.get(b"r", 0)) for tag in _tags(xml, b"row") if is_hidden(tag)}
    if wanted := b"|".join([*styles.months, *styles.bold, *styles.indents]):
        for letters, row, style in re.findall(rb'<c r="([A-Z]{1,3})([0-9]{1,9})" s="(%b)"' % wanted, xml):
            place = _place(sheet, int(row), _column(letters))
            if style in styles.bold and letters in b"ABC":
                sheet.stressed.setdefault(int(row), BOLD)
            if style in styles.months:
                sheet.months.add(place)
            if style in styles.indents:
                sheet.indents[place] = styles.indents[style]
