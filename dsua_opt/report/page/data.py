"""Tours, units and demand as the page's scripts read them. Periods count from the page's `first`."""

from __future__ import annotations

from typing import Any

from dsua_opt.model import AnyCalendar, Demand, Plan, Problem, Tours, Unit
from dsua_opt.model.limits import ON_TOUR
from dsua_opt.model.pool import of_its_length
from dsua_opt.model.tallies import Tally
from dsua_opt.model.views.timeline import colours


def demand_data(demand: Demand, first: int) -> dict[str, Any]:
    return {
        "offset": demand.first - first,
        "locations": demand.locations,
        "types": demand.types,
        "levels": demand.levels,
        "needs": demand.needs.tolist(),
    }


def tours_data(tours: Tours, first: int) -> list[dict[str, Any]]:
    return [tour._replace(start=tour.start - first, end=tour.end - first)._asdict() for tour in tours]


def tour_set_data(plan: Plan, first: int) -> dict[str, Any]:
    """The tours of a plan's problem, and all that decides which unit may take each."""
    problem = plan.problem
    tours, pool, types = problem.tours, problem.pool, [tour.type for tour in problem.tours]
    terms_of = pool.terms_of[pool.kind].tolist()
    return {
        "locations": tours.locations,
        "colours": colours(tours),
        "units": pool.names,
        "location": tours.location.tolist(),
        "start": (tours.start - first).tolist(),
        "end": (tours.end - first).tolist(),
        "type": types if any(types) else None,
        "slot": tours.slot.tolist(),
        "locked": [at for at, tour in enumerate(tours) if tour.unit],
        "named": [
            _unit_data(unit, tours.calendar, first) | {"terms": terms_of[at]} | _last_of(problem, at, first)
            for at, unit in enumerate(pool.named)
        ],
        "spare": {"terms": terms_of[-1], "types": pool.spare_types if any(pool.spare_types) else None},
        "limits": [_limit_data(tally, first) for tally in problem.tallies if not tally.limit.counts],
        "terms": [
            {
                "dwell": float(terms.dwell),
                "varies": bool(terms.dwells),
                "ready": (ready - first).tolist(),
                "rightLength": of_its_length(terms, tours).astype(int).tolist() if pool.own_lengths else None,
            }
            for terms, ready in zip(pool.terms, problem.readies, strict=True)
        ],
    }


def _limit_data(tally: Tally, first: int) -> dict[str, Any]:
    """As in `Tally`, but by location in place of by tour."""
    return {
        "words": tally.limit.in_words(),
        "lasts": tally.limit.of == ON_TOUR,
        "ofUnit": tally.of_unit.tolist(),
        "ofLocation": tally.of_location.tolist(),
        "origin": tally.origin - first,
        "room": tally.room.tolist(),
    }


def _last_of(problem: Problem, unit: int, first: int) -> dict[str, Any]:
    """The last tour of a unit's history, if its rest counts in the dwell."""
    kind, end, length = problem.histories.table[unit].tolist()
    return {"last": {"start": end - length + 1 - first, "end": end - first}} if kind else {}


def _unit_data(unit: Unit, calendar: AnyCalendar, first: int) -> dict[str, Any]:
    """Empty fields are left out."""
    opens, closes = unit.opens(calendar), unit.closes(calendar)
    fields = {
        "type": unit.type,
        "alsoFills": unit.also_fills,
        "group": unit.group,
        "allowed": unit.allowed_locations,
        "known": unit.known_locations,
        "opens": None if opens is None else opens - first,
        "closes": None if closes is None else closes - first,
        "away": tuple((leaves - first, returns - first) for leaves, returns in unit.absences(calendar)),
    }
    return {name: value for name, value in fields.items() if value not in (None, "", ())}
