"""What a project starts from: an example, a folder of tables, or a result."""

from __future__ import annotations

import os
from importlib.resources import files
from itertools import product
from pathlib import Path
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Front, Policy
from dsua_opt.plugins.installed import installed

from .contents import INPUTS, SCENARIO
from .plugins import Plugins
from .project import Project
from .settings import policy_changes
from .tables import Cells, clean_cells, read_table


class Example(NamedTuple):
    title: str
    about: str
    tables: dict[str, str]
    settings: dict[str, Any]


EXAMPLES = {
    "rotation": Example(
        "Sixteen named units",
        "Synthetic demand at 3 locations over 24 months, and units with limits of their own.",
        {"demand": "demand.csv", "fleet": "fleet.csv"},
        {"policy.length": 6, "policy.dwell": "1:1"},
    ),
    "surge": Example(
        "A surge",
        "Synthetic demand at 8 locations over 86 months, for some 200 like units.",
        {"demand": "surge.csv"},
        {"policy.length": 12, "policy.dwell": "1:1"},
    ),
    "short": Example(
        "Too few units",
        "Synthetic active and reserve units that cannot meet every priority.",
        {"demand": "priorities.csv", "fleet": "reserve.csv"},
        {"policy.length": 6, "policy.dwell": "1:1", "search.allow_unmet": True},
    ),
}
USUAL_LENGTH, TOURS_IN_A_HORIZON = 12, 4


def open_project(target: Path, plugins: Plugins) -> Project:
    """From a scenario file, or a folder that may have one, or tables, or a result, or nothing."""
    is_scenario = target.suffix.lower() == ".toml" and not target.is_dir()
    if is_scenario and not target.is_file():
        raise InputError(f"there is no scenario {target}; give one that exists, or a folder.")
    if not is_scenario and os.path.lexists(target) and not target.is_dir():
        raise InputError(
            f"{target} is a file; give a folder or a .toml scenario, and drop the file on the page."
        )
    root, scenario = (target.resolve().parent, target.resolve().name) if is_scenario else (target, SCENARIO)
    try:
        root.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {root}: {error.strerror}.") from error
    project = Project(root, scenario, plugins)
    is_new = not project.folder.has(scenario) and not project.journal.entries.undone
    project.catch_up()
    if is_new and (front := project.front()):
        _adopt_result(project, front)
    elif is_new:
        _adopt_tables(project)
    return project


def open_example(project: Project, name: str) -> None:
    if name not in EXAMPLES:
        raise InputError(f'there is no example "{name}"; choose from {", ".join(EXAMPLES)}.')
    example, tables = EXAMPLES[name], dict[str, Cells | None].fromkeys(INPUTS)
    for kind, file in example.tables.items():
        path = Path(str(files("dsua_opt.examples").joinpath(file)))
        tables[kind] = clean_cells(kind, read_table(kind, path, file, {}, None).checked())
    scenario = project.scenario()
    earlier = [
        *(f"policy.{each}" for each in scenario.policy),
        *(f"search.{each}" for each in scenario.search),
    ]
    changed = project.table_files(tables, dict.fromkeys(earlier) | example.settings)
    project.change(
        "the opening of an example", changed | {project.names.plan: None, project.names.picked: None}
    )


def first_policy(periods: int) -> Policy:
    """For a new project's demand, until its user says otherwise."""
    return Policy(max(1, min(USUAL_LENGTH, periods // TOURS_IN_A_HORIZON)), 1)


def _adopt_tables(project: Project) -> None:
    """Those that are called demand.csv, fleet.xlsx and so on."""
    names: dict[str, str] = {}
    for kind, suffix in product(INPUTS, ("csv", "xlsx", "xls", "ods")):
        if project.folder.has(name := f"{kind}.{suffix}"):
            names.setdefault(kind, name)
    if "demand" in names:
        names.pop("tours", None)
    if names:
        policy = {"policy.dwell": "1"} | ({} if "tours" in names else {"policy.length": USUAL_LENGTH})
        project.change("the start from the folder's tables", project.settings_files(names | policy))


def _adopt_result(project: Project, front: Front) -> None:
    """A result holds its inputs, which are written out beside it. A replan's begun tours become pins."""
    problem = front.problem
    locked = [tour for tour in problem.tours if tour.unit and problem.demand]
    values = {
        "demand": problem.demand,
        "tours": None
        if problem.demand
        else problem.tours.with_rows([*problem.tours, *(problem.left_out or ())]),
        "fleet": problem.fleet,
        "limits": [limit for limit in problem.limits if not limit.counts],
        "history": problem.history,
        "pins": problem.tours.with_rows(locked),
    }
    known = {*installed("objective"), *project.plugins.own_objectives} - {"changes", "unmet"}
    settings = {
        **policy_changes(problem.policy),
        "policy.cap": next(
            (name.removeprefix("cap ") for name in front.run.rules if name.startswith("cap ")), None
        ),
        "search.objectives": [name for name in front.objectives if name in known],
        "search.starts": front.run.starts,
        "search.seed": front.run.seed or None,
        "search.allow_unmet": problem.may_fall_short or None,
    }
    changed = project.table_files(
        {kind: clean_cells(kind, each) for kind, each in values.items() if each}, settings
    )
    if not project.folder.has(project.names.plan):
        changed |= project.plan_files(
            front.id_of(front.recommended), front.recommended.to_tours(), picked=True
        )
    project.change("the start from the result", changed)
