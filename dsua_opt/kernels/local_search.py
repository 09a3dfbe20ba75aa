"""Searches made of exchanges. Each takes the same five arguments first, and changes `state` in place."""

from __future__ import annotations

import math

from dsua_opt.model import Floats, Ints

from .evaluation import HALTED, Oracle
from .exchange_arrays import (
    FIRST_TERM,
    PAIRS_COLUMN,
    Annealing,
    Exchange,
    Lookup,
    Memory,
    Prices,
    Records,
    State,
)
from .exchanges import ANY_CHANGE, EVERY_SHAPE, choose, commit, room_to_gain, try_exactly
from .jit import U, draw, hot, inlined, wide
from .rosters import Timetable

EPSILON = 1e-7
INERTIA = 1.0  # how far, in heats, leaving two rows be is preferred to an exchange of equal cost
# Of WAYS draws of two rows, those below each number have tours at one location at about one time, at one
# location, or at about one time. The last is any row.
NEAR, SAME_LOCATION, SAME_TIME, WAYS = 6, 12, 15, 16
LOOKS_FOR_A_BREACH = 30  # when mending, the rows drawn in search of one that breaks a rule
TRACE_STAGES = 200
TRACE_GAIN = 0.03  # by how much, for each level of lag, a stage changes the second weight
LIGHTEST_WEIGHT, HEAVIEST_STEP = 0.02, 4.0  # limits on that weight, the second per finest change
MOST_LAG, HASTE = 2.0, 1.1  # a trace means to arrive a little before its end
TRACE_NOTICE = 0.3  # its heat, in finest changes
TIE_HEAT = 1e-4  # only enough to break ties
HIRING_HEAT = 0.02
WILD_HEAT, MILD_HEAT = 100.0, 0.1


