"""Uncertain demand: the curve of risk from a simulation, and the orders of a hedge."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import asdict
from functools import partial
from typing import Any

import dsua_opt
from dsua_opt.errors import InputError
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.model.futures.simulation import Simulation
from dsua_opt.planning.hedge.export import WORST_FUTURES
from dsua_opt.report.futures.pages import Page, hedge_page, simulation_page
from dsua_opt.storage.csv_files import csv_text
from dsua_opt.storage.saved_runs import RESULT
from dsua_opt.storage.simulation import SIMULATION

from ..jobs import Job
from ..project import risk_runs
from ..project.names import UNCERTAIN
from ..project.project import Project
from ..project.risk_runs import HEDGE, SIMULATE, risk_settings
from ..project.tables import encoded
from ..wording import for_the_page
from ..workbench import Workbench
from .commands import command, objective_options
from .downloads import Download, plans_table, require_format

_HEDGE_SEARCH = ("objectives", "max_units", "allow_unmet", "max_unmet", "time_limit", "generations", "seed")
_FORMATS = {SIMULATE: ("html", "csv"), HEDGE: ("html", "csv", "xlsx")}


def settings(workbench: Workbench) -> dict[str, Any]:
    project = workbench.project
    fleet = project.table("fleet")
    units = fleet.value if fleet and fleet.value else ()
    return {
        "settings": asdict(risk_settings(project)),
        "has": {kind: project.folder.has(name) for kind, name in UNCERTAIN.items()},
        "hasFleet": bool(units),
        "groups": list(dict.fromkeys(unit.group for unit in units if unit.group)),
    }


def choose(workbench: Workbench, changes: dict[str, Any]) -> None:
    project = workbench.project
    project.change("the change of a setting of the risk", risk_runs.risk_settings_files(project, changes))


def _conditions(project: Project) -> tuple[Any, dict[str, Any]]:
    """The demand, and the other keywords that `simulate` and `hedge` share with `solve`."""
    terms = project.terms()
    if terms.pop("tours") is not None:
        raise InputError("uncertainty is about demand, and this project has fixed tours.")
    return terms.pop("demand"), terms


def simulate(workbench: Workbench) -> None:
    """Over futures that are sampled from the events or, with no events, over the given ones."""
    workbench.require_readiness()
    project = workbench.project
    (demand, keywords), chosen = _conditions(project), risk_settings(project)
    keywords |= {
        "units": chosen.sizes(),
        "group": chosen.group,
        "seed": project.scenario().search.get("seed", 0),
    }
    if events := project.table("events"):
        keywords |= {"events": events.checked(), "futures": chosen.futures}
    else:
        demand = _futures_to_plan_for(project)
    _start(workbench, SIMULATE, partial(dsua_opt.simulate, demand, **keywords))


def hedge(workbench: Workbench) -> None:
    workbench.require_readiness()
    project = workbench.project
    keywords, chosen = _conditions(project)[1], risk_settings(project)
    keywords |= {name: each for name, each in project.search_settings().items() if name in _HEDGE_SEARCH}
    keywords |= {"notice": chosen.notice, "lead": chosen.lead, "risk": chosen.risk}
    _start(workbench, HEDGE, partial(dsua_opt.hedge, _futures_to_plan_for(project), **keywords))


def _futures_to_plan_for(project: Project) -> Any:
    """The given futures, or else the worst that the simulation of the events met."""
    if table := project.table("futures"):
        futures, name = table.checked(), table.name
    elif not project.table("events"):
        raise InputError("there are no events and no futures; give some under Data.")
    elif (found := _simulation(project)) and found.worst and risk_runs.is_run_current(project, SIMULATE):
        futures, name = found.worst, f"{project.names.simulation}/{WORST_FUTURES}"
    else:
        raise InputError(
            "simulate first, and then hedge against the worst futures; or give futures under Data."
        )
    risk_runs.write_futures_scenario(project, name)
    return futures


def _start(workbench: Workbench, kind: str, run: Callable[..., Any]) -> None:
    project = workbench.project
    inputs = risk_runs.inputs_digest(project, kind)

    def work(job: Job) -> str:
        result = run(stop=job.stop, progress=job.tell)
        with workbench.turn():
            project.save_result(result, project.names.simulation if kind == SIMULATE else project.names.hedge)
            risk_runs.record_run(project, kind, inputs)
        return "The simulation is saved." if kind == SIMULATE else "The hedge is saved."

    workbench.start(kind, work)


def _saved(project: Project, name: str, load: Callable[..., Any]) -> Any:
    if (digest := project.folder.digest(name)) is None:
        return None
    return project.remembered(name, digest, lambda: load(project.folder.path(name)))


def _simulation(project: Project) -> Simulation | None:
    found: Simulation | None = _saved(
        project, f"{project.names.simulation}/{SIMULATION}", dsua_opt.load_simulation
    )
    return found


def _hedge(project: Project) -> HedgedFront | None:
    found: HedgedFront | None = _saved(project, f"{project.names.hedge}/{RESULT}", dsua_opt.load_hedge)
    return found


def simulation(workbench: Workbench) -> dict[str, Any] | None:
    project = workbench.project
    if (found := _simulation(project)) is None:
        return None
    return _view_of(project, SIMULATE, simulation_page(found)) | {"command": _simulate_command(project)}


def orders(workbench: Workbench, plan: str) -> dict[str, Any] | None:
    """Of one plan of the hedge. For an id that it does not have, of the recommended one."""
    project = workbench.project
    if (front := _hedge(project)) is None:
        return None
    shown = front[plan] if plan in front.ids else front.recommended
    return _view_of(project, HEDGE, hedge_page(front, shown)) | {
        "plans": [{"id": name, "units": each.units} for name, each in zip(front.ids, front, strict=True)],
        "plan": front.id_of(shown),
        "command": _hedge_command(project),
    }


def _view_of(project: Project, kind: str, page: Page) -> dict[str, Any]:
    return {
        "headline": page.headline,
        "lines": [for_the_page(line) for line in page.answer],
        "sections": [section._asdict() for section in page.sections],
        "isCurrent": risk_runs.is_run_current(project, kind),
        "formats": _FORMATS[kind],
    }


def _simulate_command(project: Project) -> str | None:
    chosen, path = risk_settings(project), project.folder.path
    options = {
        "--units": ",".join(map(str, chosen.sizes() or ())),
        "--group": chosen.group,
        "--seed": project.scenario().search.get("seed"),
    }
    scenario = project.names.futures_scenario
    if project.table("events"):
        scenario = project.names.scenario
        options = {"--events": path(UNCERTAIN["events"]), "--futures": chosen.futures} | options
    words = [word for option, value in options.items() if value for word in (option, value)]
    return command(project, "simulate", path(scenario), *words) if project.folder.has(scenario) else None


def _hedge_command(project: Project) -> str | None:
    chosen, scenario = risk_settings(project), project.folder.path(project.names.futures_scenario)
    options = "--notice", chosen.notice, "--lead", chosen.lead, "--risk", chosen.risk
    return (
        command(project, "hedge", scenario, *options, *objective_options(project))
        if scenario.exists()
        else None
    )


def download(workbench: Workbench, kind: str, format: str, plan: str = "recommended") -> Download:
    project = workbench.project
    require_format(format, _FORMATS[SIMULATE if kind == SIMULATE else HEDGE])
    if kind == SIMULATE and (found := _simulation(project)):
        text = simulation_page(found).html() if format == "html" else csv_text(found.rows, found.rows[0])
        return Download(f"risk.{format}", text.encode() if format == "html" else encoded(text))
    if kind == HEDGE and (front := _hedge(project)):
        if format == "html":
            return Download("hedge.html", hedge_page(front, front[plan]).html().encode())
        return Download(f"hedge.{format}", plans_table(front, plan, format))
    raise InputError("there is nothing to download yet; simulate or hedge first.")


CALLS = (settings, choose, simulate, hedge, simulation, orders, download)
