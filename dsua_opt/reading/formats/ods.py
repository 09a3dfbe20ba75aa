"""ods workbooks, which are read here since the libraries lose their errors, merges and hidden rows."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from datetime import date
from typing import Any
from xml.parsers import expat

from dsua_opt.model import Calendar, within
from dsua_opt.model.periods.spellings import spelling
from dsua_opt.model.sizes import MAX_TABLE_CELLS

from .sheet import BOLD, NO_RESULT, SUMMING, TOO_FAR, Sheet, sums_its_column

_CELLS = ("table:table-cell", "table:covered-table-cell")
MOST_HIDDEN = 1 << 14


def ods_sheets(xml: bytes, name: str, choose: Callable[[dict[str, bool]], list[str]]) -> Iterator[Sheet]:
    content, parser = _Content(name), expat.ParserCreate()
    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = content.start, content.end
    parser.CharacterDataHandler = content.text
    parser.Parse(xml, True)
    return (content.sheets[title] for title in choose(content.visible))


class _Content:
    def __init__(self, name: str) -> None:
        self.sheets, self.visible = dict[str, Sheet](), dict[str, bool]()
        self._name, self._size, self._comments, self._declared = name, 0, 0, 0
        self._style, self._hiding, self._bold = "", set[str](), set[str]()
        self._paragraphs: list[str] | None = None

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        def count(name: str) -> int:
            return int(attributes.get(name, 1))

        hidden = attributes.get("table:visibility", "visible") != "visible"
        if (
            tag == "office:annotation" or tag.startswith("draw:") or self._comments
        ):  # nor is a shape a cell's text
            self._comments += 1
        elif tag in _CELLS:
            self._cell, self._paragraphs = attributes, []
        elif self._paragraphs is not None:
            if tag == "text:p":
                self._paragraphs.append("")
            elif tag in ("text:s", "text:tab", "text:line-break"):
                self.text(" " * min(count("text:c"), 100))
        elif tag == "table:table-row":
            self._values, self._column = list[Any](), 0
            self._repeats, self._hidden = count("table:number-rows-repeated"), hidden
        elif tag == "table:table-column":
            first, self._declared = self._declared, self._declared + count("table:number-columns-repeated")
            self._sheet.hidden_columns.update(
                range(first, min(self._declared, MOST_HIDDEN)) if hidden else ()
            )
        elif tag == "table:table":
            self._rows, self._number, self._declared = list[tuple[int, list[Any]]](), 1, 0
            title = attributes.get("table:name", "")
            self._sheet: Sheet = Sheet(self._rows, title)
            self.sheets[title] = self._sheet
            self.visible[title] = attributes.get("table:style-name") not in self._hiding
        elif tag == "style:style":
            self._style = attributes.get("style:name", "")
        elif tag == "style:table-properties" and attributes.get("table:display") == "false":
            self._hiding.add(self._style)
        elif attributes.get("fo:font-weight") == "bold":
            self._bold.add(self._style)

    def text(self, text: str) -> None:
        if self._paragraphs and not self._comments:
            self._paragraphs[-1] += text

    def end(self, tag: str) -> None:
        if self._comments:
            self._comments -= 1
        elif tag in _CELLS:
            self._end_cell(self._paragraphs or [])
        elif tag == "table:table-row":
            if self._values:
                self._grow(len(self._values) * (self._repeats - 1))
                numbers = range(self._number, self._number + self._repeats)
                self._rows += [(number, self._values) for number in numbers]
                self._sheet.hidden_rows.update(numbers if self._hidden else ())
            self._number += self._repeats
            self._sheet.height = len(self._rows)

    def _grow(self, cells: int) -> None:
        self._size += cells
        within(self._size, MAX_TABLE_CELLS, f"cells in {self._name}", TOO_FAR)

    def _end_cell(self, paragraphs: list[str]) -> None:
        cell, place, self._paragraphs = self._cell, (self._number, self._column), None
        repeats, value = int(cell.get("table:number-columns-repeated", 1)), _value(cell, paragraphs)
        if sums_its_column(cell.get("table:formula", "")):
            self._sheet.stressed[self._number] = SUMMING
        if value != "":
            if not self._values and cell.get("table:style-name") in self._bold:
                self._sheet.stressed[self._number] = BOLD
            self._grow(self._column + repeats - len(self._values))
            self._values += [""] * (self._column - len(self._values)) + [value] * repeats
        down, across = (int(cell.get(f"table:number-{each}-spanned", 1)) - 1 for each in ("rows", "columns"))
        if down or across:
            self._sheet.merged.append((place, (self._number + down, self._column + across)))
        if (
            isinstance(value, date)
            and (spelled := spelling("".join(paragraphs)))
            and spelled.calendar is Calendar.MONTH
        ):
            self._sheet.months.add(place)
        self._column += repeats


def _value(cell: dict[str, str], paragraphs: list[str]) -> object:
    """A formula whose result is empty text still has a paragraph."""
    shown = "\n".join(paragraphs)
    if cell.get("calcext:value-type") == "error":
        return shown if shown.startswith("#") else "#VALUE!"
    if "office:value" in cell:
        return (
            shown
            if "table:formula" in cell and shown.startswith(("#", "Err:"))
            else float(cell["office:value"])
        )
    if "office:date-value" in cell:
        return date.fromisoformat(cell["office:date-value"][:10])
    if "office:boolean-value" in cell:
        return cell["office:boolean-value"] == "true"
    if "table:formula" in cell and not paragraphs and "office:string-value" not in cell:
        return NO_RESULT
    return cell.get("office:string-value") or shown
