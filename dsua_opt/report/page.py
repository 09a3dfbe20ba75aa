"""report.html: the answer in words, and the data that its scripts draw."""

from __future__ import annotations

from typing import Any

from ..files.records import pack
from ..model.demand import counted
from ..model.front import Baseline, Front, Scores
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.views import colours
from . import words
from .html import render

CORE = ("units", "locations", "dwell")


def report_html(front: Front) -> str:
    problem = front.problem
    about = problem.demand.describe() if problem.demand else counted(len(problem.tours.locations), "location")
    fleet = f"; a fleet of {len(problem.fleet):,}" if problem.fleet else ""
    return render(
        "report.html",
        headline=words.headline(front),
        reasons=words.reasons(front),
        small_print=words.small_print(front),
        about=f"{about}; {counted(len(problem.tours), 'tour')}; {problem.policy.describe()}{fleet}.",
        columns=words.COLUMNS,
        comparison=words.comparison(front),
        run=front.run,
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
    extra = [name for name in front.objectives if name not in CORE]

    def entry(name: str, figures: Plan | Baseline, plan: Plan | None, scores: Scores) -> dict[str, Any]:
        gap = front.gap(plan) if plan else None
        return {
            "id": name,
            "title": words.TITLES.get(name, name),
            "units": figures.units,
            "pairs": figures.pairs,
            "locations": figures.locations_per_unit,
            "dwell": figures.average_dwell,
            "extra": [scores.get(each) for each in extra],
            "gaps": gap and [words.percent(gap.pairs_gap), words.percent(gap.dwell_gap), gap.status],
            "tourSet": plan and list(examples).index(plan.problem),
            "assignment": plan and pack(plan.assignment),
        }

    counts = range(bounds.units, front[-1].units + 1)
    return {
        "plans": [entry(*each) for each in zip(front.ids, front, front, front.scores, strict=True)],
        "baselines": [entry(name, each, each.plan, each.scores) for name, each in front.baselines.items()],
        "recommended": front.id_of(front.recommended),
        "objectives": list(front.objectives.items()),
        "extra": extra,
        "bounds": [
            [units, bounds.fewest_pairs(units) / units, bounds.highest_dwell(units)] for units in counts
        ],
        "fewestUnits": bounds.units,
        "periods": [problem.tours.calendar.label(period) for period in range(first, last + 1)],
        "now": None if problem.now is None else problem.now - first,
        "rule": float(problem.policy.dwell),
        "handover": problem.policy.handover,
        "demand": demand
        and {"offset": demand.first - first, "locations": demand.locations, "counts": demand.counts.tolist()},
        "tourSets": [_tour_set(each, plan, first) for each, plan in examples.items()],
    }


def _tour_set(problem: Problem, plan: Plan, first: int) -> dict[str, Any]:
    tours, types = problem.tours, [tour.type for tour in problem.tours]
    return {
        "locations": tours.locations,
        "colours": colours(plan),
        "units": problem.pool.names,
        "location": tours.location.tolist(),
        "start": (tours.start - first).tolist(),
        "end": (tours.end - first).tolist(),
        "type": types if any(types) else None,
    }
