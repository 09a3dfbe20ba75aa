"""dsua sweep"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from .lists import values_of
from .options import (
    OBJECTIVES_HELP,
    CapOption,
    FleetOption,
    OrderingOption,
    Processes,
    Reading,
    RulesOption,
    Scheduler,
    StartsOption,
    Text,
    grouped,
)
from .studies import Demands, Dwells, Handover, Lengths, Out, Seed, demands_of, lengths_of, say_findings
from .terminal import progress_bar


@grouped
def command(
    demands: Demands,
    *,
    length: Lengths,
    dwell: Dwells,
    method: Annotated[
        str, Option("--method", "--methods", metavar="LIST", help="Methods of dsua solve.")
    ] = "search",
    out: Out = Path("dsua-sweep"),
    handover: Handover = 0,
    starts: StartsOption = None,
    fleet: FleetOption = None,
    objectives: Annotated[
        Text, Option(metavar="A,B,C", help=f"{OBJECTIVES_HELP} Each gets a column.")
    ] = None,
    cap: CapOption = None,
    rules: RulesOption = None,
    ordering: OrderingOption = None,
    generations: Annotated[
        int | None, Option(metavar="N", help="The budget of each cell.  [default: 15]")
    ] = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="The budget of each cell, as time.")
    ] = None,
    seed: Seed = 0,
    profile: Annotated[Text, Option(metavar="FILE", help="A profile from dsua tune.")] = None,
    workers: Processes = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Compare tour lengths, dwell rules and methods.

    Finished cells are kept in --out and are not run again.
    """
    from ..studies.sweeping import sweep
    from .inputs import Inputs, own_rules

    named, units = demands_of(demands, reading), Inputs(None, reading, fleet=fleet).fleet()
    with progress_bar() as progress:
        findings = sweep(
            named,
            lengths=lengths_of(length),
            dwells=values_of(dwell, "--dwell"),
            methods=values_of(method, "--method"),
            handover=handover,
            starts=starts or "latest",
            fleet=units,
            generations=generations,
            time_limit=time_limit,
            seed=seed,
            profile=profile,
            out=out,
            workers=workers,
            scheduler=scheduler,
            progress=progress,
            objectives=objectives,
            rules=own_rules(cap, rules),
            ordering=ordering,
        )
    say_findings(findings, out)
