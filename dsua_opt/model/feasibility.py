"""The one definition of feasibility. Every plan that leaves the framework passes it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from .arrays import Ints, groups, successions
from .fleet import Unit
from .history import last_owed
from .lengths import as_length, length_in_words
from .periods.own_calendar import AnyCalendar
from .pool import BARRED
from .problem import Problem
from .sizes import ALWAYS
from .tours import Tour
from .user_functions import tours_in_words
from .wording import counted


class Violation(NamedTuple):
    """One broken rule. `unit` is "" where no one unit is at fault; `period` is a label.

    `rule` is cover, length, horizon, overlap, rest, lock, type, location, available, away, limit or fleet, or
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
            [] if problem.may_fall_short else [_uncovered(cell) for cell in unmet(problem.tours, problem)],
        )
    misshapen, uncovered = _TOUR_FAULTS[problem]
    found = []
    faults = sorted([*misshapen, *_unrested(problem, assignment), *_unfit(problem, assignment)])
    for index, rule, reason in faults:
        tour, unit = problem.tours[index], problem.pool.names[assignment[index]]
        period = problem.tours.calendar.label(tour.start)
        message = f"unit {unit} starts at {tour.location} in {period}, but {reason}"
        found.append(Violation(rule, unit, tour.location, period, message))
    found += _over_limits(problem, assignment)
    if own_rules and problem.rules:
        found += _against_own_rules(problem, assignment)
    return found + uncovered


def _over_limits(problem: Problem, assignment: Ints) -> Iterator[Violation]:
    for tally in problem.tallies:
        for period, reason in tally.breaches(assignment):
            yield Violation("limit", "", tally.limit.location, period, reason)


def _against_own_rules(problem: Problem, assignment: Ints) -> Iterator[Violation]:
    """A breach is placed at the tour from which the unit never keeps the rule again."""
    calendar = problem.tours.calendar
    for unit, tours in problem.rosters(assignment):
        for rule in problem.rules:
            record = [*problem.histories.of(unit.name), *tours]
            if record and not rule.checked(unit, tours, calendar):
                kept = max(0, len(tours) - 1)
                while kept and not rule.checked(unit, tours[:kept], calendar):
                    kept -= 1
                tour, shown = tours[kept] if tours else record[-1], tours_in_words(record, calendar)
                message = f"unit {unit.name} breaks {rule.name} with {shown}"
                yield Violation(rule.name, unit.name, tour.location, calendar.label(tour.start), message)


def unmet(tours: Iterable[Tour], problem: Problem) -> list[Unmet]:
    """The cells of the problem's demand, or of the fixed tours left out, that these tours leave short."""
    demand = problem.demand
    if demand is None:
        return unstaffed(tours, problem.left_out or (), problem.tours.calendar)
    short = demand.counts - problem.cover(tours)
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


def unstaffed(staffed: Iterable[Tour], left_out: Iterable[Tour], calendar: AnyCalendar) -> list[Unmet]:
    """Fixed tours that have no unit, as cells of demand."""

    def cells(some: Iterable[Tour]) -> Counter[tuple[str, str, int]]:
        return Counter((t.location, t.type, period) for t in some for period in range(t.start, t.end + 1))

    short = cells(left_out)
    places = {location for location, _, _ in short}
    present = cells(tour for tour in staffed if tour.location in places)
    return [
        Unmet(*cell[:2], calendar.label(cell[2]), present[cell] + count, count)
        for cell, count in sorted(short.items())
    ]


def _uncovered(cell: Unmet) -> Violation:
    needs = counted(cell.demand, f"{cell.type} unit".strip())
    message = f"{cell.location} needs {needs} in {cell.period} and has {cell.demand - cell.short}"
    return Violation("cover", "", cell.location, cell.period, message)


def _misshapen(problem: Problem) -> Iterator[tuple[int, str, str]]:
    """Tours that cover demand have the policy's length and start inside the horizon, unless they have begun.

    A pin has any length. When replanning, the horizon opens now.
    """
    tours, demand = problem.tours, problem.demand
    if demand is None:
        return
    opening = demand.first if problem.now is None else problem.now
    for every in groups(tours.location):
        name, part = tours.locations[tours.location[every[0]]], every[~problem.past[every]]
        for index in part[tours.start[part] < opening].tolist():
            yield index, "horizon", f"the horizon opens in {tours.calendar.label(opening)}"
        if problem.policy.length is not None and not problem.pool.own_lengths:
            shortest, longest = problem.policy.length_ranges_at(name, tours.start[part], tours.calendar)
            wrong = (tours.length[part] < shortest) | (tours.length[part] > longest)
            for at in np.flatnonzero(wrong & (problem.pool.lock[part] < 0)):
                yield int(part[at]), *_wrong_length(tours.length[part[at]], shortest[at], longest[at])


