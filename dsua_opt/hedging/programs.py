"""Orders and bounds from the program: on the whole tree, part by part, or on each future alone."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import in_threads
from dsua_opt.candidates.prices import Prices
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.exact.costs.precision import Precision
from dsua_opt.exact.highs import INFINITY, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.fewest_pairs import fewest_pairs
from dsua_opt.exact.program.tour_program import TourProgram
from dsua_opt.exact.program.tree_program import Goal, TreeProgram
from dsua_opt.model import Floats
from dsua_opt.model.futures.risk import WORST, Rank

from .rounding import in_rank, lowest

Result = TypeVar("Result")
CHOICES_IN_A_SECOND = 2400  # the time grows as the square of the columns,
SIMPLEX_GAIN = 1.5  # and so many times more are solved where the simplex method suits
UNTIMED_CHOICES, FIRST_PART_CHOICES = 10_000, 4000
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

    def can_solve_whole(self, clock: Clock) -> bool:
        gain = SIMPLEX_GAIN if self._on([0]).suits_simplex and self._options.risk != WORST else 1
        most = gain * CHOICES_IN_A_SECOND * math.sqrt(clock.remaining) if clock.timed else UNTIMED_CHOICES
        return bool(self._sizes.sum() <= most)

    def _on(self, futures: Sequence[int], *, covering: bool = False) -> TreeProgram:
        return TreeProgram(self.model, self._options, futures, covering=covering)

    def _counted(self, units: int) -> int:
        return units - len(self._candidates.in_use)

    def least_unmet(self, units: int, clock: Clock) -> Found:
        values, bounds = in_rank(whole := self._on(self._every), self._counted(units), clock, bounded=True)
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
            return self._on(self._every, covering=True), Ceilings(self._counted(units))
        whole = self._on(self._every)
        figures = (*rank.risk, *rank.means)[-len(whole.goals) :]
        most = [
            math.floor(goal.scale * each + TOLERANCE) for goal, each in zip(whole.goals, figures, strict=True)
        ]
        return whole, Ceilings(self._counted(units), most)

    def in_turn(
        self, parts: Iterable[list[int]], units: int, clock: Clock, *, covering: bool = False
    ) -> tuple[Orders, bool]:
        """Each group of futures is planned with the tours that it shares with earlier ones as they are.

        That is for the least unmet or, if `covering`, the fewest units. Also returns whether all were
        planned. If not, the later futures have only those shared tours.
        """
        options, model = self._options, self.model
        counts = np.zeros((len(self._every), len(model.most)))
        used = model.used(counts[0])
        settled, starts = np.zeros(len(options.first), np.bool_), self._candidates.start[model.tour_of]
        for futures in parts:
            fresh = options.member[:, futures].any(axis=1) & ~settled
            if not fresh.any():
                continue
            part = self._on(futures, covering=covering)
            part.settle(counts[futures, : model.choices], np.flatnonzero(settled), used)
            if covering:
                values = lowest(part, part.units, Ceilings(self._counted(units)), clock, bounded=False)[0]
            else:
                values = in_rank(part, self._counted(units), clock)[0]
            if values is None:
                break
            for future, own in zip(futures, part.by_future(values), strict=True):
                shared = (options.branch_at == options.branch_at[future])[:, starts]
                counts[:, : model.choices] = np.where(
                    shared, own[: model.choices], counts[:, : model.choices]
                )
                counts[:, model.choices :], used = own[model.choices :], model.used(own)
            settled |= fresh
            clock.tick()
        return self._dealt(counts), bool(settled.all())

    def parts(self, order: Sequence[int]) -> list[list[int]]:
        """As many of the first futures as make a small program, and then the others leaf by leaf."""
        tree, held, first = self._options.tree, set[int](), list[int]()
        leaves = list(dict.fromkeys(tree.leaf_of[future] for future in order))
        while leaves:
            held.update(tree.path_to(leaves[0]))
            if first and self._sizes[list(held)].sum() > FIRST_PART_CHOICES:
                break
            first += tree.branches[leaves.pop(0)].futures
        return [first, *(list(tree.branches[leaf].futures) for leaf in leaves)]

    def _dealt(self, counts: Floats) -> Orders:
        """Down the tree. Futures with the same tours so far have the same units for them."""
        candidates, tree = self._candidates, self._options.tree
        used, taken = np.max([self.model.used(each) for each in counts], axis=0), {}
        for leaf in tree.leaves:
            tours = self.model.tours(counts[future := tree.branches[leaf].futures[0]], used)
            units = np.array([candidates.number[tour.unit] for tour in tours], int)
            taken[future] = np.column_stack([units, candidates.numbers(tours)])
        return self._options.orders_of(taken)

    def _each_alone(
        self, solve: Callable[[int, Clock], Result], order: Sequence[int], clock: Clock
    ) -> list[Result]:
        """By future, on all threads."""
        alone = clock.part()
        alone.threads = 1
        results = in_threads(lambda future: solve(future, alone), order, clock.threads, clock.tick)
        return [result for _, result in sorted(zip(order, results, strict=True), key=lambda each: each[0])]

    def units_if_known(self, units: int, order: Sequence[int], clock: Clock) -> Floats:
        """By future, a bound on the units that would cover it, were it known. NaN if that was not reached.

        Once one is seen to need more than so many, the others are left.
        """

        def bound(future: int, own: Clock) -> float:
            if own.expired:
                return math.nan
            alone = self._on([future])
            nothing_unmet = Ceilings(self._counted(units), [0] * len(alone.goals))
            solution = alone.program(alone.units.cost, nothing_unmet, integer=False).solve(own)
            if solution.infeasible:
                own.cancel()
                return INFINITY
            return rounded_up(solution.bound) + len(self._candidates.in_use) if solution.optimal else math.nan

        return np.array(self._each_alone(bound, order, clock))

    def unmet_if_known(self, units: int, clock: Clock) -> Floats:
        """By future and level, a bound on what it would leave unmet, were it known. NaN if time ran out."""

        def bounds(future: int, own: Clock) -> list[float]:
            if own.expired:
                return [math.nan] * self._options.needs.shape[1]
            alone, ceilings = self._on([future]), Ceilings(self._counted(units))
            solutions = (alone.program(goal.cost, ceilings, integer=False).solve(own) for goal in alone.goals)
            return [rounded_up(each.bound) if each.optimal else math.nan for each in solutions]

        return np.array(self._each_alone(bounds, self._options.futures.likeliest_first, clock))

    def pairs_if_known(self, units: int, clock: Clock) -> Floats:
        """By future, a bound on the pairs of a plan that covers it. NaN if that was not reached."""

        def bound(future: int, own: Clock) -> float:
            if own.expired:
                return math.nan
            alone = self._candidates.with_needs(self._options.needs[future])
            least = fewest_pairs(alone, Ceilings(self._counted(units), [0] * len(alone.needs)), own)
            return math.nan if least is None else max(0, least)

        return np.array(self._each_alone(bound, self._every, clock))
