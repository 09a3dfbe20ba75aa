"""The DemandRecords of the MARATHON rotation simulator."""

from __future__ import annotations

import logging
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import accumulate, pairwise

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Ints, within
from dsua_opt.model.sizes import MAX_CELLS, MAX_PERIODS

from ..grid.counts_and_names import Names, chosen_type, count_of, priorities_of
from ..grid.grid import Grid
from ..headers import key
from ..layout.columns import list_with
from ..layout.description import Layout
from ..options import ReadOptions

log = logging.getLogger("dsua_opt")
UNSTATED = "Unstated"


def find_demand_records(grid: Grid, options: ReadOptions) -> Layout | None:
    optional = (["location"] if "location" in options.columns else []) + [
        "enabled",
        "priority",
        "vignette",
        "demandgroup",
    ]
    return list_with(grid, options, ["src", "quantity", "startday", "duration"], optional)


def is_enabled(row: dict[str, str]) -> bool:
    return row.get("enabled", "1").casefold() in ("true", "1", "1.0", "1,0")


def enabled_rows(layout: Layout, options: ReadOptions) -> Iterator[tuple[int, dict[str, str]]]:
    """The enabled rows of the chosen type. With one type chosen, types no longer matter."""
    rows = [(at, row) for at, row in layout.rows() if is_enabled(row)]
    wanted = options.unit_type and chosen_type(
        layout.grid.name, (row["src"] for _, row in rows), options.unit_type
    )
    types = Names(layout.grid, "SRC")
    for at, row in rows:
        if not wanted or row["src"] == wanted:
            yield at, row | {"type": "" if wanted else types.check(at, row["src"])}


def marathon_demand(layout: Layout) -> Demand:
    """Period 1 is days 1 to `period_days`, and a period needs the most that any of its days needs."""
    options = layout.options
    grid, days, seen, duplicates = layout.grid, options.period_days, set(), 0
    steps: dict[tuple[str, str], dict[str, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
    priorities: dict[str, int] = {}
    locations = Names(grid, "location")
    for at, row in enabled_rows(layout, options):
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
        group = "" if key(row.get("demandgroup", "")) == "ungrouped" else row.get("demandgroup")
        location = row["location"] if "location" in row else group or row.get("vignette")
        priorities.setdefault(priority := row.get("priority", ""), at)
        changes = steps[locations.check(at, location or UNSTATED), row["type"]][priority]
        changes.update({start: quantity, start + duration: -quantity})
    if not steps:
        raise InputError(f"{grid.name} has no demand at all; no enabled row has a quantity and a duration.")
    rank = _ranks(grid, priorities)
    width = (max(max(each) for row in steps.values() for each in row.values()) - 2) // days + 1
    within(
        len(steps) * len(rank) * width, MAX_CELLS, f"cells of demand in {grid.name}", "raise --period-days"
    )
    layers: dict[tuple[str, str, int], Ints] = {}
    for (location, kind), by_priority in steps.items():
        changes = Counter[int]()
        before: Ints = np.zeros(width, np.int64)
        for priority in sorted(by_priority, key=rank.__getitem__):
            changes.update(by_priority[priority])
            needs = _peaks(changes, days, width)
            layers[location, kind, rank[priority]] = (
                layers.get((location, kind, rank[priority]), 0) + needs - before
            )
            before = needs
    log.info("%s: a period is %s days, and needs the most that any of its days needs.", grid.name, days)
    if duplicates:
        log.warning(
            "%s: %s duplicate rows are left out, as in MARATHON; --add-duplicates counts them.",
            grid.name,
            duplicates,
        )
    names, types, levels = zip(*layers, strict=True)
    return Demand(list(layers.values()), names, types=types, priorities=levels)


def _ranks(grid: Grid, rows: dict[str, int]) -> dict[str, int]:
    """MARATHON's priorities may begin at 0."""
    if "0" not in rows or not all(text.isdecimal() for text in rows):
        return priorities_of(grid, rows)
    log.info("%s: priorities are numbered from 1, so each is one higher than in the file.", grid.name)
    return {text: int(text) + 1 for text in rows}


def _peaks(changes: Counter[int], days: int, width: int) -> Ints:
    """The most that any day of each period needs, from the changes in need by day."""
    peaks, when = np.zeros(width, np.int64), sorted(changes)
    for (since, until), needed in zip(pairwise(when), accumulate(changes[day] for day in when), strict=False):
        span = peaks[(since - 1) // days : (until - 2) // days + 1]
        np.maximum(span, needed, out=span)
    return peaks
