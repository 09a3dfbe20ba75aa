"""The hedged plans that have been checked and scored, and that no other beats."""

from __future__ import annotations

from collections.abc import Callable, Iterable

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Hedging
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.hedging.incumbents import Hedge
from dsua_opt.hedging.tree_rosters import TreeRosters
from dsua_opt.model import Floats
from dsua_opt.search.archive import ranges
from dsua_opt.search.scoring import cost_of

from ..inputs.request import Request
from .scoring import Scored, scored, unbeaten_among


class HedgeArchive:
    """`on_change` is called when the `plans` have changed."""

    def __init__(self, options: TreeCandidates, request: Request, on_change: Callable[[], None]) -> None:
        self._options, self._request, self._on_change = options, request, on_change
        self.plans: list[Scored] = []
        self._rosters, self._seen = TreeRosters(options), set[int]()
        self._tours = len(options.futures) * len(options.candidates.problem.tours)

    def add(self, orders: Orders) -> bool:
        """Returns whether the plan is kept."""
        if self._options.candidates.problem.rules:
            # A tour that a rule asked of one unit may have gone to another.
            self._rosters.take_lawful(orders)
            self._rosters.cancel_needless()
            orders = self._rosters.orders
        if (key := hash(np.concatenate(orders).tobytes())) in self._seen:
            return False
        self._seen.add(key)
        return self.take([scored(orders, self._options, self._request.scorer)])

    def take(self, plans: Iterable[Scored]) -> bool:
        before = {each.plan for each in self.plans}
        self.plans = unbeaten_among([*self.plans, *plans], self._request.scorer, self._request.max_unmet)
        if has_changed := before != {each.plan for each in self.plans}:
            self._on_change()
        return has_changed

    @property
    def seconds_needed(self) -> float:
        """To score one more plan, and to save them all."""
        return self._tours * (
            Hedging.SCORING_SECONDS_A_TOUR + len(self.plans) * Hedging.SAVING_SECONDS_A_TOUR
        )

    def has_time(self, clock: Clock) -> bool:
        return clock.remaining > self.seconds_needed

    def best_for(self, names: Iterable[str], weights: Floats, start: Hedge, units: int) -> Orders | None:
        """Among the plans with a start's rank and at most so many units, unless the start is alone there."""
        near = [each for each in self.plans if each.plan.rank == start.rank and each.plan.units <= units]
        if not near or (len(near) == 1 and np.array_equal(near[0].orders, start.orders)):
            return None
        objectives = {each.name: each for each in self._request.scorer.objectives}
        costs = np.array([[cost_of(objectives[name], each.scores[name]) for name in names] for each in near])
        low, high = ranges(costs)
        return near[int(((costs - low) / np.where(high > low, high - low, 1) @ weights).argmin())].orders
