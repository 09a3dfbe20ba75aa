"""Options that several commands share, declared once."""

from __future__ import annotations

import functools
import inspect
from collections.abc import Callable
from dataclasses import dataclass, fields, is_dataclass
from pathlib import Path
from typing import Annotated, Any, get_type_hints

import typer
from typer import Option

from dsua_opt.plugins.installed import installed


def grouped(command: Callable[..., None]) -> Callable[..., None]:
    """Let a command take a dataclass of options as one parameter; typer sees each of its fields."""
    hints = get_type_hints(command, include_extras=True)
    groups: dict[str, Any] = {name: kind for name, kind in hints.items() if is_dataclass(kind)}
    flat = []
    for name, parameter in inspect.signature(command).parameters.items():
        if name in groups:
            inner = get_type_hints(groups[name], include_extras=True)
            flat += [(each.name, each.default, inner[each.name]) for each in fields(groups[name])]
        else:
            flat.append((name, parameter.default, hints[name]))

    @functools.wraps(command)
    def gather(**given: Any) -> None:
        built = {
            name: kind(**{each.name: given.pop(each.name) for each in fields(kind)})
            for name, kind in groups.items()
        }
        command(**built, **given)

    parameters = [
        inspect.Parameter(n, inspect.Parameter.KEYWORD_ONLY, default=d, annotation=a) for n, d, a in flat
    ]
    gather.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    gather.__annotations__ = {name: annotation for name, _, annotation in flat}
    return gather


Text = str | None
DemandArgument = Annotated[
    Text,
    typer.Argument(
        metavar="DEMAND",
        help="A demand table (CSV, TSV, xlsx, xls, ods; - for standard input), or a .toml scenario.",
    ),
]
DemandOption = Annotated[
    Text, Option("--demand", metavar="FILE", help="The demand table, or a .toml scenario.")
]
ToursOption = Annotated[Text, Option("--tours", metavar="FILE", help="Fixed tours, in place of demand.")]
FleetOption = Annotated[Text, Option("--fleet", metavar="FILE", help="The named units that may be used.")]
HistoryOption = Annotated[
    Text,
    Option("--history", metavar="FILE", help="Tours begun before the horizon: unit, location, start, end."),
]
PinsOption = Annotated[
    Text,
    Option("--pins", metavar="FILE", help="Future tours that every plan must hold, in the same columns."),
]
LimitsOption = Annotated[
    Text, Option("--limits", metavar="FILE", help="Limits on many units at once, such as starts in a period.")
]
AllowUnmet = Annotated[
    bool, Option("--allow-unmet", help="If the units are too few, leave the least demand unmet, by priority.")
]
StartsOption = Annotated[
    Text,
    Option(
        "--starts",
        metavar="latest|free|any",
        help="Free moves starts to need fewer units. Any chooses dates for every objective.  [default: "
        "latest]",
    ),
]
MaxUnits = Annotated[
    int | None,
    Option(
        "--max-units",
        metavar="N",
        help="The most units in a plan.  [default: the fleet, or 12% above the fewest]",
    ),
]
TimeLimit = Annotated[
    float | None,
    Option("--time-limit", metavar="SECONDS", help="How long to search.  [default: 10 to 60, by size]"),
]
Generations = Annotated[
    int | None,
    Option(
        "--generations", metavar="N", help="Search so many generations, so that a seed repeats the front."
    ),
]
ResultArgument = Annotated[
    Path, typer.Argument(metavar="DIR", help="The --out folder of dsua solve or dsua hedge.")
]
Scheduler = Annotated[
    Text, Option("--scheduler", metavar="ADDRESS", help="Run on this Dask scheduler, not on local processes.")
]
CapOption = Annotated[
    list[str] | None,
    Option("--cap", metavar="N/W", help="At most N periods on tour in any W, for each unit. Repeatable."),
]
RulesOption = Annotated[
    list[str] | None,
    Option("--rules", metavar="A,B", help="Rules of your own, as file.py:name, that every unit must keep."),
]
OrderingOption = Annotated[
    Text,
    Option("--ordering", metavar="FILE.py:NAME", help="An ordering of your own, which builds seed plans."),
]
OBJECTIVES_HELP = f"From {', '.join(installed('objective'))}, or file.py:name."
Notice = Annotated[int, Option(metavar="N", help="How many periods ahead the demand is known.")]
Lead = Annotated[int, Option(metavar="N", help="How many periods before its start a tour is ordered.")]
EventsOption = Annotated[
    Text,
    Option("--events", metavar="FILE", help="Events that may add demand, from which futures are sampled."),
]
Verbose = Annotated[
    bool, Option("--verbose", help="Also give the bounds, the baselines and where the time went.")
]
Processes = Annotated[
    int | None, Option("--workers", metavar="N", help="Jobs to run at once.  [default: one a core]")
]


@dataclass
class Conditions:
    fleet: FleetOption = None
    history: HistoryOption = None
    pins: PinsOption = None
    limits: LimitsOption = None


@dataclass
class Files(Conditions):
    tours: ToursOption = None


