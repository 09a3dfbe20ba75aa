"""A draft and its demand as the page draws them. Periods count from the first that is drawn."""

from __future__ import annotations

from typing import Any

from dsua_opt.errors import DsuaError
from dsua_opt.model import Demand, Plan
from dsua_opt.plugins.loading import score
from dsua_opt.report.page.data import demand_data, tour_set_data, tours_data
from dsua_opt.report.words.unmet import unmet_ranges

from ..project.contents import Contents
from ..project.draft import Draft

SHOWN_FAULTS = 50
_IN_THE_AUDIT = ("units", "locations", "dwell", "min-dwell", "unmet", "changes")


def demand_plot(demand: Demand) -> dict[str, Any]:
    periods = [demand.calendar.label(period) for period in demand.periods]
    return {"periods": periods, "demand": demand_data(demand, demand.first)}


def figures_of(contents: Contents, draft: Draft) -> list[dict[str, Any]]:
    """Those of `check`, and then the values of the further objectives that are chosen."""
    audit = draft.audit
    locations = "New locations" if draft.problem.pool.known.any() else "Locations"
    figures = [
        ("units", "Units", audit.units, "min"),
        ("locations", f"{locations} per unit", audit.locations_per_unit, "min"),
        ("dwell", "Average dwell", audit.average_dwell, "max"),
        ("min-dwell", "Worst rest", audit.min_dwell, "max"),
        ("tours", "Tours", audit.tours, ""),
        ("unmet", "Unmet demand", sum(cell.short for cell in audit.unmet), "min"),
    ]
    for name in contents.objective_names():
        if name not in _IN_THE_AUDIT or name in contents.plugins.own_objectives:
            figures.append((f"score {name}", name, *_score(contents, name, draft.plan)))
    return [dict(zip(("key", "title", "value", "better"), each, strict=True)) for each in figures]


def _score(contents: Contents, name: str, plan: Plan) -> tuple[float | None, str]:
    """A solve says why an objective cannot be used; here it only has no value."""
    try:
        (objective,) = contents.plugins.objectives([name])
        return score(objective, plan), objective.direction
    except DsuaError:
        return None, ""


def periods_of(draft: Draft) -> range:
    """The horizon, with room for the last tour of the history and for one that starts at the end."""
    problem, tours = draft.problem, draft.problem.tours
    first, last = int(tours.start[0]), int(tours.end.max())
    if problem.demand:
        longest = max((each for terms in problem.pool.terms for each in terms.all_lengths()), default=1)
        first, last = min(first, problem.demand.first), max(last, problem.demand.periods[-1] + longest - 1)
    for tour in problem.left_out or ():
        first, last = min(first, tour.start), max(last, tour.end)
    if problem.history:
        first = min(first, max(int(problem.history.start[0]), first - int(problem.history.length.max())))
    return range(first, last + 1)


def scene_of(draft: Draft) -> dict[str, Any]:
    """What the scripts that are shared with the report need, to draw a timeline and the cover."""
    problem, periods = draft.problem, periods_of(draft)
    first, tours = periods[0], tour_set_data(draft.plan, periods[0])
    spares = draft.spares
    tours["units"] = [*tours["units"], *(unit.name for unit in spares)]
    tours["named"] += [{"type": unit.type, "terms": 0, "isSpare": True} for unit in spares]
    return {
        "first": first,
        "periods": [problem.tours.calendar.label(period) for period in periods],
        "now": None,
        "handover": problem.policy.handover,
        "demand": problem.demand and demand_data(problem.demand, first),
        "history": problem.history and tours_data(problem.history, first),
        "hasFleet": draft.terms["fleet"] is not None,
        "tours": tours,
        "assignment": draft.plan.assignment.tolist(),
    }


def faults_of(draft: Draft) -> dict[str, Any]:
    """The rules that the draft breaks and the demand that it leaves unmet, the first few of each."""
    audit, calendar, first = draft.audit, draft.problem.tours.calendar, periods_of(draft)[0]
    gaps = [
        {
            "location": run[0].location,
            "type": run[0].type,
            "start": calendar.period(run[0].period) - first,
            "end": calendar.period(run[-1].period) - first,
            "short": max(cell.short for cell in run),
        }
        for run in unmet_ranges(audit.unmet, calendar)
    ]
    return {
        "broken": [each._asdict() for each in audit.violations[:SHOWN_FAULTS]],
        "brokenInAll": len(audit.violations),
        "blamed": _blamed_tours(draft),
        "gaps": gaps[:SHOWN_FAULTS],
        "gapsInAll": len(gaps),
    }


def _blamed_tours(draft: Draft) -> list[int]:
    """The numbers of those that break a rule."""
    period, broken = draft.problem.tours.calendar.period, draft.audit.violations
    blamed = {(each.unit, each.location, period(each.period)) for each in broken if each.unit and each.period}
    return [at for at, tour in enumerate(draft.rows) if (tour.unit, tour.location, tour.start) in blamed]


def changed_in(draft: Draft, earlier: Draft) -> list[int]:
    """The numbers of the draft's tours that the earlier plan does not have."""
    new = set(draft.rows).difference(earlier.rows)
    return [at for at, tour in enumerate(draft.rows) if tour in new] if new else []
