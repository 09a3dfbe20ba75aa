"""A solve, and the choice of a plan from its front."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import dsua_opt
from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Front, counted
from dsua_opt.report.page.front_data import front_data
from dsua_opt.report.summary import in_brief
from dsua_opt.storage.saved_runs import RESULT

from ..jobs import Job
from ..project.project import Project
from ..wording import for_the_page, in_words
from ..workbench import Workbench


def solve(workbench: Workbench) -> None:
    workbench.require_readiness()
    project = workbench.project
    keywords, files = project.terms() | project.search_settings(), project.scenario().files
    for name in files.keys() & {"profile", "start_from"}:
        path = project.folder.path(files[name])
        keywords[name] = project.folder.path(Path(path, RESULT)) if path.is_dir() else path
    workbench.start("solve", partial(_solve, workbench, keywords))


def _solve(workbench: Workbench, keywords: dict[str, Any], job: Job) -> str:
    """If the front cannot be saved, the job keeps it, so that its plans can still be picked."""
    front = dsua_opt.solve(**keywords, stop=job.stop, progress=job.tell, on_front=job.show)
    job.show(front)
    project = workbench.project
    with workbench.turn():
        try:
            project.save_result(front, project.names.result)
        except InputError as error:
            raise InputError(f"these plans are only shown: {in_words(error)}") from None
        project.remembered("front", project.folder.digest(f"{project.names.result}/{RESULT}"), lambda: front)
        job.fronts = {}
        found = f"Found {counted(len(front), 'plan')}."
        plan = project.names.plan
        if project.has_edits() or project.folder.digest(plan) != workbench.files_of_job[plan]:
            return f"{found} Your own plan is still on the timeline; pick another to replace it."
        _put_on_timeline(project, front, front.id_of(front.recommended))
        return f"{found} The recommended one is on the timeline."


def _fronts(workbench: Workbench) -> dict[str, Front]:
    """By their keys, the latest last: those that a solve has not yet saved, or else the saved one."""
    project = workbench.project
    if workbench.job and (unsaved := workbench.job.fronts):
        return unsaved
    front, name = project.front(), project.result_name()
    return {str(project.folder.digest(name)): front} if front and name else {}


def show(workbench: Workbench) -> dict[str, Any] | None:
    project, job = workbench.project, workbench.job
    if not (fronts := _fronts(workbench)):
        return None
    key, front = list(fronts.items())[-1]
    is_growing = bool(job and job.is_running and key in job.fronts)
    named_now = {rule.name for rule in project.plugins.rules}
    return project.remembered("front's view", front, lambda: _view_of(front)) | {
        "key": key,
        "isGrowing": is_growing,
        "isCurrent": is_growing or project.is_current(front),
        "lostRules": [
            name for name in front.run.rules if name not in named_now and not name.startswith("cap ")
        ],
        "picked": _id_on_timeline(project, front),
        "hasEdits": project.has_edits(),
    }


def _view_of(front: Front) -> dict[str, Any]:
    """The paper's baselines are left to the report."""
    summary = in_brief(front)
    return front_data(front) | {
        "baselines": [],
        "headline": summary.headline,
        "lines": [for_the_page(line) for line in (*summary.answer, *summary.notes)],
        "named": [
            {"id": row.key, "title": row.cells[0]} for row in summary.plans.rows if row.key in front.ids
        ],
    }


def _id_on_timeline(project: Project, front: Front) -> str | None:
    with suppress(DsuaError):
        draft = project.draft()
        if draft and draft.name in front.ids and front[draft.name].to_tours() == draft.tours:
            return draft.name
    return None


def pick(workbench: Workbench, front: str, plan: str) -> str:
    """Put a plan of the front with this key on the timeline."""
    if (shown := _fronts(workbench).get(front)) is None:
        raise InputError("the front has changed since; choose again from the one that is shown now.")
    way_back = " Undo brings your own plan back." if workbench.project.has_edits() else ""
    _put_on_timeline(workbench.project, shown, plan)
    return f"Plan {plan} is on the timeline.{way_back}"


def _put_on_timeline(project: Project, front: Front, name: str) -> None:
    plan = front[name]
    files = project.plan_files(front.id_of(plan), plan.to_tours(), picked=True)
    project.change(f"the choice of plan {name}", files)


CALLS = (solve, show, pick)
