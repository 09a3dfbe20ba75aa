"""A search over dates and units together, for any limits on units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from dsua_opt.candidates.candidates import Candidates, Schedule
from dsua_opt.candidates.tables import state_of, table_of, tours_in
from dsua_opt.kernels.date_search import Settings, search_dates
from dsua_opt.model import Tour

ROUND_CELLS = 40_000_000  # candidates looked at in one round
SWEEPS = (4, 400)  # the least and most times that a round visits each unit
HEATS = (0.05, 0.5)  # in unit-periods of the last priority
PRIORITY_STEP, MOST_WORTH = 20.0, 1e7  # what a priority is worth beside the next
TIDYING_SWEEPS, TIDINESS = 6, 0.4  # the latter for a whole roster, so that it never outweighs a unit-period
NO_HEAT = 1e-9


class DateSearch:
    """After `restart`, each `run` carries on from the last. `best` is the best schedule since then."""

    def __init__(self, candidates: Candidates, rng: np.random.Generator) -> None:
        self._candidates, self._rng, levels = candidates, rng, len(candidates.needs)
        step, units = min(PRIORITY_STEP, MOST_WORTH ** (1 / levels)), len(candidates.units)
        self._table = table_of(candidates, candidates.may, step ** np.arange(levels - 1.0, -1, -1))
        self._steps = int(np.clip(ROUND_CELLS // len(candidates), SWEEPS[0] * units, SWEEPS[1] * units))

    def restart(self, tours: Iterable[Tour], limit: int) -> None:
        """Begin from these tours, with at most so many counted units. Those with least to do are let go."""
        candidates, rosters = self._candidates, self._candidates.rosters(tours)
        size = np.array([len(rosters.get(unit, ())) for unit in range(len(candidates.units))])
        freedom, luck = candidates.may.mean(axis=1)[candidates.kind], self._rng.random(len(size))
        merit = np.where(size > 0, size + 1 + 1.1 * luck, freedom + 0.1 * luck)
        self._working = ~candidates.counted
        self._working[np.flatnonzero(candidates.counted)[np.argsort(-merit[candidates.counted])[:limit]]] = (
            True
        )
        kept = {unit: roster for unit, roster in rosters.items() if self._working[unit]}
        self._state = state_of(candidates, kept, self._rng)

    def _search(self, settings: Settings, goal: Sequence[int]) -> None:
        usual = self._candidates.usual
        search_dates(self._table, self._state, settings, self._working, usual, np.array(goal, np.int64))

    def run(self, goal: Sequence[int], share: float = 1.0) -> None:
        """One round, or a share of one, which ends early once the unmet demand is within the goal."""
        hottest = float(np.exp(self._rng.uniform(*np.log(HEATS))))
        self._search(Settings(int(share * self._steps), hottest, HEATS[0] / 2, 0.0), goal)

    def tidied(self, schedule: Schedule) -> Schedule:
        """As good a schedule with no needless tour, and on usual dates where one unit can do that."""
        self.restart(schedule.tours, schedule.units)
        self._working[:] = self._state.now.size > 0
        steps = min(TIDYING_SWEEPS * len(self._working), self._steps)
        tidiness = TIDINESS / self._state.now.tours.shape[1]
        self._search(Settings(steps, NO_HEAT, NO_HEAT, tidiness), [-1] * len(schedule.unmet))
        return min(self.best, schedule, key=lambda each: each.rank)

    @property
    def unmet(self) -> tuple[int, ...]:
        return tuple(self._state.best.unmet.tolist())

    @property
    def best(self) -> Schedule:
        return self._candidates.schedule(tours_in(self._candidates, self._state.best))
