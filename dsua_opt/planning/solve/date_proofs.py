"""Programs on any dates, for the objectives that they can express: plans, and bounds that hold for all."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from itertools import accumulate

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.prices import prices_of
from dsua_opt.dates.least_unmet import dealt_again
from dsua_opt.dates.roster_combinations import rules_may_keep
from dsua_opt.dates.worst_rest import WorstRest
from dsua_opt.exact.costs.per_tour import CheapestTours
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.fewest_pairs import fewest_pairs
from dsua_opt.model import Bounds, Plan, Tour
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.loading import is_installed
from dsua_opt.plugins.objectives import Measure
from dsua_opt.search.neighbourhoods.date_space import DateSpace
from dsua_opt.search.scoring import Scorer, sign_of

from .proof_stage import Finding

MOST_CANDIDATES, MOST_UNTIMED_CANDIDATES = 60_000, 6000
Job = Callable[[Clock], Iterator[Finding]]


class DateProofs:
    """For plans with these `counts` of units that leave the least unmet."""

    def __init__(self, space: DateSpace, scorer: Scorer, counts: range) -> None:
        self._space, self._candidates, self._scorer, self._counts = space, space.candidates, scorer, counts
        self._unmet = list(accumulate(space.least_unmet))

    def jobs(self, clock: Clock) -> dict[str, Job]:
        """By the name of the objective. One that was built for a problem's own tours may price others
        wrongly.
        """
        if len(self._candidates) > (MOST_CANDIDATES if clock.timed else MOST_UNTIMED_CANDIDATES):
            return {}
        jobs: dict[str, Job] = {}
        for objective, measure in zip(self._scorer.priced, self._space.measures, strict=True):
            is_plain = isinstance(objective, Measure) or (
                is_installed(objective, "objective") and measure.name != "changes"
            )
            shape = measure.per, measure.total, measure.same_as
            if is_plain and shape == ("tour", "sum", None):
                jobs[measure.name] = partial(self._cheapest, measure)
            elif shape == ("rest", "min", "dwell") and measure.direction == "max":
                jobs[measure.name] = partial(self._worst_rest, measure)
        return jobs

    def _cheapest(self, measure: Measure, clock: Clock) -> Iterator[Finding]:
        if (prices := prices_of(self._candidates, measure, clock)) is None:
            return
        cheapest = CheapestTours(self._candidates, prices, self._unmet)
        # The program has no needless tours, which a rule or the current plan may keep, and a price reward.
        may_keep = bool(self._space.kept) or rules_may_keep(self._candidates)
        may_keep &= min(prices.by_tour.min(), prices.fixed.min()) < 0

        def bounds() -> dict[int, float]:
            values = {
                units: sign_of(measure) * least + measure.plus for units, least in cheapest.least.items()
            }
            return {
                units: float(each if each == round(each) else rounded(each)) + 0.0
                for units, each in values.items()
            }

        if not cheapest.model.is_too_large:
            found = cheapest.solve(self._counts, clock)
            yield from self._findings(measure, found, dict if may_keep else bounds, clock)

    def _worst_rest(self, measure: Measure, clock: Clock) -> Iterator[Finding]:
        worst = WorstRest(self._candidates, self._unmet)
        return self._findings(measure, worst.solve(self._counts, clock), worst.highest.copy, clock)

    def _findings(
        self,
        measure: Measure,
        found: Iterable[list[Tour]],
        bounds: Callable[[], dict[int, float]],
        clock: Clock,
    ) -> Iterator[Finding]:
        def tighten(values: dict[int, float], old: Bounds) -> Bounds:
            return replace(old, objectives=old.objectives | {measure.name: values}) if values else old

        for tours in found:
            yield Finding(self._plans_of(tours, clock), partial(tighten, bounds()))
        yield Finding([], partial(tighten, bounds()))

    def _plans_of(self, tours: list[Tour], clock: Clock) -> list[Plan]:
        """A program's tours may have the wrong units, since it pools them loosely and knows few rules."""
        candidates, lawful = self._candidates, self._candidates.lawful(tours)
        if len(lawful) < len(tours):
            most, part = self._counts[-1] - len(candidates.in_use), clock.part(shares.Fitting.DEALING)
            most = min(most, int(candidates.counted.sum()))
            lawful = candidates.lawful(
                dealt_again(candidates, tours, most, part, np.random.default_rng(0), rules=True)
            )
        plan = self._space.plan_of(lawful)
        return [plan] if plan and self._space.allows(plan.problem.unmet) else []

    def fewest_pairs(self, clock: Clock) -> Iterator[Finding]:
        ceilings = Ceilings(self._counts[-1] - len(self._candidates.in_use), self._unmet)
        if (pairs := fewest_pairs(self._candidates, ceilings, clock)) is not None:
            yield Finding([], lambda old: replace(old, pairs=max(old.pairs, pairs)))
