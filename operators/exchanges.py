"""The compiled neighbourhood: two units exchange their tours between two cuts in time.

A cut parts both rosters so that no tour before it blocks a tour after it, so exchanging what lies
between two cuts always keeps the dwell rule. With the second cut at the end that is a tail
exchange; where one unit has nothing between the cuts it is a relocation.

These kernels call each other, so they share a file. `layout` describes their arrays.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from numba.extending import intrinsic

from dsua_opt.construct.compiled import Rules, hot, inlined, wide
from dsua_opt.model.arrays import Floats, Ints
from dsua_opt.model.pool import BARRED, KEEPS

from .layout import Exchange, Lookup, Memory, Prices, Records, State

TAIL, WINDOW, RELOCATION = 1, 2, 4  # shapes of exchange, as bits
EVERY_SHAPE = TAIL | WINDOW | RELOCATION
COST, PAIRS, DWELL = 0, 1, 2  # columns of `State.figures`
EPSILON = 1e-7
LONGEST_WINDOW = 3  # in stretches between cuts
MOST_CUTS = 12  # of two long rosters, only so many in a row are looked at
INERTIA = 1.0  # how far, in heats, leaving two rows be is preferred to an exchange of equal cost
NEVER = 2**31 - 1
U = np.uint64  # an unsigned index spares numba its check for counting from the end


@intrinsic  # type: ignore[untyped-decorator]
def _count_bits(_: Any, bits: Any) -> Any:
    from numba import types

    return types.int64(bits), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@inlined
def _draw(state: State, below: int) -> int:
    """A random whole number from 0 to below - 1, by a 64-bit congruential generator's high bits."""
    state.random[0] = state.random[0] * U(6364136223846793005) + U(1442695040888963407)
    return wide(((state.random[0] >> U(32)) * U(below)) >> U(32))


@inlined
def _measure(
    rules: Rules, look: Lookup, prices: Prices, state: State, side: int, size: int, kind: int
) -> None:
    """The cost, pairs and sum of dwells of one trial roster. The cost is infinite if the unit is barred."""
    pairs, dwell, cost, deployed, clock = 0, 0.0, 0.0, 0, state.clock[0] + 1
    state.clock[0], home, per_period = clock, 0, 0.0
    for at in range(size):
        tour = U(state.trial[side, at])
        location, rest = U(rules.location[tour]), (rules.start[tour] - home) * per_period
        pairs += state.seen[location] != clock and (prices.plain or not rules.known[kind, location])
        state.seen[location], dwell = clock, dwell + rest
        home, per_period = rules.end[tour] + 1, look.per_period[tour]
        if not prices.alike:
            fit = rules.fits[kind, rules.slot[tour]]
            cost += math.inf if fit == BARRED else -prices.kept * (fit == KEEPS)
        if not prices.plain:
            deployed += home - rules.start[tour]
            cost += prices.short_rest * max(0.0, prices.dwell_floor - rest) * (at > 0)
    if not prices.plain:
        cost += prices.crowding * max(0, pairs - prices.most_pairs) + prices.imbalance * deployed * deployed
        if size > 1:
            cost -= prices.unit_dwell * (dwell / (size - 1) - prices.usual_dwell)
    state.trial_figures[side, COST] = cost + prices.pair * pairs
    state.trial_figures[side, PAIRS], state.trial_figures[side, DWELL] = pairs, dwell


@hot
def _adopt(rules: Rules, look: Lookup, state: State, side: int, size: int, row: int) -> None:
    """Make a measured trial roster the row's own."""
    rosters, origin = state.rosters, rules.start[0]
    rosters.size[U(row)] = size
    for column in range(3):
        state.totals[column] += state.trial_figures[side, column] - state.figures[U(row), column]
        state.figures[U(row), column] = state.trial_figures[side, column]
    gap = state.gaps[U(row), 0]
    gap["ready"], gap["home"], gap["per_period"], gap["before"] = -NEVER, 0, 0, 0
    for at in range(size):
        tour, gap, following = U(state.trial[side, at]), state.gaps[U(row), at], state.gaps[U(row), at + 1]
        rosters.tours[U(row), at], rosters.row_of[tour] = tour, row
        gap["start"], gap["leave"] = rules.start[tour], rules.start[tour] - origin
        gap["goes_on"], gap["next"] = 1, look.bit[tour]
        following["ready"], following["home"] = rules.ready[tour], rules.end[tour] + 1 - origin
        following["per_period"], following["before"] = look.per_period[tour], gap["before"] | look.bit[tour]
    gap, after = state.gaps[U(row), U(size)], U(0)
    gap["start"], gap["leave"], gap["goes_on"], gap["next"] = NEVER, 0, 0, 0
    for at in range(size, -1, -1):
        after |= state.gaps[U(row), U(at)]["next"]
        state.gaps[U(row), U(at)]["after"] = after


