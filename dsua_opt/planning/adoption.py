"""A user's plan, as a plan of one of our problems."""

from __future__ import annotations

from collections import defaultdict

from ..model.plan import Plan
from ..model.problem import Problem
from ..model.tours import Tour, Tours, unit_types


def typed(plan: Tours, problem: Problem) -> Tours:
    """Give tours with no type the one that the demand asks of their unit, or the only one asked there."""
    demand = problem.demand
    rows = (
        zip(demand.locations, demand.types, strict=True)
        if demand
        else ((t.location, t.type) for t in problem.tours)
    )
    asked: dict[str, set[str]] = defaultdict(set)
    for location, kind in rows:
        asked[location].add(kind)
    held = {unit.name: unit.type for unit in problem.fleet or ()}

    def kind_of(tour: Tour) -> str:
        choices = asked[tour.location]
        if tour.type or "" in choices:
            return tour.type
        return next(iter(choices)) if len(choices) == 1 else held.get(tour.unit, "")

    return Tours((tour._replace(type=kind_of(tour)) for tour in plan), plan.calendar, problem.tours.locations)


def adopt(plan: Tours, problem: Problem, origin: str) -> Plan:
    """The plan for `problem` or, if it has other tours, for those tours under the same rules and locks.

    Without a fleet, units that the problem does not name become its spare units.
    """
    locked = {tour for tour in problem.tours if tour.unit}
    tours = problem.tours.with_rows(tour if tour in locked else tour._replace(unit="") for tour in plan)
    if tours != problem.tours:
        problem = problem.with_tours(tours, origin)
    pool, takers = problem.pool, defaultdict(list)
    for tour in plan:
        takers[tour if tour in locked else tour._replace(unit="")].append(tour.unit)
    number, spares = {unit.name: at for at, unit in enumerate(pool.named)}, defaultdict(list)
    for at, kind in reversed(list(enumerate(pool.spare_types, len(pool.named)))):
        spares[kind].append(at)
    for name, kind in unit_types(plan).items():
        if name not in number:
            number[name] = spares[kind].pop()
    return Plan(problem, [number[takers[tour].pop()] for tour in problem.tours])
