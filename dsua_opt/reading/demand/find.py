"""Find the layout of a table of demand."""

from __future__ import annotations

from functools import partial

from dsua_opt.errors import InputError
from dsua_opt.model.sizes import MAX_CELLS, MAX_PERIODS

from ..grid.grid import Grid
from ..grid.sources import Source, Wanted, find_table
from ..headers import NAMES, REMARKS, key
from ..layout.columns import columns_called, list_with, what_is_lacking
from ..layout.cross_table import SAMPLE, find_crosstab, label_periods, without_summaries, year_for_all
from ..layout.description import FIGURES, Layout
from ..layout.marker_words import is_named_like_a_total, is_summary
from ..layout.rows import settle
from ..layout.subtotals import Line, sort_lines
from ..marathon.demand import find_demand_records
from ..options import ReadOptions
from ..periods.labels import first_rows
from ..periods.years_apart import is_year, with_years

LONG, RANGES = ("location", "period", "demand"), ("location", "start", "end", "demand")
LISTS = (("ranges", RANGES), ("long", LONG), ("ranges", ("location", "start", "periods", "demand")))
SPARE_ROWS = 60  # for the titles, totals and notes of a cross table
LABELS = ("location", "type", "priority", "year", "period")
NONE = ("", "-", "\u2013", "\u2014")  # how accountants write 0
_COUNTERS = "no index days monthno monthnumber weekno weeknumber fiscalquarter fiscalmonth fq"
_HELPERS = frozenset([*NAMES["period"].split(), *NAMES["year"].split(), *REMARKS, "", *_COUNTERS.split()])


def demand_layout(source: Source, options: ReadOptions) -> Layout:
    lacks = partial(what_demand_lacks, options=options)
    wanted = Wanted(("demand", "demandrecords"), "choose one with --sheet", lacks, _most_rows)
    return settle_demand(find_table(source, options, find_demand, wanted)[0])


def what_demand_lacks(grid: Grid, options: ReadOptions) -> str:
    return f"{what_is_lacking(grid, options, LONG, RANGES)}. Or give a cross table of locations and periods"


def settle_demand(layout: Layout) -> Layout:
    """Complete a layout whose header is found."""
    if layout.shape == "marathon":
        return settle(layout, (), "src")
    settle(layout, (*LABELS, *RANGES), "period" if layout.shape == "turned" else "location", LABELS)
    sort_lines(layout, {"wide": _wide, "turned": _turned}.get(layout.shape, _listed)(layout))
    return layout


def find_demand(grid: Grid, options: ReadOptions) -> Layout | None:
    def allowed(*shapes: str) -> bool:
        return options.layout in (None, *shapes)

    lists = [("marathon", ()), *LISTS]
    for shape, needed in (each for each in lists if allowed(each[0])):
        further = ("type", "priority", *["year"] * (shape == "long"))
        if (
            layout := list_with(grid, options, needed, further)
            if needed
            else find_demand_records(grid, options)
        ):
            layout.shape = shape
            return layout
    return (
        find_crosstab(grid, options)
        if allowed("wide", "turned") and "demand" not in options.columns
        else None
    )


def _most_rows(layout: Layout) -> int:
    if layout.shape not in ("wide", "turned"):
        return MAX_CELLS
    most = MAX_CELLS // max(1, len(layout.columns) - len(LABELS))
    return SPARE_ROWS + (min(most, MAX_PERIODS) if layout.shape == "turned" else most)


def _kind(row: dict[str, str]) -> tuple[str, str]:
    return row.get("type", ""), row.get("priority", "")


