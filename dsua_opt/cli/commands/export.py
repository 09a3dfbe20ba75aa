"""dsua export"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from dsua_opt.errors import InputError

from ..options import ResultArgument, Text
from ..terminal import say, say_data


def command(
    folder: ResultArgument,
    output: Annotated[
        Path,
        Option("--output", "-o", metavar="FILE", help="A .csv, .xlsx or .ics file; - for standard output."),
    ],
    plan: Annotated[
        Text,
        Option(
            metavar="NAME",
            help="Ids such as p7, separated by commas; all, recommended, fewest-units, fewest-locations, "
            "longest-dwell, least-unmet, fewest-changes or best-OBJECTIVE; or a method such as ffl. "
            " [default: recommended]",
        ),
    ] = None,
    max_units: Annotated[
        int | None, Option(metavar="N", help="Choose among plans with at most so many units.")
    ] = None,
    max_locations: Annotated[
        float | None, Option(metavar="X", help="... and at most so many locations per unit.")
    ] = None,
    min_dwell: Annotated[
        float | None,
        Option(
            metavar="X",
            help="... and at least this average dwell, over all rests. For the worst rest, "
            "give --at-least min-dwell=X.",
        ),
    ] = None,
    at_most: Annotated[
        list[str] | None, Option(metavar="NAME=X", help="... and at most this in any objective. Repeatable.")
    ] = None,
    at_least: Annotated[
        list[str] | None, Option(metavar="NAME=X", help="... and at least this in any objective. Repeatable.")
    ] = None,
    best: Annotated[
        Text, Option(metavar="A,B", help="In place of --plan: the best in objective A, with ties going by B.")
    ] = None,
    unit: Annotated[Text, Option(metavar="NAME", help="For a calendar: only this unit's tours.")] = None,
    location: Annotated[Text, Option(metavar="NAME", help="For a calendar: only the tours here.")] = None,
    future: Annotated[Text, Option(metavar="NAME", help="For a hedge: only this future's tours.")] = None,
) -> None:
    """Write plans as CSV, a workbook or a calendar, by name or by limits."""
    from dsua_opt.model import Front, counted
    from dsua_opt.planning.export import csv_lines, export, to_export
    from dsua_opt.report.words.answer import described
    from dsua_opt.storage.hedge import load_either

    if best is not None and plan is not None:
        raise InputError("give --plan or --best, not both.")
    front = load_either(folder).narrowed(
        max_units=max_units,
        max_locations=max_locations,
        min_dwell=min_dwell,
        at_most=_limits(at_most, "--at-most"),
        at_least=_limits(at_least, "--at-least"),
    )
    if best is not None:
        front, plans = to_export(front, front.best(*(name.strip() for name in best.split(","))), future)
    else:
        front, plans = to_export(
            front, "all" if plan == "all" else (plan or "recommended").split(","), future
        )
    if str(output) == "-" and (unit, location) == (None, None):
        say_data(csv_lines(front, plans))
        return
    export(front, output, plans.values(), unit=unit, location=location)
    name, first = next(iter(plans.items()))
    figures = described(front, first) if isinstance(front, Front) else front.in_words(first)
    say(f"Wrote {output}: {f'{name}, with {figures}' if len(plans) == 1 else counted(len(plans), 'plan')}.")


def _limits(texts: list[str] | None, option: str) -> dict[str, float]:
    limits, tighter = dict[str, float](), min if option == "--at-most" else max
    for text in texts or ():
        name, _, number = (part.strip() for part in text.rpartition("="))
        try:
            limits[name] = tighter(float(number), limits.get(name, float(number)))
        except ValueError:
            name = ""
        if not name:
            raise InputError(f'{option} is "{text}"; write it like cost=1500.')
    return limits