def _wrong_length(length: int, shortest: int, longest: int) -> tuple[str, str]:
    return "length", f"stays {length} periods, not {length_in_words(as_length((shortest, longest)))}"


def _unrested(problem: Problem, assignment: Ints) -> Iterator[tuple[int, str, str]]:
    """No unit starts a tour until it has ended each earlier one and rested after it."""
    tours = problem.tours
    before, after = successions(assignment)
    ready = problem.ready_of(assignment, np.arange(len(tours)))
    for unit in np.unique(assignment[after[tours.start[after] < ready[before]]]):
        binding, *later = np.flatnonzero(assignment == unit).tolist()
        for index in later:
            if tours.start[index] < ready[binding]:
                yield index, *too_soon(tours[index], tours[binding], int(ready[binding]), tours.calendar)
            if ready[index] > ready[binding]:
                binding = index


def too_soon(tour: Tour, earlier: Tour, ready: int, calendar: AnyCalendar) -> tuple[str, str]:
    """The rule that a tour breaks by starting before its unit is `ready` from another, and the reason."""
    ended, rest = f"{earlier.location} until {calendar.label(earlier.end)}", tour.start - earlier.end - 1
    if rest < 0:
        return "overlap", f"is at {ended}"
    return "rest", f"was at {ended} and has rested {rest} of {counted(ready - earlier.end - 1, 'period')}"


def _unfit(problem: Problem, assignment: Ints) -> Iterator[tuple[int, str, str]]:
    """Each tour's unit is allowed to take it."""
    pool, tours = problem.pool, problem.tours
    for index in np.flatnonzero(pool.fits[pool.kind[assignment], tours.slot] == BARRED).tolist():
        for rule, reason in objections(problem, int(assignment[index]), tours[index]):
            yield index, rule, reason


def objections(problem: Problem, number: int, tour: Tour) -> Iterator[tuple[str, str]]:
    """Each rule, with its reason, that bars one of the pool's units from a tour, whatever else it takes."""
    unit, calendar = problem.pool.unit(number), problem.tours.calendar
    if tour.unit and tour.unit != unit.name:
        yield "lock", f"that tour is locked to unit {tour.unit}"
    if not unit.fills(tour.type):
        yield "type", f"that tour needs type {tour.type} and the unit is {unit.type or 'of no type'}"
    if unit.allowed_locations and tour.location not in unit.allowed_locations:
        yield "location", "may not serve there"
    if (opens := unit.opens(calendar)) is not None and tour.start < opens:
        yield _not_yet(problem, unit, tour, opens)
    if (closes := unit.closes(calendar)) is not None and tour.end > closes:
        yield "available", f"is available only until {calendar.label(closes)}"
    for leaves, returns in unit.absences(calendar):
        if tour.start <= returns and leaves <= tour.end:
            since = "" if leaves == -ALWAYS else f" from {calendar.label(leaves)}"
            yield "away", f"is away{since} {'on' if returns == ALWAYS else f'to {calendar.label(returns)}'}"
    if (
        problem.pool.own_lengths
        and not tour.unit
        and (terms := unit.terms(problem.policy)).length is not None
    ):
        (shortest,), (longest,) = terms.length_ranges_at(tour.location, np.array([tour.start]), calendar)
        if not shortest <= tour.length <= longest:
            yield _wrong_length(tour.length, shortest, longest)


def _not_yet(problem: Problem, unit: Unit, tour: Tour, opens: int) -> tuple[str, str]:
    calendar = problem.tours.calendar
    if roster := [each for each in problem.history or () if each.unit == unit.name]:
        earlier, ready = last_owed(roster, unit.terms(problem.policy), calendar)
        if tour.start < ready:
            return too_soon(tour, earlier, ready, calendar)
    return "available", f"is not available until {calendar.label(opens)}"
