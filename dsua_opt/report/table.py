"""The table that sets a front's named plans beside the baselines, in the front's own objectives."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import PAPER_METHODS, Baseline, Front, Plan, Scores, counted
from dsua_opt.model.wording import amount, figure, percent

from .words.answer import chosen, locations_name, title_of

_ENDS = {"fewest-locations": "locations", "longest-dwell": "dwell"}


class Row(NamedTuple):
    """`key` picks the plan from the front. `values` are the `cells`, with figures as numbers."""

    key: str
    cells: tuple[str, ...]
    values: tuple[str | float | None, ...]


class Comparison(NamedTuple):
    """The headings, and then the rows of the front's named plans and those of the baselines."""

    columns: tuple[str, ...]
    sections: tuple[list[Row], list[Row]]


def comparison(front: Front) -> Comparison:
    further = front.further_objectives
    usual_gaps = [
        column for column, name in (("pairs", "locations"), ("dwell", "dwell")) if chosen(front, name)
    ]
    further_gaps = [name for name in further if name in front.bounds.objectives]

    def row(
        name: str, key: str, figures: Plan | Baseline, plan: Plan | None, scores: Scores, status: str
    ) -> Row:
        gap, gaps = (front.gap(plan), front.objective_gaps(plan)) if plan else (None, {})
        names = title_of(front, name), key if key != name else ""
        numbers = figures.units, *map(scores.get, further), figures.locations_per_unit, figures.average_dwell
        spelled = [amount(each) for each in numbers[:-2]] + [figure(each) for each in numbers[-2:]]
        if not plan:
            spelled[1 : 1 + len(further)] = ["-"] * len(further)
        rest = (
            *(percent(gaps[each].gap if each in gaps else None) for each in further_gaps),
            *(percent(getattr(gap, f"{each}_gap") if gap else None) for each in usual_gaps),
            status,
        )
        return Row(key, (*names, *spelled, *rest), (*names, *numbers, *rest))

    named = {} if front.run.method in PAPER_METHODS else front.highlights
    ours = [
        row(name, front.id_of(plan), plan, plan, front.scores_of(plan), front.status(plan))
        for name, plan in named.items()
        if (name not in _ENDS or chosen(front, _ENDS[name])) and (name != "least-unmet" or "unmet" in further)
    ]
    others = [
        row(
            name,
            name,
            each,
            each.plan,
            each.scores,
            "" if each.plan else f"breaks {counted(each.broken_rules, 'rule')}",
        )
        for name, each in front.baselines.items()
    ]
    gap_columns = [*further_gaps, *(each.capitalize() for each in usual_gaps)]
    columns = (
        "", "Plan", "Units", *further, locations_name(front).capitalize(), "Average dwell",
        *(f"{each} gap" for each in gap_columns), "Status",
    )  # fmt: skip
    return Comparison(columns, (ours, others))
