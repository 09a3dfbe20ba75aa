"""The neighbourhood: two units exchange their tours between two cuts in time.

A cut parts both rosters so that no tour before it blocks a tour after it, so exchanging what lies
between two cuts always keeps the dwell rule. With the second cut at the end that is a tail
exchange; where one unit has nothing between the cuts it is a relocation.
"""

from __future__ import annotations

import math
from typing import Any

from dsua_opt.model import Floats, Ints

from .evaluation import HALTED, Oracle, count_pairs, is_barred, price, sum_dwells
from .exchange_arrays import (
    CHOSEN,
    DWELL_COLUMN,
    FIRST_TERM,
    PAIRS_COLUMN,
    SORTS,
    TRIED,
    Exchange,
    Lookup,
    Prices,
    State,
)
from .jit import U, count_bits, draw, helper, hot, inlined, wide
from .rosters import Timetable

TAIL, WINDOW, RELOCATION, SWAP = 1, 2, 4, 8  # shapes of exchange, as bits; a swap is one tour for one
EVERY_SHAPE = TAIL | WINDOW | RELOCATION
ANY_CHANGE = 9  # in place of a change in the units used
LONGEST_WINDOW = 3  # in stretches between cuts
MOST_CUTS = 12  # of two long rosters, only so many in a row are looked at
TINY_DWELL = 1e-4  # the estimate's rounding error is less
NEVER = 2**31 - 1


@inlined
def _half(state: State, side: int) -> int:
    """Where a side's roster begins in `state.trial`."""
    return wide(side * state.rosters.tours.shape[1])


@helper
def _adopt(table: Timetable, look: Lookup, state: State, side: int, size: int, row: int) -> None:
    """Make a priced trial roster the row's own."""
    rosters, origin, half = state.rosters, table.start[0], _half(state, side)
    rosters.size[U(row)] = size
    for column in range(len(state.totals)):
        state.totals[column] += state.trial_figures[side, column] - state.figures[U(row), column]
        state.figures[U(row), column] = state.trial_figures[side, column]
    gap = state.gaps[U(row), 0]
    gap["ready"], gap["home"], gap["per_period"], gap["before"] = -NEVER, 0, 0, 0
    for at in range(size):
        tour = U(state.trial[U(half + at)])
        gap, following = state.gaps[U(row), at], state.gaps[U(row), at + 1]
        rosters.tours[U(row), at], rosters.row_of[tour] = tour, row
        gap["start"], gap["leave"] = table.start[tour], table.start[tour] - origin
        gap["goes_on"], gap["next"] = 1, look.bit[tour]
        following["ready"], following["home"] = table.ready[tour], table.end[tour] + 1 - origin
        following["per_period"], following["before"] = look.per_period[tour], gap["before"] | look.bit[tour]
    gap, after = state.gaps[U(row), U(size)], U(0)
    gap["start"], gap["leave"], gap["goes_on"], gap["next"] = NEVER, 0, 0, 0
    for at in range(size, -1, -1):
        after |= state.gaps[U(row), U(at)]["next"]
        state.gaps[U(row), U(at)]["after"] = after


@inlined
def _measure(table: Timetable, oracle: Oracle, state: State, side: int, size: int, row: int) -> None:
    """The first two figures of a trial roster."""
    half, kind = _half(state, side), wide(state.rosters.kind[U(row)])
    state.trial_figures[side, PAIRS_COLUMN] = count_pairs(table, oracle, kind, state.trial, half, size)
    state.trial_figures[side, DWELL_COLUMN] = -sum_dwells(table, state.trial, half, size)


@inlined
def _price(
    table: Timetable, oracle: Oracle, prices: Prices, state: State, side: int, size: int, row: int, term: int
) -> float:
    """One term's figure for a trial roster. Returns it weighted."""
    unit, kind, column = wide(state.rosters.unit[U(row)]), wide(state.rosters.kind[U(row)]), FIRST_TERM + term
    figure = price(table, oracle, term, unit, kind, state.trial, _half(state, side), size)
    state.trial_figures[side, U(column)] = figure
    return float(prices.weights[U(column)] * figure)


@hot
def price_all(table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State) -> None:
    """Bring the gaps, figures, totals and floors up to date with the rosters."""
    rosters, side = state.rosters, wide(0)
    for row in range(len(rosters.size)):
        size = wide(rosters.size[row])
        for at in range(size):
            state.trial[at] = rosters.tours[row, at]
        _measure(table, oracle, state, side, size, row)
        for term in range(len(oracle.terms)):
            cost = _price(table, oracle, prices, state, side, size, row, term)
            prices.floors[FIRST_TERM + term] = min(prices.floors[FIRST_TERM + term], cost)
        _adopt(table, look, state, side, size, row)


@inlined
def room_to_gain(prices: Prices, state: State, row: int) -> float:
    """How far the row's terms are above the lowest that any roster has had."""
    room = 0.0
    for column in range(FIRST_TERM, len(prices.weights)):
        room += prices.weights[column] * state.figures[U(row), column] - prices.floors[column]
    return room


