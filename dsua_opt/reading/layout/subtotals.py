"""Finding which lines of demand are sums of others, or no demand at all. A sum alone is no evidence."""

from __future__ import annotations

import re
from bisect import bisect_right
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import lru_cache
from itertools import takewhile
from typing import NamedTuple

import numpy as np

from dsua_opt.model import Floats, Ints

from ..formats.sheet import SUMMING
from ..grid.grid import quoted
from ..headers import key
from .columns import columns_called
from .description import AS_ASKED, Layout
from .marker_words import is_named_like_a_total, is_summary, is_total, names_a_total
from .rows import TOTAL

TELLING_PERIODS, TELLING_VALUES = 4, 3  # with fewer periods or distinct figures, one sum may well be chance
MOST_LINES, MOST_CLEAN_CELLS = 5000, 50_000  # among which sums with no such name are looked for
DAYS_IN_MONTHS = ((28, 31), (18, 23))  # calendar days, and working days
NEARLY_ALL = 0.85  # of the periods
FEW_LINES = 3  # in a block apart that may be no demand
_PIVOT = re.compile(
    "rowlabels|zeilenbeschriftungen|etiquettesdelignes|etiquetasdefila|rijlabels|etichettediriga"
)
_HINT = re.compile(r"(all|sum|overall)\b", re.IGNORECASE)
_MEASURE = re.compile(r"%|\b(days|hours|weeks)\b(?! (?-i:[A-Z]))", re.IGNORECASE)


class Line(NamedTuple):
    """One location's demand, of one type and priority. It has some `rows` of the grid, or else a `column`."""

    location: str
    kind: tuple[str, str]
    cells: Sequence[str]
    rows: Sequence[int] = ()
    column: int = 0


@lru_cache(1 << 12)
def _figure(cell: str) -> float:
    with suppress(ValueError):
        return float(np.nan_to_num(float(cell.replace(",", ".")), posinf=0, neginf=0))
    return 0.0


def sort_lines(layout: Layout, lines: Sequence[Line]) -> None:
    """Set aside the totals and whatever stands below them, and ask about any line that is in doubt."""
    is_large = len(lines) > MOST_LINES or (
        layout.is_clean and sum(len(each.cells) for each in lines) > MOST_CLEAN_CELLS
    )
    if lines and (not is_large or any(is_summary(line.location) for line in lines)):
        _Sorter(layout, lines).sort(look_for_sums=not is_large)


