"""What the stages of a solve hand on to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from ..model.arrays import Ints
from ..model.bounds import Bounds, FreeStarts
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.run import Baseline, OperatorStats
from ..search.archive import Archive


@dataclass(frozen=True)
class TourSet:
    """Tours to be staffed, in a `share` of the time that then remains.

    `known` are plans to start from, and `drafts` assignments that may leave some tours open. A set with a
    `fallback` note is tried only if those before it have no plan.
    """

    problem: Problem
    share: float = 1.0
    known: Sequence[Plan] = ()
    drafts: Sequence[Ints] = ()
    fallback: str = ""


@dataclass(frozen=True)
class Choice:
    """The sets of tours to work on, plans to mark on the front, and what free starts would save."""

    tour_sets: Sequence[TourSet]
    marked: dict[str, Baseline] = field(default_factory=dict)
    free: FreeStarts | None = None
    notes: tuple[str, ...] = ()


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
