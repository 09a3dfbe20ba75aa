"""The least unmet demand over a tree of futures, and the fewest units for that."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Choosing, Hedging
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.model import Floats
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.futures.risk import WORST, Rank, rank_of
from dsua_opt.online.staffer import Staffer, by_period, taken_in
from dsua_opt.seeds.ordering import ROUND_ROBIN

from .foresight import Foresight
from .programs import Programs
from .rematching import Rematcher
from .roster_search import RosterSearch

PATIENCE, BRIEF_PATIENCE = 30, 3  # in sweeps of the search that bring nothing
STEEPNESS, LIKELIEST_SWEEPS = 4.0, 3  # under rules, each future outweighs the next likeliest so many times


class Hedge(NamedTuple):
    """Orders that keep every rule. Of two, the lower `merit` is better."""

    orders: Orders
    rank: Rank
    units: int

    @property
    def merit(self) -> tuple[Rank, int]:
        return self.rank, self.units


class Fitting:
    """`found` has every plan that was the best in its time, and `on_found` is told of each.

    `unmet_bounds` are by the most units, and no plan's `Rank.risk` is below them. No plan with the `best`
    one's rank has fewer units than `units_bound`.
    """

    def __init__(
        self, options: TreeCandidates, rng: np.random.Generator, on_found: Callable[[], None]
    ) -> None:
        self._options, self._rng, self._on_found = options, rng, on_found
        self.programs, self._search = Programs(options), RosterSearch(options, rng)
        self.foresight = Foresight(options, self.programs)
        self.found: list[Hedge] = []
        self.unmet_bounds: dict[int, tuple[float, ...]] = {}
        self._units_bounds: dict[Rank | None, float] = {}  # None is for covering every future
        self.units_if_known: Floats = np.array([np.nan])
        self._if_known: dict[int, Floats] = {}
        demand = options.needs[:, -1].sum(axis=1)
        self._hardest_first: list[int] = np.lexsort((-demand.sum(axis=1), -demand.max(axis=1))).tolist()

    @property
    def best(self) -> Hedge:
        return min(self.found, key=lambda each: each.merit)

    def best_with(self, units: int) -> Hedge:
        return min((each for each in self.found if each.units <= units), key=lambda each: each.merit)

    @property
    def units_to_cover(self) -> float:
        """A bound on the units that leave nothing unmet, which is infinite if those allowed cannot."""
        return self._units_bounds.get(None, 0)

    @property
    def units_bound(self) -> int:
        rank, in_use = self.best.rank, len(self._options.candidates.in_use)
        too_few = [units + 1 for units, least in self.unmet_bounds.items() if least > rank.risk]
        known = [bound for other, bound in self._units_bounds.items() if other is not None and other >= rank]
        return int(
            min(
                self.best.units,
                max([in_use, *too_few, *known, self.units_to_cover if rank.covers_all else 0]),
            )
        )

    def note(self, orders: Orders) -> Hedge:
        """Take in orders that keep every rule."""
        hedge = Hedge(orders, self._options.rank(orders), self._options.units_in(orders))
        self.found.append(hedge)
        self._on_found()
        return hedge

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
        return self.note(self._search.best)

    def seed(self, units: int) -> None:
        """Send units only when they may be needed."""
        options, staffer = self._options, Staffer(self._options.candidates)
        present = np.isin(
            np.arange(len(options.candidates.units)), options.busiest_units(Orders.of([]), units)
        )
        run, taken = staffer.new_run(), {}
        whole_needs = options.safe_needs + staffer.opening.cover.T
        for future in (options.tree.branches[leaf].futures[0] for leaf in options.tree.leaves):
            staffer.staff(ROUND_ROBIN, present, by_period(whole_needs[[future]]), run)
            taken[future] = taken_in(run)
        self._search.restart(options.orders_of(taken), units)
        self.note(self._search.best)

    def cover(self, units: int, clock: Clock) -> None:
        """The fewest units that leave nothing unmet, unless it is seen that so many cannot."""
        self.units_if_known = self.foresight.units(units, self._hardest_first, clock.part(Hedging.FORESIGHT))
        self._need(*self.units_if_known)
        for orders in (
            self._covering(units, clock.part(Hedging.PROGRAM)) if self.units_to_cover <= units else ()
        ):
            used = max(self._options.units_in(orders), int(self.units_to_cover))
            orders = self.lawful(orders, used, clock)
            for most in dict.fromkeys([used, units]):
                if self._improve(
                    orders, most, lambda rank: rank.covers_all, BRIEF_PATIENCE, clock
                ).rank.covers_all:
                    break

    def _need(self, *bounds: float) -> None:
        """Take in bounds on the units that leave nothing unmet, of which some may be NaN."""
        self._units_bounds[None] = np.fmax.reduce(bounds, initial=self.units_to_cover)

    def _covering(self, units: int, clock: Clock) -> Iterator[Orders]:
        """From the whole program, or from ever larger parts until the fewest units are reached."""
        programs = self.programs
        if programs.can_solve_whole(clock):
            orders, bounds = programs.fewest_units(units, None, clock)
            self._need(*bounds)
            if orders is not None and self.units_to_cover <= units:
                yield orders
            return
        order = sorted(self._hardest_first, key=lambda future: -np.nan_to_num(self.units_if_known[future]))
        for parts in programs.growing_parts(order, clock):
            self._need(self.foresight.units_for(parts[0].futures, units, clock))
            is_fewest = self.best.rank.covers_all and self.best.units == self.units_to_cover
            if is_fewest or self.units_to_cover > units:
                return
            yield programs.in_turn(parts, units, clock, covering=True)[0]

    def lower_unmet(self, units: int, clock: Clock, patience: int = PATIENCE) -> None:
        """With at most so many units."""
        for orders in self._least_unmet(units, clock.part(Hedging.PROGRAM)):
            self.note(self.lawful(orders, units, clock))
            if self.programs.model.is_exact and not self._options.candidates.problem.rules:
                patience = min(patience, BRIEF_PATIENCE)  # the search knows no more than the program
        nearest = min(self.found, key=lambda each: (max(each.units, units), each.rank))
        self._improve(nearest.orders, units, self._meets_bound(units), patience, clock)

    def _least_unmet(self, units: int, clock: Clock) -> Iterator[Orders]:
        """From the whole program, or from ever larger parts. Groups of futures then raise the bound."""
        programs = self.programs
        if programs.can_solve_whole(clock):
            orders, bounds = programs.least_unmet(units, clock)
            self._bound(units, bounds)
            if orders is not None:
                yield orders
            return
        self.unmet_if_known(units, clock.part(Hedging.FORESIGHT))
        programs.splitter.stress(np.nan_to_num(self._if_known[units][:, -1]))
        order = self._hardest_first if self._options.risk == WORST else None
        for parts in programs.growing_parts(order, clock.part(Hedging.PARTS)):
            yield programs.in_turn(parts, units, clock)[0]
            if self._meets_bound(units)(self.best_with(units).rank):
                return
        for groups in programs.growing_groups(clock.part(Hedging.GROUPS)):
            self._bound_by(self.foresight.unmet(groups, units, clock), units)
            if self._meets_bound(units)(self.best_with(units).rank):
                return

    def _bound_by(self, by_future: Floats, units: int) -> tuple[float, ...]:
        """Where a future's group has no bound, it has the one from its being known."""
        known = np.nan_to_num(np.where(np.isnan(by_future), self._if_known[units], by_future))
        risk = rank_of(known, self._options.futures.chances, self._options.risk).risk
        self._bound(units, risk)
        return risk

    def _bound(self, units: int, bounds: tuple[float, ...]) -> None:
        levels = self._options.needs.shape[1]
        whole = tuple(np.maximum.accumulate([*bounds, *[0.0] * levels][:levels]).tolist())
        self.unmet_bounds[units] = max(whole, self.unmet_bounds.get(units, ()))

    def _meets_bound(self, units: int) -> Callable[[Rank], bool]:
        return lambda rank: (
            rank.covers_all or (not rank.weightless and rank.risk <= self.unmet_bounds.get(units, ()))
        )

    def unmet_if_known(self, units: int, clock: Clock) -> tuple[float, ...] | None:
        """A bound on the risk, were the future known from the start. None if the time did not allow one."""
        if units not in self._if_known:
            self._if_known[units] = self.foresight.unmet(
                [[each] for each in self._options.futures.likeliest_first], units, clock
            )
        risk = self._bound_by(alone := self._if_known[units], units)
        return None if np.isnan(alone).any() else risk

    def lower_units(self, clock: Clock) -> None:
        """With no worse a rank than the best."""
        rank, part = self.best.rank, clock.part(Hedging.PROGRAM)
        if not rank.covers_all and self.programs.can_solve_whole(part):
            orders, (bound,) = self.programs.fewest_units(self.best.units, rank, part)
            self._units_bounds[rank] = bound if math.isfinite(bound) else 0
            if orders is not None and (units := self._options.units_in(orders)) < self.best.units:
                self._improve(self.lawful(orders, units, clock), units, rank.__ge__, BRIEF_PATIENCE, clock)
        step, patience = 1, PATIENCE if rank.covers_all else BRIEF_PATIENCE
        while self.best.units > self.units_bound and not clock.expired:
            best = self.best
            units = max(best.units - step, self.units_bound)
            reached = self._improve(best.orders, units, best.rank.__ge__, patience if step == 1 else 1, clock)
            if reached.rank > best.rank and step == 1:
                break
            step = 2 * step if reached.rank <= best.rank else 1

    def mended(self, orders: Orders, units: int, clock: Clock) -> Hedge:
        """A program's orders, made lawful. If that costs cover, the search tries to restore the best rank."""
        hedge = self._improve(
            self.lawful(orders, units, clock), units, self.best.rank.__ge__, BRIEF_PATIENCE, clock
        )
        return hedge if hedge.rank <= self.best.rank else self.best

    def trade(self, most_unmet: int, counts: int, clock: Clock) -> None:
        """Plans with fewer units, down to where more than so much is unmet.

        The search goes through the numbers of units, and the program then works on a few `counts` among them.
        """
        top = hedge = self.best
        fewest, descent = len(self._options.candidates.in_use), clock.part(Choosing.DESCENDING)
        while hedge.units > fewest and hedge.rank.risk[-1] <= most_unmet and not descent.expired:
            step = 1 + (top.units - hedge.units) // counts
            self._search.restart(hedge.orders, max(fewest, hedge.units - step))
            self._search.sweep(self._options.futures.chances, 0, descent)
            self._search.rosters.cancel_needless()
            hedge = self.note(self._search.rosters.orders)
        lowest = hedge.units
        waiting = np.unique(np.linspace(lowest, top.units - 1, counts).round()).astype(int).tolist()
        waiting = [waiting[at] for at in ends_first(range(len(waiting)))] if lowest < top.units else []
        while waiting and not clock.expired:
            units = waiting.pop(0)
            self.lower_unmet(
                units, clock.part(max(1 / (len(waiting) + 1), Hedging.ONE_COUNT)), BRIEF_PATIENCE
            )
            if units == lowest > fewest and self.best_with(units).rank.risk[-1] <= most_unmet:
                waiting.append(lowest := max(fewest, units - 1 - (top.units - units) // counts))

    def settle(self, every: list[Hedge], units: int, most_unmet: float) -> None:
        """Take in all the plans that have at most so many units, and so much unmet on average."""
        for count in range(units + 1):
            if within := [each for each in every if each.units <= count]:
                best = min(within, key=lambda each: each.merit)
                self.found.append(best)
                if best.rank.risk[-1] <= most_unmet:
                    self.unmet_bounds[count] = best.rank.risk
        self._units_bounds[self.best.rank] = self.best.units
        if not self.best.rank.covers_all:
            self._units_bounds[None] = units + 1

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
        return None if clock.expired else self.note(lawful)
