"""Finding which rows of a fleet are no units. A unit needs only a name, so a heading looks just like one."""

from __future__ import annotations

from ..grid.grid import quoted
from .description import Layout
from .marker_words import is_named_like_a_total, is_prose, is_total, names_a_total
from .rows import HEADING, NOTE, TOTAL

DASHES = ("-", "\u2013", "\u2014")
FOOT_ROWS = 3  # at most, in a block that may be only a footnote
_WORDY = ("type", "group", "allowed_locations")  # roles in which a bare number is out of place


def sort_fleet(layout: Layout) -> None:
    _set_totals_aside(layout)
    grid, rows, unit = layout.grid, layout.body(), layout.place["unit"]
    lone = [at for at in rows if len(grid.rows[at]) == unit + 1 and not any(grid.rows[at][:unit])]
    opening = [at for at in rows if at == rows[0] or grid.follows_a_gap(at) or at - 1 in layout.aside]
    gaps = [at for at in opening[1:] if grid.follows_a_gap(at)]
    _sort_lone(layout, rows, lone, set(opening))
    if gaps:
        _judge_last_block(
            layout,
            [at for at in rows if at < gaps[-1]],
            [at for at in rows if at >= gaps[-1]],
            set(lone),
            len(gaps) == 1,
        )
    _settle_dashes(layout)


def _set_totals_aside(layout: Layout) -> None:
    """A subtotal names a label that stands elsewhere. The table ends at its only plain total."""
    grid, unit = layout.grid, layout.place["unit"]
    for at in layout.body():
        labels, others = grid.rows[at][: unit + 1], grid.rows[at][unit + 1 :]
        if not (name := next(filter(is_named_like_a_total, labels), "")):
            continue
        is_the_unit = name == grid.cell(at, unit)
        if (is_the_unit or grid.cell(at, unit).isdecimal()) and names_a_total(name, grid.labels):
            layout.set_aside(at, TOTAL, "it is named so")
        elif is_the_unit and (not others or any(map(str.isdecimal, others))):
            layout.doubt_rows([at], name, "a unit", TOTAL, "it is named like one")
    totals = [
        at
        for at in layout.aside
        if at > layout.header.stop and any(is_total(cell) for cell in grid.rows[at][: unit + 1])
    ]
    if len(totals) == 1 and not grid.rows[totals[0]][0].casefold().startswith("sub"):
        for at in (each for each in layout.body() if each > totals[0]):
            layout.set_aside(at, "no part of the table", "it stands below the total", warn=True)


def _sort_lone(layout: Layout, rows: list[int], lone: list[int], opening: set[int]) -> None:
    grid, unit, is_lone = layout.grid, layout.place["unit"], set(lone)
    full = [at for at in rows if at not in is_lone]
    leading = [at for at in lone if at != rows[-1] and at + 1 not in opening]
    stands_out = len(grid.stressed.keys() & rows) * 2 <= len(rows)
    for at in lone:
        text, is_indented_below = grid.cell(at, unit), grid.indents.get(at + 1, 0) > grid.indents.get(at, 0)
        if at in grid.banners:
            layout.set_aside(at, HEADING, "it is merged across the table", warn=True)
        elif layout.is_clean:
            layout.doubt_rows([at] * is_prose(text), text, "a unit", NOTE, "it reads as one")
        elif (at in grid.stressed and stands_out) or (
            is_indented_below and sum(map(bool, grid.indents.values())) > 1
        ):
            layout.set_aside(at, HEADING, grid.stressed.get(at, "the rows below it are indented"), warn=True)
        elif is_prose(text) and (at in opening or at - 1 in layout.aside):
            layout.set_aside(at, NOTE, "it reads as one, and stands apart", warn=True)
        elif is_prose(text):
            layout.doubt_rows([at], text, "a unit", NOTE, "it reads as one")
    leading = [at for at in leading if at not in layout.aside]
    blocks = [at for at in opening if at in leading]
    always_filled = any(
        all(grid.cell(at, column) for at in full) for column in range(len(layout.columns)) if column != unit
    )
    may_have_headings = not layout.is_clean or (blocks and len(full) >= max(len(lone), 2))
    has_units_below = all(at + 1 not in is_lone for at in leading)
    if full and always_filled and leading and may_have_headings and has_units_below:
        if len(blocks) == len(leading) > 1:
            for at in blocks:
                layout.set_aside(at, HEADING, "each block opens with a lone cell", warn=True)
        else:
            layout.doubt_rows(
                leading,
                grid.cell(leading[0], unit),
                "a unit",
                "a heading",
                "it lacks cells that every unit has",
            )


def _judge_last_block(
    layout: Layout, above: list[int], block: list[int], lone: set[int], is_only_gap: bool
) -> None:
    grid = layout.grid
    unit = layout.place["unit"]
    wordy = [layout.place[role] for role in _WORDY if role in layout.place]
    held = [{grid.cell(at, column) for at in above} for column in range(len(layout.columns))]
    labels = {
        cell for column, cells in enumerate(held) if column != unit for cell in cells if not cell.isdecimal()
    }
    texts = [column for column in wordy if not any(map(str.isdecimal, held[column]))]
    left = [at for at in block if at not in layout.aside]
    if any(
        any(cell in labels - own - {""} for cell, own in zip(grid.rows[at][: unit + 1], held, strict=False))
        or any(grid.cell(at, column).isdecimal() for column in texts)
        for at in left
    ):
        layout.doubt_rows(
            left,
            grid.rows[block[0]][0],
            "units",
            "a summary",
            "it stands apart, and counts or repeats what is above",
        )
    elif left and is_prose(first := next(filter(None, grid.rows[left[0]]))) and first.endswith(":"):
        layout.set_aside(left[0], NOTE, "it reads as one, and stands apart", warn=True)
    elif (
        left and is_only_gap and lone.issuperset(left) and len(block) <= FOOT_ROWS and len(block) < len(above)
    ):
        layout.doubt_rows(
            left, grid.cell(left[0], unit), "a unit", NOTE, "it stands apart, with no other cell"
        )


def _settle_dashes(layout: Layout) -> None:
    given, column = layout.options.pairs("marks"), layout.place.get("count")
    dashed = (at for at in layout.body() if layout.grid.cell(at, column) in (*DASHES, "n/a"))
    if (row := next(dashed, None)) is not None:
        dash = layout.grid.cell(row, column)
        if not given:
            none, one = (layout.options.flag("marks", f"{dash}={count}") for count in (0, 1))
            layout.doubt(row, f"a count of {quoted(dash)} could be no unit or one", none, one)
        layout.marks = dict.fromkeys((*DASHES, "n/a"), given.get(dash, "0")) | given
