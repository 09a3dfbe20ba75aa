"""Files to take away, and the commands that repeat what was done. A plan that breaks a rule stays here."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from importlib.metadata import version
from typing import Any, TypeVar

from icalendar import Calendar

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Front, Plan, Run, counted
from dsua_opt.plugins.loading import score
from dsua_opt.report.calendar import calendar_bytes
from dsua_opt.report.page.report import report_html

from ..project.draft import Draft
from ..project.plugins import NOT_FOR_A_SOLVE
from ..project.project import Project
from ..workbench import Workbench
from .commands import command, objective_options
from .downloads import Download, plans_table, require_format

SHORT = "draft-with-unmet-demand"
PLAN_FORMATS, FRONT_FORMATS = ("xlsx", "csv", "ics", "html"), ("xlsx", "csv", "html")
Value = TypeVar("Value")


def show(workbench: Workbench) -> dict[str, Any]:
    project = workbench.project
    faults: list[str] = []

    def opened(read: Callable[[], Value]) -> Value | None:
        """If the plan or the front is damaged, the other can be taken away all the same."""
        try:
            return read()
        except DsuaError as error:
            faults.append(project.folder.shortened(str(error)))
            return None

    draft, front = opened(project.draft), opened(project.front)
    scenario = project.folder.path(project.names.scenario)
    return {
        "plan": draft and _plan_view(project, draft),
        "faults": faults,
        "front": front and _front_view(project, front),
        "command": command(project, "solve", scenario, *objective_options(project), "--out", "dsua-repeat"),
    }


def _plan_view(project: Project, draft: Draft) -> dict[str, Any]:
    plan, scenario = map(project.folder.path, (project.names.plan, project.names.scenario))
    allowance = ["--allow-unmet"] if draft.plan.unmet else []
    return {
        "name": draft.name,
        "broken": draft.audit.violations[0].message if draft.audit.violations else None,
        "unmet": draft.plan.unmet,
        "units": sorted({tour.unit for tour in draft.rows}),
        "hasDates": str(draft.tours.calendar) != "number",
        "command": command(project, "check", plan, "--demand", scenario, *allowance),
    }


def _front_view(project: Project, front: Front) -> dict[str, Any]:
    is_current = project.is_current(front)
    if not is_current:
        repeat = "It uses the data and the rules as they are now."
    elif front.run.generation_limit is not None and not front.interrupted:
        repeat = "The run was by generations, so with the same settings it gives the very same plans."
    else:
        ended = "stopped by hand" if front.interrupted else "limited by time"
        repeat = f"The run was {ended}, so a repeat may differ a little. One by generations repeats exactly."
    return {"plans": len(front), "isCurrent": is_current, "repeat": repeat}


def plan(workbench: Workbench, format: str, unit: str = "") -> Download:
    """The plan on the timeline. A calendar may be of one `unit`."""
    require_format(format, PLAN_FORMATS)
    project = workbench.project
    draft = project.needed_draft()
    if broken := draft.audit.violations:
        raise InputError(
            f"the plan breaks {counted(len(broken), 'rule')}, so mend it first: {broken[0].message}."
        )
    content = _calendar(draft, unit) if format == "ics" else _file_of(_alone(project, draft), format)
    return Download(f"{SHORT if draft.plan.unmet else 'plan'}.{format}", content)


def front(workbench: Workbench, format: str) -> Download:
    """Every plan of the last solve."""
    require_format(format, FRONT_FORMATS)
    if (solved := workbench.project.front()) is None:
        raise InputError("there is no front yet; solve first.")
    return Download(f"front.{format}", _file_of(solved, format))


def _file_of(front: Front, format: str) -> bytes:
    return report_html(front).encode() if format == "html" else plans_table(front, "all", format)


def _shortfall_words(draft: Draft) -> str:
    return f"This is a draft: it leaves {counted(draft.plan.unmet, 'unit-period')} of demand unmet."


def _alone(project: Project, draft: Draft) -> Front:
    """The draft as a front of one plan, with the bounds that `check` gives it."""
    is_short = draft.plan.unmet > 0
    problem = replace(draft.problem, may_fall_short=is_short)
    plan = Plan(problem, draft.plan.assignment)
    names = [name for name in project.objective_names() if name not in NOT_FOR_A_SOLVE]
    objectives = project.plugins.objectives(names or ["units"])
    directions: Any = {each.name: each.direction for each in objectives}
    run = Run(
        method="workbench",
        versions={"dsua-opt": version("dsua-opt")},
        rules=tuple(rule.name for rule in problem.rules),
        limits=tuple(limit.describe() for limit in problem.limits),
    )
    name = draft.name if draft.name.isalnum() else "plan"
    return Front(
        problem,
        [plan],
        directions,
        [{each.name: score(each, plan) for each in objectives}],
        draft.audit.bounds,
        run=run,
        notes=(_shortfall_words(draft),) if is_short else (),
        ids=(SHORT if is_short else name,),
    )


def _calendar(draft: Draft, unit: str) -> bytes:
    """The tours of a draft that leaves demand unmet are tentative."""
    content = calendar_bytes(draft.plan, unit or None)
    if not draft.plan.unmet:
        return content
    calendar = Calendar.from_ical(content)
    calendar.add("x-wr-calname", "Draft with unmet demand")
    for event in calendar.walk("vevent"):
        event["status"] = "TENTATIVE"
        event.add("description", _shortfall_words(draft))
    return bytes(calendar.to_ical())


CALLS = (show, plan, front)
