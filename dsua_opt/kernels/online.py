"""Staff a future period by period. Nothing here reads the demand of a later period than the one in hand."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Flags, Floats, Ints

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
UNMET, USED, PAIRS, RESTS, DWELL = range(5)  # the figures of a future; DWELL is a sum over the RESTS
FIGURES = 5


class Opening(NamedTuple):
    """What every future begins with. Periods count from the first."""

    choice: Ints  # by period, row and kind of unit: the candidate that it would start, or NONE
    location: Ints  # by row
    units: (
        Ints  # by unit: when it OPENS, the LAST_END and LAST_LENGTH of its history, the end of its LAST_PIN
    )
    known: Flags  # by location and unit
    cover: Ints  # by period and row, from the history and the pins
    pins: Ints  # units and candidates, in order of start
    room: Ints
    caps: Ints  # periods and windows
    served: Flags  # under caps: by unit and period, from as far back as the longest window reaches


class Ranking(NamedTuple):
    """As in `Ordering`. If `by_number`, units go in the fleet's order."""

    by_number: bool
    same_location: float
    rest: float
    fresh: float
    breadth: float


class Run(NamedTuple):
    """One future so far."""

    units: Ints  # by unit: when it is READY, the NEXT unit that is ready then, its last tour's END and SPAN,
    # the BREADTH of its locations, and its number of TOURS
    waking: Ints  # by period, the first unit that is ready then
    rested: Ints  # best first
    ranks: Floats  # of those
    knows: Flags  # by location and unit
    barred: Flags  # by row and unit, for this period, by a user's rule
    leaving: Ints  # by period and row
    cover: Ints  # by row, in this period
    lacking: Ints  # by row
    room: Ints
    served: Flags
    taken: Ints  # units and candidates
    counts: Ints  # of the RESTED, the TAKEN and the PINS_MET
    figures: Floats
    short: Ints  # by period


@hot
def staff_futures(
    table: CandidateTable,
    opening: Opening,
    ranking: Ranking,
    present: Flags,
    needs: Ints,
    run: Run,
    figures: Floats,
    short: Ints,
) -> None:
    """`needs` are by future, period, level and row. Fills each future's `figures` and `short`."""
    for future in range(len(needs)):
        begin(opening, present, run)
        for period in range(needs.shape[1]):
            open_period(table, opening, run, period)
            staff(table, opening, ranking, run, needs[future, period], period)
            close_period(opening, run, needs[future, period], period)
            short[future, period] = run.short[period]
        finish(table, opening, run)
        for at in range(FIGURES):
            figures[future, at] = run.figures[at]


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for row in range(source.shape[0]):
        for column in range(source.shape[1]):
            target[U(row), U(column)] = source[U(row), U(column)]


@hot
def begin(opening: Opening, present: Flags, run: Run) -> None:
    _copy(opening.known, run.knows)
    _copy(opening.room, run.room)
    _copy(opening.served, run.served)
    run.leaving[:] = 0
    run.cover[:] = 0
    run.counts[:] = 0
    run.figures[:] = 0
    run.waking[:] = NONE
    for unit in range(len(present) - 1, -1, -1):
        own, at_first = run.units[unit], opening.units[unit]
        own[END], own[SPAN], own[BREADTH], own[TOURS] = at_first[LAST_END], at_first[LAST_LENGTH], 0, 0
        _rest_until(run, unit, wide(at_first[OPENS] if present[unit] else len(run.waking)))


@inlined
def _rest_until(run: Run, unit: int, ready: int) -> None:
    run.units[U(unit), READY] = ready
    if ready < len(run.waking):
        run.units[U(unit), NEXT], run.waking[U(ready)] = run.waking[U(ready)], unit


@hot
def open_period(table: CandidateTable, opening: Opening, run: Run, period: int) -> None:
    """Tours end, pinned ones begin, and units join the rested."""
    count = 0
    for at in range(run.counts[RESTED]):
        unit = run.rested[U(at)]
        run.rested[U(count)] = unit
        count += run.units[U(unit), READY] < period
    unit = run.waking[period]
    while unit != NONE:
        run.rested[U(count)], unit = unit, run.units[U(unit), NEXT]
        count += 1
    run.counts[RESTED] = count
    for row in range(len(run.cover)):
        run.cover[row] -= run.leaving[period, row]
    _meet_pins(table, opening, run, period)


