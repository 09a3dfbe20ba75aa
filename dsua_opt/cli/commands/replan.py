"""dsua replan"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from ..options import (
    DemandOption,
    FleetOption,
    HistoryOption,
    LimitsOption,
    PinsOption,
    Reading,
    Rules,
    Searching,
    Text,
    Verbose,
    grouped,
)


@grouped
def command(
    current: Annotated[
        str, Argument(metavar="PLAN", help="The plan in force: a file, or a result's folder.")
    ],
    *,
    demand: DemandOption = None,
    now: Annotated[
        str, Option(metavar="PERIOD", help="Tours that start in or before this period stay as they are.")
    ],
    rules: Rules,
    out: Annotated[Path, Option(metavar="DIR", help="Where to save the results.")] = Path("dsua-replan"),
    fleet: FleetOption = None,
    history: HistoryOption = None,
    pins: PinsOption = None,
    limits: LimitsOption = None,
    starts: Annotated[Text, Option(metavar="any", help="A replan always chooses dates.")] = None,
    plan: Annotated[Text, Option(metavar="ID", help="Which plan, if the file holds several.")] = None,
    verbose: Verbose = False,
    searching: Searching,
    reading: Reading,
) -> None:
    """Plan again from what has happened.

    Tours that have begun are facts, and changes to the plan are a further objective.
    """
    from dsua_opt.planning.api import REPLAN_OBJECTIVES
    from dsua_opt.planning.inputs.replan_problem import replan_problem
    from dsua_opt.planning.inputs.sources import as_terms, one_plan, source_of
    from dsua_opt.planning.solve.stages import solve_problem

    from ..inputs import Inputs
    from ..run_and_save import run_and_save

    inputs = Inputs(demand, reading, plan=current, fleet=fleet, history=history, pins=pins, limits=limits)
    needs, (policy, units) = inputs.needed_demand(), as_terms(*inputs.terms(rules), need_length=True)
    tours, facts = one_plan(current, needs.calendar, plan, **inputs.for_plans), inputs.facts(needs.calendar)
    problem, notes = replan_problem(
        tours, needs, policy, now, units, inputs.rules(rules), source=source_of(current, tours, plan), **facts
    )
    settings = inputs.search(searching) | {"method": "search", "starts": starts or "latest"}
    if searching.objectives is None:
        settings["objectives"] = list(
            dict.fromkeys([*settings.get("objectives", REPLAN_OBJECTIVES), "changes"])
        )
    run_and_save(
        lambda request: solve_problem(problem, request, notes=notes),
        settings,
        out,
        len(tours),
        verbose=verbose,
    )
