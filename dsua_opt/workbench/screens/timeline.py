"""The plan on the timeline: who may take a tour, edits, pins, absences, and mending."""

from __future__ import annotations

import math
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import islice
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Front, Tour, Unit, counted
from dsua_opt.model.results.changes import changes_between
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.planning.api import solve

from ..jobs import Job
from ..project.draft import EDITED, BarredError, Draft, Edit
from ..project.journal import Digests
from ..project.project import Project
from ..project.sheets import cells_to_edit, column_of, put, tidied
from ..project.tables import clean_cells
from ..workbench import Workbench
from .figures import changed_in, faults_of, figures_of, scene_of

SHOWN_CHANGES = 50
SPARE_SHARE, FEWEST_SPARES = 0.1, 2  # of a fleet that is made from a plan's units
MENDING_SECONDS, MENDED_TOURS_A_SECOND, MOST_MENDING_SECONDS = 5, 500, 60


def _draft(project: Project) -> Draft:
    if (draft := project.draft()) is None:
        raise InputError("there is no plan yet; solve first.")
    return draft


def show(workbench: Workbench) -> dict[str, Any] | None:
    project = workbench.project
    if (draft := project.draft()) is None:
        return None
    view: dict[str, Any] = {
        "name": draft.name,
        "scene": scene_of(draft),
        "figures": figures_of(project, draft),
    }
    view |= faults_of(draft) | {"lengths": _usual_lengths(draft), "changed": [], "picked": None}
    if picked := project.picked():
        changed = changed_in(draft, picked)
        differs = changed or len(draft.rows) != len(picked.rows)
        changes = changes_between(picked.tours, draft.tours) if differs else []
        view["changed"], view["picked"] = (
            changed,
            {
                "name": picked.name,
                "figures": figures_of(project, picked),
                "changes": [each.describe() for each in changes[:SHOWN_CHANGES]],
                "changesInAll": len(changes),
            },
        )
    return view


def _usual_lengths(draft: Draft) -> dict[str, int]:
    """By location, the length that a new tour is first given."""
    times = Counter(
        zip(draft.problem.tours.location.tolist(), draft.problem.tours.length.tolist(), strict=True)
    )
    locations, usual = draft.problem.tours.locations, times.most_common(1)[0][0][1]
    return dict.fromkeys(locations, usual) | {
        locations[at]: length for (at, length), _ in times.most_common()[::-1]
    }


def _tour(draft: Draft, record: object) -> Tour:
    if not isinstance(record, dict) or [type(record.get(name)) for name in Tour._fields] != [
        str,
        int,
        int,
        str,
        str,
    ]:
        raise InputError("give a tour as its location, start, end, unit and type.")
    tour, demand = Tour(*(record[name] for name in Tour._fields)), draft.problem.demand
    if tour.end < tour.start:
        raise InputError("a tour cannot end before it starts.")
    if tour.location not in draft.problem.tours.locations:
        raise InputError(f'there is no location "{tour.location}".')
    if demand and (tour.location, tour.type) not in demand.row_of and tour not in draft.rows:
        raise InputError(
            f"{tour.location} has no demand{f' of type {tour.type}' if tour.type else ' without a type'}."
        )
    return tour


def _edit(draft: Draft, was: object, now: object, firm: bool) -> Edit:
    if was is None and now is None:
        raise InputError("give the tour that is to change.")
    return Edit(None if was is None else _tour(draft, was), None if now is None else _tour(draft, now), firm)


def bars(workbench: Workbench, was: object, now: dict[str, Any]) -> list[Any]:
    """For each unit, the rule and the reason that bar it from the tour as it would `now` be, or None."""
    draft = _draft(workbench.project)
    return draft.bars(_edit(draft, was, now, False), range(len(draft.with_spares.problem.pool)))


def edit(workbench: Workbench, was: object, now: object, firm: bool = False) -> dict[str, Any]:
    """Move, lengthen, add or cancel a tour. A refusal has the rule, and what a firm edit would do."""
    project = workbench.project
    draft = _draft(project)
    wanted = _edit(draft, was, now, firm)
    try:
        edited = draft.after(wanted)
    except BarredError as error:
        return {"rule": error.rule, "reason": str(error), "offer": None if firm else _offer(draft, wanted)}
    words = _in_words(draft, wanted)
    _store(project, draft, edited, f"this change: {words}")
    displaced = len(draft.in_the_way(wanted)) if firm else 0
    return {"said": f"{words}." + f" Cancelled {counted(displaced, 'tour')} in its way." * bool(displaced)}


def _offer(draft: Draft, edit: Edit) -> str | None:
    with suppress(BarredError):
        draft.after(edit._replace(firm=True))
        if edit.now is None:
            return "Cancel it, and its pin"
        if displaced := draft.in_the_way(edit):
            return f"Pin it there, and cancel the {counted(len(displaced), 'tour')} in its way"
        return "Pin it like this"
    return None


def _in_words(draft: Draft, edit: Edit) -> str:
    where = tours_in_words([edit.now or edit.was or draft.rows[0]], draft.tours.calendar)
    if edit.now is None:
        return f"{edit.was and edit.was.unit} no longer has {where}"
    taken_over = f" from {edit.was.unit}" if edit.was and edit.was.unit != edit.now.unit else ""
    return f"{edit.now.unit} takes over {where}{taken_over}" if taken_over else f"{edit.now.unit} has {where}"


