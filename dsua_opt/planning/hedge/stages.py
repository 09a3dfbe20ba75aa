"""From futures to a front: the least unmet and the fewest units, comparisons, and the other objectives."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Hedging, Overall
from dsua_opt.candidates.tree import TreeCandidates
from dsua_opt.hedging.enumeration import every_plan
from dsua_opt.hedging.incumbents import Hedge, Incumbents
from dsua_opt.hedging.least_unmet import Fitting
from dsua_opt.model import NoPlanError, Problem, Run, counted, within
from dsua_opt.model.futures.hedged_front import Comparison, HedgeBounds, HedgedFront
from dsua_opt.model.futures.tree import Tree
from dsua_opt.model.sizes import MAX_HEDGED_FUTURES, MAX_HEDGED_OPTIONS, MAX_HEDGED_TOURS
from dsua_opt.model.totals import rounded
from dsua_opt.model.wording import amount

from ..inputs.request import Request
from ..inputs.rules_on_record import waiver_notes
from ..solve.front_stage import versions
from ..tours.choice import candidates_for, default_max_units
from .archive import HedgeArchive
from .objectives_stage import ObjectivesStage
from .scoring import is_allowed, scored

MOST_LISTED = 3000  # plans that are scored, where all can be listed
FEWER_COUNTS = 6  # of units, at which unmet demand is traded for them
SMALLER = "give fewer futures, or longer periods"


def hedge_problem(problem: Problem, tree: Tree, risk: str, request: Request) -> HedgedFront:
    """`hedge`, for checked inputs. The problem is for the futures' envelope."""
    within(
        len(tree.futures),
        MAX_HEDGED_FUTURES,
        "futures to hedge",
        "give fewer, such as the worst of a simulation",
    )
    candidates = candidates_for(replace(problem, may_fall_short=request.allow_unmet), request)
    tours = len(tree.futures) * len(problem.tours)
    within(tours, MAX_HEDGED_TOURS, "tours in all the futures", SMALLER)
    within(
        len(tree.futures) * len(candidates), MAX_HEDGED_OPTIONS, "candidate tours in all the futures", SMALLER
    )
    with request.clock(tours).running() as clock:
        return _Hedging(TreeCandidates(candidates, tree, risk), request, clock).run()


