"""dsua solve"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from .options import (
    DemandArgument,
    FleetOption,
    Reading,
    Rules,
    Searching,
    StartsOption,
    Text,
    ToursOption,
    grouped,
)


@grouped
def command(
    demand: DemandArgument = None,
    *,
    rules: Rules,
    out: Annotated[Path, Option(metavar="DIR", help="Where to save the results.")] = Path("dsua-result"),
    method: Annotated[
        Text,
        Option(
            metavar="NAME",
            help="search, exact, first-fit, first-fit-swap, ffl or ffl-swap.  [default: search]",
        ),
    ] = None,
    starts: StartsOption = None,
    fleet: FleetOption = None,
    tours: ToursOption = None,
    start_from: Annotated[
        Text, Option(metavar="PLAN", help="A plan to mark on the front, and to match or beat.")
    ] = None,
    searching: Searching,
    reading: Reading,
) -> None:
    """Find the front of plans.

    The plans trade units against locations per unit and dwell, and none breaks a rule.
    """
    from ..files.tours_file import read_plan
    from ..planning.solving import solve_problem
    from .inputs import Inputs
    from .outcome import run_and_save

    inputs = Inputs(demand, reading, tours=tours, fleet=fleet, start_from=start_from)
    problem, plan = inputs.problem(rules), inputs.files.get("start_from")
    start = None if plan is None else read_plan(plan, calendar=problem.tours.calendar, **inputs.common)
    settings = inputs.search(searching, method=method, starts=starts)
    run_and_save(
        lambda request: solve_problem(problem, request, start, hint=True), settings, out, len(problem.tours)
    )
