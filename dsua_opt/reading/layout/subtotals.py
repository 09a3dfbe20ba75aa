"""Which rows of demand are sums of others, and so would count it twice."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from dsua_opt.model import Flags, Ints

from ..grid.grid import Grid, quoted
from ..options import ReadOptions
from .marker_words import is_named_like_a_total, is_summary, is_total

TELLING_PERIODS, TELLING_VALUES = 4, 3  # with fewer periods or distinct figures, one sum may well be chance
MOST_ROWS = 5000  # among which sums with no such name are looked for


class Line(NamedTuple):
    """One row of a table of demand, with the row of the grid where it first stands."""

    row: int
    location: str
    type: str = ""
    priority: str = ""
    indent: int = 0


def locations_among(
    grid: Grid, lines: Sequence[Line], counts: Ints, options: ReadOptions, *, pivot: bool
) -> Flags:
    """A plain "Total" is never a location, and any other name is judged by its figures."""
    names, kept = [line.location for line in lines], np.ones(len(lines), np.bool_)
    doubtful = [at for at, name in enumerate(names) if _is_doubtful(name)]
    kept[doubtful] = False
    plain, groups = kept.copy(), _groups(lines, counts, kept.copy(), options, pivot, grid, doubtful)
    plain[groups] = kept[groups] = False
    for at in groups:
        grid.account.set_aside("the sum of the rows next to it", quoted(names[at]), warn=True)
    known = set(names)
    for at in doubtful:
        name = names[at]
        certain = is_total(name) or (name.endswith(" Total") and name.removesuffix(" Total") in known)
        if _sums_up(at, lines, counts, plain) or (
            is_summary(name) and _is_extreme(counts[at], counts[plain])
        ):
            grid.account.set_aside("a total", quoted(name) if name else f"row {grid.numbers[lines[at].row]}")
        elif certain:
            grid.account.set_aside("a total, though it is not the sum of the rest", quoted(name), warn=True)
        elif is_named_like_a_total(name):
            raise grid.error(
                lines[at].row,
                f"{quoted(name)} is named like a total but is not the sum of the rows next to it; "
                "delete it if it is "
                "a subtotal, or rename it.",
            )
        else:
            kept[at] = True
    return kept


def _is_doubtful(name: str) -> bool:
    return (
        not name
        or is_summary(name)
        or is_total(name)
        or bool(re.match(r"(all|sum|overall)\b", name, re.IGNORECASE))
    )


def _is_extreme(row: Ints, others: Ints) -> bool:
    return len(others) > 1 and any((row == each).all() for each in (others.max(axis=0), others.min(axis=0)))


def _run(at: int, rows: Ints, counts: Ints) -> int:
    """How many of these rows, from the first on, add up to the row `at`; 0 if none do."""
    size = int(np.searchsorted(counts[rows].sum(axis=1).cumsum(), counts[at].sum())) + 1
    return size if size <= len(rows) and (counts[rows[:size]].sum(axis=0) == counts[at]).all() else 0


def _sums_up(at: int, lines: Sequence[Line], counts: Ints, plain: Flags) -> bool:
    """Whether a row is the sum of those just above or below it, or of those among them of its type."""
    alike = np.array([(line.type, line.priority) == (lines[at].type, lines[at].priority) for line in lines])
    for among in (plain, plain & alike):
        rows = np.flatnonzero(among)
        if any(_run(at, each, counts) for each in (rows[rows < at][::-1], rows[rows > at], rows)):
            return True
    return False


def _groups(
    lines: Sequence[Line],
    counts: Ints,
    plain: Flags,
    options: ReadOptions,
    pivot: bool,
    grid: Grid,
    totals: list[int],
) -> list[int]:
    """Rows such as a region's, that add up their neighbours with no name to say so."""
    if options.subtotals == "keep" or plain.sum() > MOST_ROWS:
        return []
    if indented := list(_indented(lines, counts, plain)):
        return indented
    if len({(lines[at].type, lines[at].priority) for at in np.flatnonzero(plain).tolist()}) > 1:
        return []
    found = [dict(_sums(counts, np.flatnonzero(plain)[::step], fewest=2)) for step in (1, -1)]
    if not any(found):
        return []
    for step in (1, -1):  # a grand total settles it
        sums = [at for at, _ in _sums(counts, np.flatnonzero(plain)[::step], fewest=1)]
        for chosen in (list(found[step < 0]), sums):
            rest = counts[plain].sum(axis=0) - counts[chosen].sum(axis=0)
            if chosen and any((counts[at] == rest).all() for at in totals if lines[at].location):
                return chosen
    if any((counts[at] == counts[plain].sum(axis=0)).all() for at in totals):
        return []
    step = 1 if len(found[0]) >= len(found[1]) or (pivot and found[0]) else -1
    if options.subtotals == "drop" or (pivot and step == 1):
        return _whole_groups(counts, np.flatnonzero(plain)[::step])
    all_in_groups = any(len(each) > 1 and len(each) + sum(each.values()) >= plain.sum() for each in found)
    for at, parts in (found[0] | found[1]).items():
        values = len(np.unique(counts[at]))
        among = f"{quoted(lines[at].location)} is the sum of the {parts} rows next to it"
        if (all_in_groups and values > 1) or (
            counts.shape[1] >= TELLING_PERIODS and values >= TELLING_VALUES
        ):
            raise grid.error(
                lines[at].row,
                f"{among}; give --subtotals drop if it is a subtotal, "
                "or --subtotals keep if it is a location.",
            )
        grid.account.note(
            "read as a location, "
            "though it is the sum of the rows next to it (--subtotals drop leaves it out)",
            quoted(lines[at].location),
            warn=True,
        )
    return []


