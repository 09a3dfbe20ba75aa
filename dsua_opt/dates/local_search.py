"""A search over dates and units together, for any limits on units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from dsua_opt.kernels.date_search import CandidateTable, DateState, RosterTable, Settings, search_dates
from dsua_opt.model import Tour

from .candidates import Candidates, Schedule

ROUND_CELLS = 40_000_000  # cells of demand looked at in one round
SWEEPS = (4, 400)  # the least and most times that a round visits each unit
HEATS = (0.05, 0.5)  # in unit-periods of the last priority
PRIORITY_STEP, MOST_WORTH = 20.0, 1e7  # what a priority is worth beside the next
TIDYING_SWEEPS, TIDINESS = 6, 0.4  # the latter for a whole roster, so that it never outweighs a unit-period
NO_HEAT = 1e-9


class DateSearch:
    """After `restart`, each `run` carries on from the last. `best` is the best schedule since then."""

    def __init__(self, candidates: Candidates, rng: np.random.Generator) -> None:
        self._candidates, self._rng, levels, width = candidates, rng, len(candidates.needs), candidates.width
        step = min(PRIORITY_STEP, MOST_WORTH ** (1 / levels))

        def turned(tables: object, dtype: type = np.int32) -> np.ndarray:
            return np.array(np.swapaxes(np.asarray(tables), -1, -2), dtype, order="C")

        self._table = CandidateTable(
            turned([candidates.may(kind) for kind in range(len(candidates.kinds))], np.bool_),
            turned(candidates.stop),
            turned(candidates.ready),
            candidates.terms_of,
            candidates.kind,
            candidates.counted,
            turned(candidates.needs),
            step ** np.arange(levels - 1.0, -1, -1),
            turned(candidates.usual),
            rng.gumbel(size=8192),
        )
        blocks = (candidates.ready - np.arange(width))[candidates.ready < width]
        self._longest = width // int(blocks.min(initial=width)) + 1
        units = len(candidates.units)
        self._steps = int(np.clip(ROUND_CELLS // candidates.usual.size, SWEEPS[0] * units, SWEEPS[1] * units))

    def restart(self, tours: Iterable[Tour], limit: int) -> None:
        """Begin from these tours, with at most so many counted units. Those with least to do are let go."""
        candidates, table, units = self._candidates, self._table, len(self._candidates.units)

        def idle() -> RosterTable:
            rows, starts = np.zeros((2, units, self._longest), np.int32)
            return RosterTable(rows, starts, np.zeros(units, np.int32), table.needs.sum(axis=(1, 2)))

        now, best = idle(), idle()
        for tour in sorted(tours, key=lambda each: each.start):
            unit = candidates.number[tour.unit]
            now.row[unit, now.size[unit]] = candidates.row_of[tour.location, tour.type]
            now.start[unit, now.size[unit]] = tour.start - candidates.first
            now.size[unit] += 1
        freedom = table.may.mean(axis=(1, 2))[table.kind]
        merit = np.where(now.size > 0, now.size + 1, freedom) + self._rng.random(units) * (
            0.1 + (now.size > 0)
        )
        working = ~candidates.counted
        working[np.flatnonzero(candidates.counted)[np.argsort(-merit[candidates.counted])[:limit]]] = True
        now.size[~working] = 0
        periods, rows = table.usual.shape
        cover, started = np.zeros((2, periods, rows), np.int32)
        self._state = DateState(
            now, best, working, cover, started,
            np.zeros((periods + 1, rows)), np.zeros(periods + 1), np.zeros(periods, np.int64),
            self._rng.integers(1 << 63, size=1, dtype=np.uint64),
        )  # fmt: skip
        search_dates(table, self._state, Settings(0, NO_HEAT, NO_HEAT, 0.0), best.unmet * 0, True)

    def run(self, goal: Sequence[int]) -> None:
        """One round, which ends early once the unmet demand is within the goal."""
        hottest = float(np.exp(self._rng.uniform(*np.log(HEATS))))
        settings = Settings(self._steps, hottest, HEATS[0] / 2, 0.0)
        search_dates(self._table, self._state, settings, np.array(goal, np.int64), False)

    def tidied(self, schedule: Schedule) -> Schedule:
        """As good a schedule with no needless tour, and on usual dates where one unit can do that."""
        self.restart(schedule.tours, schedule.units)
        self._state.working[:] = self._state.now.size > 0
        steps = TIDYING_SWEEPS * len(self._candidates.units)
        settings = Settings(steps, NO_HEAT, NO_HEAT, TIDINESS / self._longest)
        search_dates(self._table, self._state, settings, np.full(len(schedule.unmet), -1), False)
        return min(self.best, schedule, key=lambda each: each.rank)

    @property
    def unmet(self) -> tuple[int, ...]:
        return tuple(self._state.best.unmet.tolist())

    @property
    def best(self) -> Schedule:
        candidates, best = self._candidates, self._state.best
        return candidates.schedule(
            candidates.tour(unit, row, start)
            for unit, size in enumerate(best.size.tolist())
            for row, start in zip(
                best.row[unit, :size].tolist(), best.start[unit, :size].tolist(), strict=True
            )
        )
