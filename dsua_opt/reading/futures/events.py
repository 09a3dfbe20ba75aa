"""Read events that may add demand."""

from __future__ import annotations

import logging
import re
from dataclasses import replace
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import counted
from dsua_opt.model.futures.events import Event

from ..grid.counts_and_names import Names, count_of
from ..grid.grid import Grid, quoted
from ..grid.sources import Source
from ..headers import REMARKS, key, remark_in
from ..layout.description import Layout
from ..layout.strict_list import strict_list
from ..options import ReadKeywords, ReadOptions, read_options
from ..periods.bare_labels import our_labels
from .columns import fraction_of

log = logging.getLogger("dsua_opt")
MOST_EVENTS = 10_000
_NEEDED, _OPTIONAL = ("event", "location", "rate", "duration", "demand"), ("start", "end", "type", "priority")
_BETWEEN = re.compile(r"(?<=[0-9])\s*(?:\.\.|\u2026|-|\u2013|to)\s*(?=[0-9])")
_PLAIN_REMARKS = ("", "periods", "per period", "units")


def read_events(source: Source, **keywords: Unpack[ReadKeywords]) -> tuple[Event, ...]:
    """Read `event,location,rate,duration,demand`, and optionally `first`, `last`, `type` and `priority`.

    The duration and the demand may be ranges, such as 6..18. Any other column but one of notes is refused.
    """
    return events_from(events_layout(source, read_options(keywords, "events")))


def events_layout(source: Source, options: ReadOptions) -> Layout:
    options = replace(options, usual_columns={})
    return strict_list(
        source, options, sheet="Events", needed=_NEEDED, optional=_OPTIONAL, most_rows=MOST_EVENTS
    )


def events_from(layout: Layout) -> tuple[Event, ...]:
    _refuse_other_headers(layout)
    grid = layout.grid
    rows = [(at, row) for at, row in layout.rows() if any(row.values())]
    if not rows:
        raise InputError(f"{grid.name} has a header but no events.")
    labels = our_labels(
        grid, [(at, row.get(end, "")) for at, row in rows for end in ("start", "end")], layout.options
    )
    locations, events = Names(grid, "location"), []
    for at, row in rows:
        rate = float(fraction_of(grid, at, row["rate"], "rate"))
        location = locations.check(at, row["location"])
        duration, demand = (_range(grid, at, row[name], f"the {name}") for name in ("duration", "demand"))
        first, last = (labels.get(row.get(end, "")) for end in ("start", "end"))
        priority = count_of(grid, at, row["priority"], "the priority") if row.get("priority") else None
        where = f"{grid.name}, row {grid.numbers[at]}"
        try:
            event = Event(row["event"], location, rate, duration, demand, first, last, priority=priority)
        except InputError as error:
            raise grid.error(at, str(error)) from None
        events.append(replace(event, type=row.get("type", ""), source=where))
    grid.account.say()
    log.info("Read %s: %s.", grid.name, counted(len(events), "event"))
    return tuple(events)


def _refuse_other_headers(layout: Layout) -> None:
    grid, row = layout.grid, layout.header[-1]
    for header in (each for each in layout.unused() if key(each) not in REMARKS):
        columns = "event, location, rate, duration, demand, first, last, type and priority"
        raise grid.error(row, f"there is a column {quoted(header)}; events have {columns}.")
    for header in map(layout.name_of, ("rate", "duration")):
        if remark_in(header).lower() not in _PLAIN_REMARKS:
            mend = f"give it in the demand's periods, and call it {key(header)}"
            raise grid.error(row, f"the column {quoted(header)} has a unit of measure; {mend}.")


def _range(grid: Grid, row: int, text: str, what: str) -> tuple[int, int]:
    if len(ends := _BETWEEN.split(text)) > 2 or not re.search("[0-9]$", text) or ".." in "".join(ends):
        raise grid.error(row, f"{what} is {quoted(text) if text else 'empty'}; write it like 6, or 6..18.")
    return count_of(grid, row, ends[0], what), count_of(grid, row, ends[-1], what)