@helper
def _meet_pins(table: CandidateTable, opening: Opening, run: Run, until: int) -> None:
    for at in range(run.counts[PINS_MET], len(opening.pins)):
        if table.tours[opening.pins[at, 1], START] <= until:
            _record(table, run, wide(opening.pins[at, 0]), wide(opening.pins[at, 1]))
            run.counts[PINS_MET] += 1


@hot
def close_period(opening: Opening, run: Run, needs: Ints, period: int) -> None:
    run.short[period] = _count_lacking(opening, run, needs[-1], period)
    run.figures[UNMET] += run.short[period]


@hot
def finish(table: CandidateTable, opening: Opening, run: Run) -> None:
    """Pins may start after the last period."""
    _meet_pins(table, opening, run, wide(1 << 30))


@inlined
def _count_lacking(opening: Opening, run: Run, needs: Ints, period: int) -> int:
    total = 0
    for row in range(len(needs)):
        run.lacking[row] = max(0, needs[row] - run.cover[row] - opening.cover[period, row])
        total += run.lacking[row]
    return total


@hot
def staff(
    table: CandidateTable, opening: Opening, ranking: Ranking, run: Run, needs: Ints, period: int
) -> None:
    """Start the tours that are lacking, priority by priority.

    Units that are near enough to being chosen first go where they are known, and the best ranked take the rest.
    """
    if not run.counts[RESTED] or not _count_lacking(opening, run, needs[-1], period):
        return
    _rank(ranking, run, period)
    for level in range(len(needs)):
        tours, near = _count_lacking(opening, run, needs[level], period), wide(0)
        if tours and ranking.same_location > 0:
            bar = run.ranks[min(run.counts[RESTED], tours) - 1] + ranking.same_location
            while near < run.counts[RESTED] and (ranking.by_number or run.ranks[U(near)] <= bar):
                near += 1
        for turn in range(2):
            for row in range(len(run.lacking)):
                if run.lacking[row]:
                    _send(table, opening, run, row, period, run.counts[RESTED] if turn else near, turn == 0)


@inlined
def _rank(ranking: Ranking, run: Run, period: int) -> None:
    """An insertion sort, since the order changes little from one period to the next. Ties go by number."""
    for at in range(run.counts[RESTED]):
        unit, rank = run.rested[U(at)], 0.0
        if not ranking.by_number:
            breadth, is_fresh = run.units[U(unit), BREADTH], run.units[U(unit), TOURS] == 0
            rest = 1.0 if is_fresh else (period - run.units[U(unit), READY]) / len(run.waking)
            rank = ranking.breadth * breadth / (breadth + 2) - ranking.rest * rest - ranking.fresh * is_fresh
        place = at
        while place and (
            run.ranks[U(place - 1)] > rank
            or (run.ranks[U(place - 1)] == rank and run.rested[U(place - 1)] > unit)
        ):
            run.ranks[U(place)], run.rested[U(place)] = run.ranks[U(place - 1)], run.rested[U(place - 1)]
            place -= 1
        run.ranks[U(place)], run.rested[U(place)] = rank, unit


@inlined
def _send(
    table: CandidateTable, opening: Opening, run: Run, row: int, period: int, among: int, known_only: bool
) -> None:
    location = opening.location[row]
    for at in range(among):
        unit = wide(run.rested[U(at)])
        if known_only and not run.knows[U(location), U(unit)]:
            continue
        if run.units[U(unit), READY] > period or run.barred[U(row), U(unit)]:
            continue
        tour = wide(opening.choice[U(period), U(row), U(table.units[U(unit), KIND])])
        if tour != NONE and _is_within_limits(table, opening, run, unit, tour):
            _take(table, opening, run, unit, tour)
            run.lacking[row] -= 1
            if not run.lacking[row]:
                return


@hot
def order(table: CandidateTable, opening: Opening, run: Run, unit: int, tour: int) -> bool:
    """Start a tour that was chosen elsewhere, unless the unit is not rested or a limit or a cap forbids it."""
    if run.units[unit, READY] > table.tours[tour, START]:
        return False
    if not _is_within_limits(table, opening, run, unit, tour):
        return False
    _take(table, opening, run, unit, tour)
    return True


