"""A file that was dropped or pasted: how it is understood, corrections of that, and taking it in."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from dataclasses import asdict, dataclass, field, replace
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.reading.grid.grid import Grid
from dsua_opt.reading.grid.sources import NoTableError, grids_of
from dsua_opt.reading.layout.description import FIGURES, Layout
from dsua_opt.reading.options import LAYOUTS, OVERRIDES, PERIODS, ReadOptions, read_options
from dsua_opt.storage.records import check_version

from ..project.project import Files, Project
from ..project.settings import policy_changes
from ..project.starters import first_policy
from ..project.tables import KINDS, Table, clean_cells, read_table
from ..workbench import Workbench
from .figures import demand_plot
from .messages import cell_of, choices_in, without_options

UPLOAD_VERSION = 1
SHOWN_CELLS, LONGEST_NAME = 100_000, 200
_LIKELIEST_FIRST = ("plan", "demand", "tours", "limits", "fleet")
_OPPOSITES = [{"skip_rows", "keep_rows"}, {"skip_columns", "keep_columns"}]
_SINGLE = ("header_row", "year", "fill_down")


@dataclass(frozen=True)
class Upload:
    """The file's own `name`, which `table` it is to be, and the `options` for reading it."""

    name: str
    table: str
    options: dict[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        if not isinstance(self.table, str) or self.table not in KINDS:
            raise InputError(f'there is no table "{self.table}"; choose from {", ".join(KINDS)}.')
        read_options(self.options, self.table)

    def stored(self) -> bytes:
        return json.dumps({"format_version": UPLOAD_VERSION} | asdict(self)).encode()


def _waiting(project: Project) -> Upload | None:
    if not project.folder.has(name := project.upload_options):
        return None
    try:
        record = json.loads(project.folder.read(name))
        check_version(record, UPLOAD_VERSION, name)
        return Upload(str(record["name"]), record["table"], dict(record["options"]))
    except InputError:
        raise
    except (ValueError, LookupError, AttributeError, TypeError, RecursionError):
        raise InputError(f"{name} is damaged; drop the file in again.") from None


def _needed(project: Project) -> Upload:
    if (upload := _waiting(project)) is None:
        raise InputError("no file is waiting to be read; drop one in.")
    return upload


def _read(project: Project, upload: Upload) -> Table:
    calendar = None if upload.table in ("demand", "tours") else project.calendar()
    path, key = (
        project.folder.path(project.upload),
        (project.folder.digest(project.upload), upload.stored(), calendar),
    )
    return project.remembered(
        "upload", key, lambda: read_table(upload.table, path, upload.name, upload.options, calendar)
    )


def receive(workbench: Workbench, name: str, table: str, content: bytes) -> None:
    """A file that has no such table is taken for the first kind that it has."""
    project = workbench.project
    upload = Upload(re.split(r"[/\\]", name)[-1][:LONGEST_NAME] or "the pasted cells", table)
    project.change(
        "the bringing of a file", {project.upload: content, project.upload_options: upload.stored()}
    )
    if isinstance(_read(project, upload).error, NoTableError):
        others = (replace(upload, table=kind) for kind in _LIKELIEST_FIRST)
        if likely := next((each for each in others if not _read(project, each).error), None):
            project.change(f"the reading as {likely.table}", {project.upload_options: likely.stored()})


def reread(workbench: Workbench, table: str) -> None:
    """Correct the reading of a file that the project has already."""
    project = workbench.project
    if (name := project.files().get(table)) is None:
        raise InputError(f"the project's folder has no {table}.")
    upload = Upload(
        name, table, {option: each for option, each in project.scenario().keywords(table).items() if each}
    )
    files: Files = {project.upload: project.folder.read(name), project.upload_options: upload.stored()}
    project.change("the second look at a file", files)


def upload_view(project: Project) -> dict[str, Any] | None:
    if (upload := _waiting(project)) is None:
        return None
    table, grids = _read(project, upload), _grids(project, upload)
    sheets, fault = [grid.sheet for grid in grids if grid.sheet], str(table.error or "")
    blamed = (
        each
        for each in grids
        if f", sheet {each.sheet}, " in fault or each.sheet == upload.options.get("sheet")
    )
    grid = table.layout.grid if table.layout else next(blamed, grids[0] if grids else None)
    rows = _rows_of(grid) if grid else {}

    def message(text: str, warns: bool) -> dict[str, Any]:
        choices = [each._asdict() for each in choices_in(text, sheets)]
        return {"text": without_options(text), "warns": warns, "choices": choices}

    clean = [] if table.error else clean_cells(upload.table, table.value)
    return asdict(upload) | {
        "choices": {"table": list(KINDS), "sheet": sheets, "layout": LAYOUTS, "periods": PERIODS},
        "numbers": list(rows),
        "cells": list(rows.values()),
        "rowsInAll": len(grid.rows) if grid else 0,
        "layout": table.layout and _layout_view(table.layout),
        "fault": fault and message(fault, True) | {"cell": cell_of(fault, rows)},
        "notes": [message(*note) for note in table.notes],
        "clean": clean[: SHOWN_CELLS // len(clean[0]) + 2] if clean else [],
        "plot": demand_plot(table.value) if upload.table == "demand" and not table.error else None,
    }


def _grids(project: Project, upload: Upload) -> list[Grid]:
    """Every sheet, or none if the file is no table at all."""

    def work_out() -> list[Grid]:
        with suppress(InputError):
            return [grid for grid in grids_of(project.folder.path(project.upload), options) if grid.rows]
        return []

    options = ReadOptions(encoding=upload.options.get("encoding"))
    return project.remembered("grids", (project.folder.digest(project.upload), options.encoding), work_out)


def _column_in_file(grid: Grid, at: int) -> int:
    return grid.columns[at] if at < len(grid.columns) else at


def _rows_of(grid: Grid) -> dict[int, list[str]]:
    """The first rows by their numbers, with each cell in the column that it has in the file."""
    rows, size = {}, 0
    for number, cells in zip(grid.numbers, grid.rows, strict=True):
        placed = {_column_in_file(grid, at): cell for at, cell in enumerate(cells)}
        rows[number] = [placed.get(at, "") for at in range(max(placed) + 1)]
        if (size := size + len(rows[number])) > SHOWN_CELLS:
            break
    return rows


def _layout_view(layout: Layout) -> dict[str, Any]:
    grid = layout.grid
    columns = {
        _column_in_file(grid, at): {
            "role": each.label if each.role == FIGURES else each.role,
            "why": each.evidence,
        }
        for at, each in enumerate(layout.columns)
    }
    return {
        "shape": layout.shape,
        "header": [grid.numbers[at] for at in layout.header],
        "columns": columns,
        "aside": {grid.numbers[at]: {"what": what, "why": why} for at, (what, why) in layout.aside.items()},
    }


def correct(workbench: Workbench, option: str, value: object) -> None:
    """Set a reading option, or with "" take it away. Rows and columns are added to those given before."""
    project = workbench.project
    upload = _needed(project)
    options = {name: each for name, each in upload.options.items() if name != option}
    if option == "table":
        upload = Upload(upload.name, str(value))
    elif value == "":
        upload = replace(upload, options=options)
    elif option in OVERRIDES and option not in _SINGLE:
        for opposite in (name for pair in _OPPOSITES if option in pair for name in pair & options.keys()):
            options[opposite] = [each for each in options[opposite] if each != str(value)]
        upload = replace(upload, options=options | {option: [*upload.options.get(option, ()), str(value)]})
    else:
        upload = replace(upload, options=options | {option: value})
    project.change("the correction of the reading", {project.upload_options: upload.stored()})


def accept(workbench: Workbench) -> str:
    """The project gets a clean copy of the table."""
    project = workbench.project
    upload = _needed(project)
    kind, value = upload.table, _read(project, upload).checked()
    said, settings = f"{upload.name} is now the project's {kind}.", dict[str, Any]()
    if kind == "plan":
        files = project.plan_files("brought", value, picked=True)
    else:
        tables = {kind: clean_cells(kind, value)} | {
            "demand": {"tours": None},
            "tours": {"demand": None},
        }.get(kind, {})
        policy = project.scenario().policy
        if kind == "demand" and "length" not in policy:
            usual = first_policy(len(value.periods)).but(dwell=policy.get("dwell", 1))
            settings |= policy_changes(usual)
            said += f" The policy starts as {usual.describe()}; change it under Plans."
        elif kind == "tours":
            settings |= dict.fromkeys(("policy.length", "policy.lengths", "policy.handover"))
            settings["policy.dwell"] = policy.get("dwell", "1")
        files = project.table_files(tables, settings)
    project.change(f"the new {kind}", files | {project.upload: None, project.upload_options: None})
    return said


def discard(workbench: Workbench) -> None:
    project = workbench.project
    project.change("the discarding of a file", {project.upload: None, project.upload_options: None})


CALLS = (reread, correct, accept, discard)
