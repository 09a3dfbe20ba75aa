"""Put results on disk."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path

from dsua_opt.errors import InputError
from dsua_opt.model import Front, Plan, Shortfall, Unmet
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.results.changes import Change, changes_between
from dsua_opt.storage.atomic import replacing
from dsua_opt.storage.csv_files import csv_text, plan_lines, refuse_other_formats, tours_text
from dsua_opt.storage.folder import MANIFEST, Folder
from dsua_opt.storage.result import RESULT, result_text

REPORT, PARTIAL, UNMET, CHANGES = "report.html", "partial-plan.csv", "unmet.csv", "changes.csv"
RESULT_FILES = (RESULT, "front.csv", "recommended.csv", REPORT)


def save(front: Front, folder: str | os.PathLike[str]) -> None:
    """Write result.json, front.csv, recommended.csv and report.html. No file but our own is replaced.

    The recommended plan's changes to a current plan go in changes.csv, and its unmet demand in unmet.csv.
    """
    write_result(front, folder)


def write_result(front: Front, folder: str | os.PathLike[str]) -> list[str]:
    """`save`, which also names the files."""
    from dsua_opt.report.page.report import report_html

    rows, best, target = front.rows(), front.recommended, Folder(folder)
    lines = plan_lines({front.id_of(best): best})
    texts = (result_text(front), csv_text(rows, rows[0]), "".join(lines), report_html(front))
    further = {}
    if (current := best.problem.current) is not None:
        further[CHANGES] = changes_text(changes_between(current, best.to_tours()))
    if best.unmet:
        further[UNMET] = _unmet_text(unmet(best.problem.tours, best.problem))
    files = dict(zip(RESULT_FILES, texts, strict=True))
    files |= {target.free_name(name): text for name, text in further.items()}
    target.write(files, outdated=(PARTIAL, UNMET, CHANGES))
    return list(files)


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
    front: Front,
    path: str | os.PathLike[str],
    plan: str | Plan | Iterable[str | Plan] = "recommended",
    *,
    unit: str | None = None,
    location: str | None = None,
) -> None:
    """Write plans to a .csv file or an .xlsx workbook. `plan` is "all", or plans or their names.

    An .ics calendar has one plan, or only the tours of one `unit` or `location`.
    """
    plans, target = chosen_plans(front, plan), Path(path)
    refuse_other_formats(target, ".xlsx", ".ics")
    if (is_calendar := target.suffix.lower() == ".ics") and len(plans) > 1:
        raise InputError("a calendar holds one plan; choose it with --plan.")
    if not is_calendar and (unit, location) != (None, None):
        raise InputError("a unit or a location is chosen only for a calendar; end the name in .ics.")
    if target.name in RESULT_FILES and (target.parent / MANIFEST).exists():
        raise InputError(f"{target} is part of a saved result; choose another name.")
    with replacing(target) as draft:
        if is_calendar:
            from dsua_opt.report.calendar import calendar_bytes

            draft.write_bytes(calendar_bytes(next(iter(plans.values())), unit, location))
        elif target.suffix.lower() == ".xlsx":
            from dsua_opt.report.workbook import write_workbook

            write_workbook(front, plans, draft)
        else:
            with draft.open("w", encoding="utf-8", newline="") as file:
                file.writelines(plan_lines(plans))


def chosen_plans(front: Front, plan: str | Plan | Iterable[str | Plan]) -> dict[str, Plan]:
    """Plans by their ids. Each is checked, since a caller may pass one of their own."""
    if plan == "all":
        return dict(zip(front.ids, front, strict=True))
    plans = [
        each if isinstance(each, Plan) else front[each]
        for each in ([plan] if isinstance(plan, str | Plan) else plan)
    ]
    if not plans:
        raise InputError("no plan is chosen to export.")
    for each in plans:
        if broken := each.violations():
            raise InputError(f"that plan is infeasible: {broken[0].message}.")
    ids = {each: front.id_of(each) for each in plans}
    return {f"plan{at}" if name == "plan" else name: each for at, (each, name) in enumerate(ids.items(), 1)}
