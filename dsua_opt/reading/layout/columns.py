"""Finding a list's header, of one row or two, and the role of each column."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator, Sequence
from itertools import zip_longest

from ..grid.grid import Grid, is_error, quoted
from ..headers import NAMES, key
from ..options import COLUMNS, ReadOptions
from .description import AS_ASKED, FIGURES, Column, Layout
from .marker_words import is_named_like_a_total

TITLE_ROWS = 50  # rows that may stand above the header
MOST_HEADERS = 1000
_CONTESTED = ("location", "unit", "demand", "count", "type")  # roles that two columns may seem to have
_NUMBERED = re.compile(r"(?:2nd|second|next)(.+)|(.+?)[0-9]{1,2}")
_KEYS = ("location", "type", "priority", "year", "period")  # which tell the rows of demand apart


def columns_called(grid: Grid, names: Sequence[str], given: str) -> list[int]:
    """Those that the user means by a header, as it is spelled or nearly, or else by a letter."""
    spelled = [at for at, name in enumerate(names) if name.casefold() == given.casefold()]
    nearly = [at for at, name in enumerate(names) if name and key(name) == key(given)]
    return spelled or nearly or [at for at in range(len(names)) if grid.letter(at) == given]


def columns_for(
    role: str, grid: Grid, names: Sequence[str], options: ReadOptions, keys: Sequence[Sequence[str]] = ()
) -> list[int]:
    """The columns that could have a role, the most telling first. `keys` are those that each is known by."""
    given = {**options.usual_columns, **options.columns}
    if role in given and ((found := columns_called(grid, names, given[role])) or role in options.columns):
        return found
    others = [*options.items("skip_columns"), *options.columns.values()]
    taken = {at for each in others for at in columns_called(grid, names, each)}
    rank = {spelling: at for at, spelling in enumerate(NAMES[role].split())}
    known = enumerate(keys or ([key(each)] for each in names[:MOST_HEADERS]))
    ranked = sorted((rank[each], at) for at, own in known for each in own if each in rank and at not in taken)
    return list(dict.fromkeys(at for _, at in ranked))


def header_rows(grid: Grid, options: ReadOptions) -> Sequence[int]:
    """The rows that could be the header."""
    return (
        grid.rows_numbered(options.rows("header_row"))
        if options.items("header_row")
        else range(min(TITLE_ROWS, len(grid.rows)))
    )


def _headers(grid: Grid, rows: range) -> tuple[list[str], list[list[str]]]:
    """Each column's text and keys. An upper cell reaches right, over lower ones that have none."""
    if len(rows) == 1:
        return grid.rows[rows[0]], []
    names, keys, reaching = [], [], ""
    for upper, lower in zip_longest(*(grid.rows[at][:MOST_HEADERS] for at in rows), fillvalue=""):
        lower = "" if lower == upper else lower
        upper = upper or (reaching if lower else "")
        reaching = upper if lower else ""
        names.append(f"{upper} {lower}".strip())
        keys.append([key(upper) + key(lower), key(lower)] if key(lower) else [key(upper)])
    return names, keys


def _under(grid: Grid, rows: range, roles: Sequence[str], options: ReadOptions) -> Layout:
    names, keys = _headers(grid, rows)
    layout = Layout(grid, options, "list", rows, [Column(name) for name in names])
    for role in roles:
        for column in [
            layout.columns[at]
            for at in columns_for(role, grid, names, options, keys)
            if not layout.columns[at].role
        ][:1]:
            column.role, column.evidence = role, AS_ASKED if role in options.columns else "its header"
    return layout


def list_with(
    grid: Grid, options: ReadOptions, needed: Sequence[str], optional: Sequence[str] = ()
) -> Layout | None:
    """Under the first header that has every needed column and no later one has more. It may have two rows."""

    def candidates() -> Iterator[Layout]:
        for index in header_rows(grid, options):
            may_have_two = index > 0 and not grid.follows_a_gap(index)
            for rows in (range(index - above, index + 1) for above in range(1 + may_have_two)):
                names, keys = _headers(grid, rows)
                if all(columns_for(role, grid, names, options, keys) for role in needed):
                    yield _under(grid, rows, (*needed, *optional), options)

    def merit(layout: Layout) -> tuple[int, bool]:
        """A lone cell above a gap is more likely a title."""
        below = layout.header.stop
        is_above_a_gap = below < len(grid.rows) and grid.follows_a_gap(below)
        return len(layout.place), len(layout.columns) > 1 or not is_above_a_gap

    return max((each for each in candidates() if set(needed) <= each.place.keys()), key=merit, default=None)


def has_manual_headers(layout: Layout) -> bool:
    spelled = (
        each.header.casefold().replace(" ", "_") == each.role
        for each in layout.columns
        if each.role not in ("", FIGURES)
    )
    return all(spelled) and layout.header == range(1)


