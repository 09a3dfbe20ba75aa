"""dsua read"""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import suppress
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

DETECTED = ("plan", "demand", "tours", "limits", "fleet")  # in the order tried
KINDS = (*DETECTED, "futures", "events")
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

    from .example import write_new

    if kind not in (None, *KINDS):
        raise InputError(f'--as is "{kind}"; choose from {", ".join(KINDS)}.')
    logging.getLogger("dsua_opt").setLevel(logging.DEBUG)
    kind, layout, rows = _read(file, kind, demand, reading)
    if output is None:
        _describe(layout)
        _show(kind, rows)
    elif str(output) == "-":
        say_data([csv_text(rows, rows[0])])
    else:
        refuse_other_formats(output)
        write_new(output, csv_text(rows, rows[0]))
        say(f"Wrote {output}: the {kind}, in {len(rows):,} rows.")


def _read(file: str, kind: str | None, demand: str | None, reading: Reading) -> tuple[str, Layout, Rows]:
    from dsua_opt.reading import fleet, limits, tours
    from dsua_opt.reading.demand.find import demand_layout
    from dsua_opt.reading.demand.read import demand_from
    from dsua_opt.reading.futures.demand import futures_and_layout
    from dsua_opt.reading.futures.events import events_from, events_layout
    from dsua_opt.reading.futures.plans import hedged_plans
    from dsua_opt.reading.grid.sources import NoTableError, SeveralFuturesError, replayable
    from dsua_opt.reading.options import read_options
    from dsua_opt.storage import clean_tables

    from ..inputs import Inputs

    source, sheet = replayable(file), reading.fleet_sheet or reading.plan_sheet or reading.sheet
    keywords = Inputs(demand if (demand or "").lower().endswith(".toml") else None, reading).main | {
        "sheet": sheet
    }
    needs = Inputs(
        demand,
        Reading(periods=reading.periods, fiscal_start=reading.fiscal_start, date_order=reading.date_order),
    ).demand()
    calendar = needs.calendar if needs else None

    def plan_rows(layout: Layout) -> Rows:
        try:
            return clean_tables.tour_rows(tours.plans_from(layout, calendar))
        except SeveralFuturesError:
            return clean_tables.hedged_tour_rows(hedged_plans(layout, calendar))

    readers: dict[str, tuple[Callable[..., Layout], Callable[[Layout], Rows]]] = {
        "plan": (tours.plan_layout, plan_rows),
        "demand": (demand_layout, lambda each: clean_tables.demand_rows(demand_from(each))),
        "tours": (tours.tours_layout, lambda each: clean_tables.fixed_tour_rows(tours.tours_from(each))),
        "fleet": (fleet.fleet_layout, lambda each: clean_tables.fleet_rows(fleet.fleet_from(each, calendar))),
        "limits": (limits.limits_layout, lambda each: clean_tables.limit_rows(limits.limits_from(each))),
        "events": (events_layout, lambda each: clean_tables.event_rows(events_from(each))),
    }

    def read_as(table: str) -> tuple[str, Layout, Rows]:
        if table == "futures":
            futures, layout = futures_and_layout(source(), read_options(keywords))
            return table, layout, futures.rows()
        find, apply = readers[table]
        layout = find(source(), read_options(keywords, table))
        return table, layout, apply(layout)

    def has_events() -> bool:
        """Their columns may also look like a faulty plan's."""
        with suppress(InputError):
            return bool(events_layout(source(), read_options(keywords, "events")))
        return False

    def is_plainly_a_fleet() -> bool:
        """Its dates and figures may also look like a faulty cross table."""
        with suppress(InputError):
            layout = fleet.fleet_layout(source(), read_options(keywords, "fleet"))
            return len(layout.place) > max(len(layout.unused()), 1)
        return False

    if kind := kind or ("fleet" if reading.fleet_sheet else "plan" if reading.plan_sheet else None):
        return read_as(kind)
    lacking = {}
    for each in DETECTED:
        try:
            return read_as(each)
        except tours.UnstaffedTourError:
            return read_as("tours")
        except SeveralFuturesError:
            return read_as("futures")
        except NoTableError as error:
            lacking[each] = error
        except InputError:
            if has_events():
                return read_as("events")
            if each != "demand" or not is_plainly_a_fleet():
                raise
            return read_as("fleet")
    if has_events():
        return read_as("events")
    raise InputError(f"{lacking['demand']} If this is not demand, say what it is with --as.")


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
