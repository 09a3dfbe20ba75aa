"""Mark a unit away, in the fleet's table."""

from __future__ import annotations

import math
from collections import Counter
from itertools import islice

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Unit

from ..project.draft import Draft
from ..project.sheets import cells_to_edit, column_of, put, tidied
from ..project.tables import Cells, clean_cells
from ..workbench import Workbench

SPARE_SHARE, FEWEST_SPARES = 0.1, 2  # of a fleet that is made from a plan's units


def mark(workbench: Workbench, unit: str, first: int, last: int) -> str:
    """A project without a fleet gets the plan's units, and a few spare ones."""
    project = workbench.project
    draft = project.needed_draft()
    if last < first:
        raise InputError("the absence ends before it starts; swap the two periods.")
    leaves, returns = map(draft.tours.calendar.label, (first, last))
    said = f"{unit} is away from {leaves} to {returns}."
    if (fleet := draft.terms["fleet"]) is None:
        fleet = _fleet_from(draft)
        said += f" The project now has a fleet of {len(fleet):,}: the plan's units, and some to spare."
    cells = cells_to_edit(project, "fleet")
    if _row_of(cells, unit) is None:  # one row may stand for many units
        cells = clean_cells("fleet", fleet)
    if (row := _row_of(cells, unit)) is None:
        raise InputError(f'there is no unit "{unit}" in the fleet.')
    _add_absence(cells, row, f"{leaves}..{returns}")
    project.change(f"the absence of {unit}", project.table_files({"fleet": tidied(cells)}))
    return said


def _row_of(cells: Cells, unit: str) -> int | None:
    column = column_of(cells, "unit") or 0
    return next((at for at, row in enumerate(cells) if at and row[column : column + 1] == [unit]), None)


def _add_absence(cells: Cells, row: int, span: str) -> None:
    if (column := column_of(cells, "away")) is None:
        column = len(cells[0])
        put(cells, 0, column, "away")
    earlier = cells[row][column] if column < len(cells[row]) else ""
    put(cells, row, column, f"{earlier}|{span}" if earlier else span)


def _fleet_from(draft: Draft) -> Fleet:
    units = list(draft.problem.fleet or ())
    sizes = Counter(unit.type for unit in units)
    for kind in (spare.type for spare in draft.spares):
        more = max(FEWEST_SPARES, math.ceil(SPARE_SHARE * sizes[kind]))
        units += [Unit(name, kind) for name in islice(draft.problem.pool.spare_names(kind), more)]
    return Fleet(units)


CALLS = (mark,)
