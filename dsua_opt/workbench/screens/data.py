"""The tables of the project, and edits of their cells."""

from __future__ import annotations

from typing import Any

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_TABLE_CELLS

from ..project.contents import INPUTS
from ..project.project import Project
from ..project.settings import policy_changes
from ..project.sheets import cells_to_edit, plain_sheet, put, tidied
from ..project.starters import EXAMPLES, first_policy, open_example
from ..project.tables import Cells
from ..workbench import Workbench
from .figures import demand_plot
from .messages import cell_of, without_options
from .upload import upload_view

NEW_PERIODS = 12


def show(workbench: Workbench, table: str) -> dict[str, Any]:
    project = workbench.project
    if waiting := upload_view(project):
        return {"upload": waiting}
    tables = {kind: project.table(kind) for kind in INPUTS}
    shown, demand, cells = tables[_known(table)], tables["demand"], cells_to_edit(project, table)
    faults, notes = (
        {kind: str(each.error) for kind, each in tables.items() if each and each.error},
        list(shown.notes if shown else ()),
    )
    if not faults and (demand or tables["tours"]):
        try:
            notes += project.problem()[1]
        except DsuaError as error:
            faults[_table_at_fault(project, str(error))] = str(error)
    rows, fault = dict(enumerate(cells, 1)), faults.get(table) or faults.get("")
    return {
        "isEmpty": not any(tables.values()),
        "examples": [
            {"name": name, "title": each.title, "about": each.about} for name, each in EXAMPLES.items()
        ],
        "tables": {
            kind: each and {"file": each.name, "isFaulty": kind in faults} for kind, each in tables.items()
        },
        "cells": cells,
        "isCopy": bool(shown and not plain_sheet(project, shown)),
        "fault": fault
        and {"text": without_options(fault), "cell": cell_of(fault, rows) if table in faults else None},
        "notes": [note._replace(text=without_options(note.text))._asdict() for note in notes],
        "plot": demand_plot(demand.value) if demand and demand.value else None,
    }


def _known(table: str) -> str:
    if table not in INPUTS:
        raise InputError(f'there is no table "{table}"; choose from {", ".join(INPUTS)}.')
    return table


def _table_at_fault(project: Project, message: str) -> str:
    """For a fault that shows only when the tables are taken together. It may be none's."""
    for kind, name in project.files().items():
        if message.startswith(f"{name}, ") or f"/{name}, row" in message:
            return kind
    opening = {
        "the history": "history",
        "the pin": "pins",
        "in the pins": "pins",
        "the fleet": "fleet",
        "unit ": "fleet",
    }
    return next((kind for words, kind in opening.items() if message.startswith(words)), "")


def edit(workbench: Workbench, table: str, cells: list[Any]) -> None:
    """Each of the cells is a row, a column and a text. A table with a fault is saved too, and says so."""
    rows = _editable(workbench.project, table)
    if not all(_is_cell(each) for each in cells):
        raise InputError("give each cell as its row, its column and its text.")
    height = max([len(rows), *(row + 1 for row, _, _ in cells)])
    width = max([*map(len, rows), *(column + 1 for _, column, _ in cells)])
    within(height * width, MAX_TABLE_CELLS, f"cells in the {table}", "split the table")
    for row, column, text in cells:
        put(rows, row, column, text)
    _store(workbench.project, table, rows, f"the edit of the {table}")


def _is_cell(cell: Any) -> bool:
    return isinstance(cell, list) and list(map(type, cell)) == [int, int, str] and min(cell[:2]) >= 0


def delete(workbench: Workbench, table: str, rows: list[Any], columns: list[Any]) -> None:
    cells = _editable(workbench.project, table)
    kept = (row for at, row in enumerate(cells) if not at or at not in rows)
    left = [[cell for at, cell in enumerate(row) if at not in columns] for row in kept]
    _store(workbench.project, table, left, f"the deletion from the {table}")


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
    cells = [["location", *map(str, range(1, NEW_PERIODS + 1))], ["Location 1", *"1" * NEW_PERIODS]]
    policy = {} if project.scenario().policy else policy_changes(first_policy(NEW_PERIODS))
    project.change("the new table", project.table_files({"demand": cells}, policy))


def example(workbench: Workbench, name: str) -> str:
    open_example(workbench.project, name)
    return f"Opened the example. {EXAMPLES[name].about} Press Solve when you are ready."


CALLS = (show, edit, delete, add_period, start_empty, example)