@inlined
def _two_rows(look: Lookup, state: State) -> tuple[int, int]:
    """Mostly, rows with tours at one location, or with tours that start at about the same time."""
    way, count, rows = draw(state.random, WAYS), len(look.rank), len(state.rosters.size)
    tour = draw(state.random, count)
    row = wide(state.rosters.row_of[U(tour)])
    low, high, rank = look.low[U(tour)], look.high[U(tour)], look.rank[U(tour)]
    if way < NEAR:
        reach = (high - low) // 8 + 2
        low, high = max(low, rank - reach), min(high, rank + reach)
    if way < SAME_LOCATION:
        other = look.by_location[U(low + draw(state.random, high - low))]
    elif way < SAME_TIME:
        low, high = max(0, tour - count // 16 - 2), min(count, tour + count // 16 + 2)
        other = low + draw(state.random, high - low)
    else:
        return row, rows - 1 - draw(
            state.random, look.spare_rows if look.spare_rows and draw(state.random, 2) else rows
        )
    return row, wide(state.rosters.row_of[U(other)])


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inlined
def _record(state: State, records: Records) -> bool:
    level = math.ceil((state.totals[records.first] - records.origin) / records.width - 0.5)
    second = state.totals[records.second]
    if not 0 <= level < len(records.lowest) or second >= records.lowest[level] - EPSILON:
        return False
    _copy(state.rosters.row_of, records.row_of[level])
    for higher in range(level, len(records.lowest)):
        if records.lowest[higher] >= second - EPSILON:
            records.lowest[higher], records.beaten[higher] = second, higher == level
    return True


@inlined
def _cost(prices: Prices, state: State) -> float:
    cost = 0.0
    for column in range(len(prices.weights)):
        cost += prices.weights[column] * state.totals[column]
    return cost


@inlined
def _make(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, move: Exchange
) -> float:
    """Make an exchange unless its change in cost, which is returned, is infinite."""
    rise = try_exactly(table, oracle, prices, state, move)
    if rise < math.inf:
        commit(table, look, state, move)
    return rise


@inlined
def _breaking_row(prices: Prices, state: State, otherwise: int) -> int:
    for _ in range(LOOKS_FOR_A_BREACH):
        row = draw(state.random, len(state.rosters.size))
        if room_to_gain(prices, state, row) > EPSILON:
            return row
    return otherwise


@inlined
def _steer(
    prices: Prices, state: State, records: Records, annealing: Annealing, origin: float, done: float
) -> float:
    """Raise the second weight while the first total lags behind the course, and lower it if not.

    Returns a heat that is cold enough to notice the finest change in the second.
    """
    second, gone = records.second, (state.totals[records.first] - origin) / records.width
    lag = max(-MOST_LAG, min(MOST_LAG, annealing.levels * min(1.0, HASTE * done) - gone))
    weight = prices.weights[second] * math.exp(TRACE_GAIN * lag)
    weight = max(LIGHTEST_WEIGHT, min(HEAVIEST_STEP / annealing.finest, weight))
    if second >= FIRST_TERM:
        prices.floors[second] *= weight / prices.weights[second]
    prices.weights[second] = weight
    return min(annealing.hottest, TRACE_NOTICE * weight * annealing.finest)


@hot
def anneal(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, records: Records,
    shapes: int, annealing: Annealing,
) -> None:  # fmt: skip
    """Annealing at a fixed unit count. Each step draws among two rows' exchanges and leaving them be.

    When mending, the count may change, and the walk ends once no rule is broken.
    """
    steps, heat, next_record, next_stage = annealing.steps, annealing.hottest, 0, 0
    cooling, origin = (annealing.coldest / heat) ** (1 / max(steps, 1)), state.totals[records.first]
    more_units = wide(ANY_CHANGE if prices.mending else 0)
    for step in range(steps):
        heat *= cooling
        if annealing.finest and step == next_stage:
            heat = _steer(prices, state, records, annealing, origin, step / steps)
            next_stage += steps // TRACE_STAGES + 1
        a, b = _two_rows(look, state)
        if prices.mending:
            if _cost(prices, state) < EPSILON:
                return
            a = _breaking_row(prices, state, a)
        stay = -heat * (look.noise[U(draw(state.random, len(look.noise)))] + INERTIA)
        move, rise = choose(table, oracle, look, prices, state, a, b, shapes, heat, stay, more_units)
        if oracle.question[HALTED]:
            return
        doubt = 0.5 * prices.weights[PAIRS_COLUMN] + 1e-3  # an estimate that hid a pair is out by more
        if rise < math.inf and try_exactly(table, oracle, prices, state, move) < rise + doubt:
            commit(table, look, state, move)
            if step >= next_record and _record(state, records):
                next_record = step + len(look.rank) // 64  # so that copying never outweighs searching


@hot
def tabu_search(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, records: Records,
    memory: Memory, iterations: int, candidates: int, tenure: int,
) -> None:  # fmt: skip
    """Make the best exchange of some random pairs of rows, even if it costs.

    A tour may not go back to the row that it left until its tenure is over, unless that gives a better
    plan than any so far (aspiration).
    """
    rosters, lowest, shapes = state.rosters, _cost(prices, state), wide(EVERY_SHAPE)
    _copy(rosters.row_of, memory.best)
    for iteration in range(iterations):
        chosen, least = Exchange(0, 0, 0, 0, 0, 0), math.inf
        for _ in range(candidates):
            a, b = _two_rows(look, state)
            move, rise = choose(table, oracle, look, prices, state, a, b, shapes, TIE_HEAT, least, wide(0))
            if rise < math.inf:
                aspires = _cost(prices, state) + rise < lowest - TIE_HEAT
                if aspires or not _is_tabu(state, memory, move, iteration):
                    chosen, least = move, rise
        if oracle.question[HALTED]:
            return
        if least == math.inf:
            continue
        ends = iteration + 1 + tenure + draw(state.random, tenure + 1)
        for tour in rosters.tours[chosen.a, chosen.a_from : chosen.a_to]:
            memory.left[tour], memory.until[tour] = chosen.a, ends
        for tour in rosters.tours[chosen.b, chosen.b_from : chosen.b_to]:
            memory.left[tour], memory.until[tour] = chosen.b, ends
        _make(table, oracle, look, prices, state, chosen)
        _record(state, records)
        if _cost(prices, state) < lowest - EPSILON:
            lowest = _cost(prices, state)
            _copy(rosters.row_of, memory.best)


@inlined
def _is_tabu(state: State, memory: Memory, move: Exchange, iteration: int) -> bool:
    for tour in state.rosters.tours[move.a, move.a_from : move.a_to]:
        if memory.left[tour] == move.b and memory.until[tour] > iteration:
            return True
    for tour in state.rosters.tours[move.b, move.b_from : move.b_to]:
        if memory.left[tour] == move.a and memory.until[tour] > iteration:
            return True
    return False


@hot
def employ(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, idle: Ints, candidates: int
) -> bool:
    """Give work to one of the idle rows, by its best exchange with some random rows."""
    chosen, least, shapes = Exchange(0, 0, 0, 0, 0, 0), math.inf, wide(EVERY_SHAPE)
    for _ in range(candidates):
        a, b = draw(state.random, len(state.rosters.size)), idle[draw(state.random, len(idle))]
        move, rise = choose(table, oracle, look, prices, state, a, b, shapes, HIRING_HEAT, least, wide(1))
        if rise < least:
            chosen, least = move, rise
    return least < math.inf and _make(table, oracle, look, prices, state, chosen) < math.inf


@hot
def vacate(table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, row: int) -> bool:
    """Empty a row: hand its tours to a unit that is rested for the first, and take that unit's later ones.

    Its first tour is later each time. Above the fewest units some unit is always rested, so with
    interchangeable units and no rules of the user's this cannot fail.
    """
    size = state.rosters.size
    while size[row]:
        chosen, least, start = Exchange(0, 0, 0, 0, 0, 0), math.inf, state.gaps[row, 0]["start"]
        for other in range(len(size)):
            cut = wide(0)
            while state.gaps[other, cut]["start"] <= start:
                cut += 1
            if other != row and size[other] and state.gaps[other, cut]["ready"] <= start:
                move = Exchange(row, wide(0), wide(size[row]), other, cut, wide(size[other]))
                rise = try_exactly(table, oracle, prices, state, move) + draw(state.random, 1000) * 1e-6
                if rise < least:
                    chosen, least = move, rise
        if least == math.inf or _make(table, oracle, look, prices, state, chosen) == math.inf:
            return False
    return True


@hot
def scatter(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, move_of: Ints, rises: Floats
) -> int:
    """Make random exchanges, most of them cheap and no row in two, so that each can be kept or undone alone.

    `move_of[row]` becomes the number of the row's exchange, and `rises` has its change in cost.
    """
    made, shapes = 0, wide(EVERY_SHAPE)
    for attempt in range(200 * len(rises)):
        a, b = _two_rows(look, state)
        if made < len(rises) and move_of[a] < 0 and move_of[b] < 0:
            heat, bar = (WILD_HEAT, math.inf) if attempt % 2 else (MILD_HEAT, 0.0)
            move, rise = choose(table, oracle, look, prices, state, a, b, shapes, heat, bar, wide(0))
            if rise < math.inf:
                rise = _make(table, oracle, look, prices, state, move)
            if rise < math.inf:
                move_of[a], move_of[b], rises[made] = made, made, rise
                made += 1
    return made
