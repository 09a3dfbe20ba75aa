"""The one way in which objectives and rules are priced.

Each is a *term*, whose *parts* are its function's values for stretches of one unit's roster: each tour,
each two in a row, or all of them. A part is looked up in the term's memo. Where it is missing, the kernel
asks Python for it, and remembers the answer.

A unit's history comes before a whole roster. It also opens a rest, whose stretch is the first tour.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from dsua_opt.model import Flags, Floats, Ints
from dsua_opt.model.history import KIND, LAST_END, LAST_LENGTH
from dsua_opt.model.pool import BARRED

from .jit import U, as_float, call_at, helper, hot, inlined, wide, words_at
from .rosters import Timetable, ready_for

WHOLE, REST = 0, 2  # the spans of terms whose parts are the whole roster, and each rest
MEMO, USED, PAIRS, DWELL, ZERO = range(5)  # where a term's parts come from
LINEAR, SQUARE, HINGE, BARRIER = range(4)  # how a part is priced; see `price`
TERM = np.dtype(
    [
        ("span", np.int64),  # the tours in a stretch
        ("source", np.int64),
        ("idle", np.int64),  # 1 if a unit with no tours has a part
        ("form", np.int64),
        ("pivot", np.float64),
        ("slope", np.float64),
        ("fixed", np.uint64),  # from here, addresses. By unit, what using it adds; 0 if nothing does
        ("unit_words", np.uint64),  # by unit and by slot, random words that are equal for two that
        ("slot_words", np.uint64),  # the function has never told apart
        ("memo", np.uint64),  # buckets of two entries, each a check word and the bits of a part
        ("shift", np.uint64),  # takes a key to its bucket
    ]
)
# The places in `Oracle.question`. The slots of the stretch follow from SLOTS.
HALTED, ANSWERED, ANSWER, TERM_NUMBER, UNIT, SIZE, SLOTS = range(7)


class Oracle(NamedTuple):
    """The terms, rules last, and one thread's callback to Python.

    Once `question[HALTED]` is set, by an error or by the clock, parts that are not remembered are infinite.
    """

    terms: np.ndarray
    first_rule: int
    callback: int  # the address of the function that answers `question`
    question: Ints
    seen: Ints  # by location, the stamp of the last roster that served there; then the latest stamp
    spare: Ints  # room for a roster that a kernel wants to ask about
    histories: Ints  # the table of `Histories`


@inlined
def _history_seen(oracle: Oracle, term: Any, unit: int, size: int) -> int:
    """The kind of history that comes before a stretch of this size, or 0."""
    return wide(oracle.histories[U(unit), KIND] * ((term["span"] == WHOLE) | (term["span"] != size)))


@inlined
def _key(table: Timetable, oracle: Oracle, term: Any, unit: int, tours: Ints, first: int, size: int) -> Any:
    key, words = words_at(term["unit_words"])[unit], words_at(term["slot_words"])
    key += U(_history_seen(oracle, term, unit, size)) * U(0xD1B54A32D192ED03)
    for at in range(first, first + size):
        key = (key ^ (key >> U(29)) ^ words[table.slot[U(tours[U(at)])]]) * U(0x9E3779B97F4A7C15)
    return key


@inlined
def _remembered(
    table: Timetable, oracle: Oracle, number: int, unit: int, tours: Ints, first: int, size: int
) -> float:
    """Threads share a memo with no lock. The check word is the key mixed with the part, so an entry that
    two of them wrote at once matches no key.
    """
    term, question = oracle.terms[U(number)], oracle.question
    key, memo = _key(table, oracle, term, unit, tours, first, size), words_at(term["memo"])
    bucket = wide(key >> term["shift"]) * 4
    for entry in (bucket, bucket + 2):
        bits = memo[entry + 1]
        if memo[entry] ^ bits == key:
            return float(as_float(bits))
    if question[HALTED]:
        return math.inf
    question[ANSWERED], question[TERM_NUMBER], question[UNIT], question[SIZE] = 0, number, unit, size
    for at in range(size):
        question[SLOTS + at] = table.slot[tours[first + at]]
    call_at(oracle.callback)
    if not question[ANSWERED]:
        question[HALTED] = 1
        return math.inf
    key, bits = (
        _key(table, oracle, term, unit, tours, first, size),
        U(question[ANSWER]),
    )  # the words may be new
    bucket = wide(key >> term["shift"]) * 4
    memo[bucket + 2], memo[bucket + 3] = memo[bucket], memo[bucket + 1]
    memo[bucket], memo[bucket + 1] = key ^ bits, bits
    return float(as_float(bits))


@inlined
def count_pairs(table: Timetable, oracle: Oracle, kind: int, tours: Ints, first: int, size: int) -> int:
    """The locations of a stretch that the unit did not know."""
    pairs, stamp = 0, oracle.seen[-1] + 1
    oracle.seen[-1] = stamp
    for at in range(first, first + size):
        location = U(table.location[U(tours[U(at)])])
        pairs += (oracle.seen[location] != stamp) & (not table.known[U(kind), location])
        oracle.seen[location] = stamp
    return pairs


@inlined
def sum_dwells(table: Timetable, tours: Ints, first: int, size: int) -> float:
    """The dwells of the rests inside a stretch, added up."""
    dwell = 0.0
    for at in range(first + 1, first + size):
        before, after = U(tours[U(at - 1)]), U(tours[U(at)])
        dwell += (table.start[after] - table.end[before] - 1) / (table.end[before] - table.start[before] + 1)
    return dwell


@inlined
def _part(
    table: Timetable, oracle: Oracle, number: int, unit: int, kind: int, tours: Ints, first: int, size: int
) -> float:
    """The term's part for the stretch `tours[first : first + size]`. NaN is left out of the total."""
    term = oracle.terms[U(number)]
    if size == 0 and not term["idle"] and not oracle.histories[U(unit), KIND]:
        return math.nan
    if term["source"] == MEMO:
        return _remembered(table, oracle, number, unit, tours, first, size)
    if term["source"] == ZERO:
        return 0.0
    if term["source"] == USED:
        return 1.0 if size else 0.0
    if term["source"] == PAIRS:
        return float(count_pairs(table, oracle, kind, tours, first, size)) if size else math.nan
    dwell, rests = sum_dwells(table, tours, first, size), size - 1
    if size and _history_seen(oracle, term, unit, size):
        rest = table.start[U(tours[U(first)])] - oracle.histories[U(unit), LAST_END] - 1
        dwell, rests = dwell + rest / oracle.histories[U(unit), LAST_LENGTH], size
    return dwell / rests if rests > 0 else math.nan


