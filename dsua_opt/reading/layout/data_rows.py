"""The rows below a header. Every reader sorts them here into data, and what is set aside for a reason."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from itertools import pairwise

from dsua_opt.model.periods.spellings import is_period

from ..grid.grid import Grid, is_error, quoted
from ..periods.years_apart import is_part, is_year
from .marker_words import (
    could_be_a_heading,
    is_named_like_a_total,
    is_note,
    reads_as_a_heading,
    reads_as_a_sentence,
)

DITTO = ('"', "''", "\u3003", "\u201d", "ditto")
FOOT_ROWS = 10  # in which footnotes may stand
FAR = 20  # empty rows, past which a lone cell is no part of a list
NOTE, HEADING, TOTAL = "a note", "a heading or a note", "a total"


def _is_a_date(word: str) -> bool:
    return len(word) > len("2031-7") and not word.isalnum() and is_period(word)


class Body:
    """`columns` has the place of each column that is read, and `main` names the one that says what a row is
    of.

    The cells of `labels` may stand only on the first of their rows. With `alone`, a row may have nothing but
    its main cell.
    """

    def __init__(
        self,
        grid: Grid,
        header: range,
        columns: dict[str, int],
        main: str,
        *,
        labels: Sequence[str] = (),
        alone: bool = False,
    ) -> None:
        self._grid, self._header, self._main, self._alone = grid, header, main, alone
        self._columns = dict(sorted(columns.items(), key=lambda column: column[1]))
        self._labels = [name for name in self._columns if name in labels]

    def __iter__(self) -> Iterator[tuple[int, dict[str, str]]]:
        grid, above = self._grid, dict[str, str]()
        for index in range(self._header.start):
            grid.set_aside_row(index, "a title")
        for index, is_data in self._kept:
            row = {name: grid.value(index, at) for name, at in self._columns.items()}
            opening = next((name for name, cell in row.items() if cell), None)
            for name in self._labels:
                if row[name] in DITTO and name in above:
                    row[name] = above[name]
                elif (
                    not row[name]
                    and name in self._filled_once
                    and (opening is None or self._columns[name] < self._columns[opening])
                ):
                    row[name] = above.get(name, "")
                    grid.account.note(f"an empty {name} is the one above it", warn=name == "unit")
                above[name] = row[name]
            if is_data:
                yield index, row

    @cached_property
    def _kept(self) -> list[tuple[int, bool]]:
        """The rows of data, and those that only give a label to the rows below."""
        grid, kept = self._grid, []
        headers = [grid.rows[index] for index in self._header]
        for index in range(self._header.stop, len(grid.rows)):
            row = grid.rows[index]
            if row in headers:
                grid.set_aside_row(index, "a repeat of the header")
            elif self._is_plainly_data(index):
                kept.append((index, True))
            elif self._only_labels(index):
                kept.append((index, False))
            elif reason := self._reason(index):
                grid.set_aside_row(index, reason, warn=reason != TOTAL and (self._alone or reason == HEADING))
            else:
                kept.append((index, True))
        return kept

    def _is_plainly_data(self, index: int) -> bool:
        """A quick test, which most rows pass."""
        grid, row = self._grid, self._grid.rows[index]
        is_full = (
            len(row) > 1 and row[0] and grid.cell(index, self._columns[self._main]) and ":" not in row[0]
        )
        return bool(is_full) and index < len(grid.rows) - FOOT_ROWS and not grid.follows_a_gap(index)

    def _only_labels(self, index: int) -> bool:
        """Whether the row has one label, in a column that the next row leaves empty."""
        row, grid = self._grid.rows[index], self._grid
        lone = len(row) - 1
        if (
            any(row[:lone])
            or index + 1 == len(grid.rows)
            or grid.cell(index + 1, lone)
            or len(grid.rows[index + 1]) <= lone
        ):
            return False
        name = next((name for name in self._labels if self._columns[name] == lone), None)
        return name is not None and not (self._alone and name == self._main) and not is_note(row[lone])

    def _reason(self, index: int) -> str | None:
        """Why a row is no data, if it is none."""
        grid, main = self._grid, self._columns[self._main]
        cells = {at: cell for at, cell in enumerate(grid.rows[index]) if cell}
        (at, text), is_read = next(iter(cells.items())), not cells.keys().isdisjoint(self._columns.values())
        if is_note(text) and (
            len(cells) == 1 or ":" in text or grid.follows_a_gap(index) or index + 1 == len(grid.rows)
        ):
            return NOTE
        is_sentence = self._main != "unit" and len(cells) > 1 and reads_as_a_sentence(text)
        if is_sentence and not any(cell[0].isdigit() or is_period(cell) for cell in cells.values()):
            return NOTE
        labels = (cell for place, cell in cells.items() if place < main or place in self._columns.values())
        if main not in cells and any(map(is_named_like_a_total, labels)):
            return TOTAL
        if len(cells) > 1:
            return None
        if is_error(text) or (
            at == main and self._main == "period" and (is_period(text) or is_part(text)) and not is_year(text)
        ):
            return None if is_read else NOTE
        if self._alone and self._main == "unit" and at == main:
            return self._not_a_unit(index, text)
        if is_read and at != main and not grid.follows_a_gap(index) and index not in grid.banners:
            return NOTE if reads_as_a_sentence(text) else HEADING if at < main else None
        return HEADING

    def _not_a_unit(self, index: int, text: str) -> str | None:
        """A name that merely looks odd is a unit's."""
        grid = self._grid
        if reads_as_a_sentence(text) and (
            grid.follows_a_gap(index)
            or not text[-1].isalnum()
            or not text[0].isalnum()
            or len(text.split()) > 5
        ):
            return NOTE
        if index in grid.banners or reads_as_a_heading(text) or index in self._headings:
            return HEADING
        opens_a_block = index == self._header.stop or grid.follows_a_gap(index)
        is_last = index + 1 == len(grid.rows) or grid.follows_a_gap(index + 1)
        is_doubtful = reads_as_a_sentence(text) if is_last else opens_a_block and could_be_a_heading(text)
        if is_doubtful or (
            grid.follows_a_gap(index)
            and is_last
            and (
                len(text.split()) > 3
                or any(map(_is_a_date, text.split()))
                or grid.numbers[index] > grid.numbers[index - 1] + FAR
            )
        ):
            raise grid.error(
                index,
                f"{quoted(text)} could be a unit, a heading or a note; delete it, "
                "or if it is a unit give it a count "
                "of 1 in a column named count.",
            )
        if grid.follows_a_gap(index) and index + 1 == len(grid.rows):
            grid.account.note("read as a unit, though it stands apart", quoted(text), warn=True)
        return None

    @cached_property
    def _headings(self) -> set[int]:
        """Where each of several blocks opens with a lone cell, and no other row has only one."""
        grid, rows = self._grid, range(self._header.stop, len(self._grid.rows))
        opening = {index for index in rows[:-1] if index == rows[0] or grid.follows_a_gap(index)}
        lone = {index for index in rows[:-1] if sum(map(bool, grid.rows[index])) == 1}
        return lone if lone == opening and len(lone) > 1 else set()

    @cached_property
    def _filled_once(self) -> set[str]:
        """The labels that begin with a value, and never stand in two rows running within one outer label."""
        grid, rows, found = self._grid, [index for index, _ in self._kept], set()
        for name in self._labels:
            at = self._columns[name]
            outer = [place for place in self._columns.values() if place < self._columns[name]]
            repeats = any(
                grid.cell(b, at)
                and grid.cell(a, at) == grid.cell(b, at)
                and not any(grid.cell(b, each) for each in outer)
                for a, b in pairwise(rows)
            )
            first = next((index for index in rows if len(grid.rows[index]) > at), None)
            if not repeats and first is not None and grid.cell(first, at):
                found.add(name)
        return found
