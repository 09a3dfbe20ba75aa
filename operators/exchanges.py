"""The compiled neighbourhood: two units exchange their tours between two cuts in time.

A cut parts both rosters so that no tour on one side blocks a tour on the other, so exchanging
what lies between two cuts always keeps the dwell rule. With the second cut at the end that is a
tail exchange; where one unit has nothing between the cuts it is a relocation.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from dsua_opt.construct.compiled import Rosters, Rules, hot, inlined
from dsua_opt.model.arrays import Floats, Ints
from dsua_opt.model.pool import BARRED, KEEPS

TAIL, WINDOW, RELOCATION = 1, 2, 4  # shapes of exchange, as bits
COST, PAIRS, DWELL = 0, 1, 2  # columns of `State.figures`
EPSILON = 1e-7


class Prices(NamedTuple):
    """The cost of a roster is a weighted sum. `plain` says that only `pair` and `dwell` count."""

    pair: float
    dwell: float  # a reward on the sum of dwells
    unit_dwell: float  # a reward on the unit's mean dwell above `usual_dwell`
    short_rest: float  # on each rest's dwell below `dwell_floor`
    crowding: float  # on each pair above `most_pairs`
    imbalance: float  # on the square of the time deployed
    kept: float  # a reward on each tour that stays with its unit in the current plan
    usual_dwell: float
    dwell_floor: float
    most_pairs: int
    plain: bool


class Lookup(NamedTuple):
    """Tables that spare the inner loop a search."""

    by_location: Ints  # tours by location, then start
    rank: Ints  # by tour: its place in `by_location`
    low: Ints  # by tour: where its location begins in `by_location`
    high: Ints  # by tour: where it ends
    per_period: Floats  # by tour: the dwell that one period of rest after it is worth
    bit: Ints  # by tour: its location as one of 64 bits; empty where there are more locations
    alike: bool  # whether units are interchangeable


class State(NamedTuple):
    """`figures[row]` always equals `_measure` of the row, and `totals` their sum."""

    rosters: Rosters
    figures: Floats
    totals: Floats
    trial: Ints  # the two rosters that the exchange under trial would give
    trial_figures: Floats
    seen: Ints  # by location, the `clock` of the last roster that served there
    clock: Ints
    random: Ints  # the state of the generator


class Exchange(NamedTuple):
    """Row a gives its tours [a_from, a_to) for row b's [b_from, b_to)."""

    a: int
    a_from: int
    a_to: int
    b: int
    b_from: int
    b_to: int


class Records(NamedTuple):
    """`dwell[i]` is the highest sum of dwells known with at most `fewest` + i pairs.

    Where a walk beats it, `row_of[i]` takes the assignment and `beaten[i]` is set.
    """

    fewest: int
    dwell: Floats
    row_of: Ints
    beaten: Ints