def _whole_groups(counts: Ints, rows: Ints) -> list[int]:
    """Where the rows fall wholly into groups, one with a single member has its subtotal too."""
    sums = dict(_sums(counts, rows, fewest=1))
    members = [at for at in rows.tolist() if at not in sums]
    heads = [
        at
        for place, at in enumerate(rows.tolist())
        if at in sums and (not place or rows[place - 1] not in sums)
    ]
    is_whole = rows[0] in sums and counts[heads].sum() >= counts[members].sum()
    return list(sums if is_whole else dict(_sums(counts, rows, fewest=2)))


def _sums(counts: Ints, rows: Ints, fewest: int) -> Iterator[tuple[int, int]]:
    """Each row that is the sum of so many that follow it, with how many. Inner sums are left out of outer
    ones.
    """
    sizes, later, ends = counts.sum(axis=1), list[int](), [0]
    for at in rows[::-1].tolist():
        first = bisect_right(ends, ends[-1] - sizes[at]) - 1
        parts = later[first:] if first >= 0 and sizes[at] and ends[-1] - ends[first] == sizes[at] else []
        if np.count_nonzero(sizes[parts]) >= fewest and (counts[parts].sum(axis=0) == counts[at]).all():
            yield at, len(parts)
        else:
            later.append(at)
            ends.append(ends[-1] + int(sizes[at]))


def _indented(lines: Sequence[Line], counts: Ints, plain: Flags) -> Iterator[int]:
    """Rows that are the sum of the rows indented below them, or above them."""
    rows = np.flatnonzero(plain).tolist()
    if len({lines[at].indent for at in rows}) < 2:
        return
    for order in (rows, rows[::-1]):
        heads, sums = [], list[int]()
        for place in reversed(range(len(order))):
            at = order[place]
            inner = list(takewhile(lambda other: lines[other].indent > lines[at].indent, order[place + 1 :]))  # noqa: B023
            heads += [at] if inner else []
            if (
                inner
                and (counts[[each for each in inner if each not in sums]].sum(axis=0) == counts[at]).all()
            ):
                sums.append(at)
        if sums and sums == heads:
            yield from sums
            return
