"""dsua explain"""

from __future__ import annotations

from collections import Counter, defaultdict
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from dsua_opt.errors import InputError

from ..options import OBJECTIVES_HELP, DemandOption, Files, Reading, Rules, Text, grouped
from ..terminal import say, say_table

if TYPE_CHECKING:
    from dsua_opt.model import AnyCalendar, Plan
    from dsua_opt.planning.explain import Explanation

    from ..inputs import Inputs


@grouped
def command(
    source: Annotated[
        str, Argument(metavar="DIR|PLAN", help="A result's folder, or a plan with the options of dsua check.")
    ],
    *,
    unit: Annotated[Text, Option(metavar="NAME", help="Explain the tour that this unit is on.")] = None,
    location: Annotated[Text, Option(metavar="NAME", help="Explain the demand that is unmet here.")] = None,
    period: Annotated[Text, Option("--period", metavar="PERIOD", help="When.")] = None,
    kind: Annotated[Text, Option("--type", metavar="TYPE", help="Which type of demand, if several.")] = None,
    plan: Annotated[Text, Option(metavar="ID", help="Which plan.  [default: recommended]")] = None,
    objectives: Annotated[
        Text, Option(metavar="A,B,C", help=f"To rank by. {OBJECTIVES_HELP}  [default: the result's]")
    ] = None,
    demand: DemandOption = None,
    rules: Rules,
    files: Files,
    now: Annotated[Text, Option(metavar="PERIOD", help="Tours that have begun by then are facts.")] = None,
    reading: Reading,
) -> None:
    """Say who else could take a tour, or why demand is unmet.

    Ranks the units that could, and names the rule that bars each of the others.
    """
    from dsua_opt.planning.explain import Explainer
    from dsua_opt.planning.inputs.sources import is_result, loaded_if_result

    from ..inputs import Inputs

    inputs = Inputs(demand, reading, plan=None if is_result(source) else source, **vars(files))
    if not is_result(source):
        explainer = Explainer(_audited(source, plan, inputs, rules, now), None, objectives, None)
    elif inputs.files or now or rules.length or rules.dwell:
        raise InputError(
            "a result holds its own demand, fleet and policy; to change them, give a plan's file."
        )
    else:
        explainer = Explainer(loaded_if_result(source), plan, objectives, inputs.rules(rules))
    if period is not None:
        explanation = explainer.explain(period, unit, location, kind)
    else:
        cells = [
            cell
            for cell in explainer.unmet_cells()
            if location in (None, cell.location) and kind in (None, cell.type)
        ]
        if unit is not None or not cells:
            raise InputError(
                "name a tour with --unit and --period; with neither, unmet demand is explained, if any."
            )
        explanation = explainer.of_unmet(max(cells, key=lambda cell: cell.short))
    _say(explanation, explainer.plan.problem.tours.calendar)


def _audited(file: str, name: str | None, inputs: Inputs, rules: Rules, now: str | None) -> Plan:
    from dsua_opt.planning.check import check
    from dsua_opt.planning.inputs.sources import one_plan

    calendar, given = inputs.to_check_against(rules, "; or give a result's folder")
    audit = check(one_plan(file, calendar, name, **inputs.for_plans), now=now, allow_unmet=True, **given)
    if audit.plan is None:
        raise InputError(
            f"the plan breaks a rule as it stands, as dsua check shows: {audit.violations[0].message}."
        )
    return audit.plan


def _say(explanation: Explanation, calendar: AnyCalendar) -> None:
    from dsua_opt.model import counted
    from dsua_opt.model.wording import amount

    def signed(effect: float | None) -> str:
        return f"+{amount(effect)}" if effect and effect > 0 else amount(effect)

    candidates, barred = explanation.candidates, explanation.barred
    could = counted(len(candidates), "unit") if candidates else "No unit"
    if explanation.unmet is None:
        say(f"{could} could take over {explanation.subject}, with no other change.")
    else:
        say(f"{could} could be at {explanation.subject}, with no other change.")
    if candidates:
        dates = ["Tour"] if explanation.unmet else []
        rows = [
            (
                each.unit,
                *(f"{calendar.label(each.tour.start)} to {calendar.label(each.tour.end)}" for _ in dates),
                *map(signed, each.effects.values()),
            )
            for each in candidates
        ]
        say_table(("Unit", *dates, *candidates[0].effects), rows)
    if barred:
        counts, alike = Counter(each.rule for each in barred), defaultdict[tuple[str, str], list[str]](list)
        for each in sorted(barred, key=lambda each: (counts[each.rule], each.rule)):
            alike[each.rule, each.reason].append(each.unit)
        start = f" (the reason is for a start in {explanation.unmet.period})" if explanation.unmet else ""
        say(f"Barred: {', '.join(f'{count:,} by {rule}' for rule, count in counts.most_common())}{start}.")
        say(*(f"  {rule}: {', '.join(units)}: {reason}" for (rule, reason), units in alike.items()))
    say(*explanation.notes)
