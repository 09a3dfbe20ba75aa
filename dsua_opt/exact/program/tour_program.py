"""The one program over candidate tours, for units, unmet demand, prices, changes and limits.

Fixed tours are the case with one candidate for each tour, and free starts the case with a row on the number
of tours. Of the user's rules, the program can know only caps.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from enum import IntEnum
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from dsua_opt.candidates.candidates import Candidates, Goal
from dsua_opt.candidates.prices import Prices
from dsua_opt.model import Floats, Ints, Tour, by_unit
from dsua_opt.plugins.cap import caps_among

from ..highs import INFINITY, Matrix, Program, incidence, intervals
from .ceilings import Ceilings, Slack, limit_rows
from .subpools import Subpools

MOST_COLUMNS = 300_000
BRANCHING_COLUMNS = 10_000  # past so many, HiGHS spends all the time, and more, on its first node
INTERIOR_COLUMNS = 5000  # past so many, the relaxation is solved by an interior point method
UNTIMED_NODES = 200
FEW_CAPPED = 1500  # units times periods, up to which each unit under a cap is a subpool

Rows = tuple[Matrix, ArrayLike, ArrayLike]  # entries, and the least and the most of each


class Part(IntEnum):
    """The parts of the columns."""

    TAKES = 0  # a class's tours of one candidate
    BLOCKS = 1  # a subpool's tours of one start and length, unless it is the only one of its class
    USED = 2  # a subpool's units
    SHORT = 3  # unmet demand
    KEPT = 4  # a planned tour that its unit keeps
    EXCESS = 5  # the tours of a planned slot, beyond those planned
    PEAKS = 6  # the units that a location ever blocks at once


class TourProgram:
    """With `changes` or `peaks`, those can be goals too, and with `prices` it can be `priced`. `choices` is
    the number of the first columns, which decide the others.
    """

    def __init__(
        self,
        candidates: Candidates,
        *,
        changes: bool = False,
        peaks: bool = False,
        caps: bool = False,
        prices: Prices | None = None,
    ) -> None:
        self.candidates, self.prices, self._slack = candidates, prices, Slack(candidates)
        planned = candidates.takeable(candidates.planned) if changes else []
        self._caps = caps_among(candidates.problem.rules) if caps else []
        apart = bool(self._caps) and candidates.taking_part.sum() * candidates.width <= FEW_CAPPED
        self._pools = pools = Subpools(candidates, planned, prices, exact=changes, apart=apart)
        self.is_exact, self._planned = pools.is_exact, pools.columns_of(planned)
        self._kept_of = {tour: at for at, tour in enumerate(planned)}
        slots = {
            at: n
            for tour, n in candidates.planned_slots.items()
            if (at := candidates.index.get(tour)) is not None
        }
        self._slot_sizes, slot_of = list(slots.values()) if changes else [], np.full(len(candidates), -1)
        slot_of[list(slots) if changes else []] = np.arange(len(self._slot_sizes))
        self._slot = slot_of[pools.take_tour]
        self._shared = np.flatnonzero(np.bincount(pools.class_of)[pools.class_of[pools.block_subpool]] > 1)
        sizes = (
            len(pools.take_tour),
            len(self._shared),
            len(pools.members),
            len(self._slack.level),
            len(planned),
        )
        self._first = np.cumsum([0, *sizes, len(self._slot_sizes), peaks * len(candidates.tours.locations)])
        self.choices = int(self._first[Part.USED])
        self.is_too_large, self.can_branch = self.choices > MOST_COLUMNS, self.choices <= BRANCHING_COLUMNS

    def _vector(self, parts: dict[Part, object]) -> Floats:
        vector = np.zeros(self._first[-1])
        for part, values in parts.items():
            vector[self.span(part)] = values
        return vector

    def _matrix(self, parts: dict[Part, Matrix]) -> Matrix:
        """Rows that have these entries in some parts of the columns."""
        height, widths = next(iter(parts.values())).shape[0], np.diff(self._first)
        blocks = [parts.get(part, sparse.csr_array((height, widths[part]))) for part in Part]
        return sparse.hstack(blocks, format="csr")

    def cost(self, goal: Goal) -> Floats:
        """Changes leave out one for each planned tour, which is the same for every solution."""
        parts: dict[Part, object]
        if goal == "changes":
            parts = {Part.TAKES: self._slot < 0, Part.KEPT: -1, Part.EXCESS: 1}
        elif goal == "units":
            parts = {Part.USED: self.candidates.counted[self._pools.examples]}
        elif goal == "peaks":
            parts = {Part.PEAKS: 1}
        else:
            parts = {Part.SHORT: self._slack.cost(goal)}
        return self._vector(parts)

    def priced(self, prices: Prices) -> Floats:
        """The cost of prices with the program's own classes. A loose subpool has the least of its units'."""
        pools, least = self._pools, np.full(self._pools.take_of.shape, np.inf)
        for members, class_ in zip(pools.members, pools.class_of, strict=True):
            least[class_] = np.minimum(
                least[class_], prices.by_tour[np.unique(prices.class_of[members])].min(axis=0)
            )
        fixed = [prices.fixed[each].min() for each in pools.members]
        return self._vector({Part.TAKES: least[pools.take_class, pools.take_tour], Part.USED: fixed})

    def on_candidates(self, entries: Matrix) -> Matrix:
        """Rows of the program, from rows with a column for each candidate."""
        return self._matrix({Part.TAKES: sparse.csc_array(entries)[:, self._pools.take_tour]})

    @cached_property
    def _blocks(self) -> Matrix:
        """From the columns to the count of every block."""
        pools, shared = self._pools, incidence(self._shared, len(self._pools.block_link))
        whole = incidence(pools.take_link, pools.links)[pools.block_link]
        alone = sparse.diags_array(1 - shared.sum(axis=1)) @ whole
        return self._matrix({Part.TAKES: alone, Part.BLOCKS: shared})

    def _load(self, owner: Ints, owners: int, tours: Ints, ready: Ints) -> tuple[Matrix, Ints, Ints]:
        """Rows that add up an owner's units on tour or resting, and the owner and the period of each.

        There is one for each period in which a tour of the owner's can start, since the sum rises in no
        other.
        """
        start = self.candidates.start[tours]
        periods = np.unique(start)
        first, stop = (owner * len(periods) + np.searchsorted(periods, each) for each in (start, ready))
        rows = np.unique(first)
        owner_of, period_of = np.divmod(rows, max(len(periods), 1))
        return intervals(first, stop, owners * len(periods)).tocsr()[rows], owner_of, periods[period_of]

    @cached_property
    def _subpool_load(self) -> tuple[Matrix, Ints, Ints]:
        pools = self._pools
        return self._load(pools.block_subpool, len(pools.members), pools.block_tour, pools.block_ready)

    @cached_property
    def _location_load(self) -> tuple[Matrix, Ints, Ints]:
        tours, takes = self.candidates.tours, self._pools.take_tour
        return self._load(tours.location[takes], len(tours.locations), takes, self._pools.take_ready)

    def _cover_rows(self) -> Iterator[Rows]:
        slack = self._slack
        entries = {Part.TAKES: slack.cover(self._pools.take_tour)[slack.cells], Part.SHORT: slack.entries}
        yield self._matrix(entries), slack.needed, slack.needed if self.candidates.fixed_dates else INFINITY

    def _unit_rows(self) -> Iterator[Rows]:
        pools, candidates, (load, subpool, period) = self._pools, self.candidates, self._subpool_load
        links = np.unique(pools.block_link[self._shared])
        takes, blocks = (
            incidence(each, pools.links)[links] for each in (pools.take_link, pools.block_link[self._shared])
        )
        yield self._matrix({Part.TAKES: takes, Part.BLOCKS: -blocks}), 0, 0
        yield (
            self._over_blocks(load) - self._matrix({Part.USED: incidence(subpool, len(pools.members)).T}),
            -INFINITY,
            0,
        )
        opens = [candidates.opens[candidates.kind[each]] for each in pools.members]
        available = np.array(
            [np.searchsorted(opens[s], p, "right") for s, p in zip(subpool, period, strict=True)], int
        )
        late = np.flatnonzero(available < pools.sizes[subpool])
        yield self._over_blocks(load[late]), -INFINITY, available[late]

    def _over_blocks(self, entries: Matrix) -> Matrix:
        return entries @ self._blocks

    def _limit_rows(self) -> Iterator[Rows]:
        pools = self._pools
        if pools.limits:
            units = pools.class_examples[pools.take_class]
            entries, most = limit_rows(self.candidates, pools.limits, units, pools.take_tour)
            yield self._matrix({Part.TAKES: entries}), -INFINITY, most

    def _cap_rows(self) -> Iterator[Rows]:
        """In each window, a subpool's periods on tour are at most what its used units have left of a cap."""
        candidates, pools, problem = self.candidates, self._pools, self.candidates.problem
        waived = {waiver.unit for waiver in problem.waivers}
        fixed = by_unit(t for t in (*(problem.history or ()), *candidates.locked) if t.unit not in waived)
        start, end = candidates.tours.start[pools.block_tour], candidates.tours.end[pools.block_tour]
        for periods, window in self._caps:
            for subpool, members in enumerate(pools.members):
                blocks = np.flatnonzero(pools.block_subpool == subpool)
                own = fixed.get(candidates.units[members[0]].name, []) if len(members) == 1 else []
                spans = np.array([(tour.start, tour.end) for tour in own], int).reshape(-1, 2).T
                opens = np.unique([*start[blocks], *spans[0]])[:, None]
                left = np.maximum(periods - _overlap(spans[0], spans[1], opens, window).sum(axis=1), 0)
                served = (
                    sparse.csr_array(_overlap(start[blocks], end[blocks], opens, window))
                    @ self._blocks[blocks]
                )
                used = sparse.csr_array(left[:, None]) @ incidence(np.array([subpool]), len(pools.members)).T
                yield served - self._matrix({Part.USED: used}), -INFINITY, 0

    def _change_rows(self) -> Iterator[Rows]:
        (takes, blocks), count = self._planned, len(self._slot_sizes)
        every_take = self._matrix({Part.TAKES: sparse.eye_array(len(self._slot), format="csr")})
        for columns, counts in ((takes, every_take), (blocks, self._blocks)):
            distinct, row = np.unique(columns, return_inverse=True)
            yield self._matrix({Part.KEPT: incidence(row, len(distinct))}) - counts[distinct], -INFINITY, 0
        beyond = {
            Part.TAKES: incidence(self._slot + 1, count + 1)[1:],
            Part.EXCESS: -incidence(np.arange(count), count),
        }
        yield self._matrix(beyond), -INFINITY, self._slot_sizes

    def _peak_rows(self) -> Iterator[Rows]:
        if count := int(np.diff(self._first)[Part.PEAKS]):
            load, location, _ = self._location_load
            yield self._matrix({Part.TAKES: load, Part.PEAKS: -incidence(location, count).T}), -INFINITY, 0

    @cached_property
    def rows_but_cover(self) -> list[Rows]:
        """Those that are the same whatever the demand."""
        kinds = self._unit_rows, self._limit_rows, self._cap_rows, self._change_rows, self._peak_rows
        return [rows for kind in kinds for rows in kind()]

    @cached_property
    def _rows(self) -> list[Rows]:
        return [*self._cover_rows(), *self.rows_but_cover]

    @cached_property
    def tour_of(self) -> Ints:
        """By choice, its candidate. For a block, that is one with its start and length."""
        return np.concatenate([self._pools.take_tour, self._pools.block_tour[self._shared]])

    @cached_property
    def cover(self) -> Matrix:
        """A row for each cell of the demand, with the columns that cover it."""
        return self._matrix({Part.TAKES: self._slack.cover(self._pools.take_tour)})

    @cached_property
    def most(self) -> Floats:
        """By column, its highest value."""
        pools = self._pools
        return self._vector(
            {
                Part.TAKES: self._most_takes(),
                Part.BLOCKS: pools.sizes[pools.block_subpool[self._shared]],
                Part.USED: pools.sizes,
                Part.SHORT: self._slack.most,
                Part.KEPT: 1,
                Part.EXCESS: INFINITY,
                Part.PEAKS: INFINITY,
            }
        )

    def span(self, part: Part) -> slice:
        return slice(self._first[part], self._first[part + 1])

    def program(
        self, goal: Goal | Floats, ceilings: Ceilings, *, integer: bool, **options: object
    ) -> Program:
        """For a goal, or a cost."""
        program = empty_program(int(self._first[-1]), integer=integer, **options)
        met = max((level for level, most in enumerate(ceilings.unmet) if not most), default=-1)
        most = self.most.copy()
        most[self.span(Part.SHORT)] *= self._slack.level > met
        program.add_columns(goal if isinstance(goal, np.ndarray) else self.cost(goal), 0, most)
        totals: list[Goal] = ["units", *range(len(self.candidates.needs))]
        program.add_rows(np.array([self.cost(each) for each in totals]), -INFINITY, INFINITY)
        for rows in self._rows:
            program.add_rows(*rows)
        return ceilings.impose(program)

    def _most_takes(self) -> Ints:
        """More tours of a candidate than any of its cells needs would make one needless."""
        pools, candidates = self._pools, self.candidates
        units = np.bincount(pools.class_of, pools.sizes)[pools.take_class].astype(int)
        if self._kept_of:
            return units
        needs = self._slack.cover(pools.take_tour).T.multiply(candidates.needs[-1].ravel())
        return np.asarray(np.minimum(units, needs.max(axis=1).toarray())) if len(units) else units

    def values(self, tours: Sequence[Tour]) -> Floats:
        """Tours that name their units, as a solution. Any that is of no use is left out."""
        pools, (own_takes, own_blocks) = self._pools, self._pools.columns_of(tours)
        takes = np.bincount(own_takes, minlength=len(pools.take_tour))
        blocks, kept = np.bincount(own_blocks, minlength=len(pools.block_link)), np.zeros(len(self._kept_of))
        kept[[self._kept_of[tour] for tour in tours if tour in self._kept_of]] = 1
        in_slots = np.bincount(self._slot + 1, takes, len(self._slot_sizes) + 1)[1:]
        used = [pools.subpool_of[unit] for unit in self.candidates.rosters(tours)]
        parts: dict[Part, object] = {
            Part.TAKES: takes,
            Part.BLOCKS: blocks[self._shared],
            Part.USED: np.bincount(np.array(used, int), minlength=len(pools.members)),
            Part.SHORT: self._slack.values(self._slack.cover(pools.take_tour) @ takes),
            Part.KEPT: kept,
            Part.EXCESS: np.maximum(in_slots - self._slot_sizes, 0),
        }
        if count := int(np.diff(self._first)[Part.PEAKS]):
            parts[Part.PEAKS] = _highest(self._location_load, takes, count)
        return self._vector(parts)

    def used(self, values: Floats) -> Ints:
        """By subpool, the fewest units for a solution's whole tours, unless a cap or a price needs more."""
        pools, counts = self._pools, whole_part(values)
        used = _highest(self._subpool_load, np.rint(self._blocks @ counts).astype(int), len(pools.members))
        rewarded = self.prices is not None and self.prices.fixed[pools.examples] < 0
        return np.where(rewarded | bool(self._caps), np.maximum(used, counts[self.span(Part.USED)]), used)

    def tours(self, values: Floats, used: Ints | None = None) -> list[Tour]:
        """A solution's whole tours, dealt to the units `used`. A tour's unit depends on no later tour."""
        pools, counts, used = self._pools, whole_part(values), self.used(values) if used is None else used
        parts, blocks = np.split(counts, self._first[1:-1]), np.rint(self._blocks @ counts).astype(int)
        takes, own_blocks = (each[parts[Part.KEPT] > 0].tolist() for each in self._planned)
        return pools.dealt(parts[Part.TAKES], blocks, used, dict(zip(own_blocks, takes, strict=True)))


def empty_program(columns: int, *, integer: bool, **options: object) -> Program:
    """With the settings that suit so many columns."""
    if not integer and columns > INTERIOR_COLUMNS:
        options = {"solver": "ipx", **options}
    return Program(integer=integer, untimed_nodes=UNTIMED_NODES, **options)


def whole_part(values: Floats) -> Ints:
    return np.floor(values + 1e-5).astype(int)


def _highest(load: tuple[Matrix, Ints, Ints], counts: Ints, owners: int) -> Ints:
    highest = np.zeros(owners, int)
    np.maximum.at(highest, load[1], np.rint(load[0] @ counts).astype(int))
    return highest


def _overlap(start: Ints, end: Ints, opens: Ints, window: int) -> Ints:
    """By window and tour, the periods that they share."""
    return np.asarray(np.maximum(np.minimum(end, opens + window - 1) - np.maximum(start, opens) + 1, 0))
