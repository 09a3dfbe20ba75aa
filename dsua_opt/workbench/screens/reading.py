"""A file that was dropped or pasted: how it is understood, corrections of that, and taking it in."""

from __future__ import annotations

import re
from dataclasses import asdict, replace
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import counted
from dsua_opt.reading.grid.sources import NoTableError
from dsua_opt.reading.headers import key
from dsua_opt.reading.options import LAYOUTS, PERIODS
from dsua_opt.storage.scenario import MAIN_TABLES

from ..project.kind_of_file import likeliest_kind
from ..project.names import TABLES
from ..project.notes import Note, taking_notes
from ..project.opening import USUAL_DWELL, first_length, likeliest
from ..project.project import Files, Project
from ..project.sheets import edited
from ..project.tables import KINDS, Cells, Table, clean_cells, csv_bytes
from ..project.uploads import (
    Upload,
    grid_read,
    grids_in,
    no_upload_files,
    table_of,
    upload_files,
    waiting_upload,
)
from ..workbench import Workbench
from .figures import demand_plot
from .file_view import SHOWN_CELLS, cells_in_place, first_rows, layout_view
from .reader_messages import cell_of, choices_in, without_options

LONGEST_NAME = 200
PASTED = "the pasted table"


def _needed(project: Project) -> Upload:
    if (upload := waiting_upload(project)) is None:
        raise InputError("no file is waiting to be read; drop one in.")
    return upload


def receive(workbench: Workbench, name: str, table: str, content: bytes) -> None:
    project = workbench.project
    upload = Upload(re.split(r"[/\\]", name)[-1][:LONGEST_NAME] or PASTED, table)
    project.change("the bringing of a file", upload_files(project, upload, content))
    if (kind := likeliest_kind(project, upload)) != table:
        project.change(f"the reading as {kind}", upload_files(project, replace(upload, table=kind)))


def reread(workbench: Workbench, table: str) -> None:
    """Correct the reading of a file that the project has already."""
    project = workbench.project
    if (name := project.files().get(table)) is None:
        raise InputError(f"the project's folder has no {table}.")
    options = {option: each for option, each in project.scenario().keywords(table).items() if each}
    files = upload_files(project, Upload(name, table, options), project.folder.read(name))
    project.change("the second look at a file", files)


