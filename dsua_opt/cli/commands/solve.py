"""dsua solve"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from dsua_opt.errors import InputError

from ..options import DemandArgument, Files, Reading, Rules, Searching, StartsOption, Text, Verbose, grouped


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
    files: Files,
    start_from: Annotated[
        Text, Option(metavar="PLAN|DIR", help="A plan, a file of plans or a result, to match or beat.")
    ] = None,
    plan: Annotated[Text, Option(metavar="ID", help="Start from only this plan of them.")] = None,
    verbose: Verbose = False,
    searching: Searching,
    reading: Reading,
) -> None:
    """Find the front of plans.

    The plans trade units against locations per unit and dwell, and none breaks a rule.
    """
    from dsua_opt.planning.solve.stages import solve_problem
    from dsua_opt.planning.solve.starting_plans import as_start

    from ..inputs import Inputs
    from ..run_and_save import run_and_save

    inputs = Inputs(demand, reading, **vars(files), start_from=start_from)
    problem, source = inputs.problem(rules), inputs.files.get("start_from")
    if source is None and plan is not None:
        raise InputError("--plan chooses among the plans of --start-from; give that too.")
    start = None if source is None else as_start(source, problem.tours.calendar, plan, **inputs.for_plans)
    settings = inputs.search(searching, method=method, starts=starts)
    run_and_save(
        lambda request: solve_problem(problem, request, start, hint=True),
        settings,
        out,
        len(problem.tours),
        verbose=verbose,
    )
