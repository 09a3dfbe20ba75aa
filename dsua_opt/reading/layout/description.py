"""How a table lies in its grid. Finding that is one step, with all the judgement in it. Reading by it is
another.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import groupby

from ..grid.grid import Grid, quoted
from ..options import ReadOptions

FIGURES = "figures"  # the role of each column of a cross table that is one period's, or one location's
DITTO = ('"', "''", "\u3003", "\u201d", "ditto")
AS_ASKED = "an option says so"


@dataclass
class Column:
    """One with no `role` is not read. `measure` is what its figures count. Among FIGURES, `label` is its
    period or its location, which may have a `type`.
    """

    header: str
    role: str = ""
    evidence: str = ""
    measure: str = ""
    label: str = ""
    type: str = ""


@dataclass
class Layout:
    """Rows are the grid's. `aside` has what each row is that is no data, and the evidence.

    An empty cell of a `carried` role stands for the one above, and rows that are `labels_only` just give one.
    `periods` has the period of each row of a turned table, and `marks` the meaning of cells such as "x".
    A table `is_clean` if it has the manual's headers, and no title, gap or plain total.
    """

    grid: Grid
    options: ReadOptions
    shape: str
    header: range
    columns: list[Column]
    is_clean: bool = False
    aside: dict[int, tuple[str, str]] = field(default_factory=dict)
    carried: set[str] = field(default_factory=set)
    labels_only: set[int] = field(default_factory=set)
    periods: dict[int, str] = field(default_factory=dict)
    marks: dict[str, str] = field(default_factory=dict)
    other_sheets: dict[str, Grid] = field(default_factory=dict)

    @property
    def place(self) -> dict[str, int]:
        """The column of each role but FIGURES."""
        return {each.role: at for at, each in enumerate(self.columns) if each.role not in ("", FIGURES)}

    def name_of(self, role: str) -> str:
        return next((each.header for each in self.columns if each.role == role), "")

    def unused(self) -> dict[str, int]:
        """The place of each named column with no role that is not to be skipped. Of two alike, the first."""
        free = [
            (each.header, at)
            for at, each in enumerate(self.columns)
            if not each.role and each.evidence != AS_ASKED
        ]
        return dict(
            sorted({name: at for name, at in reversed(free) if name}.items(), key=lambda each: each[1])
        )

    def body(self) -> list[int]:
        """The rows below the header that are not set aside."""
        return [at for at in range(self.header.stop, len(self.grid.rows)) if at not in self.aside]

    @cached_property
    def kept(self) -> set[int]:
        """The rows that the user says are data."""
        return set(self.grid.rows_numbered(self.options.rows("keep_rows")))

    def set_aside(self, row: int, what: str, evidence: str, *, warn: bool = False) -> None:
        if row not in self.kept and row not in self.aside:
            self.aside[row] = what, evidence
            text = next(cell for cell in self.grid.rows[row] if cell)
            self.grid.account.set_aside(what, f"row {self.grid.numbers[row]}, {quoted(text)}", warn=warn)

    def set_column_aside(self, at: int, what: str, *, warn: bool = False) -> None:
        column = self.columns[at]
        column.role, column.evidence = "", what
        self.grid.account.set_aside(
            what, f"column {quoted(column.header) if column.header else self.grid.letter(at)}", warn=warn
        )

    def doubt(self, row: int, words: str, this: str, other: str) -> None:
        """The file allows two readings, for which there are options. A clean table has the first."""
        if not self.is_clean:
            raise self.grid.error(row, f"{words}; give {this}, or {other}.")
        self.grid.account.note(
            f"row {self.grid.numbers[row]}: {words}; it is read as with {this}, and not {other}", warn=True
        )

    def doubt_rows(self, rows: Sequence[int], name: str, data: str, other: str, evidence: str) -> None:
        if rows := [at for at in rows if at not in self.kept and at not in self.aside]:
            numbers = [self.grid.numbers[at] for at in rows]
            runs = (
                [n for _, n in run] for _, run in groupby(enumerate(numbers), lambda each: each[1] - each[0])
            )
            spelled = ",".join(f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs)
            keep, skip = (self.options.flag(each, spelled) for each in ("keep-rows", "skip-rows"))
            self.doubt(
                rows[0],
                f"{quoted(name)} could be {data} or {other}: {evidence}",
                f"{keep} for {data}",
                f"{skip} for {other}",
            )

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row of data, by role."""
        grid, place, above = self.grid, self.place, dict[str, str]()
        unnamed = [
            at
            for at, each in enumerate(self.columns)
            if not each.header and not each.role and not each.evidence
        ]
        for index in self.body():
            row, is_new = {role: grid.value(index, at) for role, at in place.items()}, False
            for role, cell in row.items() if self.carried else ():
                if role in self.carried and (cell in DITTO or not (cell or is_new)):
                    row[role] = above.get(role, "")
                is_new |= row[role] != above.get(role)
            above = row
            if unnamed or len(grid.rows[index]) > len(self.columns):
                self._note_strays(index, [*unnamed, *range(len(self.columns), len(grid.rows[index]))])
            if index not in self.labels_only:
                yield index, dict(row)

    def _note_strays(self, index: int, columns: list[int]) -> None:
        """A figure next to the table, or a cell that a separator may have split, cannot be left out."""
        grid, is_fleet = self.grid, self.options.table == "fleet"
        figures = [at for at, each in enumerate(self.columns) if each.role == FIGURES]
        for at in (each for each in columns if grid.cell(index, each)):
            text, address = grid.cell(index, at), grid.address(index, at)
            is_beside = bool(figures) and at > figures[0] and (grid.cell(index, at - 1) or at < figures[-1])
            if is_beside and text.isdecimal():
                raise grid.error(
                    index,
                    f"{quoted(text)} in cell {address} is in a column with no header; name the column or "
                    "delete it.",
                )
            if at == len(self.columns) and grid.separator and (is_fleet or text.isdecimal()):
                mend = f'quote any cell that holds "{grid.separator}", or name the column'
                raise grid.error(index, f"{quoted(text)} lies past the last header; {mend}.")
            grid.account.set_aside("having no header", f"cell {address}, {quoted(text)}", warn=is_fleet)
