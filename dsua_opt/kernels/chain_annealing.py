"""Rosters of like units as linked chains, and annealing on them for pairs and rest alone.

The exchanges are those of `exchanges`, with nothing to look up: no limits on units, no terms and no rules.
"""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from dsua_opt.model import Floats, Ints, Problem

from .flow_archive import FlowArchive, copy_out
from .jit import U, count_bits, helper, hot, inlined, next_random, wide

NEVER = 2**31 - 1
# The nodes are the tours, then a head for each unit, and last the one end that all chains share.
NODE = np.dtype(
    [
        ("next", np.uint32),
        ("previous", np.uint32),
        ("start", np.int32),
        ("ready", np.int32),  # when its unit is rested from it
        ("home", np.int32),  # its first period of rest
        ("unit", np.int32),
        ("low", np.int32),  # the places in `by_location` of tours at its location, and at about its time
        ("high", np.int32),
        ("near_low", np.int32),
        ("near_high", np.int32),
        ("location", np.int32),
        ("hidden", np.int32),  # for a head: the pairs of its chain that shared bits hide
        ("bit", np.uint64),  # its location, as one of 64 bits that more locations share; else 0
        ("before", np.uint64),  # the bits of its chain up to it, and from it on; both hold its own
        ("after", np.uint64),
    ]
)
NEAR, SAME_LOCATION, WAYS = 9, 12, 16  # of so many draws, those below each pick such a second tour
NEAR_BLOCKS = 1.5  # how far apart "at about one time" may be, in tours with their rests
NOISE = 2048
LONGEST_WINDOW = 5  # tours of both units


class Chains(NamedTuple):
    nodes: np.ndarray
    plan: Ints
    by_location: Ints  # the tours
    noise: Floats  # exponential draws, a power of two in number
    seen: Ints  # by location: the count at which it was last met. The last place has the present count


class Annealing(NamedTuple):
    """`weight` is the worth of a period of rest in pairs. Each step multiplies the heat by `cooling`."""

    weight: float
    steps: int
    hottest: float
    cooling: float
    seed: int


def chains_of(problem: Problem, most_units: int, rng: np.random.Generator) -> Chains:
    tours, count = problem.tours, len(problem.tours)
    nodes, order = np.zeros(count + most_units + 1, NODE), np.argsort(tours.location, kind="stable")
    nodes["ready"], nodes["start"][-1], nodes["unit"] = -NEVER, NEVER, np.arange(len(nodes))
    own, edges = nodes[:count], np.searchsorted(tours.location[order], np.arange(len(tours.locations) + 1))
    own["start"], own["ready"], own["home"] = tours.start, problem.ready, tours.end + 1
    own["location"] = tours.location
    own["low"] = edges[tours.location]
    own["high"] = edges[tours.location + 1]
    block = (problem.ready - tours.start) / (tours.start[-1] - tours.start[0] + 1)
    reach, rank = (own["high"] - own["low"]) * block * NEAR_BLOCKS + 2, np.argsort(order)
    own["near_low"] = np.maximum(own["low"], rank - reach)
    own["near_high"] = np.minimum(own["high"], rank + reach + 1)
    own["bit"] = U(1) << (rng.permutation(len(tours.locations)) % 64).astype(U)[tours.location]
    noise, seen = rng.exponential(size=NOISE), np.zeros(len(tours.locations) + 1, np.int64)
    return Chains(nodes, np.zeros(count, np.int32), order.astype(np.int32), noise, seen)


@inlined
def _below(word: Any, count: int) -> Any:
    """A number from 0 to count - 1, by a word's lowest 24 bits."""
    return ((word & U(0xFFFFFF)) * U(count)) >> U(24)


@inlined
def _rest(before: Any, after: Any) -> int:
    return wide((after["start"] - before["home"]) * ((before["bit"] != 0) & (after["bit"] != 0)))


@inlined
def _gain(a: Any, after_a: Any, b: Any, after_b: Any) -> int:
    """The rest gained if a and b exchange what follows them."""
    return _rest(a, after_b) + _rest(b, after_a) - _rest(a, after_a) - _rest(b, after_b)


@inlined
def _pairs(ours: Any, theirs: Any) -> int:
    return wide(count_bits(ours) + count_bits(theirs))


@helper
def _refresh(nodes: np.ndarray, seen: Ints, head: Any) -> int:
    """Bring a chain's nodes up to date with its links. Returns how many more pairs its shared bits hide."""
    bits, last, at, pairs = U(0), head, U(nodes[head]["next"]), 0
    seen[-1] = count = seen[-1] + 1
    while nodes[at]["bit"]:
        node = nodes[at]
        pairs += seen[U(node["location"])] != count
        seen[U(node["location"])] = count
        bits |= node["bit"]
        node["before"], node["unit"], node["previous"] = bits, head, last
        last, at = at, U(node["next"])
    hidden, bits = pairs - count_bits(bits), U(0)
    while last != head:
        bits |= nodes[last]["bit"]
        nodes[last]["after"], last = bits, U(nodes[last]["previous"])
    more, nodes[head]["hidden"] = hidden - nodes[head]["hidden"], hidden
    return wide(more)


