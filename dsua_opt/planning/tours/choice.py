"""The sets of tours that the first stage hands on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from dsua_opt.model import Baseline, Bounds, FreeStarts, NoPlanError, Plan, Problem


class LimitError(NoPlanError):
    """The unit limit is too low for a set of tours."""


@dataclass(frozen=True)
class TourSet:
    """Tours to be staffed, with a `weight` for their share of the time.

    `first` is any plan of them, and `known` are plans to match or beat. `max_units` is a limit for this set.
    """

    problem: Problem
    weight: float = 1.0
    known: Sequence[Plan] = ()
    first: Plan | None = None
    max_units: int | None = None


@dataclass(frozen=True)
class Choice:
    """The sets of tours to work on, plans to mark on the front, and what was learnt in choosing.

    `unmet`, `units` and `changes` are the bounds on any dates.
    """

    tour_sets: Sequence[TourSet]
    marked: dict[str, Baseline] = field(default_factory=dict)
    free: FreeStarts | None = None
    notes: tuple[str, ...] = ()
    unmet: tuple[int, ...] = ()
    units: int | None = None
    changes: int | None = None

    def with_bounds(self, bounds: Bounds) -> Bounds:
        return replace(
            bounds,
            free_starts=self.free,
            unmet=self.unmet,
            units_on_any_dates=self.units,
            changes=self.changes,
        )
