"""dsua simulate"""

from __future__ import annotations

import shlex
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Argument, Exit, Option

from ..options import Conditions, EventsOption, Processes, Reading, Rules, Scheduler, Text, grouped
from ..study_options import Out, Seed
from ..terminal import INTERRUPTED, progress_bar, say, say_table
from ..value_lists import whole_numbers_of


@grouped
def command(
    demand: Annotated[
        list[str],
        Argument(metavar="DEMAND...", help="The demand that events add to or, with none, the futures."),
    ],
    *,
    events: EventsOption = None,
    futures: Annotated[
        int | None, Option(metavar="N", help="How many to sample.  [default: 10,000, or 200 for a slow rule]")
    ] = None,
    units: Annotated[
        Text,
        Option(
            metavar="LIST", help="The numbers of units to try: 200,210 or 200..240/5.  [default: a spread]"
        ),
    ] = None,
    group: Annotated[Text, Option(metavar="NAME", help="The group of the fleet that --units counts.")] = None,
    rules: Rules,
    out: Out = Path("dsua-simulate"),
    conditions: Conditions,
    ordering: Annotated[
        Text,
        Option(
            metavar="NAME",
            help="The online rule: time-sweep, round-robin, first-fit, ffl, replan, or FILE.py:NAME.  "
            "[default: time-sweep]",
        ),
    ] = None,
    profile: Annotated[
        Text, Option(metavar="FILE", help="A profile from dsua tune, for its ordering.")
    ] = None,
    worst: Annotated[int, Option(metavar="N", help="How many of the worst futures to save.")] = 10,
    seed: Seed = 0,
    workers: Processes = None,
    scheduler: Scheduler = None,
    reading: Reading,
) -> None:
    """Find how many units are enough, over many futures.

    Each future is staffed as its demand is revealed. Run it again to resume.
    """
    from dsua_opt.errors import InputError
    from dsua_opt.planning.hedge.export import RISK_FILES, WORST_FUTURES, write_simulation
    from dsua_opt.report.futures.risk_words import answer, headline, risk_table
    from dsua_opt.storage.folder import Folder
    from dsua_opt.studies.simulation.run import simulate

    from ..inputs import Inputs
    from ..run_and_save import save_somewhere

    Folder(out).claim(RISK_FILES)
    if events is not None and len(demand) > 1:
        raise InputError("events add to one demand; give one table, or leave out --events.")
    inputs = Inputs(demand[0], reading, events=events, **vars(conditions))
    given = inputs.futures(demand[1:]) if events is None else None
    frame = given.envelope if given else inputs.needed_demand()
    keywords = inputs.conditions(rules, frame.calendar)
    with progress_bar() as progress:
        found = simulate(
            given or frame, events=inputs.events(),
            futures=futures, units=None if units is None else whole_numbers_of(units, "--units"), group=group,
            ordering=ordering, profile=profile, worst=worst, seed=seed, workers=workers, scheduler=scheduler,
            resume=out, progress=progress, **keywords,
        )  # fmt: skip
    say(headline(found), *answer(found))
    say_table(*risk_table(found), margins=False)
    save_somewhere(partial(write_simulation, found), out, ", ")
    hedge = f", or plan for the worst futures with: dsua hedge {shlex.quote(str(out / WORST_FUTURES))} ..."
    say(f"Next: open {out / RISK_FILES[-1]}{hedge if found.worst else ''}")
    if found.interrupted:
        raise Exit(INTERRUPTED)
