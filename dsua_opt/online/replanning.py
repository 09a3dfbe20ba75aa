"""The slow online rule: plan the periods that are left for a forecast, and again when it proves wrong."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dsua_opt.dates.local_search import DateSearch
from dsua_opt.kernels import online
from dsua_opt.model import Ints, Tour

from .rules import Moment
from .staffer import taken_in

Forecast = Callable[[Ints], Ints]  # from the needs seen so far to all of them, each by period, level and row
ROUND_SHARE = 0.1  # of a round of the search over dates


class Replanner:
    """For one future. Tours may start before they are needed, if that spares the forecast a gap."""

    def __init__(self, forecast: Forecast, seed: int) -> None:
        self._forecast, self._rng = forecast, np.random.default_rng(seed)
        self._expected: Ints | None = None
        self._plan: list[Tour] = []

    def __call__(self, moment: Moment) -> None:
        candidates, now = moment.staffer.candidates, moment.period
        if self._expected is None or (self._expected[now] != moment.seen[now]).any():
            self._expected = self._forecast(moment.seen)
            self._replan(moment, self._expected)
        due = [tour for tour in self._plan if tour.start == candidates.first + now]
        given = [
            moment.order(candidates.number[tour.unit], int(candidates.numbers([tour])[0])) for tour in due
        ]
        if not all(given):  # the search knows no rule of the user's
            moment.staff()
            self._expected = None

    def _replan(self, moment: Moment, expected: Ints) -> None:
        """Early starts use up units, so tours start when needed unless other dates cover more."""
        staffer, run, now = moment.staffer, moment.run, moment.period
        cover = staffer.opening.cover.T + staffer.candidates.cover(taken_in(run)[:, 1])
        needs = np.maximum(expected.transpose(1, 2, 0) - cover, 0)
        needs[:, :, :now] = 0
        ready = np.maximum(run.units[:, online.READY], now)
        candidates = staffer.candidates.from_here(needs, ready, run.room.copy())
        when_needed = candidates.schedule(
            [candidates.tour(*each) for each in moment.rehearsed(expected).tolist()]
        )
        self._plan = when_needed.tours
        if any(when_needed.unmet):
            search = DateSearch(candidates, self._rng)
            search.restart(when_needed.tours, len(candidates.units))
            search.run([0] * len(needs), ROUND_SHARE)
            if search.unmet < when_needed.unmet:
                self._plan = search.tidied(search.best).tours