class _Hedging:
    def __init__(self, options: TreeCandidates, request: Request, clock: Clock) -> None:
        self._options, self._request, self._clock = options, request, clock
        self._problem = options.candidates.problem
        self._rng = np.random.default_rng(request.seed)
        at_hand = len(options.candidates.units)
        self._most = min(request.max_units or at_hand, at_hand)
        self._known = Incumbents(options, self._look)
        self._fitting = Fitting(options, self._known, self._rng)
        self._archive = HedgeArchive(options, request, self._show)
        self._bounds: HedgeBounds | None = None  # once every plan has been tried
        self._objective_bounds: dict[str, dict[int, float]] = {}
        self._pairs: float | None = None
        self._comparison: Comparison | None = None
        self._next_look = 0.0

    def run(self) -> HedgedFront:
        clock = self._clock.part(less=self._archive.seconds_needed)
        request = self._request
        if (in_use := len(self._options.candidates.in_use)) > self._most:
            raise NoPlanError(f"the pins and the rules already need {in_use:,} units; raise --max-units.")
        self._fit(clock.part(Hedging.LEAST_UNMET))
        self._try_every_plan(clock.part(Hedging.EVERY_PLAN))
        if not request.allow_unmet and not self._known.best.rank.covers_all:
            raise NoPlanError(self._why_short())
        self._compare(clock.part(Hedging.COMPARING))
        if self._bounds is None:
            self._work_on_objectives(self._clock)
        front = self._front()
        if request.on_front:
            request.on_front(front)
        return front

    def _fit(self, clock: Clock) -> None:
        fitting, request, most = self._fitting, self._request, self._most
        first = clock.part(1 if request.max_unmet is None else Hedging.BESIDE_FEWER_UNITS)
        clock.tell("Covering every future")
        fitting.seed(most)
        fitting.cover(most, first.part(1 if self._known.best.rank.covers_all else Hedging.COVERING))
        if not self._known.best.rank.covers_all:
            clock.tell("Lowering the unmet demand")
            fitting.lower_unmet(most, first)
        if self._known.best.rank.covers_all or request.allow_unmet:
            clock.tell("Lowering the units")
            fitting.lower_units(
                first.part(1 if self._known.best.rank.covers_all else Hedging.UNITS_WHEN_SHORT)
            )
        if request.max_unmet is not None:
            clock.tell("Trading unmet demand for units")
            fitting.trade(request.max_unmet, FEWER_COUNTS, clock)

    def _top_units(self) -> int:
        """The most that a plan of the front may have."""
        usual = default_max_units(self._problem, self._known.best.units)
        return min(self._request.max_units or usual, self._most)

    def _is_allowed(self, hedge: Hedge) -> bool:
        return is_allowed(hedge.rank, self._known.best.rank, self._request.max_unmet)

    def _try_every_plan(self, clock: Clock) -> None:
        options, request = self._options, self._request
        first = self._known.best.rank.risk
        most_unmet = max(request.max_unmet or 0, first[-1])
        if most_unmet and len(first) > 1:  # more in all may be less in the first priority
            most_unmet = math.inf
        if request.generations == 0 or not (
            every := every_plan(options, self._top_units(), most_unmet, clock)
        ):
            return
        hedges = [Hedge(orders, rank, options.units_in(orders)) for rank, orders in every]
        self._known.settle(hedges, self._top_units(), most_unmet)
        allowed, plans = list(filter(self._is_allowed, hedges)), []
        if len(allowed) > MOST_LISTED or not (request.allow_unmet or self._known.best.rank.covers_all):
            return
        for hedge in allowed:
            if clock.expired:
                return
            plans.append(scored(hedge.orders, options, request.scorer))
        least = [each for each in plans if each.plan.rank == self._known.best.rank]
        bests: dict[str, dict[int, float]] = {
            each.name: {} for each in request.scorer.besides_units if each.name != "unmet"
        }
        for name, by_units in bests.items():
            better = min if request.scorer.directions[name] == "min" else max
            for _, plan, scores in least:
                if (value := scores[name]) is not None:
                    by_units[plan.units] = better(value, by_units.get(plan.units, value))
        pairs = min(each.plan.pairs for each in least)
        self._bounds = HedgeBounds(
            self._known.units_bound, self._known.unmet_bounds, pairs, bests, is_complete=True
        )
        self._archive.take(plans)

    def _why_short(self) -> str:
        units, futures = counted(self._most, "unit"), self._options.futures
        best, mend = self._known.best, "add units, or give --allow-unmet for the plan that leaves the least"
        unmet = self._options.unmet(self._options.cover(best.orders.options))[:, -1]
        left = (
            f"The best plan found leaves {counted(int(unmet.max()), 'unit-period')} unmet in future "
            f"{futures.names[unmet.argmax()]}, and {amount(best.rank.means[-1])} on average"
        )
        if self._known.units_to_cover > self._most:
            return f"{units} cannot cover every future, on any dates. {left}; {mend}."
        return (
            f"no plan was found in which {units} cover every future, though one may exist. {left}; give more "
            f"time, or {mend}."
        )

    def _compare(self, clock: Clock) -> None:
        clock.tell("Comparing with the likeliest future, and with foresight")
        fitting, units = self._fitting, self._known.best.units
        likeliest = fitting.for_the_likeliest(units, clock.part(Hedging.LIKELIEST))
        comparison = Comparison(units, likeliest.rank.risk if likeliest else None)
        if not self._known.best.rank.covers_all:
            comparison = replace(comparison, if_known=fitting.unmet_if_known(units, clock))
        elif not np.isnan(fitting.units_if_known).all():
            comparison = replace(comparison, units_if_known=int(np.nanmax(fitting.units_if_known)))
        self._comparison = comparison

    def _work_on_objectives(self, clock: Clock) -> None:
        fitting, request, top = self._fitting, self._request, self._top_units()
        clock.tell("Choosing units for the objectives")
        fewer = {
            self._known.best_with(each.units).units
            for each in self._known.found
            if each.units < self._known.best.units
        }
        starts = [self._known.best, *filter(self._is_allowed, map(self._known.best_with, sorted(fewer)))]
        for start in starts:
            if start is starts[0] or self._archive.has_time(clock):
                self._archive.add(start.orders)
        if request.generations == 0 or not self._archive.has_time(clock):
            return
        stage = ObjectivesStage(self._options, request.scorer, self._archive, self._rng, clock)
        self._objective_bounds = stage.bounds
        stage.price(fitting, self._known, top, clock.part(Hedging.PRICES))
        if self._known.best.rank.covers_all and request.scorer.pairs:
            pairs = fitting.foresight.pairs(top, clock.part(Hedging.FEWEST_PAIRS))
            self._pairs = (
                None if np.isnan(pairs).any() else rounded(float(pairs @ self._options.futures.chances))
            )
        stage.rematch(starts, top, request.generations, clock)

    def _look(self) -> None:
        """For a caller who watches, score the best plan so far, as often as the time allows."""
        began, best = self._clock.elapsed, self._known.best
        if (
            self._request.on_front
            and began >= self._next_look
            and (self._request.allow_unmet or best.rank.covers_all)
        ):
            self._archive.add(best.orders)
            self._next_look = began + (self._clock.elapsed - began) / Overall.WATCHING

    def _show(self) -> None:
        if self._request.on_front and not self._clock.interrupted:
            self._request.on_front(self._front())

    def _front(self) -> HedgedFront:
        request, problem, plans = self._request, self._problem, self._archive.plans
        is_best = min(each.plan.rank for each in plans) == self._known.best.rank
        bounds = self._bounds or HedgeBounds(
            self._known.units_bound if is_best else 0,
            dict(self._known.unmet_bounds),
            self._pairs,
            {name: dict(each) for name, each in self._objective_bounds.items()},
        )
        run = Run(
            "hedge", "any", request.seed, self._top_units(), request.time_limit, request.generations,
            seconds=round(self._clock.elapsed, 3), interrupted=self._clock.interrupted, versions=versions(),
            rules=tuple(rule.name for rule in problem.rules),
            limits=tuple(limit.describe() for limit in problem.limits), stages=self._clock.stages(),
        )  # fmt: skip
        return HedgedFront(
            problem,
            [each.plan for each in plans],
            request.scorer.directions,
            [each.scores for each in plans],
            bounds,
            self._comparison,
            run,
            tuple(waiver_notes(problem.waivers)),
        )
