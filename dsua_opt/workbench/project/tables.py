"""The tables of a project: how each is read, and how it is written in its plainest layout."""

from __future__ import annotations

import codecs
import csv
import io
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Tours
from dsua_opt.reading import fleet, limits, tours
from dsua_opt.reading.demand.find import demand_layout
from dsua_opt.reading.demand.read import demand_from
from dsua_opt.reading.formats.text import protect
from dsua_opt.reading.layout.description import Layout
from dsua_opt.reading.options import ReadOptions, read_options
from dsua_opt.storage import clean_tables

from .notes import Note, taking_notes

Cells = list[list[str]]  # a header and its rows


class Kind(NamedTuple):
    """How to `find` a table's layout, `read` by it and write clean `rows`; and its usual `columns`."""

    find: Callable[[Path, ReadOptions], Layout]
    read: Callable[[Layout, AnyCalendar | None], Any]
    rows: Callable[[Any], clean_tables.Rows]
    columns: tuple[str, ...]


def _one_plan(layout: Layout, calendar: AnyCalendar | None) -> Tours:
    return tours.only_plan(tours.plans_from(layout, calendar), None)


_NAMED_TOURS = Kind(tours.plan_layout, _one_plan, lambda each: clean_tables.tour_rows({"": each}), tours.PLAN)
_OF_UNITS = (
    "unit group type allowed_locations available_from available_until away length dwell known_locations"
)
KINDS = {
    "demand": Kind(demand_layout, lambda each, _: demand_from(each), clean_tables.demand_rows, ("location",)),
    "fleet": Kind(fleet.fleet_layout, fleet.fleet_from, clean_tables.fleet_rows, tuple(_OF_UNITS.split())),
    "limits": Kind(
        limits.limits_layout,
        lambda each, _: limits.limits_from(each),
        clean_tables.limit_rows,
        ("of", "most", "group", "location", "first", "last", "each"),
    ),
    "history": _NAMED_TOURS,
    "pins": _NAMED_TOURS,
    "tours": Kind(tours.tours_layout, tours.tours_from, clean_tables.fixed_tour_rows, tours.TOURS),
    "plan": _NAMED_TOURS,
}


@dataclass(frozen=True, eq=False)
class Table:
    """A file as it was understood. It has a `value` or an `error`, and a `layout` if one was found."""

    kind: str
    name: str
    value: Any = None
    error: InputError | None = None
    layout: Layout | None = None
    notes: tuple[Note, ...] = ()

    def checked(self) -> Any:
        if self.error:
            raise InputError(str(self.error))
        return self.value


def read_table(
    kind: str, path: Path, name: str, keywords: Mapping[str, Any], calendar: AnyCalendar | None
) -> Table:
    """Messages call the file by its `name`."""
    layout = value = error = None
    with taking_notes() as notes:
        try:
            layout = KINDS[kind].find(path, read_options(keywords, kind))
            value = KINDS[kind].read(layout, calendar)
        except InputError as fault:
            error = type(fault)(str(fault).replace(str(path), name))
    said = tuple(note._replace(text=note.text.replace(str(path), name)) for note in notes)
    return Table(kind, name, value, error, layout, said)


def clean_cells(kind: str, value: Any) -> Cells:
    rows = KINDS[kind].rows(value)
    return [list(rows[0]), *(["" if cell is None else str(cell) for cell in row.values()] for row in rows)]


def csv_bytes(cells: Iterable[Sequence[str]], separator: str = ",") -> bytes:
    text = io.StringIO()
    csv.writer(text, delimiter=separator, lineterminator="\n").writerows(map(protect, row) for row in cells)
    return encoded(text.getvalue())


def encoded(text: str) -> bytes:
    """A mark tells spreadsheets that it is UTF-8, and overrides any encoding that the scenario names."""
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode(errors="replace")
