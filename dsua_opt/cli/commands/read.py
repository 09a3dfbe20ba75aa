"""dsua read"""

from __future__ import annotations

import logging
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from dsua_opt.errors import InputError

from ..options import Reading, Text, grouped
from ..terminal import say, say_data, say_table

if TYPE_CHECKING:
    from dsua_opt.reading.clean_tables import Rows

KINDS = ("plan", "demand", "tours", "fleet")  # in the order tried
SHOWN_ROWS, SHOWN_COLUMNS = 60, 14


@grouped
def command(
    file: Annotated[str, Argument(metavar="FILE", help="Demand, a fleet, fixed tours or a plan.")],
    *,
    kind: Annotated[
        Text, Option("--as", metavar="KIND", help="demand, fleet, tours or plan.  [default: detected]")
    ] = None,
    demand: Annotated[
        Text, Option("--demand", metavar="FILE", help="For a plan: the demand, whose periods it is read in.")
    ] = None,
    output: Annotated[
        Path | None,
        Option("--output", "-o", metavar="FILE", help="Write a clean CSV; - for standard output."),
    ] = None,
    reading: Reading,
) -> None:
    """Show a file as it is understood.

    Lists all that was set aside or assumed, and can write the table as a clean CSV.
    """
    from dsua_opt.storage.csv_files import csv_text

    from .example import write_new

    if kind not in (None, *KINDS):
        raise InputError(f'--as is "{kind}"; choose from {", ".join(KINDS)}.')
    logging.getLogger("dsua_opt").setLevel(logging.DEBUG)
    kind, rows = _read(file, kind, demand, reading)
    if output is None:
        _show(kind, rows)
    elif str(output) == "-":
        say_data([csv_text(rows, rows[0])])
    else:
        write_new(output, csv_text(rows, rows[0]))
        say(f"Wrote {output}: the {kind}, in {len(rows):,} rows.")


def _read(file: str, kind: str | None, demand: str | None, reading: Reading) -> tuple[str, Rows]:
    from dsua_opt.reading import clean_tables
    from dsua_opt.reading.demand.read import read_demand
    from dsua_opt.reading.fleet import read_fleet
    from dsua_opt.reading.grid.sources import NoTableError, Source, replayable
    from dsua_opt.reading.tours import UnstaffedTourError, read_plans, read_tours

    from ..inputs import Inputs

    inputs, source = Inputs(demand, reading), replayable(file)
    needs, own_sheet = inputs.demand(), reading.fleet_sheet or reading.plan_sheet or reading.sheet
    keywords = inputs.common | {"sheet": own_sheet}

    def fleet_rows(each: Source) -> Rows:
        fleet = read_fleet(each, **keywords)
        if any(unit.lengths or unit.dwells for unit in fleet):
            logging.getLogger("dsua_opt").warning(
                "Policies that change over time are read, but a table shows only the first."
            )
        return clean_tables.fleet_rows(fleet)

    readers: dict[str, Callable[[Source], Rows]] = {
        "plan": lambda each: clean_tables.tour_rows(
            read_plans(each, calendar=needs.calendar if needs else None, **keywords)
        ),
        "demand": lambda each: clean_tables.demand_rows(read_demand(each, **inputs.main)),
        "tours": lambda each: clean_tables.fixed_tour_rows(read_tours(each, **inputs.main)),
        "fleet": fleet_rows,
    }
    kind = kind or ("fleet" if reading.fleet_sheet else "plan" if reading.plan_sheet else None)
    if kind:
        return kind, readers[kind](source())
    lacking = {}
    for each in KINDS:
        try:
            return each, readers[each](source())
        except UnstaffedTourError:
            return "tours", readers["tours"](source())
        except NoTableError as error:
            lacking[each] = error
    raise InputError(f"{lacking['demand']} If this is not demand, say what it is with --as.")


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
