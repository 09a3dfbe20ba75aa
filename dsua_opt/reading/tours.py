"""Read fixed tours, and plans."""

from __future__ import annotations

import logging
from collections import defaultdict
from dataclasses import replace
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Calendar, Tour, Tours, counted, within
from dsua_opt.model.sizes import MAX_TOURS

from .grid.counts_and_names import Names, count_of
from .grid.grid import Grid, quoted
from .grid.sources import Source, Wanted, find_table
from .headers import key
from .layout.list_table import Table, table_with, what_is_lacking
from .layout.marker_words import is_named_like_a_total
from .options import ReadKeywords, ReadOptions, read_options
from .periods.ranges import Range, spans_of
from .plan_grid import differences, grid_header, grid_plan

log = logging.getLogger("dsua_opt")
TOURS, PLAN = ("location", "start", "end"), ("unit", "location", "start", "end")
_COUNTS = ("count", "quantity", "qty", "units", "noofunits", "numberofunits")


class UnstaffedTourError(InputError):
    """A tour has no unit, as fixed tours may and a plan may not."""


def read_tours(
    source: Source, *, calendar: AnyCalendar | None = None, **keywords: Unpack[ReadKeywords]
) -> Tours:
    """Read `location,start,end`, and optionally `unit` (which locks a tour), `type` and `count`."""
    options = read_options(keywords)
    wanted = Wanted(
        ("tours", "plan"),
        "choose one with --sheet",
        lambda grid: what_is_lacking(grid, options, [TOURS], advise=True),
    )
    further = ["type", "plan", "unit", "demand"]
    table, _ = find_table(source, options, lambda grid: table_with(grid, options, TOURS, further), wanted)
    if "demand" in table.columns and key(table.name_of("demand")) not in _COUNTS:
        raise table.grid.error(
            table.header[-1], "a row here gives a demand, so this is demand; give it in place of --tours."
        )
    return _only(
        _said(table.grid, _listed(_without_labels(table, options), calendar, options, plans=False)), None
    )


def read_plan(
    source: Source,
    plan: str | None = None,
    *,
    calendar: AnyCalendar | None = None,
    **keywords: Unpack[ReadKeywords],
) -> Tours:
    """Read `unit,location,start,end`, or a grid of units by periods. Of several plans, name one."""
    return _only(read_plans(source, calendar=calendar, **keywords), plan)


def read_plans(
    source: Source, *, calendar: AnyCalendar | None = None, **keywords: Unpack[ReadKeywords]
) -> dict[str, Tours]:
    """Every plan of a file, by its name in the `plan` column."""
    return _plans(source, calendar, read_options(keywords), ("tours", "plan"), "choose one with --plan-sheet")


def read_facts(
    source: Source, what: str, *, calendar: AnyCalendar | None, **keywords: Unpack[ReadKeywords]
) -> Tours:
    """The "history" or the "pins", from the sheet of that name if there are several."""
    choose = f"name the right one {what.capitalize()}"
    return _only(_plans(source, calendar, read_options(keywords), (what,), choose), None)


def _only(plans: dict[str, Tours], name: str | None) -> Tours:
    if name in plans or (name is None and len(plans) == 1):
        return plans[name] if name is not None else next(iter(plans.values()))
    names = ", ".join(map(quoted, list(plans)[:5])) + (" and more" if len(plans) > 5 else "")
    lacking = "the file holds several plans" if name is None else f"the file has no plan {quoted(name)}"
    raise InputError(f"{lacking}; it has {names}. Choose one with --plan, or export one alone.")


