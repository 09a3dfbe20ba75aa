"""Find the most valuable roster of one unit, over every location set, without listing the sets.

A roster is worth the `value` of each slot that it takes, plus `span` for each period from its first
start to its last, less `pair` for each location. Partial rosters are swept through time as labels. One
dominates another if it leads by enough to pay for every location that only the other knows.
"""

from __future__ import annotations

from collections import defaultdict
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, groups

from ..slots import Slots

LEADERS = 48  # the labels that each label is checked against


class Prices(NamedTuple):
    value: Floats
    span: float
    pair: float


class Priced(NamedTuple):
    """No roster is worth more than `ceiling`.

    `sets` gives the worth of a roster in some good location sets.
    """

    ceiling: float
    sets: dict[frozenset[int], float]


class _Labels(NamedTuple):
    worth: Floats
    known: Ints  # locations, as a row of 64-bit words


def price(
    slots: Slots, prices: Prices, width: int, relaxed: bool, clock: Clock, known: frozenset[int]
) -> Priced:
    """Sweep with at most `width` labels at a time. `known` locations are free, and in no set.

    Past that, the worst are dropped, which finds sets but gives no ceiling; or, if `relaxed`, they are
    merged into labels at least as good, which keeps the ceiling valid.
    """
    useful = np.flatnonzero(prices.value > 1e-9) if not prices.span else np.arange(len(slots.start))
    if not len(useful):
        return Priced(0.0, {})
    words = int(slots.location.max()) // 64 + 1
    bits = np.zeros((len(slots.start), words), np.uint64)
    bits[np.arange(len(bits)), slots.location // 64] = np.uint64(1) << (slots.location % 64).astype(np.uint64)
    bits[np.isin(slots.location, list(known))] = 0
    ahead = np.bitwise_or.accumulate(bits[useful][::-1])[::-1]
    periods = np.unique(slots.start[useful])
    arriving: dict[int, list[_Labels]] = defaultdict(list)
    rested, ends, complete = _Labels(np.zeros(0), bits[:0]), [], True
    for step, batch in enumerate(groups(slots.start[useful])):
        if clock.expired:
            return Priced(np.inf, {})
        fresh = _Labels(np.array([-prices.span * periods[step]]), np.zeros((1, words), np.uint64))
        rested = _undominated(_join([rested, *arriving.pop(step, [])]), ahead[batch[0]], prices.pair)
        if len(rested.worth) > width:
            rested, complete = _narrowed(rested, width, relaxed), complete and relaxed
        free = _join([rested, fresh])
        for slot in useful[batch]:
            new = (bits[slot] & ~free.known).any(axis=1)
            taken = _Labels(free.worth + prices.value[slot] - prices.pair * new, free.known | bits[slot])
            arriving[int(np.searchsorted(periods, slots.ready[slot]))].append(taken)
            best = int(taken.worth.argmax())
            ends.append((float(taken.worth[best] + prices.span * periods[step]), taken.known[best]))
    ends.sort(key=lambda end: end[0])
    return Priced(ends[-1][0] if complete else np.inf, {_members(each): worth for worth, each in ends})


def worth_of_sets(slots: Slots, prices: Prices, sets: list[frozenset[int]], known: frozenset[int]) -> Floats:
    """The worth of the best roster inside each set, paying for the whole set."""
    inside = np.array(
        [
            [location in each or location in known for each in sets]
            for location in range(slots.location.max() + 1)
        ]
    )
    periods = np.unique(slots.start)
    arriving, best = np.full((len(periods) + 1, len(sets)), -np.inf), np.full(len(sets), -np.inf)
    rested = best.copy()
    for step, batch in enumerate(groups(slots.start)):
        rested = np.maximum(rested, arriving[step])
        free = np.maximum(rested, -prices.span * periods[step])
        for slot in batch:
            taken = np.where(inside[slots.location[slot]], free + prices.value[slot], -np.inf)
            back = np.searchsorted(periods, slots.ready[slot])
            arriving[back] = np.maximum(arriving[back], taken)
            best = np.maximum(best, taken + prices.span * periods[step])
    return np.asarray(best - prices.pair * np.array([len(each) for each in sets]))


def _join(parts: list[_Labels]) -> _Labels:
    return _Labels(
        np.concatenate([part.worth for part in parts]), np.concatenate([part.known for part in parts])
    )


def _undominated(labels: _Labels, ahead: Ints, pair: float) -> _Labels:
    """The labels from best to worst, less those dominated. Only locations still `ahead` count."""
    order = np.argsort(-labels.worth, kind="stable")
    live = labels.known[order] & ahead
    first = np.sort(np.unique(live.view(f"V{8 * live.shape[1]}").ravel(), return_index=True)[1])
    order, live = order[first], live[first]
    worth, kept = labels.worth[order], np.arange(len(order))
    for rank in range(LEADERS):
        if rank + 1 >= len(kept):
            break
        leader, others = kept[rank], kept[rank + 1 :]
        owed = pair * np.bitwise_count(live[others] & ~live[leader]).sum(axis=1)
        kept = np.concatenate([kept[: rank + 1], others[worth[leader] - owed < worth[others]]])
    return _Labels(worth[kept], labels.known[order[kept]])


def _narrowed(labels: _Labels, width: int, relaxed: bool) -> _Labels:
    if not relaxed:
        return _Labels(labels.worth[:width], labels.known[:width])
    alone = width // 2
    merged = np.linspace(alone, len(labels.worth), width - alone, endpoint=False).astype(int)
    starts = np.concatenate([np.arange(alone), merged])
    return _Labels(labels.worth[starts], np.bitwise_or.reduceat(labels.known, starts))


def _members(known: Ints) -> frozenset[int]:
    return frozenset(
        np.flatnonzero(np.unpackbits(known.astype("<u8").view(np.uint8), bitorder="little")).tolist()
    )