def _store(project: Project, before: Draft, after: Draft, label: str) -> None:
    files = project.plan_files(after.name, after.tours) if after.name == EDITED else {}
    if after.pins != before.pins:
        files |= project.table_files(
            {"pins": after.terms["pins"] and clean_cells("pins", after.terms["pins"])}
        )
    project.change(label, files)
    project.remember_draft(after)


def pin(workbench: Workbench, tours: list[Any], pinned: bool) -> dict[str, Any]:
    draft = _draft(workbench.project)
    try:
        after = draft.with_pins([_tour(draft, each) for each in tours], pinned)
    except BarredError as error:
        return {"rule": error.rule, "reason": f"without its pin, {error}", "offer": None}
    which = counted(len(tours), "tour")
    _store(workbench.project, draft, after, f"the {'pinning' if pinned else 'unpinning'} of {which}")
    return {"said": f"{'Pinned' if pinned else 'Unpinned'} {which}."}


def mark_away(workbench: Workbench, unit: str, first: int, last: int) -> str:
    """In the fleet's table. A project without one gets the plan's units, and a few spare ones."""
    project = workbench.project
    draft, said = _draft(project), ""
    if last < first:
        raise InputError("the absence ends before it starts; swap the two periods.")
    if draft.terms["fleet"] is None:
        cells = clean_cells("fleet", fleet := _fleet_from(draft))
        said = f" The project now has a fleet of {len(fleet):,}: the plan's units, and some to spare."
    else:
        cells = cells_to_edit(project, "fleet")
        if _row_of(cells, unit) is None:
            cells = clean_cells("fleet", draft.terms["fleet"])
    if (row := _row_of(cells, unit)) is None:
        raise InputError(f'there is no unit "{unit}" in the fleet.')
    if (column := column_of(cells, "away")) is None:
        put(cells, 0, column := len(cells[0]), "away")
    label = draft.tours.calendar.label
    spans = [*cells[row][column : column + 1], f"{label(first)}..{label(last)}"]
    put(cells, row, column, "|".join(filter(None, spans)))
    project.change(f"the absence of {unit}", project.table_files({"fleet": tidied(cells)}))
    return f"{unit} is away from {label(first)} to {label(last)}.{said}"


def _row_of(cells: list[list[str]], unit: str) -> int | None:
    column = column_of(cells, "unit") or 0
    return next((at for at, row in enumerate(cells) if at and row[column : column + 1] == [unit]), None)


def _fleet_from(draft: Draft) -> Fleet:
    units = list(draft.problem.fleet or ())
    sizes = Counter(unit.type for unit in units)
    for kind in (spare.type for spare in draft.spares):
        more = max(FEWEST_SPARES, math.ceil(SPARE_SHARE * sizes[kind]))
        units += [Unit(name, kind) for name in islice(draft.problem.pool.spare_names(kind), more)]
    return Fleet(units)


def mend(workbench: Workbench) -> None:
    project = workbench.project
    draft, search = _draft(project), project.scenario().search
    if draft.audit.feasible and not draft.audit.unmet:
        raise InputError("the plan keeps every rule and meets all demand, so there is nothing to mend.")
    seconds = min(MOST_MENDING_SECONDS, MENDING_SECONDS + len(draft.rows) / MENDED_TOURS_A_SECOND)
    keywords = {"time_limit": seconds, "max_units": search.get("max_units"), "seed": search.get("seed", 0)}
    workbench.start("mend", partial(_mend, workbench, draft, keywords, project.catch_up()))


def _mend(workbench: Workbench, draft: Draft, keywords: dict[str, Any], seen: Digests, job: Job) -> str:
    """Leave the least unmet, and then make the fewest changes. It ends as soon as that is proven."""

    def is_proven(front: Front) -> bool:
        best = front.best("unmet", "changes")
        is_least_unmet = not best.unmet or front.bounds.unmet[-1:] == (best.unmet,)
        return is_least_unmet and best.changes == front.bounds.changes

    def stop_if_proven(front: Front) -> None:
        if is_proven(front):
            job.stop.set()

    front = solve(
        **draft.terms, **keywords, start_from=draft.tours, objectives=["changes", "units"], allow_unmet=True,
        stop=job.stop, progress=job.tell, on_front=stop_if_proven,
    )  # fmt: skip
    plan, project = front.best("unmet", "changes"), workbench.project
    with workbench.turn():
        if project.catch_up() != seen:
            raise InputError("the project was changed while the plan was being mended; mend it again.")
        project.change("the mending", project.plan_files("mended", plan.to_tours()))
    proof = "and no plan makes fewer" if is_proven(front) else "the fewest that were found"
    moves = "; a tour on other dates counts as two" * (
        len(changes_between(draft.tours, plan.to_tours())) < plan.changes
    )
    short = f" It still leaves {counted(plan.unmet, 'unit-period')} unmet." * bool(plan.unmet)
    return f"Mended with {counted(plan.changes, 'change')}, {proof}{moves}.{short}"


CALLS = (show, bars, edit, pin, mark_away, mend)
