"""The one definition of feasibility. Every plan that leaves the framework passes it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .arrays import Ints, groups, successions
from .calendar import Calendar
from .calling import tours_in_words
from .demand import counted
from .fleet import Unit
from .pool import BARRED
from .problem import Problem, cover_of
from .tours import Tour, Tours


class Violation(NamedTuple):
    """One broken rule. `unit` is "" where no one unit is at fault; `period` is a label.

    `rule` is cover, length, horizon, overlap, rest, lock, type, location, available, away or fleet, or
    the name of a user's rule.
    """

    rule: str
    unit: str
    location: str
    period: str
    message: str


class Unmet(NamedTuple):
    """A cell of demand that is `short` of units."""

    location: str
    type: str
    period: str
    demand: int
    short: int


_TOUR_FAULTS: WeakKeyDictionary[Problem, tuple[list[tuple[int, str, str]], list[Violation]]]
_TOUR_FAULTS = WeakKeyDictionary()


def violations(problem: Problem, assignment: Ints, *, own_rules: bool = True) -> list[Violation]:
    """Every rule that a plan breaks, or every one but the user's own."""
    if problem not in _TOUR_FAULTS:  # these hold or fail for every plan of the tours alike
        _TOUR_FAULTS[problem] = (
            list(_misshapen(problem)),
            [_uncovered(cell) for cell in unmet(problem.tours, problem)],
        )
    misshapen, uncovered = _TOUR_FAULTS[problem]
    found = []
    faults = sorted([*misshapen, *_unrested(problem, assignment), *_unfit(problem, assignment)])
    for index, rule, reason in faults:
        tour, unit = problem.tours[index], problem.pool.names[assignment[index]]
        period = problem.tours.calendar.label(tour.start)
        message = f"unit {unit} starts at {tour.location} in {period}, but {reason}"
        found.append(Violation(rule, unit, tour.location, period, message))
    if own_rules and problem.rules:
        found += _against_own_rules(problem, assignment)
    return found + uncovered


def _against_own_rules(problem: Problem, assignment: Ints) -> Iterator[Violation]:
    """A breach is placed at the tour from which the unit never keeps the rule again."""
    calendar = problem.tours.calendar
    for unit, tours in problem.rosters(assignment):
        for rule in problem.rules:
            if tours and not rule.checked(unit, tours, calendar):
                kept = len(tours) - 1
                while kept and not rule.checked(unit, tours[:kept], calendar):
                    kept -= 1
                message = f"unit {unit.name} breaks {rule.name} with {tours_in_words(tours, calendar)}"
                period = calendar.label(tours[kept].start)
                yield Violation(rule.name, unit.name, tours[kept].location, period, message)


def unmet(tours: Tours, problem: Problem) -> list[Unmet]:
    """The cells of the problem's demand that these tours leave short."""
    demand = problem.demand
    if demand is None:
        return []
    short = demand.counts - cover_of(tours, demand, problem.policy.handover)
    return [
        Unmet(
            demand.locations[row],
            demand.types[row],
            demand.calendar.label(demand.first + column),
            int(demand.counts[row, column]),
            int(short[row, column]),
        )
        for row, column in np.argwhere(short > 0).tolist()
        if problem.now is None or demand.first + column >= problem.now
    ]


def _uncovered(cell: Unmet) -> Violation:
    needs = counted(cell.demand, f"{cell.type} unit".strip())
    message = f"{cell.location} needs {needs} in {cell.period} and has {cell.demand - cell.short}"
    return Violation("cover", "", cell.location, cell.period, message)


def _misshapen(problem: Problem) -> Iterator[tuple[int, str, str]]:
    """Tours that cover demand have the policy's length and start inside the horizon, unless under way."""
    tours, demand = problem.tours, problem.demand
    if demand is None:
        return
    for part in groups(tours.location):
        name = tours.locations[tours.location[part[0]]]
        if problem.now is not None:
            part = part[tours.start[part] > problem.now]
        for index in part[tours.start[part] < demand.first].tolist():
            yield index, "horizon", f"the horizon opens in {tours.calendar.label(demand.first)}"
        if problem.policy.length is not None:
            lengths = problem.policy.lengths_at(name, tours.start[part], tours.calendar)
            for at in np.flatnonzero(lengths != tours.length[part]):
                yield int(part[at]), "length", f"stays {tours.length[part[at]]} periods, not {lengths[at]}"


def _unrested(problem: Problem, assignment: Ints) -> Iterator[tuple[int, str, str]]:
    """No unit starts a tour until it has ended each earlier one and rested after it."""
    tours = problem.tours
    before, after = successions(assignment)
    for unit in np.unique(assignment[after[tours.start[after] < problem.ready[before]]]):
        binding, *later = np.flatnonzero(assignment == unit).tolist()
        for index in later:
            earlier, rest = tours[binding], int(tours.start[index] - tours.end[binding]) - 1
            ended = f"{earlier.location} until {tours.calendar.label(earlier.end)}"
            if rest < 0:
                yield index, "overlap", f"is at {ended}"
            elif rest < (owed := problem.policy.rest_after(earlier.length)):
                yield index, "rest", f"was at {ended} and has rested {rest} of {counted(owed, 'period')}"
            if problem.ready[index] > problem.ready[binding]:
                binding = index


def _unfit(problem: Problem, assignment: Ints) -> Iterator[tuple[int, str, str]]:
    """Each tour's unit is allowed to take it."""
    pool, tours = problem.pool, problem.tours
    for index in np.flatnonzero(pool.fits[pool.kind[assignment], tours.slot] == BARRED).tolist():
        for rule, reason in objections(pool.unit(int(assignment[index])), tours[index], tours.calendar):
            yield index, rule, reason


def objections(unit: Unit, tour: Tour, calendar: Calendar) -> Iterator[tuple[str, str]]:
    """Each rule, with its reason, that bars a unit from a tour."""
    if tour.unit and tour.unit != unit.name:
        yield "lock", f"that tour is locked to unit {tour.unit}"
    if tour.type and tour.type != unit.type:
        yield "type", f"that tour needs type {tour.type} and the unit is {unit.type or 'of no type'}"
    if unit.allowed_locations and tour.location not in unit.allowed_locations:
        yield "location", "may not serve there"
    if (opens := unit.opens(calendar)) is not None and tour.start < opens:
        yield "available", f"is not available until {calendar.label(opens)}"
    for leaves, returns in unit.absences(calendar):
        if tour.start <= returns and leaves <= tour.end:
            yield "away", f"is away from {calendar.label(leaves)} to {calendar.label(returns)}"
