"""Staff a future period by period. Nothing here reads the demand of a later period than the one in hand."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Flags, Floats, Ints
from dsua_opt.model.sizes import ALWAYS

from .cover import (
    COUNTER,
    COVER_TO,
    KIND,
    LASTS,
    LENGTH,
    LOCATION,
    NONE,
    PATTERN,
    ROOM_FROM,
    ROW,
    START,
    TERMS,
    CandidateTable,
)
from .jit import U, helper, hot, inlined, wide

OPENS, LAST_END, LAST_LENGTH, LAST_PIN = range(4)
READY, NEXT, END, SPAN, BREADTH, TOURS = range(6)
RESTED, TAKEN, PINS_MET = range(3)
FIRST, LAST = range(2)
ANY_LOCATION, EVERY_UNIT = -2, -1  # further rows of what units know
UNMET, USED, PAIRS, RESTS, DWELL = range(5)  # the figures of a future; DWELL is a sum over the RESTS
FIGURES = 5
OPENING, ORDERING, STAFFING, CLOSING = 1, 2, 4, 8  # the phases of a period


class Opening(NamedTuple):
    """What every future begins with. Periods count from the first."""

    choice: Ints  # by period, row and kind of unit: the candidate that it would start, or NONE
    location: Ints  # by row
    units: (
        Ints  # by unit: when it OPENS, the LAST_END and LAST_LENGTH of its history, the end of its LAST_PIN
    )
    known: Flags  # by location and unit, with two further rows, and a last unit that is in none
    cover: Ints  # by period and row, from the history and the pins
    pins: Ints  # units and candidates, in order of start
    room: Ints
    caps: Ints  # periods and windows, the longest window first
    served: Flags  # under caps: by unit and period, from as far back as the longest window reaches


class Ranking(NamedTuple):
    """As in `Ordering`. Ranks are in periods, which is the horizon times the ordering's."""

    same_location: float
    rest: float
    fresh: float
    breadth: float


class Run(NamedTuple):
    """One future so far."""

    units: Ints  # by unit: when it is READY, the NEXT unit that is ready then, its last tour's END and SPAN,
    # the BREADTH of its locations, and its number of TOURS
    waking: Ints  # by period, the FIRST and the LAST unit that is ready then
    rested: Ints  # best first; one that has just left is marked by the number of units
    ranks: Floats  # by unit; of two alike, the first in the fleet goes first
    knows: Flags  # as `Opening.known`
    barred: Flags  # by row and unit, for this period, by a user's rule
    order: Ints  # a rested unit and a candidate that were chosen elsewhere, for the phase of ORDERING
    leaving: Ints  # by period and row
    cover: Ints  # by row, in this period
    lacking: Ints  # by row
    room: Ints
    served: Flags
    taken: Ints  # units and candidates
    counts: Ints  # of the RESTED, the TAKEN and the PINS_MET
    figures: Floats


@hot
def staff_futures(
    table: CandidateTable,
    opening: Opening,
    ranking: Ranking,
    present: Flags,
    needs: Ints,
    run: Run,
    periods: tuple[int, int],
    phases: int,
    figures: Floats,
    short: Ints,
) -> None:
    """Some `phases` of the `periods` from one to before another. `needs` are by future, period, level and
    row.

    Fills each future's `figures` and `short`. There is one entry point, since each takes seconds to compile.
    """
    for future in range(len(needs)):
        for period in range(*periods):
            if phases & OPENING:
                if not period:
                    _begin(opening, present, run)
                _wake(ranking, run, period)
                _meet_pins(table, opening.pins, run, period)
            if phases & ORDERING:
                _give_order(table, opening, run)
            if phases & STAFFING:
                _staff(table, opening, ranking, run, needs[future, period], period)
            if phases & CLOSING:
                short[future, period] = _count_lacking(run, opening.cover[period], needs[future, period, -1])
                run.figures[UNMET] += short[future, period]
        if phases & CLOSING and periods[1] == len(run.waking):
            _meet_pins(table, opening.pins, run, wide(ALWAYS))
        for at in range(FIGURES):
            figures[future, at] = run.figures[at]


@inlined
def _copy(source: Ints | Flags, target: Ints | Flags) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[U(row), U(column)] = source[U(row), U(column)]


@inlined
def _clear_cover(cover: Ints, leaving: Ints) -> None:
    for row in range(len(cover)):
        cover[row] = 0
    for period in range(len(leaving)):
        for row in range(len(cover)):
            leaving[period, row] = 0


