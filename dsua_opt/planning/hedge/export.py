"""Put hedges and simulations on disk."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.model import Front
from dsua_opt.model.futures.decisions import ORDER_COLUMNS, decision_rows, order_rows
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.simulation import Simulation
from dsua_opt.plugins.loading import DEFAULT_OBJECTIVES, load_objectives, score
from dsua_opt.storage.csv_files import csv_text
from dsua_opt.storage.folder import Folder
from dsua_opt.storage.hedge import hedge_text
from dsua_opt.storage.simulation import SIMULATION, simulation_text

ORDERS, DECISIONS = "orders.csv", "decisions.csv"
RISK_FILES, WORST_FUTURES = (SIMULATION, "risk.csv", "risk.html"), "worst-futures.csv"


def hedge_texts(front: HedgedFront) -> tuple[tuple[str, ...], dict[str, str]]:
    """Those of the files that every result has, and the further ones by name."""
    from dsua_opt.report.futures.pages import hedge_page

    rows, best, demand = front.rows(), front.recommended, front.futures.envelope
    decisions = decision_rows(best.cases, demand.calendar)
    orders = order_rows(best.cases, demand.calendar, front.tree.lead)
    usual = (
        hedge_text(front),
        csv_text(rows, rows[0]),
        plans_text({front.id_of(best): best}),
        hedge_page(front).html(),
    )
    columns = ORDER_COLUMNS if any(demand.types) else ORDER_COLUMNS[:-1]
    return usual, {ORDERS: csv_text(orders, columns), DECISIONS: csv_text(decisions, decisions[0])}


def _tour_rows(plans: Mapping[str, HedgedPlan]) -> Iterable[dict[str, str]]:
    return ({"plan": name} | row for name, plan in plans.items() for row in plan.rows())


def plans_text(plans: Mapping[str, HedgedPlan]) -> str:
    """Every tour of each future."""
    is_typed = any(any(plan.futures.envelope.types) for plan in plans.values())
    return csv_text(
        _tour_rows(plans), ["plan", "unit", "location", "start", "end", *["type"] * is_typed, "future"]
    )


def hedge_tables(front: HedgedFront, plans: Mapping[str, HedgedPlan]) -> dict[str, list[dict[str, Any]]]:
    """The sheets of a workbook. The decisions and the orders are the first plan's."""
    cases = next(iter(plans.values())).cases
    calendar = front.futures.envelope.calendar
    return {
        "Decisions": decision_rows(cases, calendar),
        "Orders": order_rows(cases, calendar, front.tree.lead),
        "Front": front.rows(),
        "Tours": list(_tour_rows(plans)),
    }


def in_one_future(front: HedgedFront, plans: Mapping[str, HedgedPlan], future: str) -> Front:
    """The plans as they are if one future comes true, under the same ids."""
    own = {name: plan for name, each in plans.items() if (plan := each[future]) is not None}
    if len(own) < len(plans):
        raise InputError(f'the plan has no tours in future "{future}".')
    objectives, first = load_objectives(DEFAULT_OBJECTIVES), next(iter(own.values()))
    scores = [{each.name: score(each, plan) for each in objectives} for plan in own.values()]
    directions: Any = {each.name: each.direction for each in objectives}
    bounds = quick_bounds(first.problem, [first.units])
    note = f"These are the tours of a hedge in future {future}."
    return Front(
        first.problem, list(own.values()), directions, scores, bounds, {}, front.run, (note,), tuple(own)
    )


def write_simulation(found: Simulation, folder: str | os.PathLike[str]) -> list[str]:
    from dsua_opt.report.futures.pages import simulation_page

    texts = simulation_text(found), csv_text(found.rows, found.rows[0]), simulation_page(found).html()
    files, target = dict(zip(RISK_FILES, texts, strict=True)), Folder(Path(folder))
    if found.worst:
        rows = found.worst.rows()
        files[target.free_name(WORST_FUTURES)] = csv_text(rows, rows[0])
    target.write(files, outdated=[WORST_FUTURES])
    return list(files)
