"""Read demand in any layout."""

from __future__ import annotations

import logging
from typing import Unpack

from dsua_opt.model import Demand

from ..grid.sources import Source
from ..layout.description import Layout
from ..marathon.demand import marathon_demand
from ..options import ReadKeywords, read_options
from .find import demand_layout
from .from_cross_table import turned_figures, wide_figures
from .from_list import listed_figures
from .lines import demand_of

log = logging.getLogger("dsua_opt")
CROSS_TABLES = {"wide": wide_figures, "turned": turned_figures}


def read_demand(source: Source, **keywords: Unpack[ReadKeywords]) -> Demand:
    """Read demand from a CSV, TSV, xlsx, xls or ods file, "-" (standard input), an open file or a data frame.

    It may be in long form, a cross table either way round, ranges, or MARATHON's DemandRecords.
    The keywords settle what the file leaves open, and are named like the options of `dsua read`.
    """
    return demand_from(demand_layout(source, read_options(keywords)))


def demand_from(layout: Layout) -> Demand:
    if layout.shape == "marathon":
        demand = marathon_demand(layout)
    else:
        demand = demand_of(layout, CROSS_TABLES.get(layout.shape, listed_figures)(layout))
    layout.grid.account.say()
    log.info("Read %s: %s.", layout.grid.name, demand.describe())
    return demand
