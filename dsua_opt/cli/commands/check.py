"""dsua check"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from ..options import DemandOption, Files, Reading, Rules, Text, grouped
from ..terminal import NO_PLAN, say

if TYPE_CHECKING:
    from dsua_opt.model import AnyCalendar
    from dsua_opt.planning.check import Audit


@grouped
def command(
    file: Annotated[str, Argument(metavar="PLAN", help="One or more plans: unit, location, start, end.")],
    *,
    demand: DemandOption = None,
    rules: Rules,
    files: Files,
    allow_unmet: Annotated[
        bool, Option("--allow-unmet", help="List unmet demand, but do not count it as a broken rule.")
    ] = False,
    plan: Annotated[Text, Option(metavar="ID", help="Check only this plan of the file.")] = None,
    now: Annotated[
        Text, Option(metavar="PERIOD", help="Note what went wrong up to this period, and judge the rest.")
    ] = None,
    reading: Reading,
) -> None:
    """Audit any plan.

    Lists every rule that it breaks, and sets its figures beside the bounds.
    """
    from dsua_opt.planning.check import check
    from dsua_opt.reading.tours import read_plan, read_plans

    from ..inputs import Inputs

    inputs = Inputs(demand, reading, plan=file, **vars(files))
    calendar, given = inputs.to_check_against(rules)
    if plan is None:
        plans = read_plans(file, calendar=calendar, **inputs.for_plans)
    else:
        plans = {plan: read_plan(file, plan, calendar=calendar, **inputs.for_plans)}
    failed = 0
    for name, each in plans.items():
        audit = check(each, now=now, allow_unmet=allow_unmet, **given)
        failed += not audit.feasible
        _say_audit(f"Plan {name}" if name else "The plan", audit, calendar, in_full=len(plans) == 1)
    if len(plans) > 1:
        say(f"{len(plans) - failed:,} of {len(plans):,} plans keep every rule.")
    has_lengths = given["policy"].length or (given["fleet"] and all(unit.length for unit in given["fleet"]))
    if given["demand"] and not has_lengths:
        say("Tour lengths were not checked; give --length to check them.")
    if failed:
        raise Exit(NO_PLAN)


def _say_audit(title: str, audit: Audit, calendar: AnyCalendar, *, in_full: bool) -> None:
    from dsua_opt.model import counted
    from dsua_opt.model.wording import figure
    from dsua_opt.report.words.bounds import bound_words
    from dsua_opt.report.words.unmet import range_words

    say(
        f"{title} keeps every rule."
        if audit.feasible
        else f"{title} breaks {counted(len(audit.violations), 'rule')}:"
    )
    say(*(f"  {broken.rule}: {broken.message}" for broken in audit.violations))
    if short := sum(cell.short for cell in audit.unmet):
        say(f"  It leaves {counted(short, 'unit-period')} unmet{':' if in_full else '.'}")
        say(*(f"  {line}" for line in range_words(audit.unmet, calendar) if in_full))
    if audit.past and in_full:
        say("  In the past, which is not judged:", *(f"    {line}" for line in audit.past))
    say(
        f"  {counted(audit.tours, 'tour')}, {counted(audit.units, 'unit')}, {counted(audit.pairs, 'pair')}, "
        f"{audit.locations_per_unit:.4f} locations per unit; average dwell {figure(audit.average_dwell)}, "
        f"unit dwell {figure(audit.unit_dwell)}, worst rest {figure(audit.min_dwell)}."
    )
    for bounds in (audit.bounds, audit.latest_bounds) if in_full else ():
        if bounds:
            say(*bound_words(bounds, max(audit.units, bounds.units)))