@inlined
def _draw(state: State, below: int) -> int:
    """A random whole number from 0 to below - 1, by a 64-bit congruential generator's high bits."""
    state.random[0] = state.random[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return int(np.int64(((state.random[0] >> np.uint64(32)) * np.uint64(below)) >> np.uint64(32)))


@inlined
def _measure(
    rules: Rules, look: Lookup, prices: Prices, state: State, tours: Ints, kind: int
) -> tuple[float, float, float]:
    """The cost, pairs and sum of dwells of one roster. The cost is infinite if the unit is barred."""
    pairs, dwell, cost = 0, 0.0, 0.0
    if len(look.bit):
        served = look.bit[tours[0]] if len(tours) else np.uint64(0)
        for at in range(1, len(tours)):
            served |= look.bit[tours[at]]
            dwell += (rules.start[tours[at]] - rules.end[tours[at - 1]] - 1) * look.per_period[tours[at - 1]]
        while served:
            served, pairs = served & (served - np.uint64(1)), pairs + 1
    else:
        state.clock[0] += 1
        for at in range(len(tours)):
            tour, location = tours[at], rules.location[tours[at]]
            pairs += (state.seen[location] != state.clock[0]) & (not rules.known[kind, location])
            state.seen[location] = state.clock[0]
            if at:
                dwell += (rules.start[tour] - rules.end[tours[at - 1]] - 1) * look.per_period[tours[at - 1]]
    if not look.alike:
        for tour in tours:
            fit = rules.fits[kind, rules.slot[tour]]
            cost += math.inf if fit == BARRED else -prices.kept * (fit == KEEPS)
    if not prices.plain:
        cost += _other_costs(rules, look, prices, tours, pairs, dwell)
    return cost + prices.pair * pairs - prices.dwell * dwell, float(pairs), dwell


@hot
def _other_costs(rules: Rules, look: Lookup, prices: Prices, tours: Ints, pairs: int, dwell: float) -> float:
    cost, deployed = prices.crowding * max(0, pairs - prices.most_pairs), 0
    for at in range(len(tours)):
        deployed += rules.end[tours[at]] - rules.start[tours[at]] + 1
        if at:
            rest = (rules.start[tours[at]] - rules.end[tours[at - 1]] - 1) * look.per_period[tours[at - 1]]
            cost += prices.short_rest * max(0.0, prices.dwell_floor - rest)
    if len(tours) > 1:
        cost -= prices.unit_dwell * (dwell / (len(tours) - 1) - prices.usual_dwell)
    return float(cost + prices.imbalance * deployed * deployed)


@hot
def measure_all(rules: Rules, look: Lookup, prices: Prices, state: State) -> None:
    """Compute `figures` and `totals` from nothing."""
    rosters = state.rosters
    state.totals[COST] = state.totals[PAIRS] = state.totals[DWELL] = 0.0
    for row in range(len(rosters.size)):
        tours = rosters.tours[row, : rosters.size[row]]
        figures = _measure(rules, look, prices, state, tours, rosters.kind[row])
        for column in range(3):
            state.figures[row, column] = figures[column]
            state.totals[column] += figures[column]


@inlined
def _partner(look: Lookup, state: State, tour: int) -> int:
    """Another row: usually one with a tour at the same location, or one that starts at about the same time."""
    way, count = _draw(state, 16), len(look.rank)
    if way < 7:
        reach = (look.high[tour] - look.low[tour]) // 8 + 2
        low, high = max(look.low[tour], look.rank[tour] - reach), min(look.high[tour], look.rank[tour] + reach)
        other = look.by_location[low + _draw(state, high - low)]
    elif way < 11:
        other = look.by_location[look.low[tour] + _draw(state, look.high[tour] - look.low[tour])]
    elif way < 15:
        reach = count // 16 + 2
        low, high = max(0, tour - reach), min(count, tour + reach)
        other = low + _draw(state, high - low)
    else:
        return _draw(state, len(state.rosters.size))
    return int(np.int64(state.rosters.row_of[other]))


@inlined
def _propose(rules: Rules, state: State, tour: int, b: int, shapes: int) -> Exchange:
    """An exchange with row b, at the cuts nearest to the tour. It is empty if the shape is not wanted."""
    a = np.int64(state.rosters.row_of[tour])
    ours, theirs = state.rosters.tours[a], state.rosters.tours[b]
    a_size, b_size = np.int64(state.rosters.size[a]), np.int64(state.rosters.size[b])
    a_from, b_from, left = np.int64(0), np.int64(0), rules.start[tour]
    while ours[a_from] != tour:
        a_from += 1
    while b_from < b_size and rules.ready[theirs[b_from]] <= left:
        b_from += 1
    a_to, b_to, right = a_from + 1, b_from, rules.ready[tour]
    while b_from < b_size and a_from > 0 and rules.ready[ours[a_from - 1]] > rules.start[theirs[b_from]]:
        a_from -= 1
        while b_from > 0 and rules.ready[theirs[b_from - 1]] > rules.start[ours[a_from]]:
            b_from -= 1
    way = _draw(state, 8)
    if shapes & TAIL and (way < 4 or shapes == TAIL):
        if way & 1:
            return Exchange(a, a_from, a_size, b, b_from, b_size)
    elif way == 7 and shapes & WINDOW:  # a longer window
        a_to += _draw(state, a_size - a_to + 1)
        right = rules.ready[ours[a_to - 1]]
    while b_to < b_size and rules.start[theirs[b_to]] < right:
        right, b_to = max(right, rules.ready[theirs[b_to]]), b_to + 1
        while a_to < a_size and rules.start[ours[a_to]] < right:
            right, a_to = max(right, rules.ready[ours[a_to]]), a_to + 1
    if shapes & TAIL and (way < 4 or shapes == TAIL):
        return Exchange(a, a_to, a_size, b, b_to, b_size)
    if shapes & (RELOCATION if b_to == b_from else WINDOW):
        return Exchange(a, a_from, a_to, b, b_from, b_to)
    return Exchange(a, a_from, a_from, b, b_from, b_from)


@inlined
def _splice(into: Ints, own: Ints, cut: int, resume: int, taken: Ints) -> int:
    size = len(own) - (resume - cut) + len(taken)
    for at in range(size):
        after = at - cut
        into[at] = own[at] if after < 0 else taken[after] if after < len(taken) else own[resume + after - len(taken)]
    return size


@inlined
def _try(rules: Rules, look: Lookup, prices: Prices, state: State, move: Exchange, more_units: int) -> float:
    """The change in cost; infinite unless the exchange changes something, and the units by `more_units`."""
    rosters, gained = state.rosters, (move.b_to - move.b_from) - (move.a_to - move.a_from)
    a_size, b_size = rosters.size[move.a], rosters.size[move.b]
    moved = move.a_to - move.a_from + move.b_to - move.b_from
    if moved == 0 or (look.alike and moved == a_size + b_size):
        return math.inf
    if (a_size + gained > 0) + (b_size - gained > 0) - (a_size > 0) - (b_size > 0) != more_units:
        return math.inf
    ours, theirs = rosters.tours[move.a, :a_size], rosters.tours[move.b, :b_size]
    size = _splice(state.trial[0], ours, move.a_from, move.a_to, theirs[move.b_from : move.b_to])
    first = _measure(rules, look, prices, state, state.trial[0, :size], rosters.kind[move.a])
    size = _splice(state.trial[1], theirs, move.b_from, move.b_to, ours[move.a_from : move.a_to])
    second = _measure(rules, look, prices, state, state.trial[1, :size], rosters.kind[move.b])
    for column in range(3):
        state.trial_figures[0, column], state.trial_figures[1, column] = first[column], second[column]
    return float(first[COST] + second[COST] - state.figures[move.a, COST] - state.figures[move.b, COST])


@inlined
def _commit(state: State, move: Exchange) -> None:
    """Make the exchange that was last tried."""
    rosters, gained = state.rosters, (move.b_to - move.b_from) - (move.a_to - move.a_from)
    for side in range(2):
        row = move.b if side else move.a
        rosters.size[row] += -gained if side else gained
        for at in range(rosters.size[row]):
            rosters.tours[row, at] = state.trial[side, at]
            rosters.row_of[state.trial[side, at]] = row
        for column in range(3):
            state.totals[column] += state.trial_figures[side, column] - state.figures[row, column]
            state.figures[row, column] = state.trial_figures[side, column]


@inlined
def _copy(source: Ints, target: Ints) -> None:
    for at in range(len(source)):
        target[at] = source[at]


@inlined
def _record(state: State, records: Records) -> bool:
    level = int(state.totals[PAIRS]) - records.fewest
    if not 0 <= level < len(records.dwell) or state.totals[DWELL] <= records.dwell[level] + EPSILON:
        return False
    _copy(state.rosters.row_of, records.row_of[level])
    records.beaten[level] = 1
    for higher in range(level, len(records.dwell)):
        if records.dwell[higher] <= state.totals[DWELL] + EPSILON:
            records.dwell[higher], records.beaten[higher] = state.totals[DWELL], higher == level
    return True


@hot
def anneal(
    rules: Rules, look: Lookup, prices: Prices, state: State, records: Records,
    shapes: int, steps: int, hottest: float, coldest: float,
) -> None:  # fmt: skip
    """Simulated annealing at a fixed unit count, cooling geometrically."""
    count, next_record = len(look.rank), 0
    heat, cooling = hottest, (coldest / hottest) ** (1 / max(steps, 1))
    for step in range(steps):
        heat *= cooling
        tour = _draw(state, count)
        other = _partner(look, state, tour)
        if other == state.rosters.row_of[tour]:
            continue
        move = _propose(rules, state, tour, other, shapes)
        rise = _try(rules, look, prices, state, move, 0)
        if rise <= EPSILON or (rise < 14 * heat and _draw(state, 1 << 24) < math.exp(-rise / heat) * (1 << 24)):
            _commit(state, move)
            if step >= next_record and _record(state, records):
                next_record = step + count // 32  # so that copying never outweighs searching


@hot
def tabu_search(
    rules: Rules, look: Lookup, prices: Prices, state: State, records: Records,
    best: Ints, left: Ints, until: Ints, iterations: int, candidates: int, tenure: int,
) -> None:  # fmt: skip
    """Make the best of some random exchanges, even if it costs, and leave the best plan met in `best`.

    A tour may not go back to the row that it `left` `until` its tenure is over, unless that gives
    a better plan than any so far (aspiration).
    """
    rosters, lowest = state.rosters, state.totals[COST]
    _copy(rosters.row_of, best)
    for iteration in range(iterations):
        chosen, least = Exchange(0, 0, 0, 0, 0, 0), math.inf
        for _ in range(candidates):
            tour = _draw(state, len(best))
            other = _partner(look, state, tour)
            if other == rosters.row_of[tour]:
                continue
            move = _propose(rules, state, tour, other, TAIL | WINDOW | RELOCATION)
            rise = _try(rules, look, prices, state, move, 0)
            if rise < least and (
                state.totals[COST] + rise < lowest - EPSILON or not _is_tabu(rosters, move, left, until, iteration)
            ):
                chosen, least = move, rise
        if least == math.inf:
            continue
        ends = iteration + 1 + tenure + _draw(state, tenure + 1)
        for tour in rosters.tours[chosen.a, chosen.a_from : chosen.a_to]:
            left[tour], until[tour] = chosen.a, ends
        for tour in rosters.tours[chosen.b, chosen.b_from : chosen.b_to]:
            left[tour], until[tour] = chosen.b, ends
        _make(rules, look, prices, state, chosen, np.int64(0))
        _record(state, records)
        if state.totals[COST] < lowest - EPSILON:
            lowest = state.totals[COST]
            _copy(rosters.row_of, best)


@inlined
def _is_tabu(rosters: Rosters, move: Exchange, left: Ints, until: Ints, iteration: int) -> bool:
    for tour in rosters.tours[move.a, move.a_from : move.a_to]:
        if left[tour] == move.b and until[tour] > iteration:
            return True
    for tour in rosters.tours[move.b, move.b_from : move.b_to]:
        if left[tour] == move.a and until[tour] > iteration:
            return True
    return False


@hot
def _price(rules: Rules, look: Lookup, prices: Prices, state: State, move: Exchange, more_units: int) -> float:
    """`_try`, compiled once for the callers that can afford a call."""
    return _try(rules, look, prices, state, move, more_units)


@hot
def _make(rules: Rules, look: Lookup, prices: Prices, state: State, move: Exchange, more_units: int) -> None:
    _price(rules, look, prices, state, move, more_units)
    _commit(state, move)


@hot
def employ(rules: Rules, look: Lookup, prices: Prices, state: State, idle: Ints, candidates: int) -> bool:
    """Give work to one of the idle rows, by the best of some random exchanges."""
    chosen, least = Exchange(0, 0, 0, 0, 0, 0), math.inf
    for _ in range(candidates):
        row, tour = idle[_draw(state, len(idle))], _draw(state, len(look.rank))
        if row != state.rosters.row_of[tour]:
            move = _propose(rules, state, tour, row, np.int64(TAIL | WINDOW | RELOCATION))
            rise = _price(rules, look, prices, state, move, np.int64(1))
            if rise < least:
                chosen, least = move, rise
    if least < math.inf:
        _make(rules, look, prices, state, chosen, np.int64(1))
    return least < math.inf


@hot
def vacate(rules: Rules, look: Lookup, prices: Prices, state: State, row: int) -> bool:
    """Empty a row: hand its tours to a unit that is rested for the first, and take that unit's later ones.

    Its first tour is later each time. Above the fewest units some unit is always rested, so with
    interchangeable units this cannot fail.
    """
    rosters = state.rosters
    while rosters.size[row]:
        first, size = rosters.tours[row, 0], np.int64(rosters.size[row])
        chosen, least, fewer = Exchange(0, 0, 0, 0, 0, 0), math.inf, np.int64(0)
        for other in range(len(rosters.size)):
            cut, end = np.int64(0), np.int64(rosters.size[other])
            while cut < end and rules.ready[rosters.tours[other, cut]] <= rules.start[first]:
                cut += 1
            if other == row or end == 0 or (cut < end and rules.start[rosters.tours[other, cut]] <= rules.start[first]):
                continue
            move, change = Exchange(row, np.int64(0), size, other, cut, end), np.int64(-(cut == end))
            unlike = Lookup(look.by_location, look.rank, look.low, look.high, look.per_period, look.bit, False)
            rise = _price(rules, unlike, prices, state, move, change) + _draw(state, 1000) * 1e-6
            if rise < least:
                chosen, least, fewer = move, rise, change
        if least == math.inf:
            return False
        _make(rules, unlike, prices, state, chosen, fewer)
    return True


@hot
def scatter(rules: Rules, look: Lookup, prices: Prices, state: State, pair_of: Ints, rises: Floats) -> int:
    """Make cheap random exchanges, no row in two, so that each can be kept or undone alone.

    `pair_of[row]` becomes the number of the row's exchange, and `rises` its change in cost.
    """
    made = 0
    for attempt in range(200 * len(rises)):
        tour = _draw(state, len(look.rank))
        row, other = state.rosters.row_of[tour], _partner(look, state, tour)
        if other == row or pair_of[row] >= 0 or pair_of[other] >= 0:
            continue
        move = _propose(rules, state, tour, other, np.int64(TAIL | WINDOW | RELOCATION))
        rise = _price(rules, look, prices, state, move, np.int64(0))
        if rise < (math.inf if attempt % 4 == 0 else 0.01):
            _commit(state, move)
            pair_of[row], pair_of[other], rises[made] = made, made, rise
            made += 1
            if made == len(rises):
                break
    return made
