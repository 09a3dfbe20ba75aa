"""From the entries of any layout to one table of demand, without counting anything twice."""

from __future__ import annotations

import logging
import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from ..model.arrays import Ints
from ..model.demand import Demand
from ..model.errors import InputError
from ..model.limits import MAX_CELLS, MAX_PERIOD_NUMBER, within
from .grid import Grid, quoted
from .headers import key
from .options import ReadOptions
from .periods import first_rows, read_periods
from .table import Names, count_of, folded

log = logging.getLogger("dsua_opt")
_TOTALS = frozenset(
    [
        "total",
        "totals",
        "grandtotal",
        "subtotal",
        "sum",
        "summe",
        "gesamt",
        "totaal",
        "totale",
        "totaldemand",
        "totalunits",
        "alllocations",
        "allsites",
    ]
)
_SUMMARIES = _TOTALS | {"all", "average", "avg", "mean", "max", "maximum", "min", "minimum", "peak"}


class Entry(NamedTuple):
    """So many units at a location from one period to another, as the file spells them."""

    row: int
    location: str
    type: str
    first: str
    last: str
    demand: str
    priority: str = ""


def is_total(name: str) -> bool:
    return key(name) in _TOTALS


def is_summary(period: str) -> bool:
    """Whether what stands in a period's place heads a total or the like."""
    return key(period) in _SUMMARIES or "total" in period.casefold()


def chosen_type(name: str, types: Iterable[str], wanted: str) -> str:
    """The file's spelling of the one unit type to read."""
    known = sorted(set(types) - {""})
    for each in known:
        if folded(each) == folded(wanted):
            return each
    raise InputError(f"{name} has no unit type {quoted(wanted)}; it has {', '.join(known) or 'no types'}.")


def priorities_of(grid: Grid, rows: Mapping[str, int]) -> dict[str, int]:
    """The priority that each spelling stands for. An empty cell comes last, and words are no priorities."""
    texts = [text for text in rows if text]
    if not any(re.search("[0-9]", text) for text in texts):
        if texts:
            log.warning(
                "%s: priorities such as %s are not read; number them from 1.", grid.name, quoted(texts[0])
            )
        return dict.fromkeys(rows, 1)
    ranks = {}
    for text in texts:
        number = re.sub(r"^(p|pri|prio|priority) ?(?=[0-9])", "", text, flags=re.IGNORECASE)
        ranks[text] = count_of(grid, rows[text], number, "priority", MAX_PERIOD_NUMBER)
        if not ranks[text]:
            raise grid.error(rows[text], "priority is 0; number the priorities from 1, which is first.")
    if "" in rows:
        ranks[""] = max(ranks.values()) + 1
        log.warning("%s: demand with no priority comes last, as priority %s.", grid.name, ranks[""])
    return ranks