@hot
def measure_all(rules: Rules, look: Lookup, prices: Prices, state: State) -> None:
    """Bring the gaps, figures and totals up to date with the rosters."""
    rosters, side = state.rosters, wide(0)
    for row in range(len(rosters.size)):
        size = wide(rosters.size[row])
        for at in range(size):
            state.trial[side, at] = rosters.tours[row, at]
        _measure(rules, look, prices, state, side, size, rosters.kind[row])
        _adopt(rules, look, state, side, size, row)


@hot
def _try(rules: Rules, look: Lookup, prices: Prices, state: State, move: Exchange) -> float:
    """Lay out the exchange as the trial, and return the exact change in cost."""
    rosters, rise = state.rosters, 0.0
    for side in range(2):
        own, cut, resume, other, low, high = move
        if side:
            other, low, high, own, cut, resume = move
        size = rosters.size[U(own)] - (resume - cut) + (high - low)
        for at in range(size):
            taken = cut <= at < cut + high - low
            source = at if at < cut else at - cut + low if taken else at - cut - (high - low) + resume
            state.trial[side, at] = rosters.tours[U(other if taken else own), U(source)]
        _measure(rules, look, prices, state, side, size, rosters.kind[U(own)])
        rise += state.trial_figures[side, COST] - state.figures[U(own), COST]
        rise -= prices.dwell[0] * (state.trial_figures[side, DWELL] - state.figures[U(own), DWELL])
    return rise


@inlined
def _commit(rules: Rules, look: Lookup, state: State, move: Exchange) -> None:
    """Make the exchange that was last tried."""
    size, gained = state.rosters.size, (move.b_to - move.b_from) - (move.a_to - move.a_from)
    _adopt(rules, look, state, wide(0), size[U(move.a)] + gained, move.a)
    _adopt(rules, look, state, wide(1), size[U(move.b)] - gained, move.b)


