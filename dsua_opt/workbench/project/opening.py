"""Open a project. A new one starts from the tables or the result that its folder holds."""

from __future__ import annotations

import os
from itertools import product
from pathlib import Path
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Fleet, Front, Problem, Unit
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.plugins.installed import installed
from dsua_opt.storage.hedge import load_either
from dsua_opt.storage.saved_runs import RESULT

from .names import INPUTS, SCENARIO
from .plugins import NOT_FOR_A_SOLVE, Plugins
from .project import Files, Project
from .risk_runs import HEDGE, inputs_digest, record_run, risk_settings_files
from .scenario_edits import policy_changes
from .tables import clean_cells

USUAL_LENGTH, TOURS_IN_A_HORIZON = 12, 4
USUAL_DWELL = "1:1"
_SUFFIXES = ("csv", "xlsx", "xls", "ods")
_CAP = "cap "  # how the built-in rule's name begins


def open_project(target: Path, plugins: Plugins) -> Project:
    """From a scenario file, or a folder that may have one, or tables, or a result, or nothing."""
    root, scenario = _folder_and_scenario(target)
    project = Project(root, scenario, plugins)
    project.catch_up()
    if project.folder.has(scenario) or project.journal.entries.undone:
        return project
    if not project.folder.has(RESULT):
        _adopt_tables(project)
    elif isinstance(result := load_either(project.folder.path(RESULT)), Front):
        _adopt_front(project, result)
    else:
        _adopt_hedge(project, result)
    return project


def _folder_and_scenario(target: Path) -> tuple[Path, str]:
    if target.suffix.lower() == ".toml" and not target.is_dir():
        if not target.is_file():
            raise InputError(f"there is no scenario {target}; give one that exists, or a folder.")
        return target.resolve().parent, target.resolve().name
    if os.path.lexists(target) and not target.is_dir():
        raise InputError(
            f"{target} is a file; give a folder or a .toml scenario, and drop the file on the page."
        )
    try:
        target.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {target}: {error.strerror}.") from error
    return target, SCENARIO


def first_length(periods: int) -> int:
    """Of a tour, for a new project's demand, until its user says otherwise."""
    return max(1, min(USUAL_LENGTH, periods // TOURS_IN_A_HORIZON))


def likeliest(futures: Futures) -> Demand:
    """The demand of a project that was given only futures."""
    at = next(at for at in futures.likeliest_first if futures.needs[at].any())
    return futures[futures.names[at]]


def _adopt_tables(project: Project) -> None:
    """Those that are called demand.csv, fleet.xlsx and so on."""
    settings: dict[str, Any] = {}
    for kind, suffix in product(INPUTS, _SUFFIXES):
        if project.folder.has(name := f"{kind}.{suffix}"):
            settings.setdefault(kind, name)
    if not settings:
        return
    if "demand" in settings:
        settings.pop("tours", None)
        settings["policy.length"] = USUAL_LENGTH
    settings["policy.dwell"] = USUAL_DWELL
    project.change("the start from the folder's tables", project.table_files({}, settings))


def _adopt_front(project: Project, front: Front) -> None:
    """A replan's begun tours become pins."""
    problem, tours = front.problem, front.problem.tours
    if problem.demand:
        tables = {"demand": problem.demand, "pins": tours.with_rows(tour for tour in tours if tour.unit)}
    else:
        tables = {"tours": tours.with_rows([*tours, *(problem.left_out or ())])}
    files = _input_files(project, front, {**tables, "fleet": _with_departed(problem)})
    if not project.folder.has(project.names.plan):
        best = front.recommended
        files |= project.plan_files(front.id_of(best), best.to_tours(), picked=True)
    project.change("the start from the result", files)


def _with_departed(problem: Problem) -> Fleet | None:
    """The fleet of a replan, and the units that have left it, which serve until their last tours end."""
    if problem.fleet is None:
        return None
    names, label = {unit.name for unit in problem.fleet}, problem.tours.calendar.label
    last_tours = {tour.unit: tour for tour in problem.tours if tour.unit and tour.unit not in names}
    departed = [Unit(name, tour.type, available_until=label(tour.end)) for name, tour in last_tours.items()]
    return Fleet([*problem.fleet, *departed]) if departed else problem.fleet


def _adopt_hedge(project: Project, hedge: HedgedFront) -> None:
    tours = hedge.problem.tours
    tables = {
        "demand": likeliest(hedge.futures),
        "pins": tours.with_rows(tour for tour in tours if tour.unit),
    }
    if not project.table("futures"):
        tables["futures"] = hedge.futures
    settings = {"notice": hedge.tree.notice, "lead": hedge.tree.lead, "risk": hedge.recommended.risk}
    files = _input_files(project, hedge, tables) | risk_settings_files(project, settings)
    project.change("the start from the result", files)
    project.save_result(hedge, project.names.hedge)
    if "futures" in tables:
        record_run(project, HEDGE, inputs_digest(project, HEDGE))


def _input_files(project: Project, result: Front | HedgedFront, tables: dict[str, Any]) -> Files:
    """A result holds its inputs, which are written out beside it."""
    problem, run = result.problem, result.run
    held: dict[str, Any] = {
        "fleet": problem.fleet,
        "limits": [limit for limit in problem.limits if not limit.counts],
        "history": problem.history,
    }
    known = {*installed("objective"), *project.plugins.own_objectives}.difference(NOT_FOR_A_SOLVE)
    caps = [name.removeprefix(_CAP) for name in run.rules if name.startswith(_CAP)]
    settings = {
        **policy_changes(problem.policy),
        "policy.cap": caps[0] if caps else None,
        "search.objectives": [name for name in result.objectives if name in known],
        "search.starts": run.starts if isinstance(result, Front) else None,
        "search.seed": run.seed or None,
        "search.allow_unmet": problem.may_fall_short or None,
    }
    cells = {kind: clean_cells(kind, value) for kind, value in (held | tables).items() if value}
    return project.table_files(cells, settings)
