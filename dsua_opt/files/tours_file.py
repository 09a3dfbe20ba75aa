"""Read fixed tours, and plans."""

from __future__ import annotations

import logging
from typing import Unpack

from ..model.calendar import Calendar
from ..model.demand import counted
from ..model.errors import InputError
from ..model.tours import Tour, Tours
from .grid import Source, find_table, quoted
from .options import ReadKeywords, ReadOptions, read_options
from .periods import first_rows, read_periods
from .table import Names, table_with

log = logging.getLogger("dsua_opt")


def read_tours(
    source: Source, *, calendar: Calendar | None = None, **keywords: Unpack[ReadKeywords]
) -> Tours:
    """Read `location,start,end`, and optionally `unit` (which locks a tour) and `type`."""
    return _only(_read(source, calendar, read_options(keywords), plans=False), None)


def read_plan(
    source: Source,
    plan: str | None = None,
    *,
    calendar: Calendar | None = None,
    **keywords: Unpack[ReadKeywords],
) -> Tours:
    """Read `unit,location,start,end`. Where a `plan` column holds several plans, name one."""
    return _only(read_plans(source, calendar=calendar, **keywords), plan)


def read_plans(
    source: Source, *, calendar: Calendar | None = None, **keywords: Unpack[ReadKeywords]
) -> dict[str, Tours]:
    """Every plan of a file, by its name in the `plan` column."""
    return _read(source, calendar, read_options(keywords), plans=True)


def _only(plans: dict[str, Tours], name: str | None) -> Tours:
    if name in plans or (name is None and len(plans) == 1):
        return plans[name] if name is not None else next(iter(plans.values()))
    names = ", ".join(map(quoted, list(plans)[:5])) + (" and more" if len(plans) > 5 else "")
    lacking = "the file holds several plans" if name is None else f"the file has no plan {quoted(name)}"
    raise InputError(f"{lacking}; it has {names}. Choose one with --plan, or export one alone.")


def _read(
    source: Source, calendar: Calendar | None, options: ReadOptions, *, plans: bool
) -> dict[str, Tours]:
    needed = ["location", "start", "end", "unit"] if plans else ["location", "start", "end"]
    optional = ["type", "plan"] if plans else ["type", "plan", "unit", "demand"]
    mend = f"it needs the columns {', '.join(needed)}"
    table = find_table(
        source, options, lambda grid: table_with(grid, options, needed, optional), ("tours", "plan"), mend
    )
    grid = table.grid
    if "demand" in table.columns:
        raise grid.error(
            table.header, "a row here counts several units, so this is demand; give it in place of --tours."
        )
    rows = first_rows((at, row[column]) for at, row in table.rows() for column in ("start", "end"))
    if not rows:
        raise InputError(f"{grid.name} has a header but no tours.")
    calendar, number = read_periods(grid, rows, options, series=False, calendar=calendar)
    locations, units, found = Names(grid, "location"), Names(grid, "unit"), dict[str, list[Tour]]()
    for at, row in table.rows():
        start, end, unit = number[row["start"]], number[row["end"]], row.get("unit", "")
        if end < start:
            raise grid.error(
                at, f"the end {quoted(row['end'])} is before the start {quoted(row['start'])}; swap them."
            )
        unit = units.check(at, unit) if unit or plans else ""
        tour = Tour(locations.check(at, row["location"]), start, end, unit, row.get("type", ""))
        found.setdefault(row.get("plan", ""), []).append(tour)
    log.info(
        "Read %s: %s, in %s from %s to %s.",
        grid.name,
        counted(len(found), "plan") if len(found) > 1 else counted(sum(map(len, found.values())), "tour"),
        "periods" if calendar is Calendar.NUMBER else f"{calendar}s",
        calendar.label(min(number.values())),
        calendar.label(max(number.values())),
    )
    return {name: Tours(tours, calendar) for name, tours in found.items()}
