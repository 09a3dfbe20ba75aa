"""A workbook of a front and some of its plans. Text is always written as text, never as a formula."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

import xlsxwriter
from xlsxwriter.exceptions import XlsxWriterException

from dsua_opt.errors import InputError
from dsua_opt.model import Front, Plan, within
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.results.changes import changes_between
from dsua_opt.model.views.tables import tour_rows
from dsua_opt.model.views.timeline import colours, rosters_in_order

from .summary import in_full
from .table import comparison
from .words.answer import described
from .words.groups import group_rows

MOST_ROWS, MOST_COLUMNS = 1_048_575, 16_383  # below a header, and beside the names
LETTERS_A_COLUMN = 17


def write_workbook(front: Front, plans: Mapping[str, Plan], path: Path | IO[bytes]) -> None:
    """Sheets: Summary, Front, Tours, and a Grid of the recommended plan if it is chosen, or else
    the first. That plan also has its Groups, Unmet demand and Changes, if there are any.
    """
    within(
        sum(len(plan.assignment) for plan in plans.values()),
        MOST_ROWS,
        "rows in one sheet",
        "export fewer plans, or a .csv",
    )
    shown = next((name for name, plan in plans.items() if plan is front.recommended), next(iter(plans)))
    with _sheets_of(path) as sheets:
        sheets.summary(front, shown, plans[shown])
        sheets.table("Front", front.rows())
        sheets.table(
            "Tours",
            (
                {"plan": name} | row
                for name, plan in plans.items()
                for row in tour_rows(plan.problem, plan.by_unit())
            ),
        )
        sheets.grid(plans[shown])
        for title, rows in _further_tables(plans[shown]).items():
            sheets.table(title, rows)


def write_tables(tables: Mapping[str, Sequence[Mapping[str, object]]], path: Path | IO[bytes]) -> None:
    """A sheet for each table that has any rows."""
    within(max(map(len, tables.values())), MOST_ROWS, "rows in one sheet", "export fewer plans, or a .csv")
    with _sheets_of(path) as sheets:
        for title, rows in tables.items():
            if rows:
                sheets.table(title, rows)


@contextmanager
def _sheets_of(path: Path | IO[bytes]) -> Iterator[_Sheets]:
    try:
        with xlsxwriter.Workbook(path, {"constant_memory": True}) as book:
            yield _Sheets(book)
    except XlsxWriterException as error:
        raise InputError(f"cannot write the workbook: {error}.") from error


def _further_tables(plan: Plan) -> dict[str, list[dict[str, Any]]]:
    """Those that have any rows."""
    problem = plan.problem
    changes = changes_between(problem.current, plan.to_tours()) if problem.current is not None else []
    tables = {
        "Groups": group_rows(plan),
        "Unmet": [cell._asdict() for cell in unmet(problem.tours, problem)],
        "Changes": [change._asdict() for change in changes],
    }
    return {title: rows[:MOST_ROWS] for title, rows in tables.items() if rows}


class _Sheets:
    def __init__(self, book: Any) -> None:
        self._book = book
        self._head = book.add_format({"bold": True, "bottom": 1, "align": "center"})
        self._decimal, self._share = (book.add_format({"num_format": each}) for each in ("0.0000", "0.0%"))

    def _sheet(self, title: str) -> Any:
        sheet = self._book.add_worksheet(title)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        return sheet

    def _row(self, sheet: Any, row: int, cells: Iterable[object], styles: Sequence[Any] = ()) -> None:
        for column, cell in enumerate(cells):
            style = styles[column] if column < len(styles) else None
            if isinstance(cell, str):
                _write_text(sheet, row, column, cell, style)
            elif cell is not None:
                sheet.write_number(
                    row,
                    column,
                    cell,
                    style or (self._decimal if isinstance(cell, float) and cell % 1 else None),
                )

    def summary(self, front: Front, name: str, plan: Plan) -> None:
        sheet = self._sheet("Summary")
        wrapped = self._book.add_format({"text_wrap": True, "valign": "top"})
        table, summary = comparison(front), in_full(front)
        sheet.set_column(0, len(table.columns), 18)
        sheet.write_string(0, 0, summary.headline, self._book.add_format({"bold": True, "font_size": 14}))
        lines = [*summary.answer, f"The Grid sheet shows {name}: {described(front, plan)}.", *summary.notes]
        for row, line in enumerate(lines, 1):
            sheet.set_row(row, 16 * (len(line) // (LETTERS_A_COLUMN * len(table.columns)) + 1))
            sheet.merge_range(row, 0, row, len(table.columns) - 1, "", wrapped)
            _write_text(sheet, row, 0, line, wrapped)
        self._row(sheet, len(lines) + 2, table.columns, [self._head] * len(table.columns))
        for row, each in enumerate(table.rows, len(lines) + 3):
            self._row(sheet, row, each.values)

    def table(self, title: str, rows: Iterable[Mapping[str, object]]) -> None:
        sheet, styles, count = self._sheet(title), list[Any](), 0
        sheet.freeze_panes(1, 0)
        for count, row in enumerate(rows, 1):
            if count == 1:
                styles = [self._share if name.endswith("_gap") else None for name in row]
                for column, name in enumerate(row):
                    sheet.set_column(column, column, max(12, len(name) + 4))
                self._row(sheet, 0, row, [self._head] * len(row))
            self._row(sheet, count, row.values(), styles)
        sheet.autofilter(0, 0, count, len(styles) - 1)

    def grid(self, plan: Plan) -> None:
        tours, sheet = plan.problem.tours, self._sheet("Grid")
        first, width = int(tours.start[0]), min(MOST_COLUMNS, int(tours.end.max() - tours.start[0]) + 1)
        fills = {
            shade: self._book.add_format({"bg_color": shade, "font_color": _ink(shade), "font_size": 8})
            for shade in colours(tours)
        }
        styles = [fills[shade] for shade in colours(tours)]
        turned = self._book.add_format({"rotation": 90, "bold": True})
        sheet.freeze_panes(1, 1)
        sheet.set_column(0, 0, 16)
        sheet.set_column(1, width, 3)
        sheet.set_row(0, 62)
        cut = int(tours.end.max()) >= first + width
        labels = (tours.calendar.label(first + at) for at in range(width))
        self._row(
            sheet,
            0,
            ["unit (later periods do not fit)" if cut else "unit", *labels],
            [self._head, *[turned] * width],
        )
        for row, roster in enumerate(rosters_in_order(tours, plan.assignment), 1):
            _write_text(sheet, row, 0, plan.problem.pool.names[plan.assignment[roster[0]]], None)
            for number in roster:
                tour, style = tours[number], styles[tours.location[number]]
                left, right = tour.start - first + 1, min(tour.end - first + 1, width)
                if left < right:
                    sheet.merge_range(row, left, row, right, "", style)
                _write_text(sheet, row, left, tour.location, style)


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # xlsxwriter would copy this into the sheet as XML
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, column, text, style)


def _ink(shade: str) -> str:
    red, green, blue = bytes.fromhex(shade[1:])
    return "#000000" if 0.3 * red + 0.59 * green + 0.11 * blue > 130 else "#ffffff"