class _Sorter:
    """`_parts` marks the lines that are locations, as far as is known."""

    def __init__(self, layout: Layout, lines: Sequence[Line]) -> None:
        self._layout, self._lines, self._names = layout, lines, [line.location for line in lines]
        self._counts = np.array([list(map(_figure, line.cells)) for line in lines])
        headers = [each.header for each in layout.columns]
        columns = {
            at
            for each in layout.options.items("keep_columns")
            for at in columns_called(layout.grid, headers, each)
        }
        self._kept = [line.rows[0] in layout.kept if line.rows else line.column in columns for line in lines]
        self._parts = np.array([bool(name) and not is_summary(name) for name in self._names]) | self._kept

    def _set_aside(self, at: int, what: str, evidence: str, *, warn: bool = False) -> None:
        line, self._parts[at] = self._lines[at], self._kept[at]
        for row in line.rows:
            self._layout.set_aside(row, what, evidence, warn=warn)
        if not line.rows and not self._kept[at]:
            self._layout.set_column_aside(line.column, what, warn=warn)

    def _doubt(self, some: Sequence[int], other: str, evidence: str) -> None:
        layout, lines = self._layout, [self._lines[at] for at in some if not self._kept[at]]
        if lines and lines[0].rows:
            layout.doubt_rows(
                sorted(row for line in lines for row in line.rows),
                lines[0].location,
                "a location",
                other,
                evidence,
            )
        elif lines:
            letters = ",".join(layout.grid.letter(line.column) for line in lines)
            keep, skip = (layout.options.flag(each, letters) for each in ("keep-columns", "skip-columns"))
            words = f"{quoted(lines[0].location)} could be a location or {other}: {evidence}"
            layout.doubt(layout.header[-1], words, f"{keep} for a location", f"{skip} for {other}")

    def sort(self, *, look_for_sums: bool) -> None:
        named = np.flatnonzero(~self._parts).tolist()
        totals = [at for at in named if is_total(self._names[at])]
        labels = self._layout.grid.labels if named else set()
        hinted = [at for at in named if self._names[at] and not names_a_total(self._names[at], labels)]
        self._parts[[at for at in hinted if not self._has_figures_of_a_summary(at)]] = True
        self._end_at(totals)
        parts = self._parts.sum()
        may_drop = look_for_sums and self._layout.options.subtotals != "keep"
        for at, evidence in self._marked(np.flatnonzero(self._parts).tolist()) if may_drop else ():
            self._set_aside(at, "the sum of the rows next to it", evidence, warn=True)
        is_counted = any(self._adds_up(at, np.flatnonzero(self._parts)) for at in totals)
        for at in (each for each in hinted if self._parts[each] and not is_counted):
            self._question(at)
        if may_drop and self._parts.sum() == parts and not is_counted:
            self._find_subtotals([at for at in totals if not self._parts_summed(at)])
        for at in (each for each in named if not self._parts[each]):
            if at in hinted or self._parts_summed(at):
                self._set_aside(at, TOTAL, "it is named so or not at all, and its figures are those of one")
            elif self._names[at]:
                self._set_aside(
                    at, f"{TOTAL}, though it is not the sum of the rest", "it is named so", warn=True
                )
        if look_for_sums and not self._layout.is_clean and not is_counted:
            self._find_strangers()

    def _end_at(self, totals: list[int]) -> None:
        """The table ends at a total that closes it, and not one of its sections, and counts nothing below."""
        if not totals or "sub" in key(self._names[last := totals[-1]]):
            return
        parts = np.flatnonzero(self._parts)
        above, below = parts[parts < last], parts[parts > last]
        if not len(above) or (self._adds_up(last, parts) and self._counts[below].any()):
            return
        if len({self._names[at] for at in totals}) == len(totals) or self._adds_up(last, above):
            for at in below.tolist():
                self._set_aside(at, "no part of the table", "it stands below the total", warn=True)

    def _adds_up(self, at: int, parts: Ints) -> bool:
        return bool((self._counts[parts].sum(axis=0) == self._counts[at]).all())

    def _parts_summed(self, at: int) -> int:
        """How many lines add up to this one: those just above or below it, or those of them of its type."""
        alike = np.array([line.kind == self._lines[at].kind for line in self._lines])
        others = np.arange(len(self._lines)) != at
        choices = (np.flatnonzero(self._parts & others & among) for among in (True, alike))
        runs = (each for rows in choices for each in (rows[rows < at][::-1], rows[rows > at], rows))
        return max(_run(at, each, self._counts) for each in runs)

    def _has_figures_of_a_summary(self, at: int) -> bool:
        """Among lines that share one season, such figures come by chance."""
        own, parts = self._counts[at], self._counts[self._parts]
        if (own % 1).any() or len(parts) < 2 or np.linalg.matrix_rank(parts) < 2:
            return bool((own % 1).any())
        if is_named_like_a_total(self._names[at]) or self._layout.is_clean:
            return is_named_like_a_total(self._names[at]) and self._parts_summed(at) > 1
        figures = (parts.max(axis=0), parts.min(axis=0), parts.mean(axis=0), parts.sum(axis=0))
        return any(np.allclose(own, each, atol=0.5) for each in figures)

    def _question(self, at: int) -> None:
        """A line whose name alone hints at a total may be a stale one, if it is as large as a neighbour."""
        name, rows = self._names[at], np.flatnonzero(self._parts)
        if self._layout.grid.indents.get([*self._lines[at].rows, -1][0]):
            return
        neighbours = self._counts[[*rows[rows < at][-1:], *rows[rows > at][:1]]]
        is_large = ((self._counts[at] >= neighbours).mean(axis=1) >= NEARLY_ALL).any()
        if is_large or "subtotal" in key(name) or (at == rows[-1] and not is_named_like_a_total(name)):
            self._doubt([at], TOTAL, "it is named like a total, but its figures do not show it to be one")
        elif not self._kept[at]:
            self._layout.grid.account.note(f"{quoted(name)} is read as a location, and no total", warn=True)

    def _find_subtotals(self, totals: list[int]) -> None:
        """Those with no such name, by the `totals` that the lines do not add up to."""
        layout, counts, rows = self._layout, self._counts, np.flatnonzero(self._parts)
        found = [dict(_sums(counts, rows[::step], fewest=2)) for step in (1, -1)]
        if not any(found) or len({self._lines[at].kind for at in rows.tolist()}) > 1:
            return
        pivot = bool(_PIVOT.fullmatch(key(layout.name_of("location")))) and bool(found[0])
        readings = [*found, *(dict(_sums(counts, rows[::step], fewest=1)) for step in (1, -1))]
        by_total = [
            each
            for each in readings
            if each and any(self._adds_up(at, np.setdiff1d(rows, list(each))) for at in totals)
        ]
        if by_total or pivot or layout.options.subtotals == "drop":
            step = 1 if len(found[0]) >= len(found[1]) or pivot else -1
            evidence = "this is a pivot table" if pivot else AS_ASKED
            evidence = "the total leaves it out" if by_total else evidence
            for at in by_total[0] if by_total else _whole_groups(counts, rows[::step]):
                self._set_aside(at, "the sum of the rows next to it", evidence, warn=True)
            return
        all_in_groups = any(len(each) > 1 and len(each) + sum(each.values()) >= len(rows) for each in found)
        for at, parts in ((at, parts) for at, parts in (found[0] | found[1]).items() if not self._kept[at]):
            values, line = len(np.unique(counts[at])), self._lines[at]
            is_telling = (all_in_groups and values > 1) or (
                counts.shape[1] >= TELLING_PERIODS and values >= TELLING_VALUES
            )
            words = f"{quoted(line.location)} is the sum of the {parts} rows next to it"
            if _HINT.match(line.location) or (is_telling and np.linalg.matrix_rank(counts[rows]) > 1):
                layout.doubt(
                    [*line.rows, layout.header[-1]][0],
                    words,
                    "--subtotals keep if it is a location",
                    "--subtotals drop if it is a subtotal",
                )
            else:
                layout.grid.account.note(
                    f"{words}, and is read as a location (--subtotals drop leaves it out)", warn=True
                )

    def _marked(self, rows: list[int]) -> Iterator[tuple[int, str]]:
        """Sums that a formula, bold type or the indents of their parts mark as such."""
        grid, counts, first = self._layout.grid, self._counts, [[*line.rows, -1][0] for line in self._lines]
        indent = [grid.indents.get(row, 0) for row in first]
        stressed = [at for at in rows if first[at] in grid.stressed]
        plain = np.setdiff1d(rows, stressed)
        for at in stressed if len(plain) else ():
            if grid.stressed[first[at]] == SUMMING or any(
                _run(at, each, counts) for each in (plain[plain < at][::-1], plain[plain > at])
            ):
                yield at, grid.stressed[first[at]]
        for order in (rows, rows[::-1]) if len({indent[at] for at in rows}) > 1 else ():
            heads, sums = [], list[int]()
            for place, at in reversed(list(enumerate(order))):
                inner = list(takewhile(lambda other: indent[other] > indent[at], order[place + 1 :]))  # noqa: B023
                heads += [at] if inner else []
                sums += [at] if inner and self._adds_up(at, np.setdiff1d(inner, sums)) else []
            if sums and sums == heads:
                yield from ((at, "its parts are indented") for at in sums)
                return

    def _find_strangers(self) -> None:
        """Lines that may count something else: days, or whatever a small block apart from the table has."""
        grid, rows = self._layout.grid, np.flatnonzero(self._parts).tolist()
        for low, high in DAYS_IN_MONTHS:
            days = [at for at in rows if low <= self._counts[at].min() < self._counts[at].max() <= high]
            if len(days) == 1 and len(rows) > 1 and self._counts[np.setdiff1d(rows, days)].max() < low:
                self._doubt(days, "a count of days", "its figures are those of days in a month")
        self._doubt(
            [at for at in rows if _MEASURE.search(self._names[at])], "another measure", "it is named for one"
        )
        gaps = [
            n
            for n, at in enumerate(rows)
            if n and len(own := self._lines[at].rows) == 1 and grid.follows_a_gap(own[0])
        ]
        if len(gaps) == 1 and self._layout.shape == "wide":
            apart, others = sorted((rows[gaps[0] :], rows[: gaps[0]]), key=len)
            is_larger = self._counts[apart].min() > self._counts[others].max()
            if is_larger and len(apart) <= FEW_LINES and 2 * len(apart) <= len(others):
                self._doubt(apart, "something else", "it stands apart, and its figures are of another size")


def _run(at: int, rows: Ints, counts: Floats) -> int:
    """How many of these rows, from the first on, add up to the row `at`; 0 if none do."""
    size = int(np.searchsorted(counts[rows].sum(axis=1).cumsum(), counts[at].sum())) + 1
    return size if size <= len(rows) and (counts[rows[:size]].sum(axis=0) == counts[at]).all() else 0


def _whole_groups(counts: Floats, rows: Ints) -> list[int]:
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


def _sums(counts: Floats, rows: Ints, fewest: int) -> Iterator[tuple[int, int]]:
    """Each row that is the sum of so many that follow it, with how many. Inner sums are left out of outer
    ones.
    """
    sizes, later, ends = counts.sum(axis=1), list[int](), [0.0]
    for at in rows[::-1].tolist():
        first = bisect_right(ends, ends[-1] - sizes[at]) - 1
        parts = later[first:] if first >= 0 and sizes[at] and ends[-1] - ends[first] == sizes[at] else []
        if np.count_nonzero(sizes[parts]) >= fewest and (counts[parts].sum(axis=0) == counts[at]).all():
            yield at, len(parts)
        else:
            later.append(at)
            ends.append(ends[-1] + float(sizes[at]))
