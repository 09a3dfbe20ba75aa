"""The tables of the project, and edits of their cells."""

from __future__ import annotations

from typing import Any

from dsua_opt.errors import DsuaError, InputError

from ..project.examples import EXAMPLES, open_example
from ..project.names import TABLES
from ..project.notes import Note
from ..project.opening import USUAL_DWELL, first_length
from ..project.project import Project
from ..project.sheets import cells_to_edit, edited, plain_sheet, tidied
from ..project.tables import Cells, Table
from ..project.uploads import waiting_upload
from ..workbench import Workbench
from .figures import demand_plot
from .reader_messages import cell_of, without_options
from .reading import reading_view

NEW_PERIODS = 12
NO_TABLE = ""
_TABLE_BY_OPENING = {
    "the history": "history",
    "the pin": "pins",
    "in the pins": "pins",
    "the fleet": "fleet",
    "unit ": "fleet",
}


def show(workbench: Workbench, table: str) -> dict[str, Any]:
    project = workbench.project
    if upload := waiting_upload(project):
        return {"upload": reading_view(project, upload)}
    tables = {kind: each for kind in TABLES if (each := project.table(kind))}
    shown, demand = tables.get(_known(table)), tables.get("demand")
    cells = cells_to_edit(project, table)
    faults, notes = _faults_and_notes(project, tables)
    fault = None
    if message := faults.get(table) or faults.get(NO_TABLE):
        cell = cell_of(message, dict(enumerate(cells, 1))) if table in faults else None
        fault = {"text": without_options(message), "cell": cell}
    return {
        "examples": [
            {"name": name, "title": each.title, "about": each.about} for name, each in EXAMPLES.items()
        ],
        "files": {kind: each.name for kind, each in tables.items()},
        "faulty": list(faults),
        "cells": cells,
        "isCopy": bool(shown and not plain_sheet(project, shown)),
        "fault": fault,
        "notes": [
            {"text": without_options(note.text), "warns": note.warns}
            for note in (*(shown.notes if shown else ()), *notes)
        ],
        "plot": demand_plot(demand.value) if demand and demand.value else None,
    }


def _known(table: str) -> str:
    if table not in TABLES:
        raise InputError(f'there is no table "{table}"; choose from {", ".join(TABLES)}.')
    return table


def _faults_and_notes(project: Project, tables: dict[str, Table]) -> tuple[dict[str, str], list[Note]]:
    """Each table's own fault or, if none has any, what shows when they are taken together."""
    faults = {kind: str(each.error) for kind, each in tables.items() if each.error}
    if faults or not tables.keys() & {"demand", "tours"}:
        return faults, []
    try:
        return {}, project.problem()[1]
    except DsuaError as error:
        message = project.folder.shortened(str(error))
        return {_table_at_fault(project, message): message}, []


def _table_at_fault(project: Project, message: str) -> str:
    openings = {f"{name}, ": kind for kind, name in project.files().items()} | _TABLE_BY_OPENING
    return next((kind for words, kind in openings.items() if message.startswith(words)), NO_TABLE)


def edit(workbench: Workbench, table: str, cells: list[Any]) -> None:
    """A table with a fault is saved too, and says so."""
    project = workbench.project
    _store(project, table, edited(_editable(project, table), cells), f"the edit of the {table}")


def delete(workbench: Workbench, table: str, rows: list[Any], columns: list[Any]) -> None:
    """The header's row always stays."""
    project = workbench.project
    kept = [row for at, row in enumerate(_editable(project, table)) if at == 0 or at not in rows]
    left = [[cell for at, cell in enumerate(row) if at not in columns] for row in kept]
    _store(project, table, left, f"the deletion from the {table}")


def add_period(workbench: Workbench) -> None:
    """It needs what the last one needs."""
    project = workbench.project
    if (table := project.table("demand")) is None:
        raise InputError("there is no demand yet.")
    demand, cells = table.checked(), tidied(_editable(project, "demand"))
    cells[0].append(demand.calendar.label(demand.periods[-1] + 1))
    for row in cells[1:]:
        row.append(row[-1] if row[-1].isdecimal() else "0")
    _store(project, "demand", cells, "the new period")


def _editable(project: Project, table: str) -> Cells:
    if not (cells := cells_to_edit(project, _known(table))):
        raise InputError(f"the {table} cannot be edited until its file can be read.")
    return cells


def _store(project: Project, table: str, cells: Cells, label: str) -> None:
    """Without rows, there is no such table."""
    cells = tidied(cells)
    project.change(label, project.table_files({table: cells if len(cells) > 1 else None}))


def start_empty(workbench: Workbench) -> None:
    """A table of demand to type in."""
    project = workbench.project
    header = ["location", *(str(period + 1) for period in range(NEW_PERIODS))]
    cells = [header, ["Location 1"] + ["1"] * NEW_PERIODS]
    usual = {"policy.length": first_length(NEW_PERIODS), "policy.dwell": USUAL_DWELL}
    policy = {} if project.scenario().policy else usual
    project.change("the new table", project.table_files({"demand": cells}, policy))


def example(workbench: Workbench, name: str) -> str:
    open_example(workbench.project, name)
    return "Opened the example. Press Solve when you are ready."


CALLS = (show, edit, delete, add_period, start_empty, example)