@dataclass
class Rules:
    length: Annotated[Text, Option(metavar="N", help="Periods in a tour, or a range such as 9..15.")] = None
    dwell: Annotated[Text, Option(metavar="R", help="The least rest, in tour lengths: 2, 1.5 or 1:2.")] = None
    handover: Annotated[
        int | None, Option(metavar="N", help="A tour's last periods that do not count as cover.")
    ] = None
    length_at: Annotated[
        list[str] | None, Option(metavar="LOCATION=N", help="Another length at a location. Repeatable.")
    ] = None
    length_during: Annotated[
        list[str] | None,
        Option(metavar="FIRST..LAST=N", help="Another length for tours that start then. Repeatable."),
    ] = None
    dwell_during: Annotated[
        list[str] | None,
        Option(metavar="FIRST..LAST=R", help="Another dwell rule, in force in those periods. Repeatable."),
    ] = None
    cap: CapOption = None
    rules: RulesOption = None


@dataclass
class Aims:
    max_units: MaxUnits = None
    allow_unmet: AllowUnmet = False
    max_unmet: Annotated[
        int | None, Option(metavar="N", help="Trade up to N unmet unit-periods against the other objectives.")
    ] = None
    time_limit: TimeLimit = None
    generations: Generations = None
    seed: Annotated[int | None, Option(metavar="N", help="The random seed.  [default: 0]")] = None
    objectives: Annotated[
        Text, Option(metavar="A,B,C", help=f"{OBJECTIVES_HELP}  [default: units,locations,dwell]")
    ] = None
    workers: Annotated[int | None, Option(metavar="N", help="Threads.  [default: one a core]")] = None


@dataclass
class Searching(Aims):
    operators: Annotated[
        Text, Option(metavar="A,B", help="Operators by name, or file.py:Name, in place of the usual mix.")
    ] = None
    ordering: OrderingOption = None
    profile: Annotated[Text, Option(metavar="FILE", help="A profile from dsua tune.")] = None


def _override(metavar: str, words: str) -> Any:
    return Option(metavar=f"[TABLE:]{metavar}", help=words)


Overrides = list[str] | None


@dataclass
class Reading:
    sheet: Annotated[Text, Option(metavar="NAME", help="The workbook's sheet of demand or tours.")] = None
    future: Annotated[Text, Option(metavar="NAME", help="Read only this one of the demand's futures.")] = None
    fleet_sheet: Annotated[Text, Option(metavar="NAME", help="The workbook's sheet of units.")] = None
    plan_sheet: Annotated[Text, Option(metavar="NAME", help="The workbook's sheet of a plan.")] = None
    layout: Annotated[
        Text, Option(metavar="NAME", help="long, wide, turned, ranges or marathon.  [default: detected]")
    ] = None
    location_column: Annotated[Text, Option(metavar="HEADER", help="The column of locations.")] = None
    period_column: Annotated[Text, Option(metavar="HEADER", help="The column of periods.")] = None
    demand_column: Annotated[Text, Option(metavar="HEADER", help="The column of units needed.")] = None
    start_column: Annotated[Text, Option(metavar="HEADER", help="The column of first periods.")] = None
    end_column: Annotated[Text, Option(metavar="HEADER", help="The column of last periods.")] = None
    type_column: Annotated[Text, Option(metavar="HEADER", help="The column of unit types.")] = None
    unit_column: Annotated[Text, Option(metavar="HEADER", help="The column of units' names.")] = None
    priority_column: Annotated[Text, Option(metavar="HEADER", help="The column of priorities.")] = None
    periods: Annotated[
        Text,
        Option(
            metavar="KIND",
            help="What periods are: day, week, fortnight, four-weeks, month, quarter or number.",
        ),
    ] = None
    fiscal_start: Annotated[
        Text, Option(metavar="MONTH", help="The fiscal year's first month, such as October.")
    ] = None
    ends: Annotated[
        Text,
        Option(metavar="included|excluded", help="Whether a month counts, if its 1st is given as an end."),
    ] = None
    subtotals: Annotated[
        Text,
        Option(metavar="drop|keep", help="What to do with a row that is the sum of the rows next to it."),
    ] = None
    date_order: Annotated[Text, Option(metavar="dmy|mdy", help="How to read 01/02/2031.")] = None
    encoding: Annotated[Text, Option(metavar="NAME", help="The text encoding, such as cp1250.")] = None
    add_duplicates: Annotated[bool, Option("--add-duplicates", help="Add up demand that is given twice.")] = (
        False
    )
    unit_type: Annotated[Text, Option(metavar="TYPE", help="Read only this unit type (MARATHON's SRC).")] = (
        None
    )
    period_days: Annotated[
        int | None, Option(metavar="N", help="MARATHON days in a period.  [default: 30]")
    ] = None

    header_row: Annotated[Overrides, _override("N", "The header's row.")] = None
    skip_rows: Annotated[Overrides, _override("5,7-9", "Rows that are no data.")] = None
    keep_rows: Annotated[Overrides, _override("5,7-9", "Rows that are data.")] = None
    skip_columns: Annotated[Overrides, _override("A,B", "Columns to leave out, by header or letter.")] = None
    keep_columns: Annotated[Overrides, _override("A,B", "Columns that are locations.")] = None
    column: Annotated[Overrides, _override("ROLE=HEADER", "The column of a role, such as away=Absent.")] = (
        None
    )
    measure: Annotated[Overrides, _override("ROLE=UNIT", "What figures count, such as length=weeks.")] = None
    fill_down: Annotated[Overrides, _override("ROLES", "Where an empty cell is the one above; or none.")] = (
        None
    )
    marks: Annotated[Overrides, _override("MARK=MEANING", "Such as x=tour,Home=home.")] = None
    year: Annotated[Overrides, _override("N", "The year of months that have none.")] = None
