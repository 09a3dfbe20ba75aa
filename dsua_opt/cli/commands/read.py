"""dsua read"""

from __future__ import annotations

import logging
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from dsua_opt.errors import InputError

from ..options import Reading, Text, grouped
from ..terminal import say, say_data, say_table

if TYPE_CHECKING:
    from dsua_opt.reading.layout.description import Layout
    from dsua_opt.storage.clean_tables import Rows

KINDS = ("demand", "fleet", "tours", "plan", "limits", "futures", "events")
SHOWN_ROWS, SHOWN_COLUMNS, SHOWN_TEXT = 60, 14, 40


@grouped
def command(
    file: Annotated[str, Argument(metavar="FILE", help="Any table that the other commands read.")],
    *,
    kind: Annotated[
        Text, Option("--as", metavar="KIND", help=f"One of {', '.join(KINDS)}.  [default: detected]")
    ] = None,
    demand: Annotated[
        Text,
        Option(
            "--demand", metavar="FILE", help="For a plan or a fleet: the demand, whose periods it is read in."
        ),
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write a clean CSV; - for standard output."),
    ] = None,
    reading: Reading,
) -> None:
    """Show a file as it is understood.

    Describes its layout, with all that was set aside or assumed, and can write the table as a clean CSV.
    """
    from dsua_opt.storage.csv_files import csv_text, refuse_other_formats

    from ..any_table import read_any
    from .example import write_new

    if kind not in (None, *KINDS):
        raise InputError(f'--as is "{kind}"; choose from {", ".join(KINDS)}.')
    logging.getLogger("dsua_opt").setLevel(logging.DEBUG)
    kind, layout, rows = read_any(file, kind, demand, reading)
    if output is None:
        _describe(layout)
        _show(kind, rows)
    elif str(output) == "-":
        say_data([csv_text(rows, rows[0])])
    else:
        refuse_other_formats(output)
        write_new(output, csv_text(rows, rows[0]))
        say(f"Wrote {output}: the {kind}, in {len(rows):,} rows.")


def _describe(layout: Layout) -> None:
    from dsua_opt.reading.layout.description import FIGURES

    grid, numbers = layout.grid, " and ".join(str(layout.grid.numbers[at]) for at in layout.header)
    sheet = f", on the sheet {grid.sheet}" if grid.sheet else ""
    say(
        f"The layout is {layout.shape}{sheet}, with its header in row "
        f"{numbers}.{' It is a clean table.' * layout.is_clean}"
    )
    rows = []
    for is_figures, run in groupby(
        enumerate(layout.columns), lambda each: each[1].role == FIGURES or str(each[0])
    ):
        (first, one), (last, other) = (columns := list(run))[0], columns[-1]
        spans = [
            (grid.letter(first), grid.letter(last)),
            (one.header, other.header),
            (one.label, other.label),
        ]
        letters, headers, labels = (" to ".join(dict.fromkeys(span)) for span in spans)
        is_data = layout.options.table == "fleet" and first in layout.unused().values()
        no_role = "the units' data" if is_data else "not read"
        role = f"{FIGURES} for {labels}" if is_figures is True else one.role or no_role
        filled = "; an empty cell is the one above" * (one.role in layout.carried)
        rows.append((letters, headers, role, one.measure, one.evidence + filled))
    say_table(("Column", "Header", "Role", "Measure", "Evidence"), rows, figures=False)
    aside = [
        (str(grid.numbers[at]), next(filter(None, grid.rows[at]))[:SHOWN_TEXT], *why)
        for at, why in sorted(layout.aside.items())
    ]
    if aside:
        say_table(("Row", "Text", "Set aside as", "Evidence"), aside, figures=False)
    say(*(f'"{mark}" means {meaning}.' for mark, meaning in layout.marks.items() if mark))


def _show(kind: str, rows: Rows) -> None:
    names = list(rows[0])
    cut = len(names) > SHOWN_COLUMNS and kind == "demand"
    shown = [*names[: SHOWN_COLUMNS - 2], "...", names[-1]] if cut else names
    say(f"Read as {'a ' if kind in ('plan', 'fleet') else ''}{kind}:")
    say_table(
        shown,
        [
            ["" if row.get(name, "") is None else str(row.get(name, "...")) for name in shown]
            for row in rows[:SHOWN_ROWS]
        ],
    )
    if cut or len(rows) > SHOWN_ROWS:
        say(f"That is part of {len(rows):,} rows and {len(names):,} columns; --output - writes them all.")
