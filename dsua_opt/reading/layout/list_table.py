"""A grid with a header of one or two rows, and its columns by our names."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ..grid.grid import Grid, is_error, quoted
from ..headers import NAMES, key
from ..options import COLUMNS, ReadOptions
from .data_rows import Body

TITLE_ROWS = 50  # rows that may stand above the header
MOST_HEADERS = 1000


@dataclass(frozen=True)
class Table:
    """`header` has the header's rows in the grid, `names` its text by column, and `columns` the place of
    ours.

    The first of `columns` says what a row is of.
    """

    grid: Grid
    header: range
    names: list[str]
    columns: dict[str, int]

    def rows(
        self, labels: Sequence[str] = (), *, alone: bool = False
    ) -> Iterator[tuple[int, dict[str, str]]]:
        """Each row of data. The arguments are those of `Body`."""
        grid, width = self.grid, len(self.names)
        unnamed = [at for at, name in enumerate(self.names) if not name]
        for index, row in Body(
            grid, self.header, self.columns, next(iter(self.columns)), labels=labels, alone=alone
        ):
            cells = grid.rows[index]
            if (
                len(cells) > width
                and (stray := cells[width])
                and grid.separator
                and (alone or stray.isdecimal())
            ):
                mend = f'quote any cell that holds "{grid.separator}", or name the column'
                raise grid.error(index, f"{quoted(stray)} lies past the last header; {mend}.")
            for at in (*unnamed, *range(width, len(cells))):
                if text := grid.cell(index, at):
                    grid.account.set_aside(
                        "having no header", f"cell {grid.address(index, at)}, {quoted(text)}", warn=alone
                    )
            yield index, row

    def unused(self) -> dict[str, int]:
        """The place of each column that is none of ours, by its header. Of two alike, the first counts."""
        used = set(self.columns.values())
        return {name: self.names.index(name) for at, name in enumerate(self.names) if name and at not in used}

    def set_aside_unused(self) -> None:
        for name, at in self.unused().items():
            self.grid.set_aside_column(at, name, "not needed")

    def name_of(self, column: str) -> str:
        return self.names[self.columns[column]] if column in self.columns else ""


def _spellings(name: str, options: ReadOptions) -> list[str]:
    return [key(options.columns[name])] if name in options.columns else NAMES[name].split()


def _places(headers: Sequence[Sequence[str]], wanted: Sequence[str], options: ReadOptions) -> dict[str, int]:
    """`headers` has the keys by which each column is known. Each of ours takes its most telling."""
    first, places = dict[str, int](), dict[str, int]()
    for at, keys in enumerate(headers):
        for each in keys:
            first.setdefault(each, at)
    taken = {key(header) for name, header in options.columns.items() if name in wanted}
    for name in wanted:
        free = (
            each
            for each in _spellings(name, options)
            if each in first and (name in options.columns or each not in taken)
        )
        if (spelling := next(free, None)) is not None and first[spelling] not in places.values():
            places[name] = first[spelling]
    return places


def _headers(grid: Grid, rows: range) -> tuple[list[str], list[list[str]]]:
    """Each column's text and keys. An upper cell reaches right, over lower ones that have none."""
    if len(rows) == 1:
        return grid.rows[rows[0]], [[key(cell)] for cell in grid.rows[rows[0]][:MOST_HEADERS]]
    names, keys, reaching = [], [], ""
    for upper, lower in zip_longest(*(grid.rows[at][:MOST_HEADERS] for at in rows), fillvalue=""):
        lower = "" if lower == upper else lower
        upper = upper or (reaching if lower else "")
        reaching = upper if lower else ""
        names.append(f"{upper} {lower}".strip())
        keys.append([key(upper) + key(lower), key(lower)] if key(lower) else [key(upper)])
    return names, keys


def _candidates(grid: Grid, index: int) -> Iterator[range]:
    yield range(index, index + 1)
    if index and not grid.follows_a_gap(index):
        yield range(index - 1, index + 1)
    below = grid.rows[index + 1] if index + 1 < len(grid.rows) else []
    if (
        below
        and not grid.follows_a_gap(index + 1)
        and not any(letter.isdigit() for cell in below[:MOST_HEADERS] for letter in cell)
    ):
        yield range(index, index + 2)


def table_with(
    grid: Grid, options: ReadOptions, needed: Sequence[str], optional: Sequence[str] = ()
) -> Table | None:
    """The table under the first header that has every needed column. It has two rows if that finds more."""
    wanted = (*needed, *optional)
    for index in range(min(TITLE_ROWS, len(grid.rows))):
        tables = []
        for rows in _candidates(grid, index):
            names, keys = _headers(grid, rows)
            if set(needed) <= (places := _places(keys, wanted, options)).keys():
                tables.append(Table(grid, rows, names, places))
        if tables and tables[0].header[-1] > index and _is_whole(grid, index + 1, needed, options):
            continue  # the upper row may be only a title
        if tables:
            return _checked(max(tables, key=lambda table: len(table.columns)), wanted, options)
    return None


def _is_whole(grid: Grid, index: int, needed: Sequence[str], options: ReadOptions) -> bool:
    return len(_places(_headers(grid, range(index, index + 1))[1], needed, options)) == len(needed)


def _checked(table: Table, wanted: Sequence[str], options: ReadOptions) -> Table:
    grid, row, keys = table.grid, table.header[-1], [key(name) for name in table.names[:MOST_HEADERS]]
    for at, name in enumerate(table.names):
        if is_error(name):
            grid.value(row, at)
    for name in wanted:
        if name in options.columns and name not in table.columns:
            raise grid.error(row, f"there is no column {quoted(options.columns[name])} to read as {name}.")
        if name in table.columns and keys.count(keys[table.columns[name]]) > 1:
            raise grid.error(row, f"two columns are called {quoted(table.name_of(name))}; rename one.")
    return table


def what_is_lacking(
    grid: Grid, options: ReadOptions, layouts: Sequence[Sequence[str]], *, advise: bool
) -> str:
    """The columns that the likeliest header lacks, for the layout that it is nearest to."""
    rows = grid.rows[:TITLE_ROWS]
    found = [
        (row, needed, _places([[key(cell)] for cell in row[:MOST_HEADERS]], needed, options))
        for row in rows
        for needed in layouts
    ]
    row, needed, places = max(found, key=lambda each: len(each[2]) / len(each[1]))
    row = row if places else max(rows[:5], key=len)
    missing = [name for name in needed if name not in places]
    listed = ", ".join(quoted(cell) for cell in row[:8] if cell)
    flags = [f"--{name}-column" for name in missing if name in COLUMNS and (advise or name == "unit")]
    mend = f", or name it with {' and '.join(flags)}" if len(flags) == len(missing) else ""
    return f"there is no {' or '.join(missing)} column among {listed}; add or rename one{mend}"
