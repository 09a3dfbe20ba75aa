"""dsua generate"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from dsua_opt.errors import InputError

from ..options import Text
from ..study_options import Seed
from ..terminal import say
from .example import write_new


def command(
    kind: Annotated[str, Argument(metavar="KIND", help="steady, even-surge, uneven-surge or noise.")],
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="The CSV file to write.")],
    seed: Seed = 0,
    locations: Annotated[int, Option(metavar="N")] = 8,
    periods: Annotated[int, Option(metavar="N")] = 86,
    base: Annotated[
        int, Option(metavar="N", help="Total demand in the steady state, or outside the surge.")
    ] = 56,
    peak: Annotated[int, Option(metavar="N", help="Total demand at the top of the surge.")] = 104,
    around: Annotated[Text, Option(metavar="FILE", help="For noise: the forecast.")] = None,
    noise: Annotated[float, Option(metavar="X", help="For noise: its spread, as a share of demand.")] = 0.15,
) -> None:
    """Write synthetic demand."""
    from dsua_opt.reading.demand.read import read_demand
    from dsua_opt.storage.csv_files import csv_text
    from dsua_opt.studies import generators

    surges = {"even-surge": generators.even_surge, "uneven-surge": generators.uneven_surge}
    if kind in surges:
        demand = surges[kind](locations=locations, periods=periods, base=base, peak=peak, seed=seed)
    elif kind == "steady":
        demand = generators.steady_state(locations=locations, periods=periods, total=base, seed=seed)
    elif kind == "noise" and around is not None:
        demand = generators.noisy(read_demand(around), noise=noise, seed=seed)
    else:
        raise InputError(
            f'cannot generate "{kind}"; choose steady, even-surge, uneven-surge, or noise with --around.'
        )
    rows = demand.rows()
    write_new(output, csv_text(rows, rows[0]))
    say(f"Wrote {output}: synthetic demand, {demand.describe()}.")
