"""A hedge, in the few lines that a planner acts on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from dsua_opt.model import counted
from dsua_opt.model.futures.decisions import first_orders, period_in_words
from dsua_opt.model.futures.hedged_front import Comparison, HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.risk import MEAN
from dsua_opt.model.futures.tree import Tree
from dsua_opt.model.totals import agree
from dsua_opt.model.wording import amount, figure, percent

SHOWN_CASES = 3
MANY_FUTURES, MOSTLY_ALONE = 8, 0.5  # from which, and for what share of the periods, a tree knows too much


def _periods(value: float) -> str:
    spelled = amount(round(value, 2) or value)
    return f"{spelled} unit-period{'' if spelled == '1' else 's'}"


def _in_risk(plan: HedgedPlan) -> str:
    return "on average" if plan.risk == MEAN else "in the worst future"


def headline(front: HedgedFront) -> str:
    plan, futures = front["least-unmet"], counted(len(front.futures), "future")
    units = counted(plan.units, "unit")
    bound = front.bounds.units
    is_one = plan.units == 1
    if plan.rank.covers_all:
        said = f"{units} cover{'s' * is_one} {'all ' * (len(front.futures) > 1)}{futures}"
        if plan.units == bound:
            return f"{said}, and no fewer can."
        return f"{said}; at least {bound:,} are needed, a gap of {percent(1 - bound / plan.units)}."
    said = f"{units} leave{'s' * is_one} {_periods(plan.unmet)} unmet "
    said += f"on average over {futures}" if plan.risk == MEAN else f"in the worst of {futures}"
    gap, is_ranked = front.unmet_gap(plan), len(plan.rank.risk) > 1
    if not gap.gap:
        return f"{said}, and no plan with as many does better{', priority by priority' * is_ranked}."
    if not gap.bound and not is_ranked:
        return f"{said}; no bound on that was found."
    if is_ranked:
        said += f", {_periods(gap.risk)} of them down to priority {gap.priority}"
    return f"{said}; at least {amount(gap.bound)} must be, a gap of {percent(gap.gap)}."


def answer(front: HedgedFront, plan: HedgedPlan) -> list[str]:
    """What hedging gains, and what to do under one of the plans."""
    stopped = ["Stopped early; these are the best plans so far."] if front.interrupted else []
    compared = front.comparison
    gains = [_gain(front, compared), *_worth_of_knowing(front, compared)] if compared else []
    return [*stopped, *gains, *_actions(front, plan), *_caution(front.tree), *front.notes]


def _gain(front: HedgedFront, compared: Comparison) -> str:
    plan = front["least-unmet"]
    if (theirs := compared.likeliest) is None:
        return "There was no time to compare with planning for the likeliest future; give more --time-limit."
    said = f"With {counted(compared.units, 'unit')}, planning for the likeliest future and replanning leaves"
    if (level := _first_difference(theirs, plan.rank.risk)) is None:
        return f"{said} no more unmet {_in_risk(plan)}."
    said += f" {_periods(theirs[level])} unmet {_in_risk(plan)}{_down_to(front, level)}"
    return f"{said}; hedging saves {_periods(theirs[level] - plan.rank.risk[level])}."


def _worth_of_knowing(front: HedgedFront, compared: Comparison) -> Iterator[str]:
    plan = front["least-unmet"]
    if (hardest := compared.units_if_known) is not None:
        saved = f"at most {counted(plan.units - hardest, 'unit')}" if plan.units > hardest else "no unit"
        yield f"Knowing the future would save {saved}: the hardest needs {hardest:,} or more, even if known."
    elif (known := compared.if_known) is not None:
        if (level := _first_difference(plan.rank.risk, known)) is None:
            yield f"Knowing the future would leave as much unmet {_in_risk(plan)}."
        else:
            saved = _periods(plan.rank.risk[level] - known[level])
            yield f"Knowing the future would save at most {saved} {_in_risk(plan)}{_down_to(front, level)}."


def _first_difference(more: Sequence[float], less: Sequence[float]) -> int | None:
    differing = [at for at, pair in enumerate(zip(more, less, strict=True)) if not agree(*pair)]
    return differing[0] if differing and more[differing[0]] > less[differing[0]] else None


def _down_to(front: HedgedFront, level: int) -> str:
    levels = front.futures.envelope.levels
    return f" down to priority {levels[level]}" if level < len(levels) - 1 else ""


def _actions(front: HedgedFront, plan: HedgedPlan) -> Iterator[str]:
    calendar, (common, *others), lead = front.futures.envelope.calendar, plan.cases, front.tree.lead
    yield f"Recommended: {front.id_of(plan)}, with {front.in_words(plan)}."
    if common.orders:
        by = f", ordered by {period_in_words(calendar, common.orders[0].start - lead)}" if lead else ""
        are = "is" if len(common.orders) == 1 else "are"
        yield (
            f"{counted(len(common.orders), 'order')} {are} the same in every future. The first: "
            f"{first_orders(common.orders, calendar)}{by}."
        )
    else:
        yield "No order is the same in every future."
    dated = [(case.decide_by, case.after) for case in others if case.decide_by is not None]
    if dated:
        when, after = min(dated)
        choices = counted(len({after for _, after in dated}), "choice")
        yield f"Still open: {choices}. The first must be made by {period_in_words(calendar, when)}:"
        cases = sorted((case for case in others if case.after == after), key=lambda case: -case.chance)
        for case in cases[:SHOWN_CASES]:
            orders = first_orders(case.orders, calendar)
            yield f"  if {case.sign} ({case.chance:.0%}), the first orders of case {case.name}: {orders}"
        if len(cases) > SHOWN_CASES:
            yield f"  and {counted(len(cases) - SHOWN_CASES, 'more case')}"


def _caution(tree: Tree) -> Iterator[str]:
    alone = [(tree.periods.stop - tree.branches[leaf].first) / len(tree.periods) for leaf in tree.leaves]
    share = float(np.dot(alone, [tree.chances[leaf] for leaf in tree.leaves]))
    if len(tree.leaves) >= MANY_FUTURES and share > MOSTLY_ALONE:
        yield (
            f"Caution: these futures are told apart early, as sampled ones are, so for {share:.0%} of the "
            "periods the plan knows all that is to come. Its figures are a best case, and it is no plan for "
            "other futures: give only the common orders, and hedge again. dsua simulate judges a fleet on "
            "fresh futures."
        )


def plan_table(front: HedgedFront) -> tuple[list[str], list[list[str]]]:
    """The columns, and a row for each name that chooses a plan."""
    named = front.highlights if len(front) > 1 else {"recommended": front.recommended}
    further = [each for each in front.further_objectives if each != "unmet"]
    is_short = any(not plan.rank.covers_all for plan in front)
    unmet_columns = ["Mean unmet", "Worst", "Chance short"] if is_short else []
    rows = []
    for name, plan in named.items():
        unmet = [amount(plan.mean_unmet), f"{plan.worst_unmet:,}", f"{plan.chance_short:.0%}"]
        rows.append(
            [
                name.replace("-", " ").capitalize(),
                front.id_of(plan),
                f"{plan.units:,}",
                *(unmet if is_short else ()),
                *(amount(front.scores_of(plan)[each]) for each in further),
                figure(plan.pairs, 1),
                figure(plan.average_dwell, 3),
                front.status(plan),
            ]
        )
    return ["", "Plan", "Units", *unmet_columns, *further, "Pairs", "Dwell", "Status"], rows
