"""Files to take away, and the commands that repeat what was done. A plan that breaks a rule stays here."""

from __future__ import annotations

import shlex
import tempfile
from dataclasses import replace
from importlib.metadata import version
from pathlib import Path
from typing import Any, NamedTuple

from icalendar import Calendar

from dsua_opt.errors import InputError
from dsua_opt.model import Front, Plan, Run, counted
from dsua_opt.planning.export import export
from dsua_opt.plugins.loading import score
from dsua_opt.report.page.report import report_html

from ..project.draft import Draft
from ..project.project import Project
from ..workbench import Workbench

SHORT = "draft-with-unmet-demand"
PLAN_FORMATS, FRONT_FORMATS = ("xlsx", "csv", "ics", "html"), ("xlsx", "csv", "html")


class Download(NamedTuple):
    name: str
    content: bytes


def show(workbench: Workbench) -> dict[str, Any]:
    project = workbench.project
    draft, front = project.draft(), project.front()
    return {
        "plan": draft and _plan_view(draft),
        "front": front
        and {"plans": len(front), "isCurrent": project.is_current(front), "run": _run_words(front)},
        "commands": _commands(project, draft) if draft or front else {},
    }


def _plan_view(draft: Draft) -> dict[str, Any]:
    return {
        "name": draft.name,
        "broken": [each.message for each in draft.audit.violations[:1]],
        "unmet": draft.plan.unmet,
        "units": sorted({tour.unit for tour in draft.rows}),
        "hasDates": str(draft.tours.calendar) != "number",
    }


def _run_words(front: Front) -> str:
    if front.run.generation_limit is not None and not front.interrupted:
        return "It was solved by generations, so the command gives the very same plans."
    ended = "stopped by hand" if front.interrupted else "limited by time"
    return f"The run was {ended}, so a repeat may differ a little. One by generations repeats exactly."


def _commands(project: Project, draft: Draft | None) -> dict[str, str]:
    plugins, names = project.plugins, project.objective_names()
    scenario, plan = (str(project.folder.path(name)) for name in (project.names.scenario, project.names.plan))
    rules = [word for reference in plugins.rule_references for word in ("--rules", reference)]
    own = ["--objectives", ",".join(map(plugins.reference, names))] if plugins.own_objectives else []
    commands = {"solve": ["dsua", "solve", scenario, *own, *rules, "--out", "dsua-repeat"]}
    if draft:
        commands["check"] = ["dsua", "check", plan, "--demand", scenario, *rules]
        commands["check"] += ["--allow-unmet"] if draft.plan.unmet else []
    return {name: shlex.join(words) for name, words in commands.items()}


def plan(workbench: Workbench, format: str, unit: str = "") -> Download:
    """The plan on the timeline. A calendar may be of one `unit`."""
    project = workbench.project
    if (draft := project.draft()) is None:
        raise InputError("there is no plan yet; solve first.")
    if broken := draft.audit.violations:
        raise InputError(
            f"the plan breaks {counted(len(broken), 'rule')}, so mend it first: {broken[0].message}."
        )
    front = _alone(project, draft)
    content = _exported(project, front, _among(format, PLAN_FORMATS), unit or None)
    if format == "ics" and draft.plan.unmet:
        content = _tentative(content, front.notes[0])
    return Download(f"{SHORT if draft.plan.unmet else 'plan'}.{format}", content)


def front(workbench: Workbench, format: str) -> Download:
    """Every plan of the last solve."""
    if (solved := workbench.project.front()) is None:
        raise InputError("there is no front yet; solve first.")
    return Download(
        f"front.{format}", _exported(workbench.project, solved, _among(format, FRONT_FORMATS), None)
    )


def _among(format: str, formats: tuple[str, ...]) -> str:
    if format not in formats:
        raise InputError(f'there is no format "{format}"; choose from {", ".join(formats)}.')
    return format


def _alone(project: Project, draft: Draft) -> Front:
    """The draft as a front of one plan, with the bounds that `check` gives it."""
    names = [name for name in project.objective_names() if name != "changes"] or ["units"]
    objectives, problem, unmet = project.plugins.objectives(names), draft.problem, draft.plan.unmet
    run = Run(
        method="workbench",
        versions={"dsua-opt": version("dsua-opt")},
        rules=tuple(rule.name for rule in problem.rules),
        limits=tuple(limit.describe() for limit in problem.limits),
    )
    plan = (
        draft.plan
        if unmet
        else Plan(problem := replace(problem, may_fall_short=False), draft.plan.assignment)
    )
    return Front(
        problem,
        [plan],
        {each.name: each.direction for each in objectives},  # type: ignore[misc]
        [{each.name: score(each, plan) for each in objectives}],
        draft.audit.bounds,
        run=run,
        notes=(f"This is a draft: it leaves {counted(unmet, 'unit-period')} of demand unmet.",)
        if unmet
        else (),
        ids=(SHORT if unmet else draft.name if draft.name.isalnum() else "plan",),
    )


def _exported(project: Project, front: Front, format: str, unit: str | None) -> bytes:
    if format == "html":
        return report_html(front).encode()
    with tempfile.TemporaryDirectory(dir=project.folder.path(project.names.home)) as scratch:
        export(front, path := Path(scratch, f"export.{format}"), "all", unit=unit)
        return path.read_bytes()


def _tentative(content: bytes, note: str) -> bytes:
    calendar = Calendar.from_ical(content)
    calendar.add("x-wr-calname", "Draft with unmet demand")
    for event in calendar.walk("vevent"):
        event["status"] = "TENTATIVE"
        event.add("description", note)
    return bytes(calendar.to_ical())


CALLS = (show, plan, front)
