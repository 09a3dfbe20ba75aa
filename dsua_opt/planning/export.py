"""Put results on disk."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import Front, Plan, Shortfall, Unmet
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.futures.hedged_front import HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.simulation import Simulation
from dsua_opt.model.results.changes import Change, changes_between
from dsua_opt.storage.atomic import replacing
from dsua_opt.storage.csv_files import csv_text, plan_lines, refuse_other_formats, tours_text
from dsua_opt.storage.folder import MANIFEST, Folder
from dsua_opt.storage.result import result_text
from dsua_opt.storage.saved_runs import RESULT

from .hedge.export import (
    DECISIONS,
    ORDERS,
    hedge_tables,
    hedge_texts,
    in_one_future,
    plans_text,
    write_simulation,
)

REPORT, PARTIAL, UNMET, CHANGES = "report.html", "partial-plan.csv", "unmet.csv", "changes.csv"
RESULT_FILES = (RESULT, "front.csv", "recommended.csv", REPORT)


def save(front: Front | HedgedFront | Simulation, folder: str | os.PathLike[str]) -> None:
    """Write result.json, front.csv, recommended.csv and report.html. No file but our own is replaced.

    The recommended plan's changes to a current plan go in changes.csv, and its unmet demand in unmet.csv. A
    hedge has orders.csv and decisions.csv. A simulation has simulation.json, risk.csv, risk.html and
    worst-futures.csv.
    """
    if isinstance(front, Simulation):
        write_simulation(front, folder)
    else:
        write_result(front, folder)


def write_result(front: Front | HedgedFront, folder: str | os.PathLike[str]) -> list[str]:
    """`save`, which also names the files."""
    target = Folder(folder)
    texts, further = _texts(front) if isinstance(front, Front) else hedge_texts(front)
    files = dict(zip(RESULT_FILES, texts, strict=True))
    files |= {target.free_name(name): text for name, text in further.items()}
    target.write(files, outdated=(PARTIAL, UNMET, CHANGES, ORDERS, DECISIONS))
    return list(files)


def _texts(front: Front) -> tuple[tuple[str, ...], dict[str, str]]:
    from dsua_opt.report.page.report import report_html

    rows, best, further = front.rows(), front.recommended, {}
    lines = plan_lines({front.id_of(best): best})
    if (current := best.problem.current) is not None:
        further[CHANGES] = changes_text(changes_between(current, best.to_tours()))
    if best.unmet:
        further[UNMET] = _unmet_text(unmet(best.problem.tours, best.problem))
    return (result_text(front), csv_text(rows, rows[0]), "".join(lines), report_html(front)), further


def changes_text(changes: Iterable[Change]) -> str:
    return csv_text((change._asdict() for change in changes), Change._fields)


def _unmet_text(cells: Iterable[Unmet]) -> str:
    return csv_text((cell._asdict() for cell in cells), Unmet._fields)


def save_shortfall(shortfall: Shortfall, folder: str | os.PathLike[str]) -> list[str]:
    """Write the partial plan and the unmet demand, beside any earlier result."""
    Folder(folder).write(
        {PARTIAL: tours_text("partial", shortfall.plan), UNMET: _unmet_text(shortfall.unmet)}
    )
    return [PARTIAL, UNMET]


def export(
    front: Front | HedgedFront,
    path: str | os.PathLike[str],
    plan: str | Plan | HedgedPlan | Iterable[str | Plan | HedgedPlan] = "recommended",
    *,
    unit: str | None = None,
    location: str | None = None,
    future: str | None = None,
) -> None:
    """Write plans to a .csv file or an .xlsx workbook. `plan` is "all", or plans or their names.

    An .ics calendar has one plan, or only the tours of one `unit` or `location`. A hedged plan has every tour
    of each future, unless one `future` is named.
    """
    (front, plans), target = to_export(front, plan, future), Path(path)
    refuse_other_formats(target, ".xlsx", ".ics")
    is_calendar, is_workbook = (target.suffix.lower() == suffix for suffix in (".ics", ".xlsx"))
    if is_calendar and isinstance(front, HedgedFront):
        raise InputError("a calendar holds one future's tours; choose it with --future.")
    if is_calendar and len(plans) > 1:
        raise InputError("a calendar holds one plan; choose it with --plan.")
    if not is_calendar and (unit, location) != (None, None):
        raise InputError("a unit or a location is chosen only for a calendar; end the name in .ics.")
    if target.name in RESULT_FILES and (target.parent / MANIFEST).exists():
        raise InputError(f"{target} is part of a saved result; choose another name.")
    with replacing(target) as draft:
        if is_calendar:
            from dsua_opt.report.calendar import calendar_bytes

            draft.write_bytes(calendar_bytes(next(iter(plans.values())), unit, location))
        elif is_workbook:
            from dsua_opt.report.workbook import write_tables, write_workbook

            if isinstance(front, Front):
                write_workbook(front, plans, draft)
            else:
                write_tables(hedge_tables(front, plans), draft)
        else:
            with draft.open("w", encoding="utf-8", newline="") as file:
                file.writelines(csv_lines(front, plans))


def csv_lines(front: Front | HedgedFront, plans: Mapping[str, Any]) -> Iterable[str]:
    return plan_lines(plans) if isinstance(front, Front) else [plans_text(plans)]


def to_export(
    front: Front | HedgedFront, plan: Any, future: str | None
) -> tuple[Front | HedgedFront, dict[str, Any]]:
    """The `chosen_plans` with their front. For one future of a hedge, those are ordinary ones."""
    plans = chosen_plans(front, plan)
    if future is None:
        return front, plans
    if isinstance(front, Front):
        raise InputError("a future is chosen only in the result of a hedge.")
    one = in_one_future(front, plans, future)
    return one, dict(zip(one.ids, one, strict=True))


def chosen_plans(front: Front | HedgedFront, plan: Any) -> dict[str, Any]:
    """Plans by their ids. Each is checked, since a caller may pass one of their own."""
    if plan == "all":
        return dict(zip(front.ids, front, strict=True))
    wanted = [plan] if isinstance(plan, str | Plan | HedgedPlan) else plan
    plans: list[Any] = [each if isinstance(each, Plan | HedgedPlan) else front[each] for each in wanted]
    if not plans:
        raise InputError("no plan is chosen to export.")
    for each in plans:
        if broken := each.violations():
            raise InputError(f"that plan is infeasible: {broken[0].message}.")
    ids = {each: front.id_of(each) for each in plans}
    return {f"plan{at}" if name == "plan" else name: each for at, (each, name) in enumerate(ids.items(), 1)}
