"""Orders and bounds from the program: on the whole tree, or part by part."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.prices import Prices
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.exact.costs.precision import Precision
from dsua_opt.exact.highs import INFINITY, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.tour_program import TourProgram
from dsua_opt.exact.program.tree_program import Goal, TreeProgram
from dsua_opt.model import Floats
from dsua_opt.model.futures.risk import WORST, Rank

from .parts import Part, Splitter
from .rounding import in_rank, lowest

CHOICES_IN_A_SECOND = 2400  # the time grows as the square of the columns,
SIMPLEX_GAIN = 1.5  # and so many times more are solved where the simplex method suits
UNTIMED_CHOICES, FIRST_PART_CHOICES = 10_000, (3000, 1500)
SECONDS_A_PART, GROWTH = 0.05, 2  # parts of twice the size take so many times as long in all
TOLERANCE = 1e-6


class Found(NamedTuple):
    """`orders` may break a rule that the program does not know. `bounds` are on the goals in turn, each among
    the plans that meet the bounds before it. An infinite one says that there is no solution.
    """

    orders: Orders | None
    bounds: tuple[float, ...] = ()


class Programs:
    def __init__(self, options: TreeCandidates, prices: Prices | None = None) -> None:
        self._options, self._candidates = options, options.candidates
        self.model = TourProgram(options.candidates, caps=True, prices=prices)
        by_period = np.bincount(self._candidates.start[self.model.tour_of], minlength=self._candidates.width)
        before = np.concatenate([[0], by_period.cumsum()])
        self._sizes = before[options.stop] - before[options.first]  # by branch, in choices
        self._every = range(len(options.futures))
        self.splitter = Splitter(options, self._sizes)

    @cached_property
    def _rate(self) -> float:
        suits_simplex = self.on([0]).suits_simplex and self._options.risk != WORST
        levels = self._options.needs.shape[1]
        return CHOICES_IN_A_SECOND * (SIMPLEX_GAIN if suits_simplex else 1) / math.sqrt(levels)

    def can_solve_whole(self, clock: Clock) -> bool:
        most = self._rate * math.sqrt(clock.remaining) if clock.timed else UNTIMED_CHOICES
        return bool(self._sizes.sum() <= most)

    def on(self, futures: Sequence[int], *, covering: bool = False) -> TreeProgram:
        return TreeProgram(self.model, self._options, futures, covering=covering)

    def counted(self, units: int) -> int:
        return units - len(self._candidates.in_use)

    def least_unmet(self, units: int, clock: Clock) -> Found:
        values, bounds = in_rank(whole := self.on(self._every), self.counted(units), clock, bounded=True)
        return Found(None if values is None else self._dealt(whole.by_future(values)), bounds)

    def fewest_units(self, units: int, rank: Rank | None, clock: Clock) -> Found:
        """Among plans that have no worse a rank or, with none, that leave nothing unmet."""
        whole, ceilings = self._within(units, rank)
        values, bound = lowest(whole, whole.units, ceilings, clock, bounded=True)
        orders = None if values is None else self._dealt(whole.by_future(values))
        return Found(
            orders,
            (max(0, bound if bound == INFINITY else rounded_up(bound)) + len(self._candidates.in_use),),
        )

    def cheapest(self, units: int, rank: Rank, clock: Clock) -> Found:
        """The lowest mean of the prices. The bound is none if a unit's being used has a price."""
        prices = self.model.prices
        assert prices is not None
        whole, ceilings = self._within(units, rank)
        cost = whole.lifted(self.model.priced(prices))
        precision = Precision(cost, np.append(cost, prices.paid), whole.choices + units)
        goal = Goal(cost / precision.unit, 1.0)
        values, bound = lowest(whole, goal, ceilings, clock, bounded=True, gap=precision.gap)
        has_bound = math.isfinite(bound) and not prices.fixed.any()
        orders = None if values is None else self._dealt(whole.by_future(values))
        return Found(orders, (precision.least(bound, prices.paid),) if has_bound else ())

    def _within(self, units: int, rank: Rank | None) -> tuple[TreeProgram, Ceilings]:
        if rank is None or rank.covers_all:
            return self.on(self._every, covering=True), Ceilings(self.counted(units))
        whole = self.on(self._every)
        figures = (*rank.risk, *rank.means)[-len(whole.goals) :]
        most = [
            math.floor(goal.scale * each + TOLERANCE) for goal, each in zip(whole.goals, figures, strict=True)
        ]
        return whole, Ceilings(self.counted(units), most)

    def in_turn(
        self, parts: Iterable[Part], units: int, clock: Clock, *, covering: bool = False
    ) -> tuple[Orders, bool]:
        """Each part is planned with the tours of the earlier ones as they are.

        That is for the least unmet or, if `covering`, the fewest units. Also returns whether all were
        planned.
        """
        options, model, counted = self._options, self.model, self.counted(units)
        counts, settled = np.zeros((len(self._every), len(model.most))), list[int]()
        choices, used = counts[:, : model.choices], model.used(counts[0])
        branch_of = options.branch_at[:, self._candidates.start[model.tour_of]]  # by future and choice
        for futures, weights, branches in parts:
            part = TreeProgram(model, options, futures, covering=covering, weights=weights)
            part.settle(choices[futures], np.array(settled), used)
            if covering:
                values = lowest(part, part.units, Ceilings(counted), clock, bounded=False)[0]
            else:
                values = in_rank(part, counted, clock)[0]
            if values is None:
                return self._dealt(counts), False
            for future, own in zip(futures, part.by_future(values), strict=True):
                is_settled = (branch_of == branch_of[future]) & np.isin(branch_of[future], branches)
                np.copyto(choices, own[: model.choices], where=is_settled)
                counts[:, model.choices :], used = own[model.choices :], model.used(own)
            settled += branches
            clock.tick()
        return self._dealt(counts), True

    def growing_parts(self, hardest_first: Sequence[int] | None, clock: Clock) -> Iterator[list[Part]]:
        """Ways to split the tree, into ever larger parts while the time allows."""

        def seconds_for(most: int) -> float:
            sizes = [size for _, size in self.splitter.from_the_root(most, hardest_first)]
            return sum(SECONDS_A_PART + (size / self._rate) ** 2 for size in sizes)

        first = next((each for each in FIRST_PART_CHOICES if seconds_for(each) <= clock.remaining), 0)
        for most in self._doubling(first, clock):
            yield [part for part, _ in self.splitter.from_the_root(most, hardest_first)]

    def growing_groups(self, clock: Clock) -> Iterator[list[list[int]]]:
        """Ways to group the futures, in the same way."""
        return map(self.splitter.neighbours, self._doubling(FIRST_PART_CHOICES[0], clock))

    def _doubling(self, most: int, clock: Clock) -> Iterator[int]:
        while True:
            began = clock.elapsed
            yield most
            has_time = clock.timed and GROWTH * (clock.elapsed - began) < clock.remaining
            if not has_time or most >= self._sizes.sum():
                return
            most = max(2 * most, FIRST_PART_CHOICES[-1])

    def _dealt(self, counts: Floats) -> Orders:
        """Down the tree. Futures with the same tours so far have the same units for them."""
        candidates, tree = self._candidates, self._options.tree
        used, taken = np.max([self.model.used(each) for each in counts], axis=0), {}
        for leaf in tree.leaves:
            tours = self.model.tours(counts[future := tree.branches[leaf].futures[0]], used)
            units = np.array([candidates.number[tour.unit] for tour in tours], int)
            taken[future] = np.column_stack([units, candidates.numbers(tours)])
        return self._options.orders_of(taken)
