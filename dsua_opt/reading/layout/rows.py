"""Finding which rows below a header are no data. Structure is evidence of that, and a word alone is not."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

from dsua_opt.model.periods.spellings import is_period

from ..grid.grid import is_error, quoted
from ..periods.years_apart import is_part, is_year
from .columns import has_manual_headers, settle_columns
from .description import AS_ASKED, DITTO, Layout
from .marker_words import is_named_like_a_total, is_prose, is_summary, is_total
from .measures import settle_measures

NOTE, HEADING, TOTAL = "a note", "a heading or a note", "a total"
_NEVER_EMPTY = ("location", "year", "period", "unit", "plan")  # labels, of which the others may be


def settle(layout: Layout, roles: Sequence[str], main: str, labels: Sequence[str] = ()) -> Layout:
    """Complete the layout of a table whose header is found. `main` is the role that says what a row is of,
    and the cells of `labels` may stand only on the first of their rows.
    """
    grid = layout.grid
    for index in range(layout.header.start):
        layout.set_aside(index, "a title", "it stands above the header")
    for index in grid.rows_numbered(layout.options.rows("skip_rows")):
        layout.set_aside(index, "no data", AS_ASKED)
    layout.is_clean = has_manual_headers(layout) and _is_unbroken(layout, layout.place[main])
    settle_columns(layout, roles)
    settle_measures(layout)
    sorter = _Sorter(layout, main, [role for role in layout.place if role in labels])
    for index in layout.body():
        sorter.judge(index)
    sorter.find_carried()
    return layout


def _is_unbroken(layout: Layout, main: int) -> bool:
    """Whether the rows have no gap, and no plain total."""
    grid = layout.grid
    names = {cell for row in grid.rows[1:] for cell in row[: main + 1]}
    has_total = any(is_total(name) or name.endswith(" Total") for name in names)
    return grid.numbers[-1] - grid.numbers[0] == len(grid.rows) - 1 and not has_total


def _is_a_figure(cell: str) -> bool:
    return is_period(cell) or is_part(cell) or is_error(cell) or not any(map(str.isalpha, cell))


class _Sorter:
    def __init__(self, layout: Layout, main: str, labels: Sequence[str]) -> None:
        self._layout, self._grid, self._place, self._labels = layout, layout.grid, layout.place, labels
        self._main, self._headers = main, [layout.grid.rows[index] for index in layout.header]
        self._is_fleet = layout.options.table == "fleet"
        self._when = [at for role, at in self._place.items() if role in ("period", "start", "year")]
        self._kinds = [
            at for role, at in self._place.items() if role in ("type", "priority") and not self._is_fleet
        ]
        self._needed = [
            at for role, at in self._place.items() if role in (main, "location", "period", "start", "end")
        ]

    def judge(self, index: int) -> None:
        layout, grid, row = self._layout, self._grid, self._grid.rows[index]
        may_be_a_note = grid.follows_a_gap(index) or index + 1 == len(grid.rows) or ":" in row[0]
        if row in self._headers and not (layout.is_clean and len(row) == 1):
            layout.set_aside(index, "a repeat of the header", "it has the same cells")
        elif any(is_summary(grid.cell(index, at)) for at in self._when) or any(
            is_named_like_a_total(grid.cell(index, at)) for at in self._kinds
        ):
            layout.set_aside(index, TOTAL, "it is named so where a period or a type would be")
        elif len(row) - row.count("") == 1:
            self._judge_lone(index, len(row) - 1, row[-1])
        elif not all(grid.cell(index, at) for at in self._needed) and any(
            map(is_named_like_a_total, row[: max(self._needed) + 1])
        ):
            layout.set_aside(index, TOTAL, "it is named so, and lacks cells that the others have")
        elif may_be_a_note and not self._is_fleet:
            first, *others = filter(None, row)
            if is_prose(first) and (first.endswith(":") or not any(map(_is_a_figure, others))):
                layout.set_aside(index, NOTE, "it reads as one, and has no figures")

    def _judge_lone(self, index: int, at: int, text: str) -> None:
        layout, grid, main = self._layout, self._grid, self._place[self._main]
        role = layout.columns[at].role if at < len(layout.columns) else ""
        below = grid.rows[index + 1 : index + 2]
        leads_on = bool(below) and len(below[0]) > at + 1 and not below[0][at] and not is_prose(text)
        stands_apart = grid.follows_a_gap(index) or index in grid.banners or is_prose(text)
        if is_named_like_a_total(text) and not (self._is_fleet and at == main):
            layout.set_aside(index, TOTAL, "it is named so, and has no other cell")
        elif at == main and (
            self._is_fleet or (self._main == "period" and _is_a_figure(text) and not is_year(text))
        ):
            return
        elif role in self._labels and leads_on:
            layout.labels_only.add(index)
            layout.carried.add(role)
        elif role and at > main and not stands_apart:
            return  # a row of data that lacks cells, and so is refused
        elif not (layout.is_clean and layout.shape == "wide" and at == main) or is_prose(text):
            what = NOTE if is_prose(text) else HEADING
            layout.set_aside(index, what, "it has only one cell", warn=what == HEADING or self._is_fleet)

    def find_carried(self) -> None:
        """A label holds for the rows below if it never stands in two rows running, within one outer label."""
        layout, grid, rows = self._layout, self._grid, self._layout.body()
        if given := layout.options.items("fill_down"):
            if unknown := set(given) - {*self._place, "none"}:
                raise grid.error(
                    layout.header[-1], f"there is no column of {quoted(min(unknown))} to fill down."
                )
            layout.carried = set(given) - {"none"}
        for role in () if given or not rows else self._labels:
            at = self._place[role]
            cells = [grid.cell(index, at) for index in rows]
            outer = [each for each in self._place.values() if each < at]
            if not set(DITTO).isdisjoint(cells):
                layout.carried.add(role)
            if all(cells) or role in layout.carried or not any(cells[: len(outer) + 1]):
                continue
            inner = [
                not any(grid.cell(index, each) not in ("", grid.cell(before, each)) for each in outer)
                for before, index in pairwise(rows)
            ]
            steps = [
                (index, *pair)
                for index, pair, is_inner in zip(rows[1:], pairwise(cells), inner, strict=True)
                if is_inner
            ]
            empty = [index for index, _, cell in steps if not cell]
            if not empty or any(cell and cell == above for _, above, cell in steps):
                continue
            has_subtotals = any(
                f"{cell} Total" in grid.rows[index] for index in layout.aside for cell in set(cells)
            )
            if role in _NEVER_EMPTY or has_subtotals:
                layout.carried.add(role)
            elif at < self._place[self._main] or not layout.carried.isdisjoint(self._labels):
                none = layout.options.flag("fill-down", ",".join(sorted(layout.carried)) or "none")
                down = layout.options.flag("fill-down", ",".join(sorted({*layout.carried, role})))
                layout.doubt(
                    empty[0],
                    f"an empty {role} could be none, or the one above it",
                    f"{none} for none",
                    f"{down} for the one above",
                )
        for role in layout.carried:
            grid.account.note(f"an empty {role} is the one above it", warn=role == "unit")
