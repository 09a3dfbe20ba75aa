"""Which table a dropped file holds, if not the one that the user was looking at. They can correct this."""

from __future__ import annotations

import re
from dataclasses import replace

from dsua_opt.reading.grid.sources import NoTableError

from .project import Project
from .tables import Table
from .uploads import Upload, grids_in, table_of

# A file may be called a plan, or tours, whatever it holds.
_TELLING_NAMES = ("demand", "fleet", "limits", "history", "pins", "events", "futures")
_TELLING_HEADERS = {"futures": {"future", "location"}, "events": {"event", "rate"}}
_LIKELIEST_FIRST = ("events", "plan", "demand", "tours", "limits", "fleet")


def likeliest_kind(project: Project, upload: Upload) -> str:
    def read_as(kind: str) -> Table:
        return table_of(project, replace(upload, table=kind))

    named: list[str] = [word for word in re.findall("[a-z]+", upload.name.lower()) if word in _TELLING_NAMES]
    if len(named) == 1 and not read_as(named[0]).error:
        return named[0]
    if (error := read_as(upload.table).error) is None:
        return upload.table
    labels = next((grid.labels for grid in grids_in(project, upload)), set())
    for kind, headers in _TELLING_HEADERS.items():
        if headers <= labels:
            return kind
    if not isinstance(error, NoTableError):
        others = (read_as(kind) for kind in (*named, "events", "plan"))
        return next((each.kind for each in others if _is_a_sound_list(each)), upload.table)
    found = [each for kind in (*named, *_LIKELIEST_FIRST) if not _is_absent(each := read_as(kind))]
    sound = [each for each in found if not each.error]
    return next((each.kind for each in sound + found), upload.table)


def _is_absent(table: Table) -> bool:
    return isinstance(table.error, NoTableError)


def _is_a_sound_list(table: Table) -> bool:
    """A list's headers say what it is, whereas a grid of faulty demand could pass for a plan's."""
    is_a_list = table.layout.shape == "list" if table.layout else table.kind == "events"
    return is_a_list and not table.error
