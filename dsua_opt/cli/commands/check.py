"""dsua check"""

from __future__ import annotations

from typing import TYPE_CHECKING, Annotated

from typer import Argument, Exit, Option

from dsua_opt.errors import InputError

from ..options import DemandOption, Files, Lead, Notice, Reading, Rules, Text, grouped
from ..terminal import NO_PLAN, say

if TYPE_CHECKING:
    from dsua_opt.model import AnyCalendar
    from dsua_opt.planning.check import Audit
    from dsua_opt.planning.hedge.check import HedgedAudit

SHOWN_VIOLATIONS = 50  # of a hedged plan, where one fault shows in many futures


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
    notice: Notice = 0,
    lead: Lead = 0,
    reading: Reading,
) -> None:
    """Audit any plan.

    Lists every rule that it breaks, and sets its figures beside the bounds. A hedged plan, which has a column
    `future`, must also use nothing that --notice and --lead leave unknown.
    """
    from dsua_opt.planning.check import check
    from dsua_opt.planning.hedge.check import check_hedged
    from dsua_opt.reading.futures.plans import futures_named, hedged_plans
    from dsua_opt.reading.options import read_options
    from dsua_opt.reading.tours import only_plan, plan_layout, plans_from

    from ..inputs import Inputs

    inputs = Inputs(demand, reading, plan=file, **vars(files))
    layout = plan_layout(file, read_options(inputs.for_plans, "plan"))
    named = futures_named(layout)
    futures = inputs.futures() if named and "demand" in inputs.files and reading.future is None else None
    if futures and (len(futures) > 1 or named == set(futures)):  # or else the column is a mere label
        if now is not None:
            raise InputError("--now is for one future's plan; choose it with --future.")
        given = inputs.conditions(rules, calendar := futures.envelope.calendar)
        audits = {
            name: check_hedged(tours, futures, notice=notice, lead=lead, allow_unmet=allow_unmet, **given)
            for name, tours in hedged_plans(layout, calendar, plan)
        }
        for name, hedged in audits.items():
            _say_hedged(f"Plan {name}" if name else "The plan", hedged)
        raise Exit(0 if all(each.feasible for each in audits.values()) else NO_PLAN)
    calendar, given = inputs.to_check_against(rules)
    if named and reading.future is not None:
        plans = {name: only_plan(own, reading.future) for name, own in hedged_plans(layout, calendar, plan)}
    else:
        plans = plans_from(layout, calendar)
        plans = plans if plan is None else {plan: only_plan(plans, plan)}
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


def _say_hedged(title: str, audit: HedgedAudit) -> None:
    from dsua_opt.model.wording import amount, counted

    futures, broken = counted(len(audit.unmet), "future"), audit.violations
    say(
        f"{title} keeps every rule in {futures}, and uses nothing that could not be known."
        if audit.feasible
        else f"{title} breaks {counted(len(broken), 'rule')}:"
    )
    say(*(f"  {each.rule}: {each.message}" for each in broken[:SHOWN_VIOLATIONS]))
    if len(broken) > SHOWN_VIOLATIONS:
        say(f"  and {len(broken) - SHOWN_VIOLATIONS:,} more; --future NAME lists all of one future's.")
    worst = max(audit.unmet.values())
    unmet = (
        f"; unmet unit-periods {amount(audit.mean_unmet)} on average, and {worst:,} at worst" if worst else ""
    )
    say(f"  {counted(audit.units, 'unit')} in any future{unmet}.")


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
