"""The settings of a solve, the solve itself, and the choice of a plan from its front."""

from __future__ import annotations

from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Front, counted
from dsua_opt.planning.api import solve as solve_for
from dsua_opt.planning.export import RESULT_FILES, save
from dsua_opt.planning.inputs.request import Request
from dsua_opt.report.page.front_data import front_data
from dsua_opt.report.summary import in_brief
from dsua_opt.storage.folder import MANIFEST
from dsua_opt.storage.result import RESULT

from ..jobs import Job
from ..project.contents import cap_of
from ..project.project import Project
from ..project.settings import with_changes
from ..workbench import Workbench

_POLICY = ("length", "dwell", "handover", "cap", "lengths", "dwells")
_SEARCH = (
    "objectives",
    "starts",
    "max_units",
    "allow_unmet",
    "max_unmet",
    "time_limit",
    "generations",
    "seed",
)
SETTINGS = (*(f"policy.{name}" for name in _POLICY), *(f"search.{name}" for name in _SEARCH))
_NOT_FOR_A_SOLVE = ("changes", "unmet")


def settings(workbench: Workbench) -> dict[str, Any]:
    project = workbench.project
    scenario, chosen, calendar = project.scenario(), project.objective_names(), project.calendar()
    offered = [name for name in project.plugins.objective_names if name not in _NOT_FOR_A_SOLVE]
    demand = project.table("demand")
    return {
        "policy": scenario.policy,
        "search": scenario.search | {"objectives": chosen},
        "objectives": list(dict.fromkeys([*offered, *chosen])),
        "rules": [rule.name for rule in project.plugins.rules],
        "period": str(calendar) if calendar and str(calendar) != "number" else "period",
        "locations": list(dict.fromkeys(demand.value.locations)) if demand and demand.value else [],
        "hasFixedTours": "tours" in scenario.files,
    }


def choose(workbench: Workbench, changes: dict[str, Any]) -> None:
    """Change some settings, unless they would be refused."""
    project = workbench.project
    if unknown := changes.keys() - SETTINGS:
        raise InputError(f'there is no setting "{min(unknown)}".')
    if changes.get("search.objectives") == []:
        raise InputError("choose at least one objective.")
    files = project.settings_files(changes)
    scenario = with_changes(files[project.names.scenario] or b"", project.names.scenario, {})[1]
    if any(name.startswith("policy.") for name in changes):
        fleet = project.table("fleet")
        scenario.terms(fleet.value if fleet else None)
        cap_of(scenario)
    else:
        names = changes.get("search.objectives", project.objective_names())
        keywords: dict[str, Any] = scenario.search | {"objectives": project.plugins.objectives(names)}
        Request(**keywords)
    project.change(f"the change of {next(iter(changes), '').partition('.')[2].replace('_', ' ')}", files)


def search_keywords(project: Project) -> dict[str, Any]:
    """The keywords of `solve`, as the scenario gives them."""
    scenario = project.scenario()
    keywords = (
        project.terms()
        | scenario.search
        | {"objectives": project.plugins.objectives(project.objective_names())}
    )
    for name in scenario.files.keys() & {"profile", "start_from"}:
        path = project.folder.path(scenario.files[name])
        keywords[name] = project.folder.path(Path(path, RESULT)) if path.is_dir() else path
    return keywords


def solve(workbench: Workbench) -> None:
    workbench.start("solve", partial(_solve, workbench, search_keywords(workbench.project)))


def _solve(workbench: Workbench, keywords: dict[str, Any], job: Job) -> str:
    """If the front cannot be saved, the job keeps it, so that its plans can still be picked."""
    front, project = (
        solve_for(**keywords, stop=job.stop, progress=job.tell, on_front=job.show),
        workbench.project,
    )
    with workbench.turn():
        try:
            for name in (MANIFEST, *RESULT_FILES):  # none may be a link that leads out of the folder
                project.folder.path(f"{project.names.result}/{name}")
            save(front, project.folder.path(project.names.result))
        except InputError as error:
            reason = str(error).replace(", or choose another --out", "").replace("; choose another --out", "")
            raise InputError(f"the front is shown, but it is not saved: {reason}") from None
        project.remembered("front", project.folder.digest(f"{project.names.result}/{RESULT}"), lambda: front)
        job.fronts = {}
        found = f"Found {counted(len(front), 'plan')}."
        if _has_edits(project):
            return f"{found} Your own plan is still on the timeline; pick another to replace it."
        _pick(project, front, front.id_of(front.recommended))
        return f"{found} The recommended one is on the timeline."


def _has_edits(project: Project) -> bool:
    """Whether the plan on the timeline is other than one that was picked from a front."""
    plan = project.folder.digest(project.names.plan)
    return plan is not None and plan != project.folder.digest(project.names.picked)


def _front_shown(workbench: Workbench, number: int) -> tuple[Front | None, int]:
    """A running solve's front of this number, or its last; or else the saved one, whose number is 0."""
    fronts = workbench.job.fronts if workbench.job else {}
    if not fronts:
        return workbench.project.front(), 0
    number = number if number in fronts else max(fronts)
    return fronts[number], number


def _key_of(workbench: Workbench, number: int) -> str:
    result = workbench.project.result_name()
    return str(number or (result and workbench.project.folder.digest(result)))


def front(workbench: Workbench) -> dict[str, Any] | None:
    project, (shown, number) = workbench.project, _front_shown(workbench, 0)
    if shown is None:
        return None
    is_running, picked = bool(number and workbench.job and workbench.job.is_running), None

    def work_out() -> dict[str, Any]:
        summary = in_brief(shown)
        named = [
            {"id": row.key, "title": row.cells[0], "status": row.cells[-1]} for row in summary.plans.rows
        ]
        words = {"headline": summary.headline, "lines": [*summary.answer, *summary.notes], "named": named}
        return front_data(shown) | words

    with suppress(DsuaError):
        if (
            (draft := project.draft())
            and draft.name in shown.ids
            and shown[draft.name].to_tours() == draft.tours
        ):
            picked = draft.name
    return project.remembered("front's view", shown, work_out) | {
        "key": _key_of(workbench, number),
        "isRunning": is_running,
        "isCurrent": is_running or project.is_current(shown),
        "picked": picked,
        "hasEdits": _has_edits(project),
    }


def pick(workbench: Workbench, front: str, plan: str) -> str:
    """Put a plan of the front with this key on the timeline."""
    shown, number = _front_shown(workbench, int(front) if front.isdecimal() and len(front) < 10 else 0)
    if shown is None or _key_of(workbench, number) != front:
        raise InputError("the front has changed since; choose again from the one that is shown now.")
    had_edits = _has_edits(workbench.project)
    _pick(workbench.project, shown, plan)
    return f"Plan {plan} is on the timeline." + " Undo brings your own plan back." * had_edits


def _pick(project: Project, front: Front, name: str) -> None:
    plan = front[name]
    project.change(
        f"the choice of plan {name}", project.plan_files(front.id_of(plan), plan.to_tours(), picked=True)
    )


CALLS = (settings, choose, solve, front, pick)
