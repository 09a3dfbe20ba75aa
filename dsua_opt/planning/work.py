"""What the stages of a solve hand on to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from ..model.bounds import Bounds, FreeStarts
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.run import Baseline, OperatorStats
from ..model.shortfall import NoPlanError
from ..search.archive import Archive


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


@dataclass
class Work:
    """All that is known of one set of tours.

    The front is chosen from the `archive`, and must match or beat each of `seeds`. `complete` says that
    every plan has been tried.
    """

    problem: Problem
    seeds: list[Plan]
    baselines: dict[str, Plan]
    archive: Archive
    bounds: Bounds
    notes: list[str]
    complete: bool = False
    stats: dict[str, OperatorStats] = field(default_factory=dict)
    generations: int = 0

    @property
    def max_units(self) -> int:
        return self.archive.max_units

    def take(self, plans: Sequence[Plan]) -> None:
        """Keep plans that the front must match or beat, unless they break a rule or the unit limit."""
        for plan in plans:
            if plan.units <= self.max_units and not self.archive.scorer.scored(plan).broken:
                self.seeds.append(plan)
                self.archive.add(plan)
