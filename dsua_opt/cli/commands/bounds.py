"""dsua bounds"""

from __future__ import annotations

from collections import Counter
from typing import Annotated

from typer import Option

from ..options import DemandArgument, Files, MaxUnits, Reading, Rules, Searching, StartsOption, grouped
from ..terminal import say, say_table


@grouped
def command(
    demand: DemandArgument = None,
    *,
    rules: Rules,
    starts: StartsOption = None,
    files: Files,
    max_units: MaxUnits = None,
    time_limit: Annotated[
        float | None, Option(metavar="SECONDS", help="How long to spend moving starts.")
    ] = None,
    reading: Reading,
) -> None:
    """Say what no plan can beat, without a search."""
    from dsua_opt.model import counted
    from dsua_opt.model.wording import figure
    from dsua_opt.planning.bounds import bounded
    from dsua_opt.planning.inputs.request import Request
    from dsua_opt.report.words.bounds import bound_words
    from dsua_opt.report.words.unmet import unmet_bound_words

    from ..inputs import Inputs

    inputs = Inputs(demand, reading, **vars(files))
    settings = inputs.search(Searching(max_units=max_units, time_limit=time_limit), starts=starts)
    problem, bounds = bounded(inputs.problem(rules), Request(**settings))
    say(
        f"No fewer than {counted(bounds.units, 'unit')} can cover these "
        f"{counted(len(problem.tours), 'tour')}."
    )
    if anywhen := bounds.units_on_any_dates:
        what = "leave as little unmet" if sum(problem.unmet) else "meet the demand"
        say(f"No fewer than {anywhen:,} can {what} on any dates.")
    say(*unmet_bound_words(problem, bounds), *bound_words(bounds, bounds.units))
    say("", f"The tours that force it in period {bounds.busiest_period}:")
    starts_at: dict[str, Counter[int]] = {}
    for number in bounds.forcing_tours:
        starts_at.setdefault(problem.tours[number].location, Counter())[problem.tours[number].start] += 1
    for location, counts in starts_at.items():
        when = ", ".join(
            f"{count} from {problem.tours.calendar.label(start)}" for start, count in counts.items()
        )
        say(f"  {location}: {counts.total()} ({when})")
    rows = [
        (
            f"{units:,}",
            f"{bounds.fewest_pairs(units):,}",
            figure(bounds.fewest_pairs(units) / units),
            figure(top) if top is not None else "-",
        )
        for units in sorted({bounds.units, *bounds.dwell, *bounds.pairs_by_units})
        for top in [bounds.highest_dwell(units)]
    ]
    say_table(("Units", "Fewest pairs", "Fewest locations per unit", "Highest average dwell"), rows)
