"""report.html: the answer in words, and the data that its scripts draw."""

from __future__ import annotations

from typing import Any

from dsua_opt.model import Front, Plan, counted
from dsua_opt.storage.records import packed_plan

from ..summary import in_brief, in_full
from ..table import comparison, merged
from ..words.answer import locations_name
from .data import demand_data, tour_set_data, tours_data
from .front_data import front_data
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
    problem, demand = front.problem, front.problem.demand
    examples = {
        plan.problem: plan
        for plan in (*front, *(each.plan for each in front.baselines.values() if each.plan))
    }
    every = [each.tours for each in examples]
    first = min([int(tours.start[0]) for tours in every] + ([demand.first] if demand else []))
    last = max([int(tours.end.max()) for tours in every] + ([demand.periods[-1]] if demand else []))
    if problem.history:  # as far back as one tour
        first = min(first, max(int(problem.history.start[0]), first - int(problem.history.length.max())))
    numbers = {each: at for at, each in enumerate(examples)}

    def drawing(plan: Plan) -> dict[str, Any]:
        return {"tourSet": numbers[plan.problem], "assignment": packed_plan(plan)}

    plain_limits = {limit.describe() for limit in problem.limits if not limit.counts}
    return front_data(front, drawing) | {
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
    }
