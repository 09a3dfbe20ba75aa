"""Read demand in any layout."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial
from typing import Unpack

from dsua_opt.model import Demand

from ..grid.grid import Grid
from ..grid.sources import Source, Wanted, find_table
from ..layout.cross_table import find_crosstab
from ..layout.list_table import table_with, what_is_lacking
from ..marathon.demand import find_demand_records, marathon_demand
from ..options import ReadKeywords, ReadOptions, read_options
from .from_cross_table import crossed_demand
from .from_list import listed_demand

log = logging.getLogger("dsua_opt")
LONG, RANGES = ("location", "period", "demand"), ("location", "start", "end", "demand")


def read_demand(source: Source, **keywords: Unpack[ReadKeywords]) -> Demand:
    """Read demand from a CSV, TSV, xlsx, xls or ods file, "-" (standard input), an open file or a data frame.

    It may be in long form, a cross table either way round, ranges, or MARATHON's DemandRecords.
    The keywords settle what the file leaves open: `sheet`, `layout`, `columns`, `periods`, `date_order`,
    `encoding`, `add_duplicates`, `unit_type`, `period_days`, `fiscal_start`, `ends` and `subtotals`.
    """
    options = read_options(keywords)
    wanted = Wanted(
        ("demand", "demandrecords"),
        "choose one with --sheet",
        lambda grid: (
            what_is_lacking(grid, options, (LONG, RANGES), advise=True)
            + ". Or give a cross table of locations and periods"
        ),
    )
    (grid, build), _ = find_table(
        source, options, lambda grid: (grid, each) if (each := _find(grid, options)) else None, wanted
    )
    demand = build()
    grid.account.say()
    log.info("Read %s: %s.", grid.name, demand.describe())
    return demand


def _find(grid: Grid, options: ReadOptions) -> Callable[[], Demand] | None:
    def allowed(*layouts: str) -> bool:
        return options.layout in (None, *layouts)

    if allowed("marathon") and (records := find_demand_records(grid, options)):
        return partial(marathon_demand, records, options)
    for layout, needed, further in (("ranges", RANGES, ()), ("long", LONG, ("year",))):
        if allowed(layout) and (table := table_with(grid, options, needed, ("type", "priority", *further))):
            return partial(listed_demand, table, options)
    if (
        allowed("wide", "turned")
        and "demand" not in options.columns
        and (cross := find_crosstab(grid, options))
    ):
        return partial(crossed_demand, cross, options)
    return None
