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
from dsua_opt.model.futures.events import Amount, Event, ends_of
from dsua_opt.model.futures.futures import Futures
from dsua_opt.reading import fleet, limits, tours
from dsua_opt.reading.demand.find import demand_layout
from dsua_opt.reading.demand.read import demand_from
from dsua_opt.reading.formats.text import protect
from dsua_opt.reading.futures.demand import read_futures
from dsua_opt.reading.futures.events import read_events
from dsua_opt.reading.layout.description import Layout
from dsua_opt.reading.options import ReadOptions, read_options
from dsua_opt.storage import clean_tables
from dsua_opt.storage.clean_tables import Rows

from .notes import Note, taking_notes

Cells = list[list[str]]  # a header and its rows


class LayoutReader(NamedTuple):
    """A reader in two steps, so that the page can show the layout that it found."""

    find: Callable[[Path, ReadOptions], Layout]
    apply: Callable[[Layout, AnyCalendar | None], Any]


class Kind(NamedTuple):
    """A table's reader, what gives its clean `rows`, and the `columns` that the page offers to fill in."""

    reader: LayoutReader | Callable[..., Any]
    rows: Callable[[Any], Rows]
    columns: Sequence[str]


def _one_plan(layout: Layout, calendar: AnyCalendar | None) -> Tours:
    return tours.only_plan(tours.plans_from(layout, calendar), None)


def _event_rows(events: Sequence[Event]) -> Rows:
    def spelled(amount: Amount) -> str:
        return "..".join(map(str, dict.fromkeys(ends_of(amount))))

    return [
        {
            "event": event.name,
            "location": event.location,
            "rate": event.rate,
            "duration": spelled(event.duration),
            "demand": spelled(event.demand),
            "first": event.first,
            "last": event.last,
            "type": event.type,
            "priority": event.priority,
        }
        for event in events
    ]


def _future_rows(futures: Futures) -> Rows:
    return [
        {"future": name, "weight": weight} | row
        for name, weight in zip(futures.names, futures.weights, strict=True)
        for row in clean_tables.demand_rows(futures[name])
    ]


_UNIT_COLUMNS = ("unit", "group", "type", "allowed_locations", "available_from", "available_until", "away")
_NAMED_TOURS = Kind(
    LayoutReader(tours.plan_layout, _one_plan), lambda plan: clean_tables.tour_rows({"": plan}), tours.PLAN
)
KINDS = {
    "demand": Kind(
        LayoutReader(demand_layout, lambda layout, _: demand_from(layout)),
        clean_tables.demand_rows,
        ("location",),
    ),
    "fleet": Kind(
        LayoutReader(fleet.fleet_layout, fleet.fleet_from),
        clean_tables.fleet_rows,
        (*_UNIT_COLUMNS, "length", "dwell", "known_locations"),
    ),
    "limits": Kind(
        LayoutReader(limits.limits_layout, lambda layout, _: limits.limits_from(layout)),
        clean_tables.limit_rows,
        ("of", "most", "group", "location", "first", "last", "each"),
    ),
    "history": _NAMED_TOURS,
    "pins": _NAMED_TOURS,
    "tours": Kind(
        LayoutReader(tours.tours_layout, tours.tours_from), clean_tables.fixed_tour_rows, tours.TOURS
    ),
    "plan": _NAMED_TOURS,
    "events": Kind(
        read_events, _event_rows, ("event", "location", "rate", "duration", "demand", "first", "last")
    ),
    "futures": Kind(read_futures, _future_rows, ("future", "weight", "location", "period", "demand")),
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
    reader = KINDS[kind].reader
    layout = value = error = None
    with taking_notes() as notes:
        try:
            if isinstance(reader, LayoutReader):
                layout = reader.find(path, read_options(keywords, kind))
                value = reader.apply(layout, calendar)
            else:
                value = reader(path, **keywords)
        except InputError as fault:
            error = type(fault)(str(fault).replace(str(path), name))
    said = tuple(note._replace(text=note.text.replace(str(path), name)) for note in notes)
    return Table(kind, name, value, error, layout, said)


def clean_cells(kind: str, value: Any) -> Cells:
    rows = KINDS[kind].rows(value)
    header = list(rows[0])
    return [header, *(["" if row.get(name) is None else str(row[name]) for name in header] for row in rows)]


def csv_bytes(cells: Iterable[Sequence[str]], separator: str = ",") -> bytes:
    """No cell will be taken for a formula."""
    text = io.StringIO()
    writer = csv.writer(text, delimiter=separator, lineterminator="\n")
    writer.writerows(map(protect, row) for row in cells)
    return encoded(text.getvalue())


def encoded(text: str) -> bytes:
    """A mark tells spreadsheets that it is UTF-8, and overrides any encoding that the scenario names."""
    return text.encode() if text.isascii() else codecs.BOM_UTF8 + text.encode(errors="replace")
