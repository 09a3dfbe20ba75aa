"""A user's plan, as a plan of one of our problems."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from .arrays import Ints
from .fleet import Unit
from .plan import Plan
from .problem import Problem
from .tours import Tour, Tours, unit_types


def adopt(plan: Tours, problem: Problem, origin: str) -> Plan:
    """The plan for `problem` or, if it has other tours, for those tours under the same rules and locks.

    Without a fleet, units that the problem does not name become its spare units.
    """
    locked = {tour for tour in problem.tours if tour.unit}
    tours = problem.tours.with_rows(tour if tour in locked else tour._replace(unit="") for tour in plan)
    if tours != problem.tours:
        problem = problem.with_tours(tours, origin)
    return Plan(problem, assignment_of((tour for tour in plan if tour not in locked), problem))


def assignment_of(tours: Iterable[Tour], problem: Problem) -> Ints:
    """The unit of each of the problem's tours, from open ones that name theirs. Any others have -1."""
    pool, takers, tours = problem.pool, defaultdict(list), list(tours)
    for location, start, end, name, kind in tours:
        takers[location, start, end, "", kind].append(name)
    number, spares = {unit.name: at for at, unit in enumerate(pool.named)}, defaultdict(list)
    for at, kind in reversed(list(enumerate(pool.spare_types, len(pool.named)))):
        spares[kind].append(at)
    for name, kind in unit_types(tours).items():
        if name not in number:
            number[name] = spares[kind].pop()
    names = (tour.unit or (takers[tour] or [""]).pop() for tour in problem.tours)
    return np.array([number.get(name, -1) for name in names], np.int32)


def plan_with(tours: Iterable[Tour], problem: Problem, origin: str) -> Plan | None:
    """The plan of the problem's locked tours and these, which name their units; None if there are none."""
    every = problem.tours.with_rows([*(tour for tour in problem.tours if tour.unit), *tours])
    return adopt(every, problem, origin) if len(every) else None


def open_tours(plan: Plan, units: Sequence[Unit]) -> list[Tour]:
    """A plan's tours that are not locked, named after these units. Spare units may take others' names."""
    return named_tours(plan.problem, plan.assignment.tolist(), units)


def named_tours(problem: Problem, assignment: Sequence[int], units: Sequence[Unit]) -> list[Tour]:
    """`open_tours`, for an assignment that may leave some tours with no unit."""
    pool, spares = problem.pool, defaultdict(list)
    names = {number: unit.name for number, unit in enumerate(pool.named)}
    taken = set(names.values())
    for unit in reversed(units):
        if unit.name not in taken:
            spares[unit.type].append(unit.name)
    for number in sorted(set(assignment) - names.keys() - {-1}):
        if like := spares[pool.unit(number).type]:
            names[number] = like.pop()
    pairs = zip(problem.tours, assignment, strict=True)
    return [tour._replace(unit=names[unit]) for tour, unit in pairs if unit in names and not tour.unit]
