"""The DemandRecords and SupplyRecords of the MARATHON rotation simulator."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from ..model.demand import Demand
from ..model.errors import InputError
from ..model.fleet import Unit
from ..model.limits import MAX_CELLS, MAX_PERIODS, MAX_UNITS, within
from .entries import chosen_type
from .grid import Grid
from .options import ReadOptions
from .table import Names, Table, count_of, table_with

log = logging.getLogger("dsua_opt")
UNSTATED = "Unstated"


def find_demand_records(grid: Grid, options: ReadOptions) -> Table | None:
    optional = (["location"] if "location" in options.columns else []) + [
        "enabled",
        "priority",
        "vignette",
        "demandgroup",
    ]
    return table_with(grid, options, ["src", "quantity", "startday", "duration"], optional)


def find_supply_records(grid: Grid, options: ReadOptions) -> Table | None:
    return table_with(grid, options, ["src", "quantity", "enabled", "component"], ["unit"])


def _enabled(table: Table, options: ReadOptions) -> Iterator[tuple[int, dict[str, str]]]:
    """The enabled rows of the chosen type. With one type chosen, types no longer matter."""
    rows = [
        (at, row)
        for at, row in table.rows()
        if row.get("enabled", "1").casefold() in ("true", "1", "1.0", "1,0")
    ]
    wanted = options.unit_type and chosen_type(
        table.grid.name, (row["src"] for _, row in rows), options.unit_type
    )
    types = Names(table.grid, "SRC")
    for at, row in rows:
        if not wanted or row["src"] == wanted:
            yield at, row | {"type": "" if wanted else types.check(at, row["src"])}


def marathon_demand(table: Table, options: ReadOptions) -> Demand:
    """Period 1 is days 1 to `period_days`, and a period needs the most that any of its days needs."""
    grid, days, seen, duplicates = table.grid, options.period_days, set(), 0
    steps: dict[tuple[str, str], Counter[int]] = defaultdict(Counter)
    locations = Names(grid, "location")
    for at, row in _enabled(table, options):
        quantity = count_of(grid, at, row["quantity"] or "0", "Quantity")
        duration = count_of(grid, at, row["duration"] or "0", "Duration", MAX_PERIODS * days)
        if not quantity or not duration:
            continue
        if (start := count_of(grid, at, row["startday"], "StartDay", MAX_PERIODS * days - duration + 1)) < 1:
            raise grid.error(at, "StartDay is 0; the first day is 1.")
        identity = (row.get("priority"), row.get("vignette"), row["src"], start, duration)
        if identity in seen and not options.add_duplicates:
            duplicates += 1
            continue
        seen.add(identity)
        location = row["location"] if "location" in row else row.get("demandgroup") or row.get("vignette")
        steps[locations.check(at, location or UNSTATED), row["type"]].update({start: quantity})
        steps[location or UNSTATED, row["type"]].subtract({start + duration: quantity})
    if not steps:
        raise InputError(f"{grid.name} has no demand at all; no enabled row has a quantity and a duration.")
    width = (max(max(each) for each in steps.values()) - 2) // days + 1
    within(len(steps) * width, MAX_CELLS, f"cells of demand in {grid.name}", "raise --period-days")
    counts = np.zeros((len(steps), width), np.int64)
    for row_counts, changes in zip(counts, steps.values(), strict=True):
        when = sorted(changes)
        for (since, until), needed in zip(
            pairwise(when), accumulate(changes[day] for day in when), strict=False
        ):
            span = row_counts[(since - 1) // days : (until - 2) // days + 1]
            np.maximum(span, needed, out=span)
    log.info("%s: a period is %s days, and needs the most that any of its days needs.", grid.name, days)
    if duplicates:
        log.warning(
            "%s: %s duplicate rows are left out, as in MARATHON; --add-duplicates counts them.",
            grid.name,
            duplicates,
        )
    return Demand(counts, [location for location, _ in steps], types=[kind for _, kind in steps])


def marathon_units(table: Table, options: ReadOptions) -> list[Unit]:
    """A row is `Quantity` units of one `SRC`, named by it, their component and a number."""
    units, numbers = list[Unit](), Counter[str]()
    for at, row in _enabled(table, options):
        quantity, name = count_of(table.grid, at, row["quantity"] or "0", "Quantity"), row.get("unit", "")
        within(len(units) + quantity, MAX_UNITS, f"units in {table.grid.name}", "split the problem")
        own = name.casefold() not in ("", "auto")
        stem = name if own else "-".join(filter(None, (row["src"], row["component"])))
        for _ in range(quantity):
            numbers[stem] += 1
            units.append(Unit(stem if own and quantity == 1 else f"{stem}-{numbers[stem]}", type=row["type"]))
    return units