def demand_of(grid: Grid, entries: list[Entry], options: ReadOptions, *, series: bool) -> Demand:
    """In a `series`, each period must be named; ranges may leave periods out."""
    summaries = {text for text in {entry.first for entry in entries} if is_summary(text)}
    totals = {
        name for name in {entry.location for entry in entries} if is_total(name) or name.endswith(" Total")
    }
    entries = [e for e in entries if e.first not in summaries and (e.first or e.location not in totals)]
    if not entries:
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    rows = first_rows((entry.row, text) for entry in entries for text in (entry.first, entry.last))
    calendar, number = read_periods(grid, rows, options, series=series)
    if options.unit_type is not None:
        wanted = chosen_type(grid.name, (entry.type for entry in entries), options.unit_type)
        entries = [entry._replace(type="") for entry in entries if entry.type == wanted]
    first, rank = min(number.values()), priorities_of(grid, first_rows((e.row, e.priority) for e in entries))
    named = dict.fromkeys((entry.location, entry.type, rank[entry.priority]) for entry in entries)
    keys = {each: at for at, each in enumerate(named)}
    shape = len(keys), max(number.values()) - first + 1
    within(shape[0] * shape[1], MAX_CELLS, f"cells of demand in {grid.name}", "split the problem")
    counts, given = np.zeros(shape, np.int64), np.full(shape, -1, np.int32)
    locations, types = Names(grid, "location"), Names(grid, "type")
    for entry in entries:
        kind = entry.type and types.check(entry.row, entry.type)
        at = keys[locations.check(entry.row, entry.location), kind, rank[entry.priority]]
        low, high = number[entry.first] - first, number[entry.last] - first + 1
        if high <= low:
            raise grid.error(
                entry.row,
                f"the end {quoted(entry.last)} is before the start {quoted(entry.first)}; swap them.",
            )
        if (
            not options.add_duplicates
            and (earlier := given[at, low] if high == low + 1 else given[at, low:high].max()) >= 0
        ):
            period = calendar.label(first + low + int(given[at, low:high].argmax()))
            raise grid.error(
                entry.row,
                f"{quoted(entry.location)} in period {period} is given twice, first in row "
                f"{grid.numbers[earlier]}; keep one, or give --add-duplicates to add them up.",
            )
        counts[at, low:high] += count_of(grid, entry.row, entry.demand)
        given[at, low:high] = entry.row
    kept = _without_totals(grid.name, [location for location, _, _ in keys], counts)
    pairs = [pair for pair, at in keys.items() if kept[at]]
    if not counts[kept].any():
        raise InputError(f"{grid.name} has no demand at all; at least one period must need a unit.")
    if series and len(set(rank.values())) == 1 and len(unsaid := np.argwhere(given[kept] < 0)):
        where = f"{quoted(pairs[unsaid[0, 0]][0])} in {calendar.label(first + unsaid[0, 1])}"
        log.warning(
            "%s leaves out some cells (%s), such as %s; they count as 0.", grid.name, len(unsaid), where
        )
    return Demand(
        counts[kept],
        [name for name, _, _ in pairs],
        first=calendar.label(first),
        types=[kind for _, kind, _ in pairs],
        priorities=[level for _, _, level in pairs],
    )


def _without_totals(file: str, names: list[str], counts: Ints) -> np.ndarray:
    """Which rows are locations. A plain "Total" never is; a doubtful name is judged by its figures."""
    known = set(names)
    kept = np.array(
        [not is_total(name) and not (name.endswith(" Total") and name[:-6] in known) for name in names]
    )
    doubtful = (
        np.array(
            [
                bool(re.search(r"\b(sub|grand)?totals?\b|^(all|sum|overall)\b", name.casefold()))
                for name in names
            ]
        )
        & kept
    )
    plain = counts[kept & ~doubtful].sum(axis=0)
    for at in np.flatnonzero(doubtful):
        if (counts[at] == plain).all():
            kept[at] = False
        elif "total" in names[at].casefold():
            raise InputError(
                f"{file}: {quoted(names[at])} is named like a total but is not the sum of the other "
                "locations; "
                "delete it if it is a subtotal, or rename it."
            )
    for name in dict.fromkeys(name for name, keep in zip(names, kept, strict=True) if not keep):
        differs = (
            names.count(name) == 1
            and is_total(name)
            and (counts[names.index(name)] != counts[kept].sum(axis=0)).any()
        )
        log.log(
            logging.WARNING if differs else logging.INFO,
            "%s: %s is left out as a total%s.",
            file,
            quoted(name),
            ", though it is not the sum of the rest" * bool(differs),
        )
    whole = counts[kept].sum(axis=0)
    if np.ptp(whole) and np.count_nonzero(counts[kept].any(axis=1)) > 2:
        for at in np.flatnonzero(kept & (2 * counts == whole).all(axis=1)):
            log.warning(
                "%s: %s equals the sum of the other locations; delete it if it is a total.",
                file,
                quoted(names[at]),
            )
    return kept
