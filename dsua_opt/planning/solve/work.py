"""What the later stages of a solve hand on to one another."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

from dsua_opt.model import Bounds, OperatorStats, Plan, Problem
from dsua_opt.search.archive import Archive
from dsua_opt.search.neighbourhoods.date_space import DateSpace


@dataclass
class Work:
    """All that is known of one set of tours or, with bounds `on_any_dates`, of all.

    The front is chosen from the `archive`, and must match or beat each of `seeds`. `complete` says that
    every plan has been tried. There is a `space` where moves over candidate tours are needed.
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
    space: DateSpace | None = None

    @property
    def max_units(self) -> int:
        return self.archive.max_units

    def take(self, plans: Sequence[Plan]) -> None:
        """Keep plans that the front must match or beat, unless they break a rule or the unit limit."""
        for plan in plans:
            if plan.units <= self.max_units and not self.archive.scorer.scored(plan).broken:
                self.seeds.append(plan)
                self.archive.add(plan)
