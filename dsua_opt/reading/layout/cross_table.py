"""Where a cross table lies in a grid, and whether its periods run across (wide) or down (turned)."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from dsua_opt.model import AnyCalendar, Calendar
from dsua_opt.model.periods.fiscal import fiscal
from dsua_opt.model.periods.month_names import month_named
from dsua_opt.model.periods.spellings import is_period, spelling

from ..grid.grid import Grid, quoted
from ..headers import NAMES, REMARKS, key
from ..options import ReadOptions
from ..periods.labels import Periods, read_periods
from ..periods.years_apart import is_part, is_year, with_years
from .columns import TITLE_ROWS, columns_for, header_rows
from .description import FIGURES, Column, Layout
from .marker_words import is_summary

HEADER_ROWS = 4  # such as a banner, years, quarters and months
SAMPLE = 200
FIRST_SERIAL = 20_000
_SIZES = {"day": 0, "week": 1, "month": 2, "quarter": 3, "year": 4}


def column_named(grid: Grid, header: Sequence[str], role: str, options: ReadOptions) -> int | None:
    names = [cell if len(header) < SAMPLE or not is_period(cell) else "" for cell in header]
    return next(iter(columns_for(role, grid, names, options)), None)


def cross_layout(
    grid: Grid, index: int, shape: str, roles: dict[str, int | None], options: ReadOptions
) -> Layout:
    """Under a header that ends in this row, with any row of years or of upper names."""
    above, header = _years_above(grid, index), header_of(grid, index)
    rows = range(index - (header != grid.rows[index]) if above is None else above, index + 1)
    layout = Layout(grid, options, shape, rows, [Column(name) for name in header])
    for role, at in reversed(roles.items()):
        if at is not None:
            layout.columns[at].role, layout.columns[at].evidence = role, "its header, or its place"
    return layout


def _is_dated(cell: str) -> bool:
    if each := spelling(cell):
        return each.calendar is not Calendar.NUMBER or (each.dmy or 0) > FIRST_SERIAL
    return bool(fiscal(cell) or month_named(cell))


def _likeness(cells: Sequence[str]) -> int:
    """How much cells look like a run of periods: 2 if they are dates, 1 if plain numbers, else 0."""
    labels = [cell for cell in cells if cell and not is_summary(cell) and key(cell) not in REMARKS][:SAMPLE]
    dated = [*filter(_is_dated, labels)]
    periods = [cell for cell in labels if is_period(cell) or is_part(cell)]
    if len(set(dated)) > 1 and len(dated) * 4 > len(labels) and not all(map(is_year, dated)):
        return 2
    if len(periods) * 2 <= len(labels) or len(set(periods)) * 2 <= min(len(periods), 7):
        return 0
    return 1 if not dated else 2 if len(dated) * 2 > len(labels) else 0


def _years_above(grid: Grid, row: int) -> int | None:
    """The row that gives a year to the parts in this one, from a column after the first of them or at it."""
    first = next((at for at, cell in enumerate(grid.rows[row]) if is_part(cell)), None)
    for above in reversed(range(max(0, row - HEADER_ROWS), row)) if first is not None else ():
        cells = [cell for cell in grid.rows[above][first:] if cell and not is_summary(cell)]
        if sum(map(is_year, cells)) * 2 > len(cells):
            return above
    return None


def _spans_years(grid: Grid, row: int) -> bool:
    """Whether a row has years that each stand over several periods of a later row."""
    years = [cell for cell in grid.rows[row] if is_year(cell)]
    for below in range(row + 1, min(row + HEADER_ROWS, len(grid.rows))):
        parts = [cell for cell in grid.rows[below][1:] if is_part(cell)]
        if _years_above(grid, below) == row and len(parts) > len(set(years)):
            return True
    return False


def find_crosstab(grid: Grid, options: ReadOptions) -> Layout | None:
    """The header begins with the first row that is about as full as the fullest; rows above it are titles."""
    if options.items("header_row"):
        return next(
            filter(None, (_with_header(grid, at, options) for at in header_rows(grid, options)[-1:])), None
        )
    first, *others = sorted((cell.casefold() for cell in grid.rows[0]), key=is_period)
    is_plain = "location" in (first, *others[:2]) and sum(map(is_period, others)) * 2 > len(others[2:])
    if is_plain and options.layout != "turned" and (found := _with_header(grid, 0, options)):
        return found
    filled = [sum(map(bool, row)) for row in grid.rows[:TITLE_ROWS]]
    top = next(at for at, count in enumerate(filled) if count >= max(filled) * 0.6 - (not grid.rows[at][0]))
    rows = [at for at in range(top, min(top + HEADER_ROWS, len(grid.rows) - 1)) if not _spans_years(grid, at)]
    if options.layout != "turned":  # the lowest row of dates, or any above that is less full
        dated = [
            at
            for at in (*range(top), *rows)
            if _likeness(grid.rows[at]) == 2 and sum(map(_is_dated, grid.rows[at][:SAMPLE])) > 1
        ]
        rows = [*(at for at in reversed(dated) if not _spans_years(grid, at)), *rows]
    for index in rows:
        if found := _with_header(grid, index, options):
            return found
        if index >= top and len({*grid.rows[index]} - {""}) >= sum(map(bool, grid.rows[index + 1])):
            break  # only a banner may stand above the header
    return None


def _with_header(grid: Grid, index: int, options: ReadOptions) -> Layout | None:
    header, body = header_of(grid, index), range(index + 1, min(index + SAMPLE, len(grid.rows)))
    if len(header) < 2 or not body:
        return None
    edge = min(
        next(at for at, cell in enumerate(grid.rows[row]) if cell)
        for row in [index, *(r for r in body if len(grid.rows[r]) > 1)]
    )
    location, period = (column_named(grid, header, name, options) for name in ("location", "period"))
    if period is not None and location is not None and header[location].casefold() != "location":
        is_a_place = location > period and all(grid.cell(row, location).isdecimal() for row in body[:2])
        location = None if is_a_place and "location" not in options.columns else location  # such as "Station"
    named = (location, *(column_named(grid, header, name, options) for name in ("type", "priority")))
    others = [
        cell for at, cell in enumerate(header) if at not in named and (at > edge or location is not None)
    ]
    across = _likeness(others) if options.layout != "turned" else 0
    if across == 2 and location is None and _is_dated(grid.cell(index, edge)):
        raise grid.error(index, "every column is a period; add a first column that names the locations.")
    places = [edge, edge + 1] if is_year(grid.cell(body[0], edge)) else [edge]
    places = places if period is None else [period]
    down, column = max((_likeness([grid.cell(row, at) for row in body]), -at) for at in places)
    down = down if options.layout != "wide" else 0
    if across == down and location is None and period is None and across:
        raise grid.error(index, "periods could run across or down; give --layout wide or --layout turned.")
    if across and (across > down or location is not None):
        labels = _first_labels(grid, index, edge) if location is None else location
        return cross_layout(
            grid,
            index,
            "wide",
            dict(zip(("location", "type", "priority"), (labels, *named[1:]), strict=True)),
            options,
        )
    if down and location is None:
        below = grid.rows[body[0]]
        is_header = (
            len(body) > 1
            and not any(is_period(cell) or is_part(cell) for cell in below[: 1 - column])
            and not is_summary(below[0])
            and sum(map(bool, below)) > 1
        )
        if is_header:
            return _with_header(grid, index + 1, options)
        year = column_named(grid, header, "year", options)
        if year is None and column and is_year(grid.cell(index + 1, -column - 1)):
            year = -column - 1
        return cross_layout(grid, index, "turned", {"period": -column, "year": year}, options)
    if location is not None and len(others) > 1 and all(map(_may_be_a_period, others[:3])):
        raise grid.error(
            index,
            f"period {quoted(others[0])} is not recognised; write it like 7, 2031-07, Jul 2031 or FY31 Q1.",
        )
    return None


def _may_be_a_period(header: str) -> bool:
    return any(letter.isdigit() for letter in header) and not is_period(header)


def header_of(grid: Grid, index: int) -> list[str]:
    """A header's last row. Where it is empty above data, the row before has the column's name."""
    header = list(grid.rows[index])
    above = grid.rows[index - 1] if index and not grid.follows_a_gap(index) else []
    if sum(map(bool, above)) > 1:
        header += [""] * (len(above) - len(header))
        for at, cell in enumerate(above):
            header[at] = header[at] or ("" if key(cell) in (*NAMES["year"].split(), "columnlabels") else cell)
    return header


def _first_labels(grid: Grid, header: int, edge: int) -> int:
    """Of columns of text with no telling header, the first that tells the rows apart."""
    rows = [
        row
        for row in grid.rows[header + 1 :]
        if len(row) > edge + 1 and not any(map(is_summary, row[: edge + 2]))
    ]
    for at in range(edge, len(grid.rows[header])):
        if is_period(name := grid.cell(header, at)) or (at > edge and is_part(name)):
            break
        cells = [row[at] for row in rows if at < len(row)]
        is_serial = key(name) in ("", "no", "id") and cells[:1] in (["0"], ["1"])
        is_last = is_period(grid.cell(header, at + 1))
        if all(cells) and len(set(cells)) == len(cells) and (is_last or not is_serial):
            return at
    return edge


def _size(label: str) -> int | None:
    """How long a period is, in rank."""
    if is_year(label):
        return _SIZES["year"]
    found, spelled = fiscal(label), spelling(label)
    return _SIZES.get(found.kind if found else spelled.calendar.value if spelled else "")


def without_summaries(labels: dict[int, str]) -> dict[int, str]:
    """Those that are periods of the usual length, and not quarters or years that sum them up."""
    sizes = {at: _size(label) for at, label in labels.items()}
    (usual, _), *_ = Counter(sizes.values()).most_common(1)
    longest = _SIZES["year"] if usual is None else max(usual, _SIZES["month"])
    is_quarter = {
        at
        for at, label in labels.items()
        if usual == _SIZES["month"] and key(label)[:1] == "q" and is_part(label)
    }
    return {at: label for at, label in labels.items() if (sizes[at] or 0) <= longest and at not in is_quarter}


def year_for_all(layout: Layout, corner: Sequence[str]) -> str:
    """The year of months that have none: the one that is given, or that the header has before its periods."""
    texts = (text for cell in corner for text in (cell, *re.findall(r"\b(?:FY ?)?[0-9]{4}\b", cell)))
    return next(iter(layout.options.items("year") or filter(is_year, texts)), "")


def label_periods(layout: Layout) -> None:
    """Give each column of a period its whole label. The others with no role are set aside."""
    grid, index, header = layout.grid, layout.header[-1], [each.header for each in layout.columns]
    above = _years_above(grid, index)
    free = [at for at, each in enumerate(layout.columns) if not each.evidence]
    parts = [at for at in free if is_period(header[at]) or is_part(header[at])]
    if not parts:
        raise grid.error(index, "no column is a period's.")
    years, year = {}, year_for_all(layout, header[: parts[0]]) if above is None else ""
    for at in range(len(header)):
        cell = "" if above is None else grid.cell(above, at)
        years[at] = year = cell if is_year(cell) else year
    if any(month_named(header[at]) for at in parts):
        parts = [at for at in parts if key(header[at])[:1] != "q"]
    is_fiscal = above is not None and "fy" in map(key, grid.rows[above][:3])
    whole = with_years(
        grid, {(years[at], header[at]): index for at in parts}, ("FY" * is_fiscal, ""), layout.options
    )
    labels = without_summaries({at: whole[years[at], header[at]] for at in parts})
    for at in free:
        if at in labels:
            layout.columns[at] = Column(header[at], FIGURES, "its header", label=labels[at])
        elif header[at]:
            _set_aside(layout, at, min(labels))


def _set_aside(layout: Layout, at: int, first: int) -> None:
    """A column of figures whose header may be a mistyped period is refused."""
    grid, index, name = layout.grid, layout.header[-1], layout.columns[at].header
    figures = any(
        grid.cell(row, at).isdecimal() for row in range(index + 1, min(index + SAMPLE, len(grid.rows)))
    )
    if is_summary(name) or is_period(name) or is_part(name):
        layout.set_column_aside(at, "a total or a summary")
    elif (
        figures
        and at >= first - 1
        and _may_be_a_period(name)
        and not any(map(is_summary, name.replace("-", " ").split()))
    ):
        raise grid.error(
            index,
            f"period {quoted(name)} in cell {grid.address(index, at)} is not recognised; mend it, or "
            "delete the column.",
        )
    else:
        layout.set_column_aside(at, "no period", warn=figures and at > first)


def periods_across(layout: Layout, calendar: AnyCalendar | None = None) -> tuple[Periods, dict[int, int]]:
    """The periods of a header, and that of each of their columns."""
    labels = {at: each.label for at, each in enumerate(layout.columns) if each.role == FIGURES}
    corner = " ".join(each.header for each in layout.columns[: min(labels)])
    rows = dict.fromkeys(labels.values(), layout.header[-1])
    periods = read_periods(layout.grid, rows, layout.options, series=True, calendar=calendar, header=corner)
    return periods, {at: periods.number[label] for at, label in labels.items()}
