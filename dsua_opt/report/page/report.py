"""report.html: the answer in words, and the data that its scripts draw."""

from __future__ import annotations

from typing import Any

from dsua_opt.model import Baseline, Front, Plan, Scores, counted
from dsua_opt.model.wording import percent
from dsua_opt.storage.records import packed_plan

from ..summary import in_brief, in_full
from ..table import comparison, merged
from ..words.answer import TITLES, chosen, locations_name
from .data import demand_data, tour_set_data, tours_data
from .render import render


def report_html(front: Front) -> str:
    problem = front.problem
    about = problem.demand.describe() if problem.demand else counted(len(problem.tours.locations), "location")
    fleet = f"; a fleet of {len(problem.fleet):,}" if problem.fleet else ""
    if any(unit.length is not None or unit.dwell is not None for unit in problem.fleet or ()):
        fleet += ", in which units have lengths or dwell rules of their own"
    brief, full = in_brief(front), in_full(front)
    return render(
        "report.html",
        summary=brief,
        details=full.notes if full.answer == brief.answer else [*full.answer, *full.notes],
        about=f"{about}; {counted(len(problem.tours), 'tour')}; {problem.policy.describe()}{fleet}.",
        comparison=merged(comparison(front)),
        further=[(name, front.objectives[name]) for name in front.further_objectives],
        run=front.run,
        locations_name=locations_name(front),
        data=_data(front),
    )


def _data(front: Front) -> dict[str, Any]:
    problem, demand, bounds = front.problem, front.problem.demand, front.bounds
    examples = {
        plan.problem: plan
        for plan in (*front, *(each.plan for each in front.baselines.values() if each.plan))
    }
    every = [each.tours for each in examples]
    first = min([int(tours.start[0]) for tours in every] + ([demand.first] if demand else []))
    last = max([int(tours.end.max()) for tours in every] + ([demand.periods[-1]] if demand else []))
    if problem.history:  # as far back as one tour
        first = min(first, max(int(problem.history.start[0]), first - int(problem.history.length.max())))
    extra, numbers = front.further_objectives, {each: at for at, each in enumerate(examples)}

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
            "wasteful": bool(plan and problem.current is not None and plan.problem.needless),
            "tourSet": plan and numbers[plan.problem],
            "assignment": plan and packed_plan(plan),
        }

    plain_limits = {limit.describe() for limit in problem.limits if not limit.counts}
    counts = range(bounds.units, front[-1].units + 1)
    floor = bounds.units_on_any_dates or bounds.units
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
            for units in counts
        ],
        "fewestUnits": floor if floor <= front[0].units else None,
        "periods": [problem.tours.calendar.label(period) for period in range(first, last + 1)],
        "now": None if problem.now is None else problem.now - first,
        "handover": problem.policy.handover,
        "demand": demand and demand_data(demand, first),
        "tourSets": [tour_set_data(plan, first) for plan in examples.values()],
        "history": problem.history and tours_data(problem.history, first),
        "current": None if problem.current is None else tours_data(problem.current, first),
        "ownRules": front.run.rules,
        "ownLimits": [each for each in front.run.limits if each not in plain_limits],
        "hasFleet": problem.fleet is not None,
        "locationsName": locations_name(front),
    }


def _proof_words(front: Front, plan: Plan) -> str:
    """How near a plan is to the bounds on the front's objectives."""
    if (gap := front.gap(plan)) is None:
        return ""
    scope = "on any dates" if front.bounds.on_any_dates else "of these tours"
    scope += (
        " that leaves as little unmet" if front.bounds.on_any_dates and front.problem.may_fall_short else ""
    )
    if gap.proven:
        return f"Proven: no plan {scope} with as many units beats it."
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
