"""Mend the plan: leave the least demand unmet, and then make the fewest changes."""

from __future__ import annotations

from functools import partial
from typing import Any

from dsua_opt import solve
from dsua_opt.errors import InputError
from dsua_opt.model import Front, Plan, counted
from dsua_opt.model.results.changes import changes_between

from ..jobs import Job
from ..project.draft import Draft
from ..workbench import Workbench

LEAST_SECONDS, TOURS_A_SECOND, MOST_SECONDS = 5, 500, 60


def start(workbench: Workbench) -> None:
    workbench.require_readiness()
    project = workbench.project
    draft, search = project.needed_draft(), project.scenario().search
    if draft.audit.feasible and not draft.audit.unmet:
        raise InputError("the plan keeps every rule and meets all demand, so there is nothing to mend.")
    keywords = {
        **draft.terms,
        "start_from": draft.tours,
        "objectives": ["changes", "units"],
        "allow_unmet": True,
        "max_units": search.get("max_units"),
        "seed": search.get("seed", 0),
        "time_limit": min(MOST_SECONDS, LEAST_SECONDS + len(draft.rows) / TOURS_A_SECOND),
    }
    workbench.start("mend", partial(_mend, workbench, draft, keywords))


def _best(front: Front) -> Plan:
    return front.best("unmet", "changes")


def _is_proven(front: Front) -> bool:
    best = _best(front)
    is_least_unmet = not best.unmet or front.bounds.unmet[-1:] == (best.unmet,)
    return is_least_unmet and best.changes == front.bounds.changes


def _mend(workbench: Workbench, draft: Draft, keywords: dict[str, Any], job: Job) -> str:
    def stop_if_proven(front: Front) -> None:
        if _is_proven(front):
            job.stop.set()

    front = solve(**keywords, stop=job.stop, progress=job.tell, on_front=stop_if_proven)
    if draft.audit.feasible and not _best(front).changes:
        verdict = "No plan leaves" if _is_proven(front) else "No plan was found that leaves"
        return f"{verdict} less unmet with these units and pins, so nothing was changed."
    project = workbench.project
    with workbench.turn():
        if project.catch_up() != workbench.files_of_job:
            raise InputError("the project was changed while the plan was being mended; mend it again.")
        project.change("the mending", project.plan_files("mended", _best(front).to_tours()))
    return _outcome(draft, front)


def _outcome(draft: Draft, front: Front) -> str:
    plan = _best(front)
    proof = "and no plan makes fewer" if _is_proven(front) else "the fewest that were found"
    words = f"Mended with {counted(plan.changes, 'change')}, {proof}."
    if len(changes_between(draft.tours, plan.to_tours())) < plan.changes:
        words += " A tour on other dates counts as two."
    if plan.unmet:
        words += f" It still leaves {counted(plan.unmet, 'unit-period')} unmet."
        words += " Covering the most came before changing the least; Undo takes it back."
    return words


CALLS = (start,)
