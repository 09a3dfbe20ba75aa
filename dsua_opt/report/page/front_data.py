"""A front as the scripts of the report and the workbench plot it."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from dsua_opt.model import Baseline, Front, Plan, Scores
from dsua_opt.model.wording import percent

from ..words.answer import TITLES, chosen, locations_name


def front_data(front: Front, more_of: Callable[[Plan], dict[str, Any]] = lambda plan: {}) -> dict[str, Any]:
    """The figures of each plan and baseline, with `more_of` each that breaks no rule, and the bounds."""
    bounds, extra = front.bounds, front.further_objectives

    def entry(name: str, figures: Plan | Baseline, plan: Plan | None, scores: Scores) -> dict[str, Any]:
        return {
            "id": name,
            "title": TITLES.get(name, name),
            "units": figures.units,
            "pairs": figures.pairs,
            "locations": figures.locations_per_unit,
            "dwell": figures.average_dwell,
            "extra": [scores.get(each) for each in extra],
            "proof": _proof_words(front, plan) if plan else "",
            "unmet": plan.unmet if plan else 0,
            "wasteful": bool(plan and front.problem.current is not None and plan.problem.needless),
            "feasible": plan is not None,
        } | (more_of(plan) if plan else {})

    floor = bounds.units_on_any_dates or bounds.units
    is_short = any(plan.unmet for plan in front)  # a bound on the units then says little
    return {
        "plans": [entry(*each) for each in zip(front.ids, front, front, front.scores, strict=True)],
        "baselines": [entry(name, each, each.plan, each.scores) for name, each in front.baselines.items()],
        "recommended": front.id_of(front.recommended),
        "objectives": [
            [f"extra {extra.index(name)}" if name in extra else name, direction]
            for name, direction in front.objectives.items()
        ],
        "extra": extra,
        "bounds": [
            [units, bounds.fewest_pairs(units) / units, bounds.highest_dwell(units)]
            + [bounds.objectives.get(name, {}).get(units) for name in extra]
            for units in range(max(bounds.units, front[0].units if is_short else 0), front[-1].units + 1)
        ],
        "fewestUnits": floor if floor <= front[0].units and not is_short else None,
        "locationsName": locations_name(front),
    }


def _proof_words(front: Front, plan: Plan) -> str:
    """How near a plan is to the bounds on the front's objectives."""
    if (gap := front.gap(plan)) is None:
        return ""
    scope = "on any dates" if front.bounds.on_any_dates else "of these tours"
    is_short = front.bounds.on_any_dates and front.problem.may_fall_short
    if gap.proven:
        scope += " that leaves as little unmet" if is_short else ""
        return f"Proven: no plan {scope} with as many units beats it."
    scope += " that leave as little unmet," if is_short else ""
    gaps = {"pairs": gap.pairs_gap} if chosen(front, "locations") else {}
    gaps |= {"dwell": gap.dwell_gap} if chosen(front, "dwell") else {}
    parts = [
        f"{name} at the bound" if each == 0 else f"{name} within {percent(each)} of the bound"
        for name, each in (
            *gaps.items(),
            *((name, each.gap) for name, each in front.objective_gaps(plan).items()),
        )
        if each is not None
    ]
    return f"Among plans {scope} with this many units, it has {', and '.join(parts)}." if parts else ""