@inlined
def _is_within_limits(table: CandidateTable, opening: Opening, run: Run, unit: int, tour: int) -> bool:
    if len(table.limits) and not _count_in_limits(table, run, unit, tour, 0):
        return False
    return not len(opening.caps) or _is_within_caps(table, opening, run, unit, tour)


@helper
def _count_in_limits(table: CandidateTable, run: Run, unit: int, tour: int, places: int) -> bool:
    """Take so many places in each limit. Returns whether one was free."""
    is_free = True
    for limit in range(len(table.limits)):
        own = table.limits[limit, unit]
        part, first = table.patterns[own[PATTERN], tour], table.tours[tour, ROOM_FROM]
        if own[COUNTER] >= 0 and part >= 0:
            for period in range(first, first + (table.tours[tour, LENGTH] if own[LASTS] else 1)):
                is_free &= run.room[own[COUNTER] + part, period] > 0
                run.room[own[COUNTER] + part, period] -= places
    return is_free


@helper
def _is_within_caps(table: CandidateTable, opening: Opening, run: Run, unit: int, tour: int) -> bool:
    """The fullest window closes as the tour ends, or as a later pin does."""
    back, start = opening.caps[:, 1].max(), table.tours[tour, START]
    end = start + table.tours[tour, LENGTH] - 1
    for most, window in zip(opening.caps[:, 0], opening.caps[:, 1]):  # noqa: B905
        for last in range(end, min(max(end, opening.units[unit, LAST_PIN]), end + window - 1) + 1):
            served = 0
            for period in range(last - window + 1, last + 1):
                served += start <= period <= end or run.served[unit, back + period]
            if served > most:
                return False
    return True


@inlined
def _take(table: CandidateTable, opening: Opening, run: Run, unit: int, tour: int) -> None:
    row, taken = table.tours[U(tour), ROW], run.counts[TAKEN]
    run.cover[U(row)] += 1
    run.leaving[U(table.tours[U(tour), COVER_TO]), U(row)] += 1
    run.taken[U(taken), 0], run.taken[U(taken), 1], run.counts[TAKEN] = unit, tour, taken + 1
    _record(table, run, unit, tour)
    _rest_until(run, unit, wide(table.ready[U(table.units[U(unit), TERMS]), U(tour)]))
    if len(table.limits):
        _count_in_limits(table, run, unit, tour, 1)
    if len(opening.caps):
        first = opening.caps[:, 1].max() + table.tours[tour, START]
        run.served[unit, first : first + table.tours[tour, LENGTH]] = True


@inlined
def _record(table: CandidateTable, run: Run, unit: int, tour: int) -> None:
    start, length = table.tours[U(tour), START], table.tours[U(tour), LENGTH]
    if run.units[U(unit), SPAN]:
        run.figures[RESTS] += 1
        run.figures[DWELL] += (start - run.units[U(unit), END] - 1) / run.units[U(unit), SPAN]
    is_new = not run.knows[U(table.tours[U(tour), LOCATION]), U(unit)]
    run.knows[U(table.tours[U(tour), LOCATION]), U(unit)] = True
    run.figures[PAIRS] += is_new
    run.figures[USED] += run.units[U(unit), TOURS] == 0
    run.units[U(unit), BREADTH] += is_new
    run.units[U(unit), TOURS] += 1
    run.units[U(unit), END], run.units[U(unit), SPAN] = start + length - 1, length


@hot
def count_needed(table: CandidateTable, opening: Opening, needs: Ints, run: Run, needed: Ints) -> None:
    """By future, the like units that its latest starts need: the most that are on tour or resting at once."""
    for future in range(len(needs)):
        run.leaving[:] = 0
        run.cover[:] = 0
        run.waking[:] = 0
        blocked = most = 0
        for period in range(needs.shape[1]):
            blocked -= run.waking[period]
            for row in range(len(run.cover)):
                run.cover[row] -= run.leaving[period, row]
                tour = opening.choice[period, row, 0]
                starts = needs[future, period, -1, row] - run.cover[row] - opening.cover[period, row]
                if starts > 0 and tour != NONE:
                    run.cover[row] += starts
                    run.leaving[table.tours[tour, COVER_TO], row] += starts
                    if table.ready[0, tour] < len(run.waking):
                        run.waking[table.ready[0, tour]] += starts
                    blocked += starts
            most = max(most, blocked)
        needed[future] = most
