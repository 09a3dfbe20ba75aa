"""dsua sweep"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from dsua_opt.errors import InputError

from ..options import (
    OBJECTIVES_HELP,
    AllowUnmet,
    CapOption,
    FleetOption,
    HistoryOption,
    LimitsOption,
    OrderingOption,
    Processes,
    Reading,
    RulesOption,
    Scheduler,
    StartsOption,
    Text,
    grouped,
)
from ..study_options import Demands, Handover, Out, Seed, demands_of, lengths_of, say_findings
from ..terminal import progress_bar
from ..value_lists import numbers_of, values_of


@grouped
def command(
    demands: Demands,
    *,
    length: Annotated[
        Text, Option("--length", "--lengths", metavar="LIST", help="Tour lengths: 9,12,15 or 9..15.")
    ] = None,
    dwell: Annotated[
        Text, Option("--dwell", "--dwells", metavar="LIST", help="Dwell rules: 1,1:2 or 1..3/0.25.")
    ] = None,
    method: Annotated[
        str, Option("--method", "--methods", metavar="LIST", help="Methods of dsua solve.")
    ] = "search",
    out: Out = Path("dsua-sweep"),
    handover: Handover = 0,
    starts: StartsOption = None,
    fleet: FleetOption = None,
    history: HistoryOption = None,
    limits: LimitsOption = None,
    allow_unmet: AllowUnmet = False,
    group_size: Annotated[
        list[str] | None,
        Option(metavar="GROUP=LIST", help="Sizes of a group: reserve=20,30 or reserve=+0..20/5. Repeatable."),
    ] = None,
    group_dwell: Annotated[
        list[str] | None,
        Option(metavar="GROUP=LIST", help="Dwell rules of a group: active=2,1.5. Repeatable."),
    ] = None,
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
    """Compare tour lengths, dwell rules, methods and fleets.

    Finished cells are kept in --out and are not run again.
    """
    from dsua_opt.studies.sweeps.fleet_variants import members_of
    from dsua_opt.studies.sweeps.run import sweep

    from ..inputs import Inputs, own_rules

    named = demands_of(demands, reading)
    inputs = Inputs(None, reading, fleet=fleet, history=history, limits=limits)
    units, facts = inputs.fleet(), inputs.facts(next(iter(named.values())).calendar)
    sizes: dict[str, Any] = {}
    for group, text in _by_group(group_size, "--group-size").items():
        present = len(members_of(units, group)) if text.startswith("+") else 0
        sizes[group] = [present + each for each in numbers_of(text.replace("+", ""), "--group-size")]
    rules_of = {
        group: values_of(text, "--group-dwell")
        for group, text in _by_group(group_dwell, "--group-dwell").items()
    }
    with progress_bar() as progress:
        findings = sweep(
            named,
            lengths=None if length is None else lengths_of(length),
            dwells=None if dwell is None else values_of(dwell, "--dwell"),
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
            allow_unmet=allow_unmet,
            group_sizes=sizes,
            group_dwells=rules_of,
            **facts,
        )
    say_findings(findings, out)


def _by_group(texts: list[str] | None, option: str) -> dict[str, str]:
    lists = {}
    for text in texts or ():
        group, _, values = (part.strip() for part in text.rpartition("="))
        if not group or group in lists:
            raise InputError(
                f'{option} is "{text}"; name each group once, with its values, like reserve=2,3.'
            )
        lists[group] = values
    return lists