@inlined
def _two_rows(look: Lookup, state: State) -> tuple[int, int]:
    """Mostly, rows with tours at one location, or with tours that start at about the same time."""
    way, count = _draw(state, 16), len(look.rank)
    tour = _draw(state, count)
    low, high, rank = look.low[U(tour)], look.high[U(tour)], look.rank[U(tour)]
    if way < 6:
        reach = (high - low) // 8 + 2
        low, high = max(low, rank - reach), min(high, rank + reach)
    if way < 12:
        other = look.by_location[U(low + _draw(state, high - low))]
    elif way < 15:
        low, high = max(0, tour - count // 16 - 2), min(count, tour + count // 16 + 2)
        other = low + _draw(state, high - low)
    else:
        return wide(state.rosters.row_of[U(tour)]), _draw(state, len(state.rosters.size))
    return wide(state.rosters.row_of[U(tour)]), wide(state.rosters.row_of[U(other)])


@inlined
def _find_cuts(state: State, a: int, b: int) -> int:
    """List the cuts of two rows, from the one before every tour to the one after.

    Return the last's number.
    """
    i, j, count, our_bits, their_bits = U(0), U(0), U(0), U(0), U(0)
    for _ in range(state.rosters.size[U(a)] + state.rosters.size[U(b)] + 1):
        ours, theirs = state.gaps[U(a), i], state.gaps[U(b), j]
        state.cuts[count, 0], state.cuts[count, 1] = i, j
        state.between[count, 0], state.between[count, 1] = our_bits, their_bits
        cut = U((ours["ready"] <= theirs["start"]) & (theirs["ready"] <= ours["start"]))
        step = U(ours["start"] <= theirs["start"])
        our_bits = (our_bits & (cut - U(1))) | (ours["next"] * step)
        their_bits = (their_bits & (cut - U(1))) | (theirs["next"] * (U(1) - step))
        i, j, count = i + step, j + U(1) - step, count + cut
    return wide(count) - 1


@inlined
def _dwell(before: Any, after: Any) -> float:
    """The dwell of a rest from the tour before one gap to the tour after another."""
    return float((after["leave"] - before["home"]) * before["per_period"] * after["goes_on"])


@inlined
def _estimate(prices: Prices, state: State, move: Exchange, given: Any, taken: Any) -> float:
    """The change in the cost of pairs and dwell, in constant time. Shared bits can hide a pair."""
    a0, a1 = state.gaps[U(move.a), U(move.a_from)], state.gaps[U(move.a), U(move.a_to)]
    b0, b1 = state.gaps[U(move.b), U(move.b_from)], state.gaps[U(move.b), U(move.b_to)]
    ours, theirs = a0["before"] | a1["after"], b0["before"] | b1["after"]
    pairs = _count_bits(ours | taken) + _count_bits(theirs | given)
    pairs -= _count_bits(ours | given) + _count_bits(theirs | taken)
    a_there, b_there = _dwell(b0, a0) + _dwell(a1, b1), _dwell(a0, b0) + _dwell(b1, a1)
    a_here, b_here = _dwell(a0, a0) + _dwell(a1, a1), _dwell(b0, b0) + _dwell(b1, b1)
    dwell = a_there - a_here if given else _dwell(b0, b1) - _dwell(a0, a0)
    dwell += b_there - b_here if taken else _dwell(a0, a1) - _dwell(b0, b0)
    return float(prices.pair * pairs - prices.dwell[0] * dwell)


@hot
def _choose(
    rules: Rules, look: Lookup, prices: Prices, state: State, a: int, b: int,
    shapes: int, heat: float, bar: float, more_units: int,
) -> tuple[Exchange, float]:  # fmt: skip
    """Of two rows' exchanges that change the units by `more_units`, the cheapest after noise of this heat.

    Also returns its change in cost, which may be an estimate; infinite if none comes under `bar`.
    """
    chosen, chosen_rise = Exchange(a, 0, 0, b, 0, 0), math.inf
    if a == b:
        return chosen, chosen_rise
    last, draw = _find_cuts(state, a, b), _draw(state, len(look.noise))
    a_size, b_size = state.rosters.size[U(a)], state.rosters.size[U(b)]
    low = 1 if prices.alike else 0  # among like units, a head exchange is a tail exchange
    if last - low > MOST_CUTS:
        low += _draw(state, last - low - MOST_CUTS + 1)
    for cut in range(low, min(last, low + MOST_CUTS)):
        i, j, given, taken = state.cuts[U(cut), 0], state.cuts[U(cut), 1], U(0), U(0)
        ours, theirs, windows = (
            state.gaps[U(a), U(i)],
            state.gaps[U(b), U(j)],
            min(LONGEST_WINDOW, last - cut - 1),
        )
        for way in range(windows + 1 + (cut > 0 and not prices.alike)):
            if way < windows:
                end = U(cut + way + 1)
                given, taken = given | state.between[end, 0], taken | state.between[end, 1]
                move, shape = (
                    Exchange(a, i, state.cuts[end, 0], b, j, state.cuts[end, 1]),
                    WINDOW * (given != 0 and taken != 0),
                )
            elif way == windows:
                given, taken, shape = ours["after"], theirs["after"], TAIL
                move = Exchange(a, i, wide(a_size), b, j, wide(b_size))
            else:
                given, taken, shape = ours["before"], theirs["before"], TAIL
                move = Exchange(a, wide(0), i, b, wide(0), j)
            draw = (draw + 1) & (len(look.noise) - 1)
            luck = heat * look.noise[U(draw)]
            rise = _estimate(prices, state, move, given, taken) if prices.plain else -math.inf
            if rise - luck >= bar:
                continue
            shape |= RELOCATION * (given == 0 or taken == 0)
            gained = (move.b_to - move.b_from) - (move.a_to - move.a_from)
            used = (a_size + gained > 0) + (b_size - gained > 0) - (a_size > 0) - (b_size > 0)
            if shape & shapes and used == more_units:
                if not (prices.plain and prices.alike):
                    rise = _try(rules, look, prices, state, move)
                if rise - luck < bar:
                    chosen, chosen_rise, bar = move, rise, rise - luck
    return chosen, chosen_rise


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
    for higher in range(level, len(records.dwell)):
        if records.dwell[higher] <= state.totals[DWELL] + EPSILON:
            records.dwell[higher], records.beaten[higher] = state.totals[DWELL], higher == level
    return True


@hot
def anneal(
    rules: Rules, look: Lookup, prices: Prices, state: State, records: Records,
    shapes: int, steps: int, hottest: float, coldest: float,
) -> None:  # fmt: skip
    """Annealing at a fixed unit count. Each step draws among two rows' exchanges and leaving them be."""
    heat, cooling, next_record = hottest, (coldest / hottest) ** (1 / max(steps, 1)), 0
    for step in range(steps):
        heat *= cooling
        a, b = _two_rows(look, state)
        stay = -heat * (look.noise[U(_draw(state, len(look.noise)))] + INERTIA)
        move, rise = _choose(rules, look, prices, state, a, b, shapes, heat, stay, wide(0))
        if rise < math.inf and _try(rules, look, prices, state, move) < rise + 0.5 * prices.pair + 1e-3:
            _commit(rules, look, state, move)
            if step >= next_record and _record(state, records):
                next_record = step + len(look.rank) // 64  # so that copying never outweighs searching


@hot
def trace(
    rules: Rules, look: Lookup, prices: Prices, state: State, records: Records,
    steps: int, more_pairs: float, period: float,
) -> None:  # fmt: skip
    """Walk along the front by `more_pairs`, by raising the price of dwell while pairs lag and
    lowering it if not.

    `period` is the dwell of one period of rest. The walk stays cold enough to notice one.
    """
    origin, stages = state.totals[PAIRS], 200
    for stage in range(stages):
        lag = origin + more_pairs * min(1.0, 1.1 * stage / stages) - state.totals[PAIRS]
        price = prices.dwell[0] * math.exp(0.03 * max(-2.0, min(2.0, lag)))
        prices.dwell[0] = max(0.02, min(4 / period, price))
        heat = min(0.08, 0.3 * prices.dwell[0] * period)
        anneal(rules, look, prices, state, records, wide(EVERY_SHAPE), steps // stages + 1, heat, heat)


@inlined
def _cost(prices: Prices, state: State) -> float:
    return float(state.totals[COST] - prices.dwell[0] * state.totals[DWELL])


@hot
def tabu_search(
    rules: Rules, look: Lookup, prices: Prices, state: State, records: Records,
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
            move, rise = _choose(rules, look, prices, state, a, b, shapes, 1e-4, least, wide(0))
            if rise < math.inf:
                aspires = _cost(prices, state) + rise < lowest - 1e-4
                if aspires or not _is_tabu(state, memory, move, iteration):
                    chosen, least = move, rise
        if least == math.inf:
            continue
        ends = iteration + 1 + tenure + _draw(state, tenure + 1)
        for tour in rosters.tours[chosen.a, chosen.a_from : chosen.a_to]:
            memory.left[tour], memory.until[tour] = chosen.a, ends
        for tour in rosters.tours[chosen.b, chosen.b_from : chosen.b_to]:
            memory.left[tour], memory.until[tour] = chosen.b, ends
        _make(rules, look, prices, state, chosen)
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


@inlined
def _make(rules: Rules, look: Lookup, prices: Prices, state: State, move: Exchange) -> float:
    rise = _try(rules, look, prices, state, move)
    _commit(rules, look, state, move)
    return rise


@hot
def employ(rules: Rules, look: Lookup, prices: Prices, state: State, idle: Ints, candidates: int) -> bool:
    """Give work to one of the idle rows, by its best exchange with some random rows."""
    chosen, least, shapes = Exchange(0, 0, 0, 0, 0, 0), math.inf, wide(EVERY_SHAPE)
    for _ in range(candidates):
        a, b = _draw(state, len(state.rosters.size)), idle[_draw(state, len(idle))]
        move, rise = _choose(rules, look, prices, state, a, b, shapes, 0.02, least, wide(1))
        if rise < least:
            chosen, least = move, rise
    if least < math.inf:
        _make(rules, look, prices, state, chosen)
    return least < math.inf


@hot
def vacate(rules: Rules, look: Lookup, prices: Prices, state: State, row: int) -> bool:
    """Empty a row: hand its tours to a unit that is rested for the first, and take that unit's later ones.

    Its first tour is later each time. Above the fewest units some unit is always rested, so with
    interchangeable units this cannot fail.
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
                rise = _try(rules, look, prices, state, move) + _draw(state, 1000) * 1e-6
                if rise < least:
                    chosen, least = move, rise
        if least == math.inf:
            return False
        _make(rules, look, prices, state, chosen)
    return True


@hot
def scatter(rules: Rules, look: Lookup, prices: Prices, state: State, move_of: Ints, rises: Floats) -> int:
    """Make random exchanges, most of them cheap and no row in two, so that each can be kept or undone alone.

    `move_of[row]` becomes the number of the row's exchange, and `rises` has its change in cost.
    """
    made, shapes = 0, wide(EVERY_SHAPE)
    for attempt in range(200 * len(rises)):
        a, b = _two_rows(look, state)
        if made < len(rises) and move_of[a] < 0 and move_of[b] < 0:
            heat, bar = (100.0, math.inf) if attempt % 2 else (0.1, 0.0)
            move, rise = _choose(rules, look, prices, state, a, b, shapes, heat, bar, wide(0))
            if rise < math.inf:
                move_of[a], move_of[b], rises[made] = made, made, _make(rules, look, prices, state, move)
                made += 1
    return made
