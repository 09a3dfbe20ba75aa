"""dsua replan"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from .options import DemandOption, FleetOption, Reading, Rules, Searching, Text, grouped


@grouped
def command(
    current: Annotated[str, Argument(metavar="PLAN", help="The plan in force: unit, location, start, end.")],
    *,
    demand: DemandOption = None,
    now: Annotated[
        str, Option(metavar="PERIOD", help="Tours that start in or before this period stay as they are.")
    ],
    rules: Rules,
    out: Annotated[Path, Option(metavar="DIR", help="Where to save the results.")] = Path("dsua-replan"),
    fleet: FleetOption = None,
    plan: Annotated[Text, Option(metavar="ID", help="Which plan, if the file holds several.")] = None,
    searching: Searching,
    reading: Reading,
) -> None:
    """Plan again for new demand.

    Every tour that has begun stays, and changes to the plan are a further objective.
    """
    from ..files.tours_file import read_plan
    from ..planning.replanning import REPLAN_OBJECTIVES, replan_checked
    from .inputs import Inputs
    from .outcome import run_and_save

    inputs = Inputs(demand, reading, fleet=fleet)
    policy, needs, units = inputs.policy(rules), inputs.needed_demand(), inputs.fleet()
    tours = read_plan(current, plan, calendar=needs.calendar, **inputs.common)
    own, settings = inputs.rules(rules), inputs.search(searching) | {"method": "search", "starts": "latest"}
    if searching.objectives is None:
        settings["objectives"] = list(
            dict.fromkeys([*settings.get("objectives", REPLAN_OBJECTIVES), "changes"])
        )
    run_and_save(
        lambda request: replan_checked(tours, needs, policy, now, units, request, own),
        settings,
        out,
        len(tours),
    )
