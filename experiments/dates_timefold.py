"""A Timefold model of choosing dates. Each unit has some turns, and each turn chooses a tour or none.

Rest is hard, cover is medium and the goal is soft. It is scored incrementally, starts from the latest starts
by first-fit, and uses Timefold's default search. Starting Java is not timed.
"""

from dataclasses import dataclass, field
from typing import Annotated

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
from timefold.solver.score import ConstraintCollectors, HardMediumSoftScore, Joiners, constraint_provider
from timefold_models import solved

from dsua_opt import Tour
from dsua_opt.dates.latest_starts import latest_tours

HARD, MEDIUM, SOFT = (
    HardMediumSoftScore.ONE_HARD,
    HardMediumSoftScore.ONE_MEDIUM,
    HardMediumSoftScore.ONE_SOFT,
)


@dataclass(eq=False)
class Option:
    id: Annotated[int, PlanningId]
    location: int
    start: int
    stop: int
    ready: int
    price: int


@dataclass(eq=False)
class Cell:
    id: Annotated[int, PlanningId]
    location: int
    period: int
    needed: int


@planning_entity
@dataclass(eq=False)
class Turn:
    id: Annotated[int, PlanningId]
    unit: int
    tour: Annotated[Option | None, PlanningVariable(allows_unassigned=True)] = field(default=None)


@planning_solution
@dataclass
class ByTurns:
    options: Annotated[list[Option], ProblemFactCollectionProperty, ValueRangeProvider]
    cells: Annotated[list[Cell], ProblemFactCollectionProperty]
    turns: Annotated[list[Turn], PlanningEntityCollectionProperty]
    score: Annotated[HardMediumSoftScore | None, PlanningScore] = field(default=None)


def _rest_and_cover(factory):
    overlapping = Joiners.overlapping(lambda turn: turn.tour.start, lambda turn: turn.tour.ready)
    clashes = factory.for_each_unique_pair(Turn, Joiners.equal(lambda turn: turn.unit), overlapping)
    present = factory.for_each(Cell).join(
        Turn,
        Joiners.equal(lambda cell: cell.location, lambda turn: turn.tour.location),
        Joiners.greater_than_or_equal(lambda cell: cell.period, lambda turn: turn.tour.start),
        Joiners.less_than(lambda cell: cell.period, lambda turn: turn.tour.stop),
    )
    cover = present.group_by(lambda cell, turn: cell, ConstraintCollectors.count_bi())
    return [
        clashes.penalize(HARD).as_constraint("rest"),
        cover.reward(MEDIUM, lambda cell, count: min(count, cell.needed)).as_constraint("cover"),
    ]


@constraint_provider
def for_season(factory):
    cost = factory.for_each(Turn).penalize(SOFT, lambda turn: turn.tour.price)
    return [*_rest_and_cover(factory), cost.as_constraint("season")]


@constraint_provider
def for_units(factory):
    units = factory.for_each(Turn).group_by(lambda turn: turn.unit)
    return [*_rest_and_cover(factory), units.penalize(SOFT).as_constraint("units")]


@constraint_provider
def for_pairs(factory):
    pairs = factory.for_each(Turn).group_by(lambda turn: turn.unit, lambda turn: turn.tour.location)
    return [*_rest_and_cover(factory), pairs.penalize(SOFT).as_constraint("pairs")]


def by_timefold(case, seed: int) -> list[Tour]:
    demand, tours, names = case.demand, case.candidates(), [unit.name for unit in case.fleet]
    options = {
        tour: Option(
            at,
            demand.locations.index(tour.location),
            tour.start,
            tour.end + 1,
            case.ready(tour),
            case.price(tour),
        )
        for at, tour in enumerate(tours)
    }
    needs = [
        (row, period, needed)
        for row, own in enumerate(demand.counts.tolist())
        for period, needed in zip(demand.periods, own, strict=True)
        if needed
    ]
    first = case.dealt(list(latest_tours(demand, case.policy)), iter(names))
    most, turns = len(demand.periods) // (case.ready(tours[0]) - tours[0].start) + 1, []
    for unit, name in enumerate(names):
        own = [options[tour._replace(unit="")] for tour in first if tour.unit == name]
        turns += [
            Turn(len(turns) + at, unit, tour) for at, tour in enumerate(own + [None] * (most - len(own)))
        ]
    start = ByTurns(list(options.values()), [Cell(at, *each) for at, each in enumerate(needs)], turns)
    constraints = {"season": for_season, "units": for_units, "pairs": for_pairs}[case.goal]
    best = solved(start, Turn, constraints, case.seconds, seed)
    return [tours[turn.tour.id]._replace(unit=names[turn.unit]) for turn in best.turns if turn.tour]
