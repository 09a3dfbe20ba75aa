"""Read demand in any layout."""

from __future__ import annotations

import logging
from collections.abc import Callable
from typing import Unpack

from ..model.demand import Demand
from .crosstab import crosstab_entries, find_crosstab
from .entries import Entry, demand_of
from .grid import Grid, Source, find_table
from .marathon import find_demand_records, marathon_demand
from .options import ReadKeywords, ReadOptions, read_options
from .table import Table, table_with

log = logging.getLogger("dsua_opt")
_MEND = (
    "demand needs location, period and demand columns, or a cross table of locations and periods. "
    "Name them with --location-column, --period-column and --demand-column"
)


def read_demand(source: Source, **keywords: Unpack[ReadKeywords]) -> Demand:
    """Read demand from a CSV, TSV, xlsx, xls or ods file, "-" (standard input), an open file or a data frame.

    It may be in long form, a cross table either way round, ranges, or MARATHON's DemandRecords.
    The keywords settle what the file leaves open: `sheet`, `layout`, `columns`, `periods`, `date_order`,
    `encoding`, `add_duplicates`, `unit_type` and `period_days`.
    """
    options = read_options(keywords)
    name, build = find_table(
        source, options, lambda grid: _find(grid, options), ("demand", "demandrecords"), _MEND
    )
    demand = build()
    log.info("Read %s: %s.", name, demand.describe())
    return demand


def _find(grid: Grid, options: ReadOptions) -> tuple[str, Callable[[], Demand]] | None:
    def allowed(*layouts: str) -> bool:
        return options.layout in (None, *layouts)

    if allowed("marathon") and (records := find_demand_records(grid, options)):
        return grid.name, lambda: marathon_demand(records, options)
    if allowed("ranges") and (
        ranges := table_with(grid, options, ["location", "start", "end", "demand"], ["type", "priority"])
    ):
        return grid.name, lambda: demand_of(grid, _entries(ranges, "start", "end"), options, series=False)
    if allowed("long") and (
        long := table_with(grid, options, ["location", "period", "demand"], ["type", "priority"])
    ):
        return grid.name, lambda: demand_of(grid, _entries(long, "period", "period"), options, series=True)
    if (
        allowed("wide", "turned")
        and "demand" not in options.columns
        and (cross := find_crosstab(grid, options))
    ):
        return grid.name, lambda: demand_of(grid, crosstab_entries(cross, options), options, series=True)
    return None


def _entries(table: Table, first: str, last: str) -> list[Entry]:
    if unused := table.unused():
        log.info("%s: these columns are not read: %s.", table.grid.name, ", ".join(unused))
    return [
        Entry(
            at,
            row["location"],
            row.get("type", ""),
            row[first],
            row[last],
            row["demand"],
            row.get("priority", ""),
        )
        for at, row in table.rows()
    ]
