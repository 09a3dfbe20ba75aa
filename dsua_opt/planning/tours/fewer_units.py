"""Under `max_unmet`: plans with ever fewer units, down to where too much would be unmet."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates, Schedule
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.dates.local_search import DateSearch
from dsua_opt.model import PAPER_METHODS
from dsua_opt.model.arrays import ends_first
from dsua_opt.model.named_tours import open_tours, plan_with
from dsua_opt.model.needless import without_needless

from ..inputs.request import Request
from .choice import Choice, TourSet, candidates_for
from .other_dates import FITTED

UNTIMED_COUNTS = 12  # of units, that get more than a quick search
QUICK_ROUND = 0.05  # the share of a round of search that each count gets at first


def with_fewer_units(choice: Choice, request: Request, clock: Clock, rng: np.random.Generator) -> Choice:
    """Add a plan for each unit count at which one is worth having."""
    main, most_unmet = choice.tour_sets[0], request.max_unmet
    if most_unmet is None or main.problem.demand is None or main.first is None:
        return choice
    clock.tell("Trading units against unmet demand")
    candidates = choice.candidates or candidates_for(main.problem, request)
    descent = _Descent(
        candidates, candidates.schedule(open_tours(main.first, candidates.units)), most_unmet, rng
    )
    descent.go_down(clock.part(shares.Choosing.DESCENDING))
    while descent.lowest and not clock.expired and descent.improve(descent.lowest - 1, clock):
        descent.go_down(clock)
    for units in islice(
        ends_first(range(descent.lowest, descent.top + 1))[1:], None if clock.timed else UNTIMED_COUNTS
    ):
        if not clock.expired:
            descent.improve(units, clock)
    plans = filter(None, (plan_with(each.tours, candidates.problem, FITTED) for each in descent.worthwhile()))
    is_paper = request.method in PAPER_METHODS
    sets = [
        TourSet(plan.problem, is_paper, first=plan, max_units=plan.units)
        for plan in map(without_needless, plans)
    ]
    return replace(choice, tour_sets=[*choice.tour_sets, *sets], candidates=None if is_paper else candidates)


class _Descent:
    """The best schedule within `most_unmet` at each count of units from the `top` down to the `lowest`."""

    def __init__(
        self, candidates: Candidates, top: Schedule, most_unmet: int, rng: np.random.Generator
    ) -> None:
        self._candidates, self._most_unmet, self._rng = candidates, most_unmet, rng
        self.top, self._best, self._search = top.units, {top.units: top}, DateSearch(candidates, rng)

    @property
    def lowest(self) -> int:
        return min(self._best)

    def go_down(self, clock: Clock) -> None:
        """Let one unit go at a time, with a quick search for as long as there is time."""
        while self.lowest and not clock.interrupted:
            above = self._best[self.lowest]
            self._search.restart(above.tours, self.lowest - 1)
            found = [self._search.best]
            if not clock.expired:
                self._search.run(above.unmet, QUICK_ROUND)
                found.append(self._search.best)
            lawful = (self._candidates.schedule(self._candidates.lawful(each.tours)) for each in found)
            if not self._take(self.lowest - 1, min(lawful, key=lambda each: each.rank)):
                return

    def improve(self, units: int, clock: Clock) -> bool:
        known = [self._best[each].tours for each in (units, units + 1) if each in self._best]
        part = clock.part(shares.Choosing.ONE_COUNT)
        return self._take(units, fit(self._candidates, Target(units, False), known, part, self._rng).schedule)

    def _take(self, units: int, schedule: Schedule) -> bool:
        if schedule.unmet[-1] > self._most_unmet or not (schedule.tours or self._candidates.locked):
            return False
        self._best[units] = min(schedule, self._best.get(units, schedule), key=lambda each: each.rank)
        return True

    def worthwhile(self) -> Iterator[Schedule]:
        """Below the top, each that no lower total puts ahead of a better one by priority."""
        last = self._best[self.top]
        for each in (self._best[units] for units in range(self.top - 1, self.lowest - 1, -1)):
            if each.unmet[-1] > last.unmet[-1] or each.unmet <= last.unmet:
                yield (last := each)
