"""Read fixed tours, and plans."""

from __future__ import annotations

import logging
from collections import defaultdict
from collections.abc import Sequence
from functools import partial
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Calendar, Tour, Tours, counted, within
from dsua_opt.model.sizes import MAX_TABLE_CELLS, MAX_TOURS

from .grid.counts_and_names import Names, count_of
from .grid.grid import Grid, quoted
from .grid.sources import SeveralFuturesError, Source, Wanted, find_table
from .headers import key
from .layout.columns import list_with, what_is_lacking
from .layout.description import Layout
from .layout.rows import settle
from .options import ReadKeywords, ReadOptions, read_options
from .plan_grid import PLACE, differences, find_plan_grid, grid_plan, settle_plan_grid
from .spans import spans_of

log = logging.getLogger("dsua_opt")
TOURS, PLAN = ("location", "start", "end"), ("unit", "location", "start", "end")
_COUNTS = ("count", "quantity", "qty", "units", "noofunits", "numberofunits")
_IN_OUR_WORKBOOK = ("length", "restbefore", "group")


class UnstaffedTourError(InputError):
    """A tour has no unit, as fixed tours may and a plan may not."""


def read_tours(
    source: Source, *, calendar: AnyCalendar | None = None, **keywords: Unpack[ReadKeywords]
) -> Tours:
    """Read `location,start,end`, and optionally `unit` (which locks a tour), `type` and `count`."""
    return tours_from(tours_layout(source, read_options(keywords, "tours")), calendar)


def _list_of(
    needed: Sequence[str], further: Sequence[str], grid: Grid, options: ReadOptions
) -> Layout | None:
    """A duration may stand in for the end."""
    return list_with(grid, options, needed, further) or list_with(
        grid, options, (*needed[:-1], "periods"), further
    )


def tours_layout(source: Source, options: ReadOptions) -> Layout:
    """A column called Name labels the tours, unless a name comes twice."""
    wanted = Wanted(
        ("tours", "plan"),
        "choose one with --sheet",
        lambda grid: what_is_lacking(grid, options, TOURS),
        lambda _: MAX_TOURS,
    )
    layout = find_table(
        source, options, partial(_list_of, TOURS, ["type", "plan", "unit", "demand"]), wanted
    )[0]
    if "demand" in layout.place and key(layout.name_of("demand")) not in _COUNTS:
        raise layout.grid.error(
            layout.header[-1], "a row here gives a demand, so this is demand; give it in place of --tours."
        )
    settle(layout, (*PLAN, "type"), "location", ["location"])
    if key(layout.name_of("unit")) == "name" and "unit" not in {*options.columns, *options.usual_columns}:
        names = [row["unit"] for _, row in layout.rows() if row["unit"]]
        if len(set(names)) < len(names):
            layout.grid.account.note(
                "the column Name locks tours to units, since some names repeat", warn=True
            )
        else:
            layout.set_column_aside(
                layout.place["unit"], "labels of the tours (--unit-column Name locks them to units)"
            )
    return layout


def tours_from(layout: Layout, calendar: AnyCalendar | None = None) -> Tours:
    return only_plan(_said(layout.grid, _listed(layout, calendar, plans=False)), None)


def read_plan(
    source: Source,
    plan: str | None = None,
    *,
    calendar: AnyCalendar | None = None,
    **keywords: Unpack[ReadKeywords],
) -> Tours:
    """Read `unit,location,start,end`, or a grid of units by periods. Of several plans, name one."""
    return only_plan(read_plans(source, calendar=calendar, **keywords), plan)


def read_plans(
    source: Source, *, calendar: AnyCalendar | None = None, **keywords: Unpack[ReadKeywords]
) -> dict[str, Tours]:
    """Every plan of a file, by its name in the `plan` column."""
    return plans_from(plan_layout(source, read_options(keywords, "plan")), calendar)


def read_facts(
    source: Source, what: str, *, calendar: AnyCalendar | None, **keywords: Unpack[ReadKeywords]
) -> Tours:
    """The "history" or the "pins", from the sheet of that name if there are several."""
    return only_plan(plans_from(plan_layout(source, read_options(keywords, what)), calendar), None)