@inlined
def _two_gaps(chains: Chains, x: Any, word: Any) -> tuple[Any, Any]:
    """The nodes before two gaps, the first beside tour x. Mostly the second is at its location and time."""
    nodes, count = chains.nodes, len(chains.by_location)
    tour, way = nodes[x], (word >> U(48)) & U(WAYS - 1)
    if way < SAME_LOCATION:
        low, high = (tour["near_low"], tour["near_high"]) if way < NEAR else (tour["low"], tour["high"])
        y = U(chains.by_location[U(low) + _below(word >> U(24), high - low)])
    else:
        first, stop = max(0, wide(x) - count // 8 - 2), min(count, wide(x) + count // 8 + 2)
        y = U(first) + _below(word >> U(24), stop - first)
    a = x if (word >> U(52)) & U(1) else U(tour["previous"])
    b = y if nodes[y]["start"] < nodes[a]["ready"] else U(nodes[y]["previous"])
    if nodes[b]["ready"] > nodes[U(nodes[a]["next"])]["start"]:
        b = U(nodes[b]["previous"])
    return a, b


@inlined
def _link(chains: Chains) -> None:
    nodes, plan, count = chains.nodes, chains.plan, len(chains.plan)
    for head in range(count, len(nodes) - 1):
        nodes[head]["next"] = len(nodes) - 1
    for tour in range(count - 1, -1, -1):
        head = nodes[count + plan[tour]]
        nodes[tour]["next"], head["next"] = head["next"], tour
    for unit in range(len(nodes) - 1 - count):
        _refresh(nodes, chains.seen, U(count + unit))


@inlined
def _best_exchange(nodes: np.ndarray, a_at: Any, b_at: Any, weight: float) -> tuple[Any, Any, float]:
    """Two chains exchange what follows two nodes, and then what follows the two that are returned, which
    are one node for an exchange of tails. Also returns the change in cost, as far as the bits show it.
    """
    a, b = nodes[a_at], nodes[b_at]
    a_next, b_next = U(a["next"]), U(b["next"])
    ours, theirs = nodes[a_next], nodes[b_next]
    pairs = _pairs(a["before"] | ours["after"], b["before"] | theirs["after"])
    opening = _gain(a, ours, b, theirs)
    our_bits, their_bits = a["before"] | theirs["after"], b["before"] | ours["after"]
    least = _pairs(our_bits, their_bits) - pairs - weight * opening
    if (our_bits == 0) | (their_bits == 0) | ((a["bit"] | b["bit"]) == 0) | (a_next == b_next):
        least = math.inf  # which would leave a unit with no tour, or change nothing
    p_best, q_best, p_at, q_at, given, taken = a_at, a_at, b_at, a_at, U(0), U(0)
    for _ in range(LONGEST_WINDOW):
        if ours["start"] <= theirs["start"]:
            p_at, given, a_next = a_next, given | ours["bit"], U(ours["next"])
        else:
            q_at, taken, b_next = b_next, taken | theirs["bit"], U(theirs["next"])
        if a_next == b_next:
            break
        ours, theirs, p, q = nodes[a_next], nodes[b_next], nodes[p_at], nodes[q_at]
        our_bits, their_bits = a["before"] | taken | ours["after"], b["before"] | given | theirs["after"]
        gain = opening + _gain(p, ours, q, theirs)
        rise = _pairs(our_bits, their_bits) - pairs - weight * gain
        fits = (p["ready"] <= theirs["start"]) & (q["ready"] <= ours["start"])
        if fits & (rise < least) & (our_bits != 0) & (their_bits != 0) & ((given != taken) | (gain != 0)):
            p_best, q_best, least = p_at, q_at, rise
    return p_best, q_best, least


@hot
def anneal(chains: Chains, archive: FlowArchive, row: int, place: int, annealing: Annealing) -> None:
    """Anneal a plan of the archive at its unit count, and leave the outcome in `chains.plan`."""
    nodes, count = chains.nodes, len(chains.plan)
    copy_out(archive, row, place, chains.plan)
    _link(chains)
    state, heat, turn = U(annealing.seed), annealing.hottest, 0
    for _ in range(annealing.steps):
        if archive.halted[0]:
            break
        heat *= annealing.cooling
        state = next_random(state)
        word = (state ^ (state >> U(32))) * U(0xD6E8FEB86659FD93)
        word ^= word >> U(32)
        turn = turn + 1 if turn + 1 < count else 0  # location by location, whose nodes then stay in cache
        a_at, b_at = _two_gaps(chains, U(chains.by_location[U(turn)]), word)
        a, b = nodes[a_at], nodes[b_at]
        our_head, their_head = U(a["unit"]), U(b["unit"])
        clash = (a["ready"] > nodes[U(b["next"])]["start"]) | (b["ready"] > nodes[U(a["next"])]["start"])
        if clash | (our_head == their_head):
            continue
        p_at, q_at, rise = _best_exchange(nodes, a_at, b_at, annealing.weight)
        bar = heat * chains.noise[(word >> U(53)) & U(len(chains.noise) - 1)]
        for _ in range(2 if rise < bar else 0):  # the second turn undoes the first, if bits hid a pair
            nodes[a_at]["next"], nodes[b_at]["next"] = nodes[b_at]["next"], nodes[a_at]["next"]
            nodes[p_at]["next"], nodes[q_at]["next"] = nodes[q_at]["next"], nodes[p_at]["next"]
            rise += _refresh(nodes, chains.seen, our_head) + _refresh(nodes, chains.seen, their_head)
            if rise < bar:
                break
            a_at, b_at, p_at, q_at = p_at, q_at, a_at, b_at
    for tour in range(count):
        chains.plan[tour] = nodes[tour]["unit"] - count