def _plans(
    source: Source, calendar: AnyCalendar | None, options: ReadOptions, sheets: tuple[str, ...], choose: str
) -> dict[str, Tours]:
    def find(grid: Grid) -> tuple[Grid, Table | int] | None:
        found = table_with(grid, options, PLAN, ["type", "plan"]) or grid_header(grid, options)
        return None if found is None else (grid, found)

    wanted = Wanted(sheets, choose, lambda grid: what_is_lacking(grid, options, [PLAN], advise=False))
    (grid, found), grids = find_table(source, options, find, wanted)
    if isinstance(found, Table):
        plans = _listed(found, calendar, options, plans=True)
    else:
        plans = {"": grid_plan(grid, found, options, calendar)}
    if (
        key(grid.sheet) == "tours"
        and "grid" in grids
        and (header := grid_header(grids["grid"], options)) is not None
    ):
        shown = grid_plan(grids["grid"], header, options, next(iter(plans.values())).calendar)
        if units := list(differences(shown, plans)):
            raise InputError(
                f"{grid.name} and the sheet Grid disagree about {counted(len(units), 'unit')}, such as "
                f"{quoted(units[0])}; choose one with --plan-sheet Tours or --plan-sheet Grid."
            )
    return _said(grid, plans)


def _without_labels(table: Table, options: ReadOptions) -> Table:
    """A column called Name labels the tours, unless a name comes twice."""
    if key(table.name_of("unit")) != "name" or "unit" in options.columns:
        return table
    names = [row["unit"] for _, row in table.rows() if row["unit"]]
    if len(set(names)) < len(names):
        table.grid.account.note("the column Name locks tours to units, since some names repeat", warn=True)
        return table
    table.grid.account.note(
        "the column Name labels the tours; give --unit-column Name if it locks them to units"
    )
    return replace(table, columns={name: at for name, at in table.columns.items() if name != "unit"})


def _listed(
    table: Table, calendar: AnyCalendar | None, options: ReadOptions, *, plans: bool
) -> dict[str, Tours]:
    grid, rows = table.grid, []
    for at, row in table.rows(("plan", "location", "unit") if plans else ("location",)):
        if not (row["start"] and row["end"] and row["location"]) and any(
            map(is_named_like_a_total, row.values())
        ):
            grid.set_aside_row(at, "a total")
        else:
            rows.append((at, row))
    if not rows:
        raise InputError(f"{grid.name} has a header but no tours.")
    for name, at in table.unused().items():
        if key(name) not in ("length", "restbefore", "group"):  # which our own workbook adds
            grid.set_aside_column(at, name, "not needed")
    ranges = [Range(at, row["location"], row["start"], row["end"]) for at, row in rows]
    spans, size = spans_of(grid, ranges, options, calendar, as_cover=plans), 0
    locations, units = Names(grid, "location"), Names(grid, "unit")
    filled, touched = defaultdict[str, list[Tour]](list), defaultdict[str, list[Tour]](list)
    for (at, row), outer, inner in zip(rows, spans.touched, spans.filled, strict=True):
        if plans and not row["unit"]:
            raise UnstaffedTourError(*grid.error(at, "the unit is empty; fill it in on every row.").args)
        unit = units.check(at, row["unit"]) if row.get("unit") else ""
        count = count_of(grid, at, row.get("demand") or "1", "the count")
        if unit and count > 1:
            raise grid.error(
                at, f"{count:,} tours are locked to the one unit {quoted(unit)}; give each its own row."
            )
        if not plans:
            within(size := size + count, MAX_TOURS, f"tours in {grid.name}", "split the problem")
        tour = Tour(locations.check(at, row["location"]), *outer, unit, row.get("type", ""))
        touched[row.get("plan", "")] += [tour] * count
        filled[row.get("plan", "")] += [
            tour._replace(start=inner[0], end=inner[1]) if plans and inner != outer else tour
        ] * count
    found = {name: Tours(tours, spans.calendar) for name, tours in filled.items()}
    for name, tours in found.items():
        tours.touched = None if touched[name] == filled[name] else tours.with_rows(touched[name])
    return found


def _said(grid: Grid, plans: dict[str, Tours]) -> dict[str, Tours]:
    if not (every := [tours for tours in plans.values() if len(tours)]):
        raise InputError(f"{grid.name} has a header but no tours.")
    grid.account.say()
    calendar = every[0].calendar
    log.info(
        "Read %s: %s, in %s from %s to %s.",
        grid.name,
        counted(len(plans), "plan") if len(plans) > 1 else counted(len(every[0]), "tour"),
        "periods" if calendar is Calendar.NUMBER else f"{calendar}s",
        calendar.label(min(int(tours.start[0]) for tours in every)),
        calendar.label(max(int(tours.end.max()) for tours in every)),
    )
    return plans
