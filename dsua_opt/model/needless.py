"""No plan holds a tour that could be cancelled with no more demand unmet, unless something keeps it."""

from __future__ import annotations

from collections.abc import Container

from .named_tours import plan_with
from .plan import Plan
from .problem import CHOSEN
from .tours import Tour


def without_needless(plan: Plan, kept: Container[Tour] = ()) -> Plan:
    """Cancel needless tours, new and late ones first. Locked tours stay, and those that are `kept` or that a
    rule asks for.

    So do all, if none is needed.
    """
    problem, demand = plan.problem, plan.problem.demand
    if demand is None or not problem.needless:
        return plan
    surplus, pool, rosters = problem.cover(problem.tours) - demand.counts, problem.pool, plan.by_unit()
    named = [
        (tour._replace(unit=name), tour) for name, tours in rosters.items() for tour in tours if not tour.unit
    ]
    current = set(problem.current or ())
    left = sorted(named, key=lambda each: (each[0] in current, -each[0].start))

    def cancel(name: str, tour: Tour) -> bool:
        spare, others = problem.cells_of(tour, surplus), [each for each in rosters[name] if each is not tour]
        if not (spare > 0).all():
            return False
        unit, seen = pool.unit(pool.number[name]), [each._replace(unit="") for each in others]
        if not all(rule.checked(unit, seen, problem.tours.calendar) for rule in problem.rules):
            return False
        spare -= 1
        rosters[name] = others
        return True

    before = None
    while before != len(left):
        before = len(left)
        left = [(own, tour) for own, tour in left if own in kept or not cancel(own.unit, tour)]
    return plan if len(left) == len(named) else plan_with((own for own, _ in left), problem, CHOSEN) or plan