@helper
def _begin(opening: Opening, present: Flags, run: Run) -> None:
    _copy(opening.known, run.knows)
    _copy(opening.room, run.room)
    _copy(opening.served, run.served)
    _clear_cover(run.cover, run.leaving)
    run.counts[RESTED] = run.counts[TAKEN] = run.counts[PINS_MET] = 0
    for at in range(FIGURES):
        run.figures[at] = 0
    for period in range(len(run.waking)):
        run.waking[period, FIRST] = NONE
    for unit in range(len(present)):
        own, at_first = run.units[unit], opening.units[unit]
        own[END], own[SPAN], own[BREADTH], own[TOURS] = at_first[LAST_END], at_first[LAST_LENGTH], 0, 0
        _rest_until(run.units, run.waking, unit, wide(at_first[OPENS] if present[unit] else len(run.waking)))


@inlined
def _rest_until(units: Ints, waking: Ints, unit: int, ready: int) -> None:
    units[U(unit), READY], units[U(unit), NEXT] = ready, NONE
    if ready < len(waking):
        queue = waking[U(ready)]
        if queue[FIRST] == NONE:
            queue[FIRST] = unit
        else:
            units[U(queue[LAST]), NEXT] = unit
        queue[LAST] = unit


@inlined
def _wake(ranking: Ranking, run: Run, period: int) -> None:
    """Tours end, and units join the rested. A fresh unit ranks as if it had rested for the whole horizon."""
    rested, ranks, count, horizon = run.rested, run.ranks, U(run.counts[RESTED]), len(run.waking)
    unit = run.waking[period, FIRST]
    while unit != NONE:
        own = run.units[U(unit)]
        rank = ranking.rest * period if own[SPAN] else -(ranking.rest + ranking.fresh) * horizon
        if ranking.breadth:
            rank += ranking.breadth * horizon * own[BREADTH] / (own[BREADTH] + 2)
        ranks[U(unit)], place = rank, count
        while place:
            other = rested[place - U(1)]
            if ranks[U(other)] < rank or (ranks[U(other)] == rank and other < unit):
                break
            rested[place], place = other, place - U(1)
        rested[place], count, unit = unit, count + U(1), own[NEXT]
    run.counts[RESTED] = count
    for row in range(len(run.cover)):
        run.cover[row] -= run.leaving[period, row]


@inlined
def _meet_pins(table: CandidateTable, pins: Ints, run: Run, until: int) -> None:
    for at in range(run.counts[PINS_MET], len(pins)):
        if table.tours[pins[at, 1], START] <= until:
            _record(
                table.tours[pins[at, 1]], run.units[pins[at, 0]], run.knows, wide(pins[at, 0]), run.figures
            )
            run.counts[PINS_MET] += 1


@inlined
def _count_lacking(run: Run, given: Ints, needs: Ints) -> int:
    total = 0
    for row in range(len(needs)):
        run.lacking[row] = max(0, needs[row] - run.cover[row] - given[row])
        total += run.lacking[row]
    return total


@inlined
def _staff(
    table: CandidateTable, opening: Opening, ranking: Ranking, run: Run, needs: Ints, period: int
) -> None:
    """Start the tours that are lacking, priority by priority.

    Units that are near enough to being chosen first go where they are known, and the best ranked take the
    rest.
    """
    for level in range(len(needs)):
        count, tours = run.counts[RESTED], _count_lacking(run, opening.cover[period], needs[level])
        if not (count and tours):
            continue
        near = U(_near_enough(ranking, run, tours))
        first_known = _next_wanted(run.rested, run.knows[ANY_LOCATION], U(0), near)
        for is_at_home in range(1 if near else 0, -1, -1):
            among = (first_known, near) if is_at_home else (U(0), U(count))
            for row in range(len(run.lacking)):
                if run.lacking[row]:
                    is_wanted = run.knows[opening.location[row] if is_at_home else EVERY_UNIT]
                    _fill(table, opening, run, period, row, is_wanted, among)
        _close_up(run)


@inlined
def _fill(
    table: CandidateTable,
    opening: Opening,
    run: Run,
    period: int,
    row: int,
    is_wanted: Flags,
    among: tuple[U, U],
) -> None:
    """Give what a row lacks to the best of the wanted units `among` some places of the rested."""
    rested, lacking, (at, stop) = run.rested, run.lacking[row], among
    while lacking:
        at = _next_wanted(rested, is_wanted, at, stop)
        if at == stop:
            break
        unit = rested[at]
        tour = wide(opening.choice[U(period), U(row), U(table.units[U(unit), KIND])])
        if tour != NONE and not run.barred[U(row), U(unit)] and _start(table, opening, run, unit, tour):
            lacking, rested[at] = lacking - 1, len(rested)
        at += U(1)
    run.lacking[row] = lacking


