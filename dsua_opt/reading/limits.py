"""Read limits on many units at once."""

from __future__ import annotations

import logging
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import Limit, counted
from dsua_opt.model.limits import ON_TOUR, STARTS
from dsua_opt.model.sizes import MAX_UNITS

from .grid.counts_and_names import count_of
from .grid.grid import quoted
from .grid.sources import Source
from .headers import REMARKS, key
from .layout.description import Layout
from .layout.strict_list import strict_list
from .options import ReadKeywords, ReadOptions, read_options
from .periods.bare_labels import our_labels

log = logging.getLogger("dsua_opt")
_NEEDED, _OPTIONAL = ("of", "most"), ("group", "location", "start", "end", "each")
_KINDS = {key(STARTS): STARTS, key(ON_TOUR): ON_TOUR}


def read_limits(source: Source, **keywords: Unpack[ReadKeywords]) -> tuple[Limit, ...]:
    """Read a table with `of` and `most`, and optionally `group`, `location`, `first`, `last` and `each`.

    A column that is none of these is refused, but for one of notes.
    """
    return limits_from(limits_layout(source, read_options(keywords, "limits")))


def limits_layout(source: Source, options: ReadOptions) -> Layout:
    return strict_list(
        source, options, sheet="Limits", needed=_NEEDED, optional=_OPTIONAL, most_rows=MAX_UNITS
    )


def limits_from(layout: Layout) -> tuple[Limit, ...]:
    grid, options = layout.grid, layout.options
    for header in (each for each in layout.unused() if key(each) not in (*REMARKS, "name", "reason")):
        raise grid.error(
            layout.header[-1],
            f"there is a column {quoted(header)}; limits have of, most, group, location, first, last and "
            "each.",
        )
    rows, limits = [(at, row) for at, row in layout.rows() if any(row.values())], []
    labels = our_labels(
        grid, [(at, row.get(end, "")) for at, row in rows for end in ("start", "end")], options
    )
    for at, row in rows:
        if key(row["of"]) not in _KINDS:
            raise grid.error(at, f"of is {quoted(row['of'])}; write {STARTS} or {ON_TOUR}.")
        if not row["most"]:
            raise grid.error(at, "most is empty; give a whole number, or delete the row.")
        most = count_of(grid, at, row["most"], "most")
        first, last = (labels.get(row.get(end, "")) for end in ("start", "end"))
        group, location, each = (row.get(name, "") for name in ("group", "location", "each"))
        where = f"{grid.name}, row {grid.numbers[at]}"
        try:
            limits.append(
                Limit(_KINDS[key(row["of"])], most, group, location, first, last, each, source=where)
            )
        except InputError as error:
            raise grid.error(at, str(error)) from None
    grid.account.say()
    log.info("Read %s: %s.", grid.name, counted(len(limits), "limit"))
    return tuple(limits)
