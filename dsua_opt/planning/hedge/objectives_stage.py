"""The stage of a hedge that works on the objectives other than units and unmet demand."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, count, islice

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.prices import Prices, prices_of
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.dates.roster_combinations import rules_may_keep
from dsua_opt.hedging.incumbents import Hedge, Incumbents
from dsua_opt.hedging.least_unmet import Fitting
from dsua_opt.hedging.programs import Programs
from dsua_opt.hedging.rematching import Rematcher
from dsua_opt.hedging.tail_costs import TailCost, tail_cost
from dsua_opt.model import Floats, groups
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.objectives import Measure
from dsua_opt.search.scoring import LINEAR_TOTALS, Scorer, sign_of

from .archive import HedgeArchive

ASIDE = 0.02  # the weight of the other objectives, at one's end of the front
SWEEPS = 2  # for each plan
MOST_COUNTS = 6  # of units, among which the plans are spread
IDLE_ROUNDS = 4  # through all the counts and ends, with no new plan, after which there is no more to find


class ObjectivesStage:
    """`bounds` are by objective and number of units."""

    def __init__(
        self,
        options: TreeCandidates,
        scorer: Scorer,
        archive: HedgeArchive,
        rng: np.random.Generator,
        clock: Clock,
    ) -> None:
        self._options, self._archive, self._rng, candidates = options, archive, rng, options.candidates
        self._measures = [each.for_problem(candidates.catalogue) for each in scorer.priced]
        self._prices = {
            each.name: prices_of(candidates, each, clock)
            for each in self._measures
            if each.per == "tour" and each.same_as is None and each.total in LINEAR_TOTALS
        }
        self.bounds: dict[str, dict[int, float]] = {}

    def price(self, fitting: Fitting, known: Incumbents, most_units: int, clock: Clock) -> None:
        """Choose the dates for each sum over tours, with the most units and with the fewest."""
        sums = [each for each in self._measures if self._prices.get(each.name) and each.total == "sum"]
        tasks = [(each, units) for each in sums for units in dict.fromkeys([most_units, known.best.units])]
        for at, (measure, units) in enumerate(tasks):
            prices = self._prices[measure.name]
            part = clock.part(1 / (len(tasks) - at))
            assert prices is not None
            if (programs := Programs(self._options, prices)).can_solve_whole(part):
                orders, least = programs.cheapest(units, known.best.rank, part)
                self._note_bound(measure, prices, least, range(known.units_bound, units + 1))
                if orders is not None:
                    self._archive.add(fitting.mended(orders, units, part).orders)

    def _note_bound(self, measure: Measure, prices: Prices, least: Sequence[float], counts: range) -> None:
        """The program has no needless tours, which a rule may keep and a price reward."""
        if least and not (rules_may_keep(self._options.candidates) and prices.by_tour.min() < 0):
            bound = rounded(sign_of(measure) * least[0] + measure.plus)
            self.bounds.setdefault(measure.name, {}).update(dict.fromkeys(counts, bound))

    def rematch(self, starts: Sequence[Hedge], most_units: int, plans: int | None, clock: Clock) -> None:
        """So many plans, or as many as the time allows. The first of the `starts` leaves the least unmet."""
        if not (costs := self._costs(starts[0].orders)):
            return
        counts = (
            np.linspace(starts[0].units, max(most_units, starts[0].units), MOST_COUNTS).round().astype(int)
        )
        spread = sorted(set(counts.tolist()))
        targets = [(starts[0], spread[at]) for at in ends_first(range(len(spread)))]
        targets[1:1] = [(each, each.units) for each in starts[1:]]
        idle = 0
        every = ((weights, *target) for weights in self._weights(len(costs)) for target in targets)
        for weights, start, units in islice(every, plans):
            if idle > IDLE_ROUNDS * len(targets) * len(costs) or not self._archive.has_time(clock):
                break
            orders = self._archive.best_for(costs, weights, start, units)
            is_first, costs = orders is None, self._costs(orders or start.orders)
            orders = orders or start.orders
            rematcher = Rematcher(self._options, list(zip(costs.values(), weights, strict=True)))
            working = self._options.busiest_units(orders, units)
            part = clock.part(less=self._archive.seconds_needed)
            for sweep in range(SWEEPS + is_first):
                orders = rematcher.swept(orders, working, self._rng, part, myopic=is_first and not sweep)
            idle = 0 if self._archive.add(orders) else idle + 1

    def _weights(self, size: int) -> Iterator[Floats]:
        """All alike, each nearly alone, and then at random."""
        ends = np.maximum(np.eye(size), ASIDE)
        return chain([np.ones(size)], ends, (self._rng.dirichlet(np.ones(size)) for _ in count()))

    def _costs(self, orders: Orders) -> dict[str, TailCost]:
        """Measured around the likeliest future of these orders."""
        options = self._options
        units, tours = options.taken_in(orders, options.futures.likeliest_first[0]).T
        sample = [(int(units[part[0]]), tours[part].tolist()) for part in groups(units)]
        every = {
            each.name: tail_cost(options.candidates, each, self._prices.get(each.name), sample)
            for each in self._measures
        }
        return {name: cost for name, cost in every.items() if cost}