@inlined
def _lay_out(
    state: State, side: int, own: int, cut: int, resume: int, other: int, low: int, high: int
) -> int:
    """Row `own` with row `other`'s tours [low, high) in place of its [cut, resume). Returns its size."""
    rosters, half = state.rosters, _half(state, side)
    size = rosters.size[U(own)] - (resume - cut) + (high - low)
    for at in range(size):
        taken = (cut <= at) & (at < cut + high - low)
        source = at if at < cut else at - cut + low if taken else at - cut - (high - low) + resume
        state.trial[U(half + at)] = rosters.tours[U(other if taken else own), U(source)]
    return wide(size)


@inlined
def _try(
    table: Timetable, oracle: Oracle, prices: Prices, state: State, move: Exchange,
    estimate: float, room: float, bar: float,
) -> float:  # fmt: skip
    """Lay out the exchange as the trial, and return the change in cost, which is infinite if it is barred.

    An `estimate` that is not NaN stands for the change in the first two columns. Pricing stops, likewise
    with infinity, once the two rows' `room` to gain cannot bring the change under `bar`.
    """
    a, a_from, a_to, b, b_from, b_to = move
    a_size = _lay_out(state, wide(0), a, a_from, a_to, b, b_from, b_to)
    b_size = _lay_out(state, wide(1), b, b_from, b_to, a, a_from, a_to)
    rise = 0.0 if math.isnan(estimate) else estimate
    for side in range(2 if math.isnan(estimate) or not prices.alike else 0):
        row, size = (b, b_size) if side else (a, a_size)
        kind = wide(state.rosters.kind[U(row)])
        if not prices.alike and is_barred(table, kind, state.trial, _half(state, side), size):
            return math.inf
        if math.isnan(estimate):
            _measure(table, oracle, state, side, size, row)
            for column in range(FIRST_TERM):
                change = state.trial_figures[side, column] - state.figures[U(row), column]
                rise += prices.weights[column] * change
    for turn in range(2 * len(oracle.terms)):
        term, side = turn >> 1, turn & 1
        row, size = (b, b_size) if side else (a, a_size)
        column = FIRST_TERM + term
        before = prices.weights[column] * state.figures[U(row), column]
        after = _price(table, oracle, prices, state, side, size, row, term)
        rise, room = rise + after - before, room - (before - prices.floors[column])
        if rise - room >= bar or oracle.question[HALTED]:
            return math.inf
        if after < prices.floors[column]:
            room += (prices.floors[column] - after) * (1 - side)
            prices.floors[column] = after
    return rise


@helper
def try_exactly(table: Timetable, oracle: Oracle, prices: Prices, state: State, move: Exchange) -> float:
    """Lay out the exchange as the trial, with all its figures, and return the change in cost."""
    return _try(table, oracle, prices, state, move, math.nan, 0.0, math.inf)


@inlined
def commit(table: Timetable, look: Lookup, state: State, move: Exchange) -> None:
    """Make the exchange that was last tried exactly."""
    size, gained = state.rosters.size, (move.b_to - move.b_from) - (move.a_to - move.a_from)
    _adopt(table, look, state, wide(0), size[U(move.a)] + gained, move.a)
    _adopt(table, look, state, wide(1), size[U(move.b)] - gained, move.b)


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
def _estimate(state: State, move: Exchange, given: Any, taken: Any) -> tuple[int, float]:
    """The change in pairs and in the sum of dwells, in constant time. Shared bits can hide a pair."""
    a0, a1 = state.gaps[U(move.a), U(move.a_from)], state.gaps[U(move.a), U(move.a_to)]
    b0, b1 = state.gaps[U(move.b), U(move.b_from)], state.gaps[U(move.b), U(move.b_to)]
    ours, theirs = a0["before"] | a1["after"], b0["before"] | b1["after"]
    pairs = count_bits(ours | taken) + count_bits(theirs | given)
    pairs -= count_bits(ours | given) + count_bits(theirs | taken)
    a_there, b_there = _dwell(b0, a0) + _dwell(a1, b1), _dwell(a0, b0) + _dwell(b1, a1)
    a_here, b_here = _dwell(a0, a0) + _dwell(a1, a1), _dwell(b0, b0) + _dwell(b1, b1)
    dwell = a_there - a_here if given else _dwell(b0, b1) - _dwell(a0, a0)
    dwell += b_there - b_here if taken else _dwell(a0, a1) - _dwell(b0, b0)
    return pairs, dwell


@inlined
def _sort_of(pairs: int, dwell: float) -> int:
    """One of SORTS, by what an exchange does to pairs and dwell."""
    return 3 * (min(max(pairs, -1), 3) + 1) + (dwell > -TINY_DWELL) + (dwell > TINY_DWELL)


@inlined
def _is_worth_trying(state: State, sort: int) -> bool:
    """Pricing terms is slow, and most exchanges are hopeless. So a sort that is chosen less often than the
    rest is tried less often, by the square root of how much less. The last row of the odds is for all sorts.
    """
    own, every, chance = state.odds[U(sort)], state.odds[SORTS], draw(state.random, 1024) / 1024
    return bool(chance * chance * every[CHOSEN] * own[TRIED] <= own[CHOSEN] * every[TRIED])


