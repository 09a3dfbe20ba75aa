"""The least unmet demand over a tree of futures, and the fewest units for that."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Choosing, Hedging
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.model import Floats
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.futures.risk import WORST, Rank, rank_of
from dsua_opt.online.staffer import Staffer, by_period, taken_in
from dsua_opt.seeds.ordering import FIRST_FIT

from .foresight import Foresight
from .incumbents import Hedge, Incumbents
from .programs import Programs
from .rematching import Rematcher
from .roster_search import RosterSearch

PATIENCE, BRIEF_PATIENCE = 30, 3  # in sweeps of the search that bring nothing
FIRST_STEP = 0.02  # of a program's units, that are added if rules leave them too few
STALLED = 0.6  # of the unmet demand, that one sweep leaves
STEEPNESS, LIKELIEST_SWEEPS = 4.0, 3  # under rules, each future outweighs the next likeliest so many times


class Fitting:
    """It adds what it finds and proves to the `incumbents`. `units_if_known` are bounds by future."""

    def __init__(self, options: TreeCandidates, incumbents: Incumbents, rng: np.random.Generator) -> None:
        self._options, self._known, self._rng = options, incumbents, rng
        self.programs, self._search = Programs(options), RosterSearch(options, rng)
        self.foresight = Foresight(options, self.programs)
        self._is_exact = self.programs.model.is_exact and not options.candidates.problem.rules
        self.units_if_known: Floats = np.array([np.nan])
        demand = options.needs[:, -1].sum(axis=1)
        self._hardest_first: list[int] = np.lexsort((-demand.sum(axis=1), -demand.max(axis=1))).tolist()

    def lawful(self, orders: Orders, units: int, clock: Clock) -> Orders:
        """A program's orders, with other units where theirs are barred, and without what is barred still."""
        if not self.programs.model.is_exact:
            working = np.union1d(orders.units, self._options.busiest_units(orders, units))
            orders = Rematcher(self._options).swept(orders, working, self._rng, clock)
        self._search.restart(orders, units)
        return self._search.best

    def _improve(
        self, orders: Orders, units: int, goal: Callable[[Rank], bool], patience: int, clock: Clock
    ) -> Hedge:
        self._search.restart(orders, units)
        self._search.improve(goal, patience, clock)
        return self._known.note(self._search.best)

    def seed(self, units: int) -> None:
        """Send units only when they may be needed."""
        options, staffer = self._options, Staffer(self._options.candidates)
        present = np.isin(
            np.arange(len(options.candidates.units)), options.busiest_units(Orders.of([]), units)
        )
        run, taken = staffer.new_run(), {}
        whole_needs = options.safe_needs + staffer.opening.cover.T
        for future in (options.tree.branches[leaf].futures[0] for leaf in options.tree.leaves):
            staffer.staff(FIRST_FIT, present, by_period(whole_needs[[future]]), run)
            taken[future] = taken_in(run)
        self._search.restart(options.orders_of(taken), units)
        self._known.note(self._search.best)

    def cover(self, units: int, clock: Clock) -> None:
        """The fewest units that leave nothing unmet, unless it is seen that so many cannot."""
        self.units_if_known = self.foresight.units(units, self._hardest_first, clock.part(Hedging.FORESIGHT))
        self._known.bound_cover(*self.units_if_known)
        if self._known.units_to_cover <= units:
            for orders in self._covering(units, self._for_program(clock)):
                self._complete(orders, units, clock)

    def _for_program(self, clock: Clock) -> Clock:
        return clock.part(Hedging.PROGRAM if self._is_exact else Hedging.PROGRAM_BESIDE_RULES)

    def _complete(self, orders: Orders, units: int, clock: Clock) -> None:
        """Make a program's orders lawful, and add ever more units until they cover every future."""
        count = max(self._options.units_in(orders), int(self._known.units_to_cover))
        orders = self.lawful(orders, count, clock)
        step = math.ceil(FIRST_STEP * count)
        while True:
            hedge = self._improve(orders, count, _covers_or_stalls(), 1, clock)
            is_beaten = self._known.best.rank.covers_all and self._known.best.units <= count + 1
            if is_beaten or count >= units or clock.expired:
                return
            orders, count, step = hedge.orders, min(count + step, units), 2 * step

    def _covering(self, units: int, clock: Clock) -> Iterator[Orders]:
        """From the whole program, or from ever larger parts until the fewest units are reached."""
        programs = self.programs
        if programs.can_solve_whole(clock):
            orders, bounds = programs.fewest_units(units, None, clock)
            self._known.bound_cover(*bounds)
            if orders is not None and self._known.units_to_cover <= units:
                yield orders
            return
        order = sorted(self._hardest_first, key=lambda future: -np.nan_to_num(self.units_if_known[future]))
        for parts in programs.growing_parts(order, clock):
            self._known.bound_cover(self.foresight.units_for(parts[0].futures, units, clock))
            is_fewest = (
                self._known.best.rank.covers_all and self._known.best.units == self._known.units_to_cover
            )
            if is_fewest or self._known.units_to_cover > units:
                return
            yield programs.in_turn(parts, units, clock, covering=True)[0]

    def lower_unmet(self, units: int, clock: Clock, patience: int = PATIENCE) -> None:
        """With at most so many units."""
        for orders in self._least_unmet(units, self._for_program(clock)):
            self._known.note(self.lawful(orders, units, clock))
            if self._is_exact:
                patience = min(patience, BRIEF_PATIENCE)  # the search knows no more than the program
        nearest = min(self._known.found, key=lambda each: (max(each.units, units), each.rank))
        self._improve(nearest.orders, units, partial(self._known.is_least, units), patience, clock)

    def _least_unmet(self, units: int, clock: Clock) -> Iterator[Orders]:
        """From the whole program, or from ever larger parts until the bound is met."""
        programs = self.programs
        if programs.can_solve_whole(clock):
            orders, bounds = programs.least_unmet(units, clock)
            self._known.bound_unmet(units, bounds)
            if orders is not None:
                yield orders
            return
        self._bound_by(alone := self.foresight.unmet_alone(units, clock.part(Hedging.FORESIGHT)), units)
        programs.splitter.stress(np.nan_to_num(alone[:, -1]))
        order = self._hardest_first if self._options.risk == WORST else None
        for parts in programs.growing_parts(order, clock.part(Hedging.PARTS)):
            yield programs.in_turn(parts, units, clock)[0]
            if self._known.is_least(units):
                return
        self._bound_by_groups(units, alone, clock.part(Hedging.GROUPS))

    def _bound_by_groups(self, units: int, alone: Floats, clock: Clock) -> None:
        """Ever larger ones, for as long as that raises the bound. A group with none keeps those `alone`."""
        for groups in self.programs.growing_groups(clock):
            before = self._known.unmet_bounds[units]
            found = self.foresight.unmet(groups, units, clock)
            self._bound_by(np.where(np.isnan(found), alone, found), units)
            if self._known.unmet_bounds[units] <= before or self._known.is_least(units):
                return

    def _bound_by(self, by_future: Floats, units: int) -> tuple[float, ...]:
        risk = rank_of(np.nan_to_num(by_future), self._options.futures.chances, self._options.risk).risk
        self._known.bound_unmet(units, risk)
        return risk

    def unmet_if_known(self, units: int, clock: Clock) -> tuple[float, ...] | None:
        """A bound on the risk, were the future known from the start. None if the time did not allow one."""
        risk = self._bound_by(alone := self.foresight.unmet_alone(units, clock), units)
        return None if np.isnan(alone).any() else risk

    def lower_units(self, clock: Clock) -> None:
        """With no worse a rank than the best."""
        rank, part = self._known.best.rank, self._for_program(clock)
        if not rank.covers_all and self.programs.can_solve_whole(part):
            orders, (bound,) = self.programs.fewest_units(self._known.best.units, rank, part)
            self._known.bound_units(rank, bound if math.isfinite(bound) else 0)
            if orders is not None and (units := self._options.units_in(orders)) < self._known.best.units:
                self._improve(self.lawful(orders, units, clock), units, rank.__ge__, BRIEF_PATIENCE, clock)
        patience = PATIENCE if rank.covers_all else BRIEF_PATIENCE
        step = max(1, (self._known.best.units - self._known.units_bound) // 4) if rank.covers_all else 1
        while step and self._known.best.units > self._known.units_bound and not clock.expired:
            best = self._known.best
            units = max(best.units - step, self._known.units_bound)
            reached = self._improve(best.orders, units, best.rank.__ge__, patience if step == 1 else 1, clock)
            step = 2 * step if reached.rank <= best.rank else (best.units - units) // 2

    def mended(self, orders: Orders, units: int, clock: Clock) -> Hedge:
        """A program's orders, made lawful. If that costs cover, the search tries to restore the best rank."""
        hedge = self._improve(
            self.lawful(orders, units, clock), units, self._known.best.rank.__ge__, BRIEF_PATIENCE, clock
        )
        return hedge if hedge.rank <= self._known.best.rank else self._known.best

    def trade(self, most_unmet: int, counts: int, clock: Clock) -> None:
        """Plans with fewer units, down to where more than so much is unmet.

        The search goes through the numbers of units, and the program then works on a few `counts` among them.
        """
        top = hedge = self._known.best
        fewest = len(self._options.candidates.in_use)
        descent = clock.part(Choosing.DESCENDING)
        while hedge.units > fewest and hedge.rank.risk[-1] <= most_unmet and not descent.expired:
            step = 1 + (top.units - hedge.units) // counts
            self._search.restart(hedge.orders, max(fewest, hedge.units - step))
            self._search.sweep(self._options.futures.chances, 0, descent)
            self._search.rosters.cancel_needless()
            hedge = self._known.note(self._search.rosters.orders)
        lowest = hedge.units
        waiting = np.unique(np.linspace(lowest, top.units - 1, counts).round()).astype(int).tolist()
        waiting = [waiting[at] for at in ends_first(range(len(waiting)))] if lowest < top.units else []
        while waiting and not clock.expired:
            units = waiting.pop(0)
            self.lower_unmet(
                units, clock.part(max(1 / (len(waiting) + 1), Hedging.ONE_COUNT)), BRIEF_PATIENCE
            )
            if units == lowest > fewest and self._known.best_with(units).rank.risk[-1] <= most_unmet:
                waiting.append(lowest := max(fewest, units - 1 - (top.units - units) // counts))

    def for_the_likeliest(self, units: int, clock: Clock) -> Hedge | None:
        """Plan for the likeliest future and, whenever it is ruled out, for the likeliest that is left."""
        order = self._options.futures.likeliest_first
        orders, is_whole = self.programs.in_turn(self.programs.splitter.one_by_one(order), units, clock)
        if not is_whole:
            return None
        lawful = self.lawful(orders, units, clock)
        if self._options.rank(lawful) > self._options.rank(orders):
            for _ in range(LIKELIEST_SWEEPS):
                self._search.sweep(STEEPNESS ** -np.argsort(order).astype(float), 0, clock)
            self._search.rosters.cancel_needless()
            lawful = self._search.rosters.orders
        return None if clock.expired else self._known.note(lawful)


def _covers_or_stalls() -> Callable[[Rank], bool]:
    """For a search whose ranks it is shown in turn."""
    before = math.inf

    def is_enough(rank: Rank) -> bool:
        nonlocal before
        has_stalled, before = rank.means[-1] > STALLED * before, rank.means[-1]
        return rank.covers_all or has_stalled

    return is_enough
