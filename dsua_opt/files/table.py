"""A grid with a header: its columns by our names, and its cells as counts and names."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal

from ..model.limits import MAX_TOURS
from .grid import Grid, quoted
from .headers import NAMES, key
from .options import ReadOptions

TITLE_ROWS = 50  # rows that may stand above the header


@dataclass(frozen=True)
class Table:
    """`header` is the header's row in the grid, and `columns` the place of each of our columns in it."""

    grid: Grid
    header: int
    columns: dict[str, int]

    def rows(self) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row below the header, but for repeats of the header and remarks."""
        names, columns = self.grid.rows[self.header], self.columns.items()
        for index in range(self.header + 1, len(self.grid.rows)):
            row = self.grid.rows[index]
            if row == names or (len(names) > 1 and is_remark(row)):
                continue
            if len(row) > len(names) and self.grid.separator:
                mend = f'quote any cell that holds "{self.grid.separator}", or name the column'
                raise self.grid.error(index, f"{quoted(row[-1])} lies past the last header; {mend}.")
            yield index, {name: row[at] if at < len(row) else "" for name, at in columns}

    def unused(self) -> dict[str, int]:
        """The place of each column that is none of ours, by its header. Of two alike, the first counts."""
        used, headers = set(self.columns.values()), self.grid.rows[self.header]
        return {name: headers.index(name) for at, name in enumerate(headers) if name and at not in used}


def is_remark(row: Sequence[str]) -> bool:
    """Whether a row is a footnote or a rule, alone in its first cell."""
    return len(row) == 1 and bool(re.match(r"# |\*|(sources?|notes?) ?:|[\W_]{3,}$", row[0], re.IGNORECASE))


def table_with(
    grid: Grid, options: ReadOptions, needed: Sequence[str], optional: Sequence[str] = ()
) -> Table | None:
    """The table under the first row that has every needed column."""
    wanted = {
        name: [key(options.columns[name])] if name in options.columns else NAMES[name].split()
        for name in (*needed, *optional)
    }
    taken = {key(header) for name, header in options.columns.items() if name in wanted}
    for index, row in enumerate(grid.rows[:TITLE_ROWS]):
        keys, columns = [key(cell) for cell in row[:1000]], dict[str, int]()
        for name, spellings in wanted.items():
            free = (
                each for each in spellings if each in keys and (name in options.columns or each not in taken)
            )
            if (spelling := next(free, None)) is not None and keys.index(spelling) not in columns.values():
                columns[name] = keys.index(spelling)
        if all(name in columns for name in needed):
            for name in wanted:
                if name in options.columns and name not in columns:
                    raise grid.error(
                        index, f"there is no column {quoted(options.columns[name])} to read as {name}."
                    )
                if name in columns and keys.count(keys[columns[name]]) > 1:
                    raise grid.error(
                        index, f"two columns are called {quoted(row[columns[name]])}; rename one."
                    )
            return Table(grid, index, columns)
    return None


def count_of(grid: Grid, row: int, text: str, what: str = "demand", most: int = MAX_TOURS) -> int:
    """A whole number, 0 or more, with either decimal mark."""
    if len(text) < 6 and text.isascii() and text.isdigit() and int(text) <= most:
        return int(text)

    def refuse(reason: str) -> Exception:
        return grid.error(row, f"{what} is {quoted(text) if text else 'empty'}; {reason}.")

    plain = re.sub(r"(?<=[0-9])[ '\u2019](?=[0-9]{3}\b)", "", text.replace("\u2212", "-").removeprefix("'"))
    if re.fullmatch(r"[1-9][0-9]{0,2}([.,])[0-9]{3}", plain):
        if grid.separator != ",":
            raise refuse("that mark could be for thousands or for decimals, so write the number without it")
        plain = plain.replace(",", "")
    elif grouped := re.fullmatch(r"([1-9][0-9]{0,2}(?:([.,])[0-9]{3})+)((?!\2)[.,][0-9]+)?", plain):
        plain = grouped[1].replace(grouped[2], "") + (grouped[3] or "")
    if not re.fullmatch(r"[+-]?([0-9]{1,30}([.,][0-9]{0,30})?|[.,][0-9]{1,30})([eE][+-]?[0-9]{1,3})?", plain):
        raise refuse("write a whole number" + (", or 0 for none" if what == "demand" else ""))
    number = Decimal(plain.replace(",", "."))
    if number < 0:
        raise refuse(f"{what} cannot be negative")
    if number > most:
        raise refuse(f"the limit is {most:,}")
    if number != int(number):
        raise refuse("units are whole numbers" if what == "demand" else "it must be a whole number")
    return int(number)


def folded(name: str) -> str:
    """What two names share if they differ only in letter case, spacing or a closing full stop."""
    return " ".join(unicodedata.normalize("NFKC", name).casefold().split()).rstrip(".,;:")


class Names:
    """Refuses an empty name, and one that differs from an earlier one only in letter case or spacing."""

    def __init__(self, grid: Grid, what: str) -> None:
        self._grid, self._what = grid, what
        self._seen: set[str] = set()
        self._first: dict[str, tuple[str, int]] = {}

    def check(self, row: int, name: str) -> str:
        if name not in self._seen:
            if not name:
                raise self._grid.error(row, f"the {self._what} is empty; fill it in on every row.")
            other, other_row = self._first.setdefault(folded(name), (name, row))
            if other != name:
                raise self._grid.error(
                    row,
                    f"{self._what} {quoted(name)} differs from {quoted(other)} in row "
                    f"{self._grid.numbers[other_row]} only in case, spacing or punctuation; spell "
                    "them alike, "
                    "or make them clearly different.",
                )
            self._seen.add(name)
        return name
