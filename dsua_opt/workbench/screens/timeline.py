"""The plan on the timeline: who may take a tour, edits and pins."""

from __future__ import annotations

from typing import Any, get_type_hints

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Tour, counted
from dsua_opt.model.results.changes import changes_between
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.planning.rosters import Objection

from ..project.draft import EDITED, BarredError, Draft, Edit
from ..project.project import Project
from ..project.tables import clean_cells
from ..workbench import Workbench
from .figures import changed_in, faults_of, figures_of, scene_of

SHOWN_CHANGES = 50


def show(workbench: Workbench) -> dict[str, Any] | None:
    project = workbench.project
    if (draft := project.draft()) is None:
        return None
    picked = project.picked()
    changed = changed_in(draft, picked) if picked else []
    return faults_of(draft) | {
        "name": draft.name,
        "scene": scene_of(draft),
        "figures": figures_of(project, draft),
        "lengths": _usual_lengths(draft),
        "changed": changed,
        "picked": picked and _since(project, picked, draft, has_new_tours=bool(changed)),
    }


def _since(project: Project, picked: Draft, draft: Draft, has_new_tours: bool) -> dict[str, Any]:
    """The plan that was picked, and the changes from it."""
    differs = has_new_tours or len(draft.rows) != len(picked.rows)
    changes = changes_between(picked.tours, draft.tours) if differs else []
    return {
        "name": picked.name,
        "figures": figures_of(project, picked),
        "changes": [each.describe() for each in changes[:SHOWN_CHANGES]],
        "changesInAll": len(changes),
    }


def _usual_lengths(draft: Draft) -> list[int]:
    """For each location, the length that a new tour is first given: the commonest there, or anywhere."""
    tours = draft.problem.tours
    lengths = (tours.length[tours.location == at] for at in range(len(tours.locations)))
    return [int(np.bincount(each if len(each) else tours.length).argmax()) for each in lengths]


def _tour(draft: Draft, record: object) -> Tour:
    types = get_type_hints(Tour)
    if not isinstance(record, dict) or {name: type(each) for name, each in record.items()} != types:
        raise InputError("give a tour as its location, start, end, unit and type.")
    tour, demand = Tour(**record), draft.problem.demand
    if tour.end < tour.start:
        raise InputError("a tour cannot end before it starts.")
    if tour.location not in draft.problem.tours.locations:
        raise InputError(f'there is no location "{tour.location}".')
    if demand and (tour.location, tour.type) not in demand.row_of and tour not in draft.rows:
        which = f"of type {tour.type}" if tour.type else "without a type"
        raise InputError(f"{tour.location} has no demand {which}.")
    return tour


def _edit(draft: Draft, was: object, now: object, firm: bool = False) -> Edit:
    if was is None and now is None:
        raise InputError("give the tour that is to change.")
    return Edit(None if was is None else _tour(draft, was), None if now is None else _tour(draft, now), firm)


def objections(workbench: Workbench, was: object, now: dict[str, Any]) -> list[Objection | None]:
    """For each unit, the rule and the reason that bar it from the tour as it would `now` be, or None."""
    draft = workbench.project.needed_draft()
    return draft.objections(_edit(draft, was, now), range(len(draft.with_spares.problem.pool)))


def edit(workbench: Workbench, was: object, now: object, firm: bool = False) -> dict[str, Any]:
    """Move, lengthen, add or cancel a tour. A refusal has the rule, and what a firm edit would do."""
    project = workbench.project
    draft = project.needed_draft()
    wanted = _edit(draft, was, now, firm)
    try:
        after = draft.after(wanted)
    except BarredError as error:
        return {"rule": error.rule, "reason": str(error), "offer": None if firm else _offer(draft, wanted)}
    words = _in_words(draft, wanted)
    _store(project, draft, after, f"this change: {words}")
    if firm and (displaced := draft.in_the_way(wanted)):
        return {"said": f"{words}. Cancelled {counted(len(displaced), 'tour')} in its way."}
    return {"said": f"{words}."}


def _offer(draft: Draft, edit: Edit) -> str | None:
    """The words on the button that makes the edit firm, if it would then be allowed."""
    try:
        draft.after(edit._replace(firm=True))
    except BarredError:
        return None
    if edit.now is None:
        return "Cancel it, and its pin"
    if displaced := draft.in_the_way(edit):
        return f"Pin it there, and cancel {counted(len(displaced), 'tour')} in its way"
    return "Pin it like this"


def _in_words(draft: Draft, edit: Edit) -> str:
    was, now, calendar = edit.was, edit.now, draft.tours.calendar
    if now is None:
        assert was is not None
        return f"{was.unit} no longer has {tours_in_words([was], calendar)}"
    if was and was.unit != now.unit:
        return f"{now.unit} takes over {tours_in_words([now], calendar)} from {was.unit}"
    return f"{now.unit} has {tours_in_words([now], calendar)}"


def _store(project: Project, before: Draft, after: Draft, label: str) -> None:
    files = project.plan_files(after.name, after.tours) if after.name == EDITED else {}
    if after.pins != before.pins:
        files |= project.table_files(
            {"pins": clean_cells("pins", after.terms["pins"]) if after.pins else None}
        )
    project.change(label, files)
    project.remember_draft(after)


def pin(workbench: Workbench, tours: list[Any], pinned: bool) -> dict[str, Any]:
    draft = workbench.project.needed_draft()
    try:
        after = draft.with_pins([_tour(draft, each) for each in tours], pinned)
    except BarredError as error:
        return {"rule": error.rule, "reason": f"without its pin, {error}", "offer": None}
    which = counted(len(tours), "tour")
    _store(workbench.project, draft, after, f"the {'pinning' if pinned else 'unpinning'} of {which}")
    return {"said": f"{'Pinned' if pinned else 'Unpinned'} {which}."}


CALLS = (show, objections, edit, pin)