def reading_view(project: Project, upload: Upload) -> dict[str, Any]:
    table, grid = table_of(project, upload), grid_read(project, upload)
    sheets = [each.sheet for each in grids_in(project, upload) if each.sheet]
    rows = first_rows(grid) if grid else {}

    def with_choices(note: Note) -> dict[str, Any]:
        choices = [each._asdict() for each in choices_in(note.text, sheets)]
        return {"text": without_options(note.text), "warns": note.warns, "choices": choices}

    fault = None
    if table.error:
        cell = None if isinstance(table.error, NoTableError) else cell_of(str(table.error), rows)
        fault = with_choices(Note(str(table.error), warns=True)) | {"cell": cell}
    with taking_notes() as losses:
        clean = [] if table.error else clean_cells(upload.table, table.value)
    return asdict(upload) | {
        "offered": {"table": list(KINDS), "sheet": sheets, "layout": LAYOUTS, "periods": PERIODS},
        "numbers": list(rows),
        "cells": list(rows.values()),
        "rowsInAll": len(grid.rows) if grid else 0,
        "layout": table.layout and layout_view(table.layout),
        "fault": fault,
        "notes": [with_choices(note) for note in (*table.notes, *losses)],
        "clean": clean and clean[: SHOWN_CELLS // len(clean[0]) + 2],
        "replaces": (own := project.table(upload.table)) and own.name,
        "isUnrelated": _is_unrelated(project, table),
        "plot": demand_plot(table.value) if upload.table == "demand" and not table.error else None,
    }


def _is_unrelated(project: Project, table: Table) -> bool | None:
    """Whether new demand or tours have other locations or periods than the project. None if it has none."""
    own = project.table("demand") or project.table("tours")
    if table.kind not in MAIN_TABLES or table.error or own is None:
        return None
    if own.error:
        return False
    return own.value.calendar != table.value.calendar or set(own.value.locations).isdisjoint(
        table.value.locations
    )


def correct(workbench: Workbench, option: str, value: object) -> None:
    """Set a reading option, or with "" take it away. Saying which "table" it is takes them all away."""
    project = workbench.project
    upload = _needed(project)
    if option == "table":
        upload = Upload(upload.name, str(value))
    else:
        upload = upload.without(option) if value == "" else upload.corrected(option, value)
    project.change("the correction of the reading", upload_files(project, upload))


def edit(workbench: Workbench, cells: list[Any]) -> None:
    """Type in the waiting copy of the file. Of a workbook, that leaves only the sheet which is shown."""
    project = workbench.project
    upload = _needed(project)
    if (grid := grid_read(project, upload)) is None:
        raise InputError(f"{upload.name} has no cells.")
    content = csv_bytes(edited(cells_in_place(grid), cells), grid.separator or ",")
    project.change("the edit of a cell", upload_files(project, upload.without("sheet", "encoding"), content))


def accept(workbench: Workbench, afresh: bool = False) -> dict[str, str]:
    """The project gets a clean copy of the table, and `afresh` it keeps nothing else.

    A workbook's sheet for a further table then comes next.
    """
    project = workbench.project
    upload = _needed(project)
    kind, value = upload.table, table_of(project, upload).checked()
    if kind == "plan":
        files, remark = project.plan_files("brought", value, picked=True), ""
    else:
        files, remark = _files_for(project, kind, value, afresh)
    if further := _further_table(project, upload):
        files |= upload_files(project, further)
        remark += f" It also has a sheet of the {further.table}."
    else:
        files |= no_upload_files(project)
    project.change(f"the new {kind}", files)
    return {"table": kind, "said": f"{upload.name} is now the project's {kind}.{remark}"}


def _files_for(project: Project, kind: str, value: Any, afresh: bool) -> tuple[Files, str]:
    """Demand and fixed tours take each other's place, and need a policy that suits them."""
    tables: dict[str, Cells | None] = {kind: clean_cells(kind, value)}
    policy = {} if afresh else project.scenario().policy
    settings: dict[str, Any] = {}
    demand, remark = value if kind == "demand" else None, ""
    if kind == "futures" and not project.table("demand"):
        demand, remark = likeliest(value), " The likeliest future is its demand."
    if demand is not None:
        tables |= {"demand": clean_cells("demand", demand), "tours": None}
        if "length" not in policy:
            settings["policy.dwell"] = policy.get("dwell", USUAL_DWELL)
            settings["policy.length"] = length = first_length(len(demand.periods))
            remark += f" Tours last {counted(length, 'period')} to begin with; change the policy under Plans."
    elif kind == "tours":
        tables["demand"] = None
        settings |= dict.fromkeys(("policy.length", "policy.lengths", "policy.handover", "search.starts"))
        settings["policy.dwell"] = policy.get("dwell", USUAL_DWELL)
    files = project.fresh_files(tables, settings) if afresh else project.table_files(tables, settings)
    return files, remark


def _further_table(project: Project, upload: Upload) -> Upload | None:
    """After the demand, a workbook's sheets that are called Fleet, Limits and so on are offered in turn."""
    sheets = {key(grid.sheet): grid.sheet for grid in grids_in(project, upload)}
    later = TABLES[TABLES.index(upload.table) + 1 :] if upload.table in TABLES else ()
    for kind in later:
        if kind in sheets and kind != "tours" and len(sheets) > 1:
            return Upload(upload.name, kind, {"sheet": sheets[kind]})
    return None


def discard(workbench: Workbench) -> None:
    workbench.project.change("the discarding of a file", no_upload_files(workbench.project))


CALLS = (reread, correct, edit, accept, discard)
