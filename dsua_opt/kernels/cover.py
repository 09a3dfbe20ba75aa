"""Units' rosters of candidate tours, with the cover that they give and the room that they take.

The best roster for one unit, given all the others, is a longest path through time.
"""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Flags, Floats, Ints

from .jit import U, draw, helper, inlined, wide

NONE = -1


class CandidateTable(NamedTuple):
    """Arrays by candidate, as in `Candidates`, unless they say otherwise."""

    may: Flags  # by kind of unit
    ready: Ints  # by terms
    tours: Ints  # its ROW, COVER_FROM, COVER_TO, START, LENGTH, LOCATION and ROOM_FROM
    starting: Ints  # by period and location, the first candidate; they are numbered in that order
    units: Ints  # by unit: its KIND, TERMS and whether it is COUNTED
    needs: Ints  # by level, row and column
    weight: Ints  # by row
    worth: Floats  # by level: of covering one unit-period
    limits: Ints  # by limit and unit: its COUNTER, its PATTERN and whether a tour LASTS; see `Room`
    patterns: Ints
    noise: Floats  # a power of two in number


ROW, COVER_FROM, COVER_TO, START, LENGTH, LOCATION, ROOM_FROM = range(7)
KIND, TERMS, COUNTED = range(3)
COUNTER, PATTERN, LASTS = range(3)


class RosterTable(NamedTuple):
    """Each unit's open tours, and what they leave unmet in each level and those before it."""

    tours: Ints
    size: Ints
    unmet: Ints


class CoverState(NamedTuple):
    now: RosterTable
    best: RosterTable
    cover: Ints  # by row and column
    taken: Ints  # by candidate
    room: Ints  # by counter and period
    gains: Floats  # by row and column: what one more unit would be worth in the columns before
    stale: Flags  # by row: whether its gains are out of date
    charge: Floats  # by candidate, for the unit in hand
    ahead: Floats  # by period: the most that it can gain from then on
    choice: Ints  # and the candidate that it then starts, or NONE
    places: Ints  # ranges of the locations at which it may look, as first and stop
    random: Ints


@inlined
def _counter(table: CandidateTable, limit: int, unit: int, tour: int) -> int:
    own = table.limits[U(limit), U(unit), COUNTER]
    part = table.patterns[U(table.limits[U(limit), U(unit), PATTERN]), U(tour)]
    return wide(NONE if own < 0 or part < 0 else own + part)


@inlined
def _counted_until(table: CandidateTable, limit: int, unit: int, tour: int) -> int:
    lasts = table.limits[U(limit), U(unit), LASTS]
    return wide(table.tours[U(tour), ROOM_FROM] + (table.tours[U(tour), LENGTH] if lasts else 1))


@inlined
def has_room(table: CandidateTable, state: CoverState, unit: int, tour: int, needed: int) -> bool:
    """Whether every limit that counts the tour has so much room left throughout."""
    for limit in range(len(table.limits)):
        counter = _counter(table, limit, unit, tour)
        if counter != NONE:
            for period in range(table.tours[U(tour), ROOM_FROM], _counted_until(table, limit, unit, tour)):
                if state.room[U(counter), U(period)] < needed:
                    return False
    return True


@inlined
def put(table: CandidateTable, state: CoverState, unit: int, tour: int, change: int) -> None:
    """Put a unit's tour into the cover, with a change of 1, or take it out with -1."""
    row = U(table.tours[U(tour), ROW])
    first = table.tours[U(tour), COVER_FROM]
    stop = table.tours[U(tour), COVER_TO]
    for level in range(len(table.needs)):
        lacking = 0
        for column in range(first, stop):
            lacking += state.cover[row, U(column)] + min(change, 0) < table.needs[U(level), row, U(column)]
        state.now.unmet[U(level)] -= change * lacking * table.weight[row]
    for column in range(first, stop):
        state.cover[row, U(column)] += change
    state.taken[U(tour)] += change
    state.stale[row] = True
    for limit in range(len(table.limits)):
        counter = _counter(table, limit, unit, tour)
        if counter != NONE:
            for period in range(table.tours[U(tour), ROOM_FROM], _counted_until(table, limit, unit, tour)):
                state.room[U(counter), U(period)] -= change


@helper
def put_roster(
    table: CandidateTable, state: CoverState, unit: int, roster: Ints, size: int, change: int
) -> None:
    for at in range(size):
        put(table, state, unit, wide(roster[U(at)]), change)


@inlined
def _add_up(table: CandidateTable, state: CoverState, row: int) -> None:
    for column in range(state.cover.shape[1]):
        worth = 0.0
        for level in range(len(table.worth) - 1, -1, -1):
            if state.cover[U(row), U(column)] < table.needs[U(level), U(row), U(column)]:
                worth = table.worth[U(level)] * table.weight[U(row)]
        state.gains[U(row), U(column + 1)] = state.gains[U(row), U(column)] + worth
    state.stale[U(row)] = False


@helper
def look_ahead(
    table: CandidateTable, state: CoverState, unit: int, places: int, scale: float, heat: float
) -> float:
    """Find the unit's best roster in the first so many `places`, and return its worth.

    A tour is worth `scale` times what it would cover, less its charge, and with noise by the heat.
    """
    kind, terms, width = U(table.units[U(unit), KIND]), U(table.units[U(unit), TERMS]), len(state.choice)
    at, mask = draw(state.random, len(table.noise)), len(table.noise) - 1
    for start in range(width - 1, -1, -1):
        best, choice = state.ahead[U(start + 1)], wide(NONE)
        for place in range(places):
            first, stop = U(state.places[U(place), 0]), U(state.places[U(place), 1])
            for tour in range(table.starting[U(start), first], table.starting[U(start), stop]):
                if not table.may[kind, U(tour)]:
                    continue
                row = U(table.tours[U(tour), ROW])
                if state.stale[row]:
                    _add_up(table, state, wide(row))
                gain = state.gains[row, U(table.tours[U(tour), COVER_TO])]
                gain -= state.gains[row, U(table.tours[U(tour), COVER_FROM])]
                if gain > 1e-6:
                    at = (at + 1) & mask
                    worth = scale * gain - state.charge[U(tour)] + heat * table.noise[U(at)]
                    worth += state.ahead[U(min(table.ready[terms, U(tour)], width))]
                    if worth > best and has_room(table, state, unit, wide(tour), wide(1)):
                        best, choice = worth, wide(tour)
        state.ahead[U(start)], state.choice[U(start)] = best, choice
    return float(state.ahead[0])


@inlined
def follow(table: CandidateTable, state: CoverState, unit: int, roster: Ints) -> int:
    """Write down the roster that `look_ahead` found, and return its size."""
    start, size = wide(0), wide(0)
    while start < len(state.choice):
        tour = state.choice[U(start)]
        if tour == NONE:
            start += 1
        else:
            roster[U(size)], size = tour, size + 1
            start = wide(table.ready[U(table.units[U(unit), TERMS]), U(tour)])
    return size


@inlined
def copy_roster(source: Ints, size: int, target: Ints) -> None:
    for at in range(size):
        target[U(at)] = source[U(at)]