def settle_columns(layout: Layout, wanted: Sequence[str]) -> None:
    """Refuse a header that would be passed over in silence, and choose between two for one role."""
    grid = layout.grid
    options = layout.options
    row = layout.header[-1]
    names = [each.header for each in layout.columns]
    for given in options.items("skip_columns"):
        if not (found := columns_called(grid, names, given)):
            raise grid.error(row, f"there is no column {quoted(given)} to skip.")
        for at in found:
            layout.set_column_aside(at, AS_ASKED)
    for at in (at for at, name in enumerate(names) if is_error(name)):
        grid.value(row, at)
    for role in wanted:
        if role in options.columns and role not in layout.place:
            raise grid.error(row, f"there is no column {quoted(options.columns[role])} to read as {role}.")
    for role, at in layout.place.items():
        rivals = [
            each
            for each in columns_for(role, grid, names, options)
            if each != at and not layout.columns[each].role
        ]
        if any(names[each].casefold() == names[at].casefold() for each in rivals):
            raise grid.error(row, f"two columns are called {quoted(names[at])}; rename one.")
        is_contested = role in _CONTESTED or any(key(names[each]) == key(names[at]) for each in rivals)
        if rivals and is_contested and names[at].casefold() != role:
            _choose(layout, role, [at, *rivals])
        for name in layout.unused():
            again = _NUMBERED.fullmatch(key(name))
            if again and role != "type" and (again[1] or again[2]) in NAMES[role].split():
                raise grid.error(
                    row,
                    f"{quoted(name)} looks like a second {role}; give each its own row, or leave it out "
                    f"with {options.flag('skip-columns', name)}.",
                )


def _choose(layout: Layout, role: str, rivals: list[int]) -> None:
    """A column loses if it only numbers the rows, or fails to tell them apart where another does."""
    grid, place, table = layout.grid, layout.place, layout.options.table
    rows = [grid.rows[at] for at in layout.body() if sum(map(bool, grid.rows[at])) > 1]
    rows = [row for row in rows if not any(is_named_like_a_total(row[at]) for at in rivals if at < len(row))]

    def cells(at: int) -> list[str]:
        above = ""
        return [above := (row[at] if at < len(row) else "") or above for row in rows]

    def pattern(at: int) -> object:
        """What two columns share if either would give the same plan."""
        first = dict[str, int]()
        return tuple(
            cells(at)
            if role in ("demand", "count") or role not in _CONTESTED
            else (first.setdefault(cell, len(first)) for cell in cells(at))
        )

    others = [cells(at) for each, at in place.items() if each in _KEYS and each != role and table == "demand"]
    tests = dict[str, Callable[[int], bool]]()
    if role in ("demand", "count"):
        tests["it has figures"] = lambda at: any(cell[:1].isdigit() for cell in cells(at))
    if role in ("unit", "location"):
        tests["the other only numbers the rows"] = lambda at: (
            cells(at) != [str(n + 1) for n in range(len(rows))]
        )
        if table == "fleet" or (table == "demand" and "start" not in place):
            tests["it tells the rows apart"] = lambda at: (
                len(set(zip(cells(at), *others, strict=True))) == len(rows)
            )
    evidence = "the other groups the rows alike"
    for reason, test in tests.items():
        if 0 < len(passed := list(filter(test, rivals))) < len(rivals):
            rivals, evidence = passed, reason
    if unlike := [at for at in rivals if pattern(at) != pattern(rivals[0])]:
        one, other = (layout.columns[at].header for at in (rivals[0], unlike[0]))
        flags = (layout.options.flag("column", f"{role}={name}") for name in (one, other))
        layout.doubt(
            layout.header[-1], f"either {quoted(one)} or {quoted(other)} could be the {role}", *flags
        )
    layout.columns[place[role]].role = layout.columns[place[role]].evidence = ""
    layout.columns[rivals[0]].role, layout.columns[rivals[0]].evidence = role, f"its header, and {evidence}"


def what_is_lacking(grid: Grid, options: ReadOptions, *layouts: Sequence[str]) -> str:
    """The columns that the likeliest header lacks, for the layout that it is nearest to."""
    found = [
        (_under(grid, range(at, at + 1), needed, options), needed)
        for at in header_rows(grid, options) or [0]
        for needed in layouts
    ]
    layout, needed = max(found, key=lambda each: len(each[0].place) / len(each[1]))
    row = grid.rows[layout.header[0]] if layout.place else max(grid.rows[:5], key=len)
    missing = [name for name in needed if name not in layout.place]
    listed = ", ".join(quoted(cell) for cell in row[:8] if cell)
    flags = [f"--{name}-column" for name in missing if name in COLUMNS]
    mend = f", or name it with {' and '.join(flags)}" if len(flags) == len(missing) else ""
    return f"there is no {' or '.join(missing)} column among {listed}; add or rename one{mend}"