def _listed(layout: Layout) -> list[Line]:
    """A line's figures are set side by side by the text of their periods."""
    for at in layout.unused().values():
        layout.set_column_aside(at, "not needed")
    rows, cells = dict[tuple[str, tuple[str, str]], list[int]](), dict[object, dict[object, str]]()
    for at, row in layout.rows():
        rows.setdefault(line := (row["location"], _kind(row)), []).append(at)
        cells.setdefault(line, {})[row.get("year"), row.get("period"), row.get("start"), row.get("end")] = (
            row["demand"]
        )
    periods = list(dict.fromkeys(when for own in cells.values() for when in own))
    if len(rows) * len(periods) > MAX_CELLS:
        periods = []
    return [
        Line(*line, [cells[line].get(when, "") for when in periods] or [""], own)
        for line, own in rows.items()
    ]


def _wide(layout: Layout) -> list[Line]:
    label_periods(layout)
    grid = layout.grid
    columns = [at for at, each in enumerate(layout.columns) if each.role == FIGURES]
    lines = []
    for at, row in layout.rows():
        padded = grid.rows[at] + [""] * (len(layout.columns) - len(grid.rows[at]))
        if any(cells := [padded[column] for column in columns]) or (
            row["location"] and not grid.follows_a_gap(at)
        ):
            lines.append(Line(row["location"], _kind(row), cells, [at]))
        else:
            layout.set_aside(at, "having no figures", "its cells are empty", warn=True)
    return lines


def _turned(layout: Layout) -> list[Line]:
    grid, options, names = layout.grid, layout.options, (layout.name_of("year"), layout.name_of("period"))
    year = year_for_all(layout, names[1:])
    if not (rows := {at: (row.get("year", year), row["period"]) for at, row in layout.rows()}):
        raise InputError(f"{grid.name} has no demand at all; it has a header but no rows.")
    whole = with_years(grid, first_rows(rows.items()), (names[0], "" if year else names[1]), options)
    layout.periods = without_summaries({at: whole[cell] for at, cell in rows.items()})
    for at in rows.keys() - layout.periods.keys():
        layout.set_aside(at, "a total or a summary", "its period is longer than the others")
    if names[0] and all(label == part for (_, part), label in whole.items()):
        layout.set_column_aside(layout.place["year"], "no location")
    columns = _columns_of_locations(layout)
    return [
        Line(each.label, (each.type, ""), [grid.cell(row, at) for row in layout.periods], column=at)
        for at, each in ((at, layout.columns[at]) for at in columns)
    ]


def _columns_of_locations(layout: Layout) -> list[int]:
    """Label each. Where names repeat under upper ones, they are types."""
    grid = layout.grid
    header = [each.header for each in layout.columns]
    labels = layout.place["period"]
    kept = []
    asked = {at for each in layout.options.items("keep_columns") for at in columns_called(grid, header, each)}
    for at in (at for at, each in enumerate(layout.columns) if each.header and not each.evidence):
        cells = [cell for row in list(layout.periods)[:SAMPLE] if (cell := grid.cell(row, at)) not in NONE]
        is_text = sum(cell[0].isalpha() for cell in cells) * 2 > len(cells)
        is_helper = at < labels or key(header[at]) in _HELPERS or (bool(cells) and all(map(is_year, cells)))
        if at not in asked and (is_text or (is_helper and not layout.is_clean)):
            layout.set_column_aside(at, "no location", warn=True)
        else:
            kept.append(at)
    if not kept:
        raise grid.error(layout.header[-1], "no column has a location's figures.")
    upper, reaching = {}, ""
    for at in range(labels + 1, len(header)) if layout.header[-1] else ():
        upper[at] = reaching = grid.cell(layout.header[-1] - 1, at) or reaching
    names = [header[at] for at in kept if not is_named_like_a_total(header[at])]
    if by_upper := len(set(names)) < len(names) and all(upper.get(at) for at in kept):
        grid.account.note(
            f"the upper header has the locations{', and the lower their types' * (len(set(names)) > 1)}"
        )
    for at in kept:
        column, is_under = layout.columns[at], by_upper and not is_summary(header[at])
        column.role = FIGURES
        column.evidence = "it has figures"
        column.label = upper[at] if is_under else header[at]
        column.type = header[at] if is_under and len(set(names)) > 1 and header[at] != upper[at] else ""
    return kept
