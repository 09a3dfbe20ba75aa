"""The sets of tours that the first stage hands on."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from dsua_opt.candidates.candidates import Candidates
from dsua_opt.model import Baseline, Bounds, FreeStarts, NoPlanError, Plan, Problem

from ..inputs.request import Request

USUAL_EXTRA, EXTRA_UNITS = 0.12, (5, 100)  # the default limit's share above the fewest units, and its range


def default_max_units(problem: Problem, fewest: int) -> int:
    """The whole fleet or, without one, 12% above the fewest: at least 5 more units and at most 100."""
    extra = int(np.clip(math.ceil(USUAL_EXTRA * fewest), *EXTRA_UNITS))
    return len(problem.pool) if problem.fleet else fewest + extra


def candidates_for(problem: Problem, request: Request) -> Candidates:
    """With no fleet, there are spare units up to the limit."""
    assert problem.demand is not None
    most = request.max_units or default_max_units(problem, problem.fewest_units)
    return Candidates(problem, spares=min(most, int(problem.demand.counts.sum())))


class LimitError(NoPlanError):
    """The unit limit is too low for a set of tours."""


@dataclass(frozen=True)
class TourSet:
    """Tours to be staffed, with a `weight` for their share of the time.

    `first` is any plan of them, and `known` are plans to match or beat. `max_units` is a limit for this set.
    Where dates are chosen, a set that is not `searched` only gives seeds, and one with no weight its `first`.
    """

    problem: Problem
    weight: float = 1.0
    known: Sequence[Plan] = ()
    first: Plan | None = None
    max_units: int | None = None
    searched: bool = True


@dataclass(frozen=True)
class Choice:
    """The sets of tours to work on, plans to mark on the front, and what was learnt in choosing.

    `unmet`, `units` and `changes` are the bounds on any dates. There are `candidates` if the dates are to be
    chosen for the objectives. The first set then leaves the least unmet that was found.
    """

    tour_sets: Sequence[TourSet]
    marked: dict[str, Baseline] = field(default_factory=dict)
    free: FreeStarts | None = None
    notes: tuple[str, ...] = ()
    unmet: tuple[int, ...] = ()
    units: int | None = None
    changes: int | None = None
    candidates: Candidates | None = None

    def with_bounds(self, bounds: Bounds) -> Bounds:
        return replace(
            bounds,
            free_starts=self.free,
            unmet=self.unmet,
            units_on_any_dates=self.units,
            changes=self.changes,
        )
