"""Read limits on many units at once."""

from __future__ import annotations

import logging
from collections.abc import Iterator
from typing import Unpack

from dsua_opt.errors import InputError
from dsua_opt.model import Limit, counted
from dsua_opt.model.limits import ON_TOUR, STARTS

from .grid.counts_and_names import count_of
from .grid.grid import quoted
from .grid.sources import Source, Wanted, find_table
from .headers import key
from .layout.list_table import Table, table_with, what_is_lacking
from .options import ReadKeywords, read_options
from .periods.bare_labels import our_labels

log = logging.getLogger("dsua_opt")
_NEEDED, _OPTIONAL = ("of", "most"), ("group", "location", "start", "end", "each")
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "name", "reason")
_KINDS = {key(STARTS): STARTS, key(ON_TOUR): ON_TOUR}


def read_limits(source: Source, **keywords: Unpack[ReadKeywords]) -> tuple[Limit, ...]:
    """Read a table with `of` and `most`, and optionally `group`, `location`, `first`, `last` and `each`.

    A column that is none of these is refused, but for one of notes.
    """
    options = read_options(keywords)
    wanted = Wanted(
        ("limits",),
        "name the right one Limits",
        lambda grid: what_is_lacking(grid, options, [_NEEDED], advise=False),
    )
    table, _ = find_table(source, options, lambda grid: table_with(grid, options, _NEEDED, _OPTIONAL), wanted)
    grid = table.grid
    for header in (each for each in table.unused() if key(each) not in _REMARKS):
        raise grid.error(
            table.header[-1],
            f"there is a column {quoted(header)}; limits have of, most, group, location, first, last and "
            "each.",
        )
    rows, limits = list(_rows(table)), []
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


def _rows(table: Table) -> Iterator[tuple[int, dict[str, str]]]:
    """Every row with one of our cells filled. None is taken for a note, since a limit would then be lost."""
    for at in range(table.header.stop, len(table.grid.rows)):
        if any(
            (row := {name: table.grid.value(at, column) for name, column in table.columns.items()}).values()
        ):
            yield at, row