@inlined
def _count(state: State, sort: int, chosen: bool) -> None:
    for row in (sort, SORTS):
        state.odds[U(row), TRIED] += 1
        state.odds[U(row), CHOSEN] += chosen


@inlined
def choose(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, a: int, b: int,
    shapes: int, heat: float, bar: float, more_units: int,
) -> tuple[Exchange, float]:  # fmt: skip
    """Of two rows' exchanges that change the units by `more_units`, the cheapest after noise of this heat.

    Also returns its change in cost, which may be an estimate; infinite if none comes under `bar`.
    """
    chosen, chosen_rise = Exchange(a, 0, 0, b, 0, 0), math.inf
    if a == b:
        return chosen, chosen_rise
    last, noise_at = _find_cuts(state, a, b), draw(state.random, len(look.noise))
    a_size, b_size = state.rosters.size[U(a)], state.rosters.size[U(b)]
    on_pairs, on_dwell = prices.weights[PAIRS_COLUMN], prices.weights[DWELL_COLUMN]
    room = room_to_gain(prices, state, a) + room_to_gain(prices, state, b)
    estimate_suffices = prices.alike and prices.estimable and len(oracle.terms) == 0
    low = 1 if prices.alike else 0  # among like units, a head exchange is a tail exchange
    if last - low > MOST_CUTS:
        low += draw(state.random, last - low - MOST_CUTS + 1)
    for cut in range(low, min(last, low + MOST_CUTS)):
        i, j, given, taken = state.cuts[U(cut), 0], state.cuts[U(cut), 1], U(0), U(0)
        ours, theirs = state.gaps[U(a), U(i)], state.gaps[U(b), U(j)]
        windows = min(LONGEST_WINDOW, last - cut - 1)
        for way in range(windows + 1 + (cut > 0 and not prices.alike)):
            if way < windows:
                end = U(cut + way + 1)
                given, taken = given | state.between[end, 0], taken | state.between[end, 1]
                move = Exchange(a, i, state.cuts[end, 0], b, j, state.cuts[end, 1])
                shape = WINDOW * (given != 0 and taken != 0)
            elif way == windows:
                given, taken, shape = ours["after"], theirs["after"], TAIL
                move = Exchange(a, i, wide(a_size), b, j, wide(b_size))
            else:
                given, taken, shape = ours["before"], theirs["before"], TAIL
                move = Exchange(a, wide(0), i, b, wide(0), j)
            noise_at = (noise_at + 1) & (len(look.noise) - 1)
            luck = heat * look.noise[U(noise_at)]
            pairs, dwell = _estimate(state, move, given, taken)
            rise = on_pairs * pairs - on_dwell * dwell if prices.estimable else math.nan
            if rise - room - luck >= bar:
                continue
            gives, takes = move.a_to - move.a_from, move.b_to - move.b_from
            shape |= RELOCATION * (gives == 0 or takes == 0) | SWAP * (gives == 1 and takes == 1)
            used = (a_size + takes > gives) + (b_size + gives > takes) - (a_size > 0) - (b_size > 0)
            if shape & shapes and (used == more_units or more_units == ANY_CHANGE):
                if not estimate_suffices:
                    sort = _sort_of(pairs, dwell)
                    if oracle.first_rule and not _is_worth_trying(state, sort):
                        continue
                    rise = _try(table, oracle, prices, state, move, rise, room, bar + luck)
                    _count(state, sort, rise - luck < bar)
                if rise - luck < bar:
                    chosen, chosen_rise, bar = move, rise, rise - luck
    return chosen, chosen_rise


@hot
def price_joinings(
    table: Timetable, oracle: Oracle, look: Lookup, prices: Prices, state: State, cuts: Ints, costs: Floats
) -> None:
    """`costs[a, b]` becomes the cost of row a's tours before `cuts[a]`, and then row b's from `cuts[b]`.

    It is infinite where the unit may not have them, or would go from idle to used or back.
    """
    rosters, side = state.rosters, wide(0)
    for a in range(len(cuts)):
        for b in range(len(cuts)):
            size = _lay_out(state, side, a, cuts[a], wide(rosters.size[a]), b, cuts[b], wide(rosters.size[b]))
            costs[a, b] = math.inf
            if state.gaps[a, cuts[a]]["ready"] > state.gaps[b, cuts[b]]["start"]:
                continue
            if (size == 0) != (rosters.size[a] == 0):
                continue
            if is_barred(table, wide(rosters.kind[a]), state.trial, side, size):
                continue
            _measure(table, oracle, state, side, size, a)
            cost = 0.0
            for column in range(FIRST_TERM):
                cost += prices.weights[column] * state.trial_figures[side, column]
            for term in range(len(oracle.terms)):
                cost += _price(table, oracle, prices, state, side, size, a, term)
            if oracle.question[HALTED]:
                return
            costs[a, b] = cost
