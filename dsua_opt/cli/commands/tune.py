"""dsua tune"""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

from typer import Option

from ..options import (
    CapOption,
    EventsOption,
    FleetOption,
    Processes,
    Reading,
    RulesOption,
    Scheduler,
    Text,
    grouped,
)
from ..study_options import Demands, Dwells, Handover, Lengths, Out, Seed, demands_of, lengths_of
from ..terminal import progress_bar, say, say_table
from ..value_lists import values_of

PROFILE, JOURNAL = "profile.toml", "study.log"


@grouped
def command(
    demands: Demands,
    *,
    length: Lengths,
    dwell: Dwells,
    target: Annotated[
        str, Option(metavar="ordering|search", help="The seed ordering, or the operator mix.")
    ] = "ordering",
    objectives: Annotated[
        Text,
        Option(metavar="A,B", help="[default: locations for an ordering; the usual three for the search]"),
    ] = None,
    ordering: Annotated[
        Text, Option(metavar="FILE.py:NAME", help="An ordering of your own, whose parameters are tuned.")
    ] = None,
    fleet: FleetOption = None,
    cap: CapOption = None,
    rules: RulesOption = None,
    events: EventsOption = None,
    futures: Annotated[
        int | None, Option(metavar="N", help="How many to tune on.  [default: 1,000, or 10 for a slow rule]")
    ] = None,
    units: Annotated[
        int | None, Option(metavar="N", help="The units that staff them.  [default: enough for 95% of them]")
    ] = None,
    held_out: Annotated[
        list[str] | None, Option(metavar="FILE", help="Demand to test on. Repeatable.")
    ] = None,
    trials: Annotated[int, Option(metavar="N", help="Finished trials in all, counting earlier runs.")] = 100,
    out: Out = Path("dsua-tune"),
    handover: Handover = 0,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="The search's budget in each scenario.  [default: 2]")
    ] = None,
    generations: Annotated[int | None, Option(metavar="N", help="The same, in generations.")] = None,
    seed: Seed = 0,
    storage: Annotated[
        Text, Option(metavar="FILE|URL", help=f"A journal file or an Optuna URL.  [default: DIR/{JOURNAL}]")
    ] = None,
    study: Annotated[
        Text, Option(metavar="NAME", help="The study's name.  [default: from the inputs]")
    ] = None,
    workers: Processes = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Tune the seed ordering or the search with Optuna.

    Writes a profile for dsua solve --profile or, with --events, for dsua simulate. Run it again to resume.
    """
    from dsua_opt.model import Policy
    from dsua_opt.search.profile import profile_record
    from dsua_opt.seeds.own_ordering import OwnOrdering
    from dsua_opt.storage.folder import Folder
    from dsua_opt.storage.profile import profile_text
    from dsua_opt.studies.tuning.run import tune

    from ..inputs import Inputs, own_rules

    Folder(out).claim([PROFILE])
    policies = [
        Policy(each, ratio, handover=handover)
        for each in lengths_of(length)
        for ratio in values_of(dwell, "--dwell")
    ]
    named, unseen = demands_of(demands, reading), demands_of(held_out, reading) if held_out else None
    inputs = Inputs(None, reading, fleet=fleet, events=events)
    with progress_bar() as progress:
        tuning = tune(
            named, policies, target=target, objectives=objectives, held_out=unseen, trials=trials,
            time_limit=time_limit, generations=generations, seed=seed, storage=storage or out / JOURNAL,
            study=study, workers=workers, scheduler=scheduler, progress=progress,
            ordering=ordering, fleet=inputs.fleet(), rules=own_rules(cap, rules),
            events=inputs.events(), futures=futures, units=units,
        )  # fmt: skip
    about = {"study": tuning.study.study_name, "held_out": tuning.held_out, "comparison": tuning.comparison}
    Folder(out).write({PROFILE: profile_text(profile_record(tuning.profile), about)})
    columns = list(dict.fromkeys(name for figures in tuning.comparison.values() for name in figures))
    against = "the mean change against FFL" if target == "ordering" else "the mean gain over the seeds alone"
    say(f"On demand that the tuning never saw ({tuning.held_out}), {against}:")
    rows = [
        [name, *(f"{each[c]:+.2%}" if c in each else "-" for c in columns)]
        for name, each in tuning.comparison.items()
    ]
    say_table(["", *columns], rows)
    if isinstance(tuned := tuning.profile.ordering, OwnOrdering):
        say(f"Tuned: {', '.join(f'{name} = {value:.4g}' for name, value in tuned.values.items())}.")
    user = "simulate" if events else "solve"
    also = f" --ordering {ordering}" if ordering else ""
    say(f"Saved {out / PROFILE}; use it with: dsua {user} ... --profile {out / PROFILE}{also}")
