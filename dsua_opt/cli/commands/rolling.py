"""dsua rolling"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..options import DemandArgument, FleetOption, LimitsOption, Processes, Reading, Rules, Scheduler, grouped
from ..study_options import Out, Seed, say_findings
from ..terminal import progress_bar
from ..value_lists import numbers_of


@grouped
def command(
    demand: DemandArgument = None,
    *,
    rules: Rules,
    foresight: Annotated[
        str, Option(metavar="LIST", help="How many periods of demand are seen ahead.")
    ] = "3,6,12,24",
    step: Annotated[int, Option(metavar="N", help="Periods between one plan and the next.")] = 3,
    out: Out = Path("dsua-rolling"),
    fleet: FleetOption = None,
    limits: LimitsOption = None,
    generations: Annotated[int, Option(metavar="N", help="The budget of each replanning.")] = 3,
    seed: Seed = 0,
    workers: Processes = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Measure the cost of short foresight.

    Replans as demand is revealed, and compares the outcome with knowing it all.
    """
    from dsua_opt.studies.rolling import rolling_horizon

    from ..inputs import Inputs

    inputs = Inputs(demand, reading, fleet=fleet, limits=limits)
    needs, (policy, units) = inputs.needed_demand(), inputs.terms(rules)
    seen: list[Any] = numbers_of(foresight, "--foresight")
    with progress_bar() as progress:
        findings = rolling_horizon(
            needs, policy, foresights=seen, step=step, fleet=units, generations=generations, seed=seed,
            out=out, workers=workers, scheduler=scheduler, progress=progress, rules=inputs.rules(rules),
            limits=inputs.facts(needs.calendar).get("limits"),
        )  # fmt: skip
    say_findings(findings, out)
