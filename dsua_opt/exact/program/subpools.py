"""Units that are alike, counted together.

A *class* of units has the same terms and prices, and may serve in the same rows. A *subpool* is those of a
class that are also free at the same times. A *block* is a start and a length, at any location. In each
period, a subpool's units on tour or resting are at most those available by then. That is exact: deal its
blocks in order of start.

Units with limits of their own would make a subpool each, which defeats the solver unless it has a current
plan to stay near. They are then pooled *loosely*, by types and terms, which still gives a bound, and tours
worth trying.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

import numpy as np

from dsua_opt.candidates.candidates import NO_ROW, Candidates
from dsua_opt.candidates.prices import Prices
from dsua_opt.model import Flags, Ints, Tour, groups, numbered

FEW_SUBPOOLS = 3  # exact subpools may be so many times the loose ones,
FEW_COLUMNS = 6000  # or have so many columns
FEW_CLASSES = 8  # prices and limits that make more than so many do not part loose subpools


class Subpools:
    """`members` has each subpool's units, in order of their first periods, and `class_of` its class.

    A *take* is a class and a candidate that it may take: `take_class` and `take_tour`. A block is a
    `block_subpool` and a `block_link`. A *link* is a class, a start and a length, and joins takes to blocks.
    `limits` are the numbers of those that count all the units of each class alike.
    """

    def __init__(
        self,
        candidates: Candidates,
        planned: Sequence[Tour],
        prices: Prices | None,
        *,
        exact: bool,
        apart: bool,
    ) -> None:
        """The units of `planned` tours are each alone, and may take those. If `apart`, so are all."""
        self._candidates, own = candidates, candidates.rosters(planned)
        alone = range(len(candidates.units)) if apart else own.keys()
        self._group(alone, prices, exact or apart or candidates.fixed_dates)
        self.subpool_of = {int(unit): at for at, each in enumerate(self.members) for unit in each}
        self.examples = np.array([each[0] for each in self.members], int)
        self.class_examples = self.examples[np.unique(self.class_of, return_index=True)[1]]
        self.sizes = np.array([len(each) for each in self.members], int)
        self._lay_out(own)

    def _group(self, alone: Collection[int], prices: Prices | None, exact: bool) -> None:
        candidates, units = self._candidates, np.flatnonzero(self._candidates.taking_part).tolist()
        room, counted = candidates.room, candidates.counted
        costs = [() if prices is None else (prices.class_of[u], prices.fixed[u]) for u in range(len(counted))]
        every = list(range(len(room.limits)))
        plain = [at for at in every if len(set(room.marks([at]))) <= FEW_CLASSES]
        marks, plain_marks, few_costs = room.marks(every), room.marks(plain), len(set(costs)) <= FEW_CLASSES
        types, traits = {tour.type for tour in candidates.tours}, list(_traits(candidates))
        fine, loose = list[tuple[object, ...]](), list[tuple[object, ...]]()
        for unit in units:
            kind = candidates.kind[unit]
            terms, (rows, times) = candidates.terms_of[kind], traits[kind]
            fills = frozenset(filter(candidates.units[unit].fills, types))
            fine.append(
                (
                    (terms, rows, marks[unit], costs[unit]),
                    counted[unit],
                    times,
                    unit if unit in alone else None,
                )
            )
            loose.append(((terms, fills, plain_marks[unit], few_costs and costs[unit]), counted[unit]))
        subpools, classes = len(set(fine)), len({key[0] for key in fine})
        columns = subpools * candidates.width + classes * len(candidates)
        self.is_exact = exact or subpools <= FEW_SUBPOOLS * len(set(loose)) or columns <= FEW_COLUMNS
        keys, self.limits = (fine, every) if self.is_exact else (loose, plain)
        alike, opens = groups(numbered(keys)), candidates.opens[candidates.kind[units]]
        self.members = [np.array(units)[each[np.argsort(opens[each], kind="stable")]] for each in alike]
        self.class_of = numbered(keys[each[0]][0] for each in alike)

    def _lay_out(self, own: dict[int, list[int]]) -> None:
        candidates, lengths = self._candidates, self._candidates.tours.length
        shape = np.unique(lengths.astype(np.int64) << 32 | candidates.room.first, return_inverse=True)[1]
        may, blocks = np.zeros((len(self.class_examples), len(candidates)), np.bool_), [np.zeros(0, int)]
        for members, class_ in zip(self.members, self.class_of, strict=True):
            takes: Flags = candidates.may[np.unique(candidates.kind[members])].any(axis=0)
            takes[own.get(members[0], [])] = True
            may[class_] |= takes
            blocks.append(class_ * len(candidates) + np.unique(shape[takes]))
        classes, tours = np.nonzero(may)
        order = np.lexsort((tours, lengths[tours], candidates.row[tours], classes))
        self.take_class, self.take_tour = classes[order], tours[order]
        self.take_of: Ints = np.full(may.shape, -1, np.int32)
        self.take_of[self.take_class, self.take_tour] = np.arange(len(order))
        keys = self.take_class * len(candidates) + shape[self.take_tour]
        links, example, self.take_link = np.unique(keys, return_index=True, return_inverse=True)
        self.links = len(links)
        self.block_subpool = np.repeat(np.arange(len(self.members)), [len(each) for each in blocks[1:]])
        self.block_link = np.searchsorted(links, np.concatenate(blocks))
        terms = candidates.terms_of[candidates.kind[self.class_examples]]
        self.take_ready: Ints = candidates.ready[terms[self.take_class], self.take_tour]
        like = example[self.block_link]
        self.block_tour, self.block_ready = self.take_tour[like], self.take_ready[like]
        self._block_keys = self.block_subpool * self.links + self.block_link

    def columns_of(self, tours: Sequence[Tour]) -> tuple[Ints, Ints]:
        """The take and the block of each tour that has them."""
        rosters = self._candidates.rosters(tours)
        pairs = [(self.subpool_of[unit], each) for unit, roster in rosters.items() for each in roster]
        subpool, candidate = np.array(pairs, int).reshape(-1, 2).T
        take = self.take_of[self.class_of[subpool], candidate]
        keys = subpool[take >= 0] * self.links + self.take_link[take[take >= 0]]
        found = np.isin(keys, self._block_keys)
        return take[take >= 0][found], np.searchsorted(self._block_keys, keys[found])

    def dealt(self, takes: Ints, blocks: Ints, used: Ints, kept: dict[int, int]) -> list[Tour]:
        """Deal so many of each take and block to the longest rested of so many units of each subpool.

        `kept` has the take of some blocks. In a loose subpool, a unit may not be allowed its tour. A tour for
        which none is rested is left out.
        """
        candidates, waiting, tours = self._candidates, defaultdict[int, list[int]](list), []
        takes = takes - np.bincount(np.array(list(kept.values()), int), minlength=len(takes))
        for take in np.repeat(np.arange(len(takes)), np.maximum(takes, 0)).tolist():
            waiting[int(self.take_link[take])].append(take)
        rested = [
            [(int(candidates.opens[candidates.kind[unit]]), unit) for unit in each[:count].tolist()]
            for each, count in zip(self.members, used, strict=True)
        ]
        order = np.argsort(self.block_tour, kind="stable")
        for block in np.repeat(order, blocks[order]).tolist():
            queue, alike = rested[self.block_subpool[block]], waiting[int(self.block_link[block])]
            if block in kept or alike:
                take, (since, unit) = kept[block] if block in kept else alike.pop(), queue[0]
                if since <= candidates.start[self.take_tour[take]]:
                    heapq.heapreplace(queue, (int(self.take_ready[take]), unit))
                    tours.append(candidates.tour(unit, int(self.take_tour[take])))
        return tours


def _traits(candidates: Candidates) -> Iterator[tuple[object, object]]:
    """For each kind of unit: where it may serve, and when, but for its first period."""
    catalogue, pins = candidates.catalogue, defaultdict[int, list[tuple[int, int]]](list)
    rows = list(dict.fromkeys((tour.location, tour.type) for tour in candidates.tours))
    for at in np.flatnonzero((candidates.row == NO_ROW) & ~catalogue.past).tolist():
        pins[int(candidates.kind[catalogue.pool.lock[at]])].append(
            (candidates.tours[at].start, candidates.tours[at].end)
        )
    for kind, example in enumerate(np.unique(candidates.kind, return_index=True)[1]):
        unit = candidates.units[example]
        if candidates.fixed_dates:
            yield candidates.allowed[kind].tobytes(), ()
        else:
            places = unit.allowed_locations or catalogue.tours.locations
            where = tuple(unit.fills(type_) and location in places for location, type_ in rows)
            yield where, (tuple(unit.barred_spans(candidates.calendar)), tuple(pins[kind]))