def only_plan(plans: dict[str, Tours], name: str | None) -> Tours:
    if name in plans or (name is None and len(plans) == 1):
        return plans[name] if name is not None else next(iter(plans.values()))
    names = ", ".join(map(quoted, list(plans)[:5])) + (" and more" if len(plans) > 5 else "")
    lacking = "the file holds several plans" if name is None else f"the file has no plan {quoted(name)}"
    raise InputError(f"{lacking}; it has {names}. Choose one with --plan, or export one alone.")


def plan_layout(source: Source, options: ReadOptions) -> Layout:
    """Of a plan, a history or pins."""

    def find(grid: Grid, options: ReadOptions) -> Layout | None:
        return _list_of(PLAN, ["type", "plan"], grid, options) or find_plan_grid(grid, options)

    likely, choose = [options.table], f"name the right one {options.table.capitalize()}"
    if options.table == "plan":
        likely, choose = ["tours", "plan"], "choose one with --plan-sheet"
    wanted = Wanted(
        likely,
        choose,
        lambda grid: what_is_lacking(grid, options, PLAN),
        lambda layout: MAX_TABLE_CELLS if "plan" in layout.place else MAX_TOURS,
    )
    layout, sheets = find_table(source, options, find, wanted)
    layout.other_sheets = sheets
    if layout.shape == "grid":
        return settle_plan_grid(layout)
    return settle(layout, (*PLAN, "type"), "unit", ("plan", "location", "unit"))


def plans_from(layout: Layout, calendar: AnyCalendar | None = None, each: str = "plan") -> dict[str, Tours]:
    """By name; messages say what `each` is."""
    grid, drawn = layout.grid, layout.other_sheets.get("grid")
    plans = (
        {"": grid_plan(layout, calendar)} if layout.shape == "grid" else _listed(layout, calendar, plans=True)
    )
    if key(grid.sheet) == "tours" and drawn and (other := find_plan_grid(drawn, ReadOptions(table="plan"))):
        other.marks = {name: PLACE for plan in plans.values() for name in plan.locations}
        shown = grid_plan(settle_plan_grid(other), next(iter(plans.values())).calendar)
        if units := list(differences(shown, plans)):
            raise InputError(
                f"{grid.name} and the sheet Grid disagree about {counted(len(units), 'unit')}, such as "
                f"{quoted(units[0])}; choose one with --plan-sheet Tours or --plan-sheet Grid."
            )
    return _said(grid, plans, each)


def _listed(layout: Layout, calendar: AnyCalendar | None, *, plans: bool) -> dict[str, Tours]:
    grid, rows = layout.grid, list(layout.rows())
    if not rows:
        raise InputError(f"{grid.name} has a header but no tours.")
    for name, at in layout.unused().items():
        if plans and key(name) == "future":
            _refuse_several_futures(grid, rows, at)
        if key(name) not in _IN_OUR_WORKBOOK and not layout.columns[at].evidence:
            grid.account.set_aside("not needed", f"column {quoted(name)}")
    spans, size = spans_of(layout, rows, calendar, as_cover=plans), 0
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


def _refuse_several_futures(grid: Grid, rows: list[tuple[int, dict[str, str]]], column: int) -> None:
    """The futures of a hedged plan repeat the tours that they share."""
    future_of = dict[tuple[str, ...], str]()
    for at, row in rows:
        if future_of.setdefault(tuple(row.values()), grid.value(at, column)) != grid.value(at, column):
            raise SeveralFuturesError(
                f"{grid.name} has the tours of several futures; write one's with dsua export --future NAME."
            )


def _said(grid: Grid, plans: dict[str, Tours], each: str = "plan") -> dict[str, Tours]:
    if not (every := [tours for tours in plans.values() if len(tours)]):
        raise InputError(f"{grid.name} has a header but no tours.")
    grid.account.say()
    calendar = every[0].calendar
    log.info(
        "Read %s: %s, in %s from %s to %s.",
        grid.name,
        counted(len(plans), each) if len(plans) > 1 else counted(len(every[0]), "tour"),
        "periods" if calendar is Calendar.NUMBER else f"{calendar}s",
        calendar.label(min(int(tours.start[0]) for tours in every)),
        calendar.label(max(int(tours.end.max()) for tours in every)),
    )
    return plans
