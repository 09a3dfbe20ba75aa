"""Two Timefold models of staffing fixed tours with the fewest units, for pairs or for a cost on rests.

In "units" each tour chooses a unit. In "links" it chooses the tour before it, among those that it may follow,
so that a swap is an exchange of tails, as in our search; for pairs it counts changes of location. Both are
scored incrementally, start from first-fit, and use Timefold's default search. Starting Java is not timed.
"""

from dataclasses import dataclass, field
from typing import Annotated

from common import distance
from timefold.solver import SolverFactory
from timefold.solver.config import Duration, ScoreDirectorFactoryConfig, SolverConfig, TerminationConfig
from timefold.solver.domain import (
    PlanningEntityCollectionProperty,
    PlanningId,
    PlanningScore,
    PlanningVariable,
    ProblemFactCollectionProperty,
    ValueRangeProvider,
    planning_entity,
    planning_solution,
)
from timefold.solver.score import HardSoftScore, Joiners, constraint_provider

from dsua_opt import Plan

HARD, SOFT = HardSoftScore.ONE_HARD, HardSoftScore.ONE_SOFT


@dataclass(eq=False)
class Unit:
    id: Annotated[int, PlanningId]


@planning_entity
@dataclass(eq=False)
class Tour:
    id: Annotated[int, PlanningId]
    location: int
    start: int
    ready: int
    distances: list[int]
    unit: Annotated[Unit | None, PlanningVariable] = field(default=None)


@planning_solution
@dataclass
class ByUnits:
    units: Annotated[list[Unit], ProblemFactCollectionProperty, ValueRangeProvider]
    tours: Annotated[list[Tour], PlanningEntityCollectionProperty]
    score: Annotated[HardSoftScore | None, PlanningScore] = field(default=None)


def _successive(factory):
    same_unit = Joiners.equal(lambda tour: tour.unit)
    return factory.for_each(Tour).join(Tour, same_unit, Joiners.less_than(lambda tour: tour.id))


def _no_clash(factory):
    overlapping = Joiners.overlapping(lambda tour: tour.start, lambda tour: tour.ready)
    clashes = factory.for_each_unique_pair(Tour, Joiners.equal(lambda tour: tour.unit), overlapping)
    return clashes.penalize(HARD).as_constraint("rest")


@constraint_provider
def units_pairs(factory):
    pairs = factory.for_each(Tour).group_by(lambda tour: tour.unit, lambda tour: tour.location)
    return [_no_clash(factory), pairs.penalize(SOFT).as_constraint("pairs")]


@constraint_provider
def units_cost(factory):
    rests = _successive(factory).if_not_exists(
        Tour,
        Joiners.equal(lambda before, after: before.unit, lambda tour: tour.unit),
        Joiners.less_than(lambda before, after: before.id, lambda tour: tour.id),
        Joiners.greater_than(lambda before, after: after.id, lambda tour: tour.id),
    )
    cost = rests.penalize(SOFT, lambda before, after: before.distances[after.location])
    return [_no_clash(factory), cost.as_constraint("cost")]


@dataclass(eq=False)
class Before:
    """The end of a tour or, with no location, a fresh unit."""

    id: Annotated[int, PlanningId]
    location: int


@planning_entity
@dataclass(eq=False)
class Link:
    id: Annotated[int, PlanningId]
    costs: list[int]  # by the location before, and last for a fresh unit
    allowed: Annotated[list[Before], ValueRangeProvider]
    before: Annotated[Before | None, PlanningVariable] = field(default=None)


@planning_solution
@dataclass
class ByLinks:
    befores: Annotated[list[Before], ProblemFactCollectionProperty]
    links: Annotated[list[Link], PlanningEntityCollectionProperty]
    score: Annotated[HardSoftScore | None, PlanningScore] = field(default=None)


@constraint_provider
def links_cost(factory):
    shared = factory.for_each_unique_pair(Link, Joiners.equal(lambda link: link.before))
    cost = factory.for_each(Link).penalize(SOFT, lambda link: link.costs[link.before.location])
    return [shared.penalize(HARD).as_constraint("once"), cost.as_constraint("cost")]


def solved(start, entity, constraints, seconds: float, seed: int):
    config = SolverConfig(
        solution_class=type(start),
        entity_class_list=[entity],
        random_seed=seed,
        score_director_factory_config=ScoreDirectorFactoryConfig(constraint_provider_function=constraints),
        termination_config=TerminationConfig(spent_limit=Duration(milliseconds=int(1000 * seconds))),
    )
    return SolverFactory.create(config).build_solver().solve(start)


def by_units(first: Plan, cost: bool, seconds: float, seed: int) -> Plan:
    problem, units = first.problem, [Unit(at) for at in range(first.units)]
    names = problem.tours.locations
    columns = (problem.tours.location, problem.tours.start, problem.ready, first.assignment)
    tours = [
        Tour(at, place, start, ready, [distance(names[place], other) for other in names], units[unit])
        for at, (place, start, ready, unit) in enumerate(zip(*(c.tolist() for c in columns), strict=True))
    ]
    best = solved(ByUnits(units, tours), Tour, units_cost if cost else units_pairs, seconds, seed)
    return Plan(problem, [tour.unit.id for tour in best.tours])


def by_links(first: Plan, cost: bool, seconds: float, seed: int) -> Plan:
    problem, names = first.problem, first.problem.tours.locations
    ends = [Before(at, place) for at, place in enumerate(problem.tours.location.tolist())]
    fresh = [Before(len(ends) + at, len(names)) for at in range(first.units)]
    links, latest = [], list(fresh)
    for at, (tour, unit) in enumerate(zip(problem.tours, first.assignment.tolist(), strict=True)):
        costs = [distance(name, tour.location) if cost else int(name != tour.location) for name in names]
        allowed = [end for end in ends if problem.ready[end.id] <= tour.start]
        links.append(Link(at, [*costs, 0], fresh + allowed, latest[unit]))
        latest[unit] = ends[at]
    assignment = []
    for link in solved(ByLinks(ends + fresh, links), Link, links_cost, seconds, seed).links:
        before = link.before.id
        assignment.append(assignment[before] if before < len(ends) else before - len(ends))
    return Plan(problem, assignment)


MODELS = {"units": by_units, "links": by_links}