@inlined
def _count_parts(oracle: Oracle, term: Any, unit: int, size: int) -> int:
    """Of a roster. The rest after a history comes last."""
    if term["span"] == WHOLE:
        return wide(1)
    return wide(size - ((term["span"] == REST) & (oracle.histories[U(unit), KIND] == 0)))


@inlined
def _stretch(term: Any, at: int, size: int) -> tuple[int, int]:
    """Where in a roster the stretch of one of its parts begins, and its size."""
    if term["span"] == WHOLE:
        return wide(0), wide(size)
    return (wide(at), wide(term["span"])) if at + term["span"] <= size else (wide(0), wide(1))


@inlined
def price(
    table: Timetable, oracle: Oracle, number: int, unit: int, kind: int, tours: Ints, first: int, size: int
) -> float:
    """What the term charges for a roster.

    Each part counts by its excess, (part - pivot) x slope: as it is, squared, or only above 0. A
    BARRIER's part is 1 for a rule that holds, and it otherwise charges slope + pivot x size.
    """
    term, total = oracle.terms[U(number)], 0.0
    for at in range(_count_parts(oracle, term, unit, size)):
        begins, span = _stretch(term, at, size)
        part = _part(table, oracle, number, unit, kind, tours, first + begins, span)
        excess = (part - term["pivot"]) * term["slope"]
        if term["form"] == LINEAR:
            total += 0.0 if math.isnan(part) else excess
        elif term["form"] == BARRIER:
            total += term["slope"] + term["pivot"] * size if part == 0 else 0.0
        elif term["form"] == SQUARE:
            total += 0.0 if math.isnan(part) else excess * excess
        elif excess > 0:
            total += excess + excess * excess / 2
    return total + fixed_part(term, unit) if size else total


