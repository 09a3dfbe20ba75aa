"""dsua export"""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

from typer import Option

from .options import ResultArgument, Text
from .terminal import say


def command(
    folder: ResultArgument,
    output: Annotated[
        Path,
        Option(
            "--output", "-o", metavar="FILE", help="A .csv file or an .xlsx workbook; - for standard output."
        ),
    ],
    plan: Annotated[
        Text,
        Option(
            metavar="NAME",
            help="Ids such as p7, separated by commas; all, recommended, fewest-units, fewest-locations, "
            "longest-dwell or best-OBJECTIVE; or a method such as ffl.  [default: recommended]",
        ),
    ] = None,
    max_units: Annotated[
        int | None, Option(metavar="N", help="Choose among plans with at most so many units.")
    ] = None,
    max_locations: Annotated[
        float | None, Option(metavar="X", help="... and at most so many locations per unit.")
    ] = None,
    min_dwell: Annotated[
        float | None, Option(metavar="X", help="... and at least this average dwell.")
    ] = None,
) -> None:
    """Write plans as CSV or as a workbook, by name or by limits."""
    from ..files.plan_csv import plan_lines
    from ..files.result_json import load
    from ..model.demand import counted
    from ..planning.saving import chosen_plans, export
    from ..report.words import described

    front = load(folder).narrowed(max_units=max_units, max_locations=max_locations, min_dwell=min_dwell)
    plans = chosen_plans(front, "all" if plan == "all" else (plan or "recommended").split(","))
    if str(output) == "-":
        sys.stdout.writelines(plan_lines(plans))
        return
    export(front, output, plans.values())
    name, first = next(iter(plans.items()))
    say(
        f"Wrote {output}: "
        + (
            f"{name}, with {described(front, first)}."
            if len(plans) == 1
            else f"{counted(len(plans), 'plan')}."
        )
    )
