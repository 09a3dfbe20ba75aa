"""The policy and the settings of the search, which the scenario holds."""

from __future__ import annotations

import tomllib
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.planning.inputs.request import Request
from dsua_opt.storage.scenario import scenario_of

from ..project.contents import cap_of
from ..workbench import Workbench

_POLICY = ("length", "dwell", "handover", "cap", "lengths", "dwells")
_AIMS = ("objectives", "starts", "max_units", "allow_unmet", "max_unmet")
_EFFORT = ("time_limit", "generations", "seed")
SETTINGS = {f"policy.{name}" for name in _POLICY} | {f"search.{name}" for name in (*_AIMS, *_EFFORT)}


def show(workbench: Workbench) -> dict[str, Any]:
    project = workbench.project
    scenario, chosen, demand = project.scenario(), project.objective_names(), project.table("demand")
    period = str(project.calendar() or "number")
    return {
        "policy": scenario.policy,
        "search": scenario.search | {"objectives": chosen},
        "objectives": list(dict.fromkeys([*project.plugins.offered_objectives, *chosen])),
        "rules": [rule.name for rule in project.plugins.rules],
        "period": "period" if period == "number" else period,
        "locations": list(dict.fromkeys(demand.value.locations)) if demand and demand.value else [],
        "hasFixedTours": "tours" in scenario.files,
    }


def choose(workbench: Workbench, changes: dict[str, Any]) -> None:
    """Change some settings, by names such as "policy.length", unless a solve would refuse them."""
    project = workbench.project
    if not changes or changes.keys() - SETTINGS:
        raise InputError(f"choose among the settings {', '.join(sorted(SETTINGS))}.")
    if changes.get("search.objectives") == []:
        raise InputError("choose at least one objective.")
    text = project.scenario_with(changes)
    scenario = scenario_of(tomllib.loads(text.decode()), project.names.scenario)
    section, _, name = next(iter(changes)).partition(".")
    if section == "policy":
        scenario._replace(policy={"dwell": 0} | scenario.policy).terms(None)  # the rest may be given later
        cap_of(scenario)
    else:
        names = changes.get("search.objectives") or project.objective_names()
        keywords: dict[str, Any] = scenario.search | {"objectives": project.plugins.objectives(names)}
        Request(**keywords)
    project.change(f"the change of {name.replace('_', ' ')}", {project.names.scenario: text})


CALLS = (show, choose)