@inlined
def fixed_part(term: Any, unit: int) -> float:
    """What the term charges for using the unit at all."""
    return float(as_float(words_at(term["fixed"])[unit]) * term["slope"]) if term["fixed"] else 0.0


@inlined
def is_barred(table: Timetable, kind: int, tours: Ints, first: int, size: int) -> bool:
    """Whether this kind of unit may not take some tour of the roster, or is not rested for it."""
    barred, ready = False, -(1 << 40)
    for at in range(first, first + size):
        tour = wide(tours[U(at)])
        barred |= (table.fits[U(kind), U(table.slot[U(tour)])] == BARRED) | (table.start[U(tour)] < ready)
        ready = ready_for(table, kind, tour)
    return barred


@inlined
def has_rules(oracle: Oracle) -> bool:
    return oracle.first_rule < len(oracle.terms)


@helper
def keeps_rules(table: Timetable, oracle: Oracle, unit: int, size: int) -> bool:
    """Whether the user's rules let the unit have the tours `oracle.spare[:size]`, which are put in order."""
    roster = oracle.spare
    for end in range(1, size):
        at = end
        while at and roster[at - 1] > roster[at]:
            roster[at - 1], roster[at] = roster[at], roster[at - 1]
            at -= 1
    for number in range(oracle.first_rule, len(oracle.terms) if size else 0):
        if _remembered(table, oracle, number, unit, roster, wide(0), size) != 1:
            return False
    return True


@inlined
def is_halted(oracle: Oracle | None) -> bool:
    if oracle is None:
        return False
    return bool(oracle.question[HALTED])


@inlined
def may_trade(
    table: Timetable, oracle: Oracle | None, unit: int, tours: Ints, given: int, taken: int
) -> bool:
    """Whether the user's rules let a unit with these tours take one, and give one up unless that is OPEN."""
    if oracle is None:
        return True
    size = wide(0)
    for tour in tours:
        oracle.spare[size] = tour
        size += tour != given
    oracle.spare[size] = taken
    return keeps_rules(table, oracle, unit, size + 1)


@hot
def look_up(
    table: Timetable, oracle: Oracle, number: int, units: Ints, stretches: Ints, parts: Floats
) -> None:
    """The part of a remembered term for each of some units, with a row of `stretches` each."""
    for at in range(len(units)):
        size = wide(stretches.shape[1])
        parts[at] = _remembered(table, oracle, number, wide(units[at]), stretches[at], wide(0), size)


@hot
def tally(
    table: Timetable, oracle: Oracle, kinds: Ints, assignments: Ints, ends: Ints, parts: Floats, broken: Flags
) -> None:
    """Every part of every objective for some plans, and whether each plan breaks a rule on its units.

    `parts[plan, term]` must come in as NaN. `oracle.spare` needs room for every tour, and `ends` for each
    unit of `kinds`.
    """
    order = oracle.spare
    for plan in range(len(assignments)):
        _sort_by_unit(assignments[plan], order, ends)
        first = wide(0)
        for unit in range(len(kinds)):
            size, kind = ends[unit] - first, wide(kinds[unit])
            broken[plan] |= is_barred(table, kind, order, first, size)
            for number in range(0 if broken[plan] else len(oracle.terms)):
                term = oracle.terms[number]
                for at in range(_count_parts(oracle, term, wide(unit), size)):
                    begins, span = _stretch(term, at, size)
                    part = _part(table, oracle, number, wide(unit), kind, order, first + begins, span)
                    if number >= oracle.first_rule:
                        broken[plan] |= part == 0
                    else:
                        parts[plan, number, unit if term["span"] == WHOLE else first + at] = part
            first += size


@inlined
def _sort_by_unit(assignment: Ints, order: Ints, ends: Ints) -> None:
    """Afterwards unit u's tours are `order[ends[u - 1] : ends[u]]`."""
    for unit in range(len(ends)):
        ends[unit] = 0
    for unit in assignment:
        ends[unit] += 1
    before = 0
    for unit in range(len(ends)):
        ends[unit], before = before, before + ends[unit]
    for tour in range(len(assignment)):
        order[ends[assignment[tour]]] = tour
        ends[assignment[tour]] += 1
