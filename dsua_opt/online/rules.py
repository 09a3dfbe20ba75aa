"""The online rules, and staffing one future by those that need Python at each period."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import Literal

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.kernels import online
from dsua_opt.kernels.cover import NONE
from dsua_opt.kernels.online import Run
from dsua_opt.model import Flags, Ints
from dsua_opt.plugins.cap import are_all_caps
from dsua_opt.plugins.installed import installed
from dsua_opt.seeds.ordering import FFL, FIRST_FIT, ROUND_ROBIN, TIME_SWEEP, Ordering
from dsua_opt.seeds.own_ordering import OwnOrdering, load_ordering

from .staffer import Staffer, taken_in

REPLAN: Literal["replan"] = "replan"
OnlineRule = Ordering | OwnOrdering | Literal["replan"]
BUILT_IN: dict[str, OnlineRule] = {
    "time-sweep": TIME_SWEEP,
    "round-robin": ROUND_ROBIN,
    "first-fit": FIRST_FIT,
    "ffl": FFL,
    REPLAN: REPLAN,
}


def load_rule(wanted: object) -> OnlineRule:
    """From a built-in's name, an installed name, `file.py:name`, or an ordering."""
    if wanted is None or isinstance(wanted, Ordering):
        return wanted or TIME_SWEEP
    if isinstance(wanted, str) and ":" not in wanted and wanted not in installed("ordering"):
        if wanted not in BUILT_IN:
            raise InputError(
                f'there is no online rule "{wanted}"; choose from {", ".join(BUILT_IN)} or FILE.py:NAME.'
            )
        return BUILT_IN[wanted]
    return load_ordering(wanted)  # type: ignore[arg-type]


def name_of_rule(rule: OnlineRule) -> str:
    if isinstance(rule, OwnOrdering):
        return rule.name
    return next((name for name, each in BUILT_IN.items() if each == rule), "tuned ordering")


def is_compiled(rule: OnlineRule, staffer: Staffer) -> bool:
    return isinstance(rule, Ordering) and are_all_caps(staffer.candidates.problem.rules)


class Moment:
    """One period of one future. It holds no demand but what has been `seen`, by period, level and row."""

    def __init__(self, staffer: Staffer, present: Flags, run: Run, seen: Ints, ordering: Ordering) -> None:
        self.staffer = staffer
        self.run = run
        self.seen = seen
        self.period = len(seen) - 1
        self._present = present
        self._ordering = ordering
        self._rosters = dict[int, list[int]]()
        self.do(online.OPENING)
        for unit, tour in taken_in(run).tolist():
            self._rosters.setdefault(unit, []).append(tour)

    def roster(self, unit: int) -> list[int]:
        return self._rosters.get(unit, [])

    def lacking(self, level: int) -> Ints:
        """By row."""
        cover = self.run.cover + self.staffer.opening.cover[self.period]
        return np.asarray(np.maximum(self.seen[-1, level] - cover, 0))

    def rested(self) -> Ints:
        return np.sort(self.run.rested[: self.run.counts[online.RESTED]])

    def tour_for(self, unit: int, row: int) -> int:
        """The candidate that it would start, or NONE if it may not."""
        candidates = self.staffer.candidates
        tour = int(self.staffer.opening.choice[self.period, row, candidates.kind[unit]])
        return tour if tour != NONE and candidates.keeps_rules(unit, [*self.roster(unit), tour]) else NONE

    def do(self, phase: int) -> int:
        """One phase of the period. After the last, returns the units that are short."""
        short = self.staffer.staff(
            self._ordering, self._present, self.seen[None], self.run, self.period, phase
        )[1]
        return int(short[0, -1])

    def order(self, unit: int, tour: int) -> bool:
        """Start a tour, unless a rule or a limit forbids it."""
        roster, before = [*self.roster(unit), tour], self.run.counts[online.TAKEN]
        if self.staffer.candidates.keeps_rules(unit, roster):
            self.run.order[:] = unit, tour
            self.do(online.ORDERING)
        if has_started := bool(self.run.counts[online.TAKEN] > before):
            self._rosters[unit] = roster
        return has_started

    def staff(self) -> None:
        """Start the tours that are lacking, by the built-in ordering."""
        for row in np.flatnonzero(self.lacking(-1)).tolist():
            for unit in self.rested().tolist():
                self.run.barred[row, unit] = self.tour_for(unit, row) == NONE
        self.do(online.STAFFING)
        self.run.barred[:] = False

    def rehearsed(self, forecast: Ints) -> Ints:
        """The units and candidates that the built-in ordering would start from now on, if a forecast held."""
        run = Run._make(map(np.copy, self.run))
        staff = partial(self.staffer.staff, self._ordering, self._present)
        staff(forecast[None, : self.period + 1], run, self.period, online.STAFFING)
        staff(forecast[None], run, self.period + 1)
        return taken_in(run)[self.run.counts[online.TAKEN] :]

    def staff_by_own(self, ordering: OwnOrdering) -> None:
        """Priority by priority, the lacking tours go to the rested units for the lowest total score."""
        for level in range(self.seen.shape[1]):
            refused = set[tuple[int, int]]()
            while more := [pair for pair in self._matched(ordering, level, refused) if not self.order(*pair)]:
                refused.update(more)

    def _matched(
        self, ordering: OwnOrdering, level: int, refused: set[tuple[int, int]]
    ) -> Iterator[tuple[int, int]]:
        from scipy.optimize import linear_sum_assignment

        lacking, units = self.lacking(level), self.rested().tolist()
        rows = np.flatnonzero(lacking).tolist()
        tours = [[self.tour_for(unit, row) for unit in units] for row in rows]
        scores = np.array(
            [math.inf if tour == NONE or (unit, tour) in refused else self._score(ordering, unit, tour)
             for own in tours for unit, tour in zip(units, own, strict=True)]
        ).reshape(len(rows), len(units))  # fmt: skip
        if not (finite := np.isfinite(scores)).any():
            return
        passed_over = scores[finite].max() + (np.ptp(scores[finite]) + 1) * len(units)
        which = np.repeat(np.arange(len(rows)), np.minimum(lacking[rows], len(units)))
        for at, taker in zip(
            *linear_sum_assignment(np.where(finite, scores, passed_over)[which]), strict=True
        ):
            if finite[which[at], taker]:
                yield units[taker], tours[which[at]][taker]

    def _score(self, ordering: OwnOrdering, unit: int, tour: int) -> float:
        candidates = self.staffer.candidates
        new = candidates.tours.open_rows[tour]
        so_far = [each for each in candidates.record_of(unit, self.roster(unit)) if each.start < new.start]
        return ordering.checked(candidates.units[unit], [*so_far, new], candidates.calendar)


def staff_in_steps(
    staffer: Staffer,
    present: Flags,
    needs: Ints,
    run: Run,
    step: Callable[[Moment], None],
    ordering: Ordering,
) -> list[int]:
    """The units short in each period of one future. The `run` is left with its tours and figures."""
    short = []
    for period in range(len(needs)):
        step(moment := Moment(staffer, present, run, needs[: period + 1].copy(), ordering))
        short.append(moment.do(online.CLOSING))
    return short