@inlined
def _next_wanted(rested: Ints, is_wanted: Flags, at: U, stop: U) -> U:
    while at < stop and not is_wanted[U(rested[at])]:
        at += U(1)
    return at


@inlined
def _close_up(run: Run) -> None:
    """Drop from the rested those that have left."""
    rested, count = run.rested, U(0)
    for at in range(U(run.counts[RESTED])):
        rested[count] = rested[at]
        count += U(rested[at] != len(rested))
    run.counts[RESTED] = count


@helper
def _give_order(table: CandidateTable, opening: Opening, run: Run) -> None:
    unit, tour = run.order[0], run.order[1]
    for at in range(run.counts[RESTED]):
        if run.rested[at] == unit and _start(table, opening, run, unit, tour):
            run.rested[at] = len(run.rested)
    _close_up(run)


@inlined
def _near_enough(ranking: Ranking, run: Run, tours: int) -> int:
    """How many of the rested rank within `same_location` of the last that so many tours would reach."""
    near = run.counts[RESTED] if ranking.same_location > 0 else 0
    if tours < near:
        bar = run.ranks[run.rested[tours - 1]] + ranking.same_location * len(run.waking)
        while run.ranks[run.rested[near - 1]] > bar:
            near -= 1
    return wide(near)


@inlined
def _start(table: CandidateTable, opening: Opening, run: Run, unit: int, candidate: int) -> bool:
    """Returns False if a limit or a cap forbids the tour."""
    tour, taken = table.tours[U(candidate)], run.counts[TAKEN]
    if len(opening.caps) and not _is_within_caps(
        opening.caps, run.served[unit], opening.units[unit, LAST_PIN], tour
    ):
        return False
    if len(table.limits) and not _take_room(
        table.limits[:, unit], table.patterns[:, candidate], run.room, tour
    ):
        return False
    for period in range(tour[START], tour[START] + tour[LENGTH] * (len(opening.caps) > 0)):
        run.served[unit, opening.caps[0, 1] + period] = True
    run.cover[U(tour[ROW])] += 1
    run.leaving[U(tour[COVER_TO]), U(tour[ROW])] += 1
    run.taken[U(taken), 0], run.taken[U(taken), 1], run.counts[TAKEN] = unit, candidate, taken + 1
    _record(tour, run.units[U(unit)], run.knows, unit, run.figures)
    _rest_until(run.units, run.waking, unit, wide(table.ready[U(table.units[U(unit), TERMS]), U(candidate)]))
    return True


@helper
def _take_room(limits: Ints, patterns: Ints, room: Ints, tour: Ints) -> bool:
    """A place in each limit that counts the tour, if all have one."""
    for places in range(2):
        for own in limits:
            if own[COUNTER] >= 0 and patterns[own[PATTERN]] >= 0:
                left = room[own[COUNTER] + patterns[own[PATTERN]]]
                for period in range(tour[ROOM_FROM], tour[ROOM_FROM] + (tour[LENGTH] if own[LASTS] else 1)):
                    if not places and left[period] <= 0:
                        return False
                    left[period] -= places
    return True


@helper
def _is_within_caps(caps: Ints, served: Flags, last_pin: int, tour: Ints) -> bool:
    """The fullest window closes as the tour ends, or as a later pin does."""
    start, end = tour[START], tour[START] + tour[LENGTH] - 1
    for cap in range(len(caps)):
        most, window = caps[cap, 0], caps[cap, 1]
        for last in range(end, min(max(end, last_pin), end + window - 1) + 1):
            count = 0
            for period in range(last - window + 1, last + 1):
                count += start <= period <= end or served[caps[0, 1] + period]
            if count > most:
                return False
    return True


@inlined
def _record(tour: Ints, own: Ints, knows: Flags, unit: int, figures: Floats) -> None:
    if own[SPAN]:
        figures[RESTS] += 1
        figures[DWELL] += (tour[START] - own[END] - 1) / own[SPAN]
    is_new, knows[U(tour[LOCATION]), U(unit)] = not knows[U(tour[LOCATION]), U(unit)], True
    knows[ANY_LOCATION, U(unit)] = True
    figures[PAIRS] += is_new
    figures[USED] += own[TOURS] == 0
    own[BREADTH], own[TOURS] = own[BREADTH] + is_new, own[TOURS] + 1
    own[END], own[SPAN] = tour[START] + tour[LENGTH] - 1, tour[LENGTH]
