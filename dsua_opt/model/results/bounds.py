"""What no plan can beat, of a given set of tours or on any dates."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from typing import NamedTuple

from dsua_opt.model.totals import same_figure

from ..plan import Plan

TOLERANCE = 1e-9
UNPROVEN = "best found"
ANY_DATES = "tours on any dates"


class FreeStarts(NamedTuple):
    """The units needed with latest starts, with the best free starts found, and at least with any."""

    latest: int
    found: int
    bound: int


class Gap(NamedTuple):
    """How far one plan may be from the best, each as a fraction. None where no bound holds.

    `pairs_bound` is for the plan's unit count; `dwell_bound` is for that count and no more pairs.
    The plan is `proven` if no plan with as many units beats it in pairs or dwell without losing in the other.
    """

    units_bound: int
    pairs_bound: int
    dwell_bound: float | None
    units_gap: float
    pairs_gap: float | None
    dwell_gap: float | None
    proven: bool

    @property
    def status(self) -> str:
        if self.proven:
            return "proven"
        return "fewest pairs proven" if self.pairs_gap == 0 else UNPROVEN


class ObjectiveGap(NamedTuple):
    """The best value that a plan with as many units could have, and how far the plan's is from it, as a
    fraction of it. The gap is None where the bound is 0 and not met.
    """

    bound: float
    gap: float | None


def objective_gap(value: float, bound: float) -> ObjectiveGap:
    if same_figure(value, bound):
        return ObjectiveGap(bound, 0.0)
    return ObjectiveGap(bound, abs(value - bound) / abs(bound) if bound else None)


@dataclass(frozen=True)
class Bounds:
    """Bounds on every plan of the tours that `holds_for` describes.

    In `busiest_period` the tours numbered `forcing_tours` are all under way or being rested from.
    `pairs` holds at any unit count, and `pairs_by_units` adds stronger bounds at some. `dwell` is the
    highest average dwell at each unit count, and `dwell_by_pairs` that for (units, at most so many pairs).
    `notes` say which bounds are missing or loose, and why.

    `objectives` has, for some objectives by name, a value that no plan with so many units can better. It
    has one for each unit count, up to the limit of the run, at which a plan could have a value.

    With `on_any_dates` they all hold for every plan that leaves no more unmet than the best found, and no
    tours force the units.

    The three before that always hold on any dates. `unmet` has a bound for each priority: on the unmet demand
    of that priority and those before it, among plans that leave no more than the best found in those before
    it.
    `units_on_any_dates` and `changes` are for plans that leave no more unmet than the best found.
    """

    holds_for: str
    units: int
    busiest_period: str
    forcing_tours: tuple[int, ...]
    pairs: int
    pairs_by_units: dict[int, int] = field(default_factory=dict)
    dwell: dict[int, float] = field(default_factory=dict)
    dwell_by_pairs: dict[tuple[int, int], float] = field(default_factory=dict)
    free_starts: FreeStarts | None = None
    notes: tuple[str, ...] = ()
    objectives: dict[str, dict[int, float]] = field(default_factory=dict, kw_only=True)
    unmet: tuple[int, ...] = field(default=(), kw_only=True)
    units_on_any_dates: int | None = field(default=None, kw_only=True)
    changes: int | None = field(default=None, kw_only=True)
    on_any_dates: bool = field(default=False, kw_only=True)

    def fewest_pairs(self, units: int) -> int:
        """No plan with this many units has fewer pairs."""
        return max(self.pairs, self.pairs_by_units.get(units, 0))

    def highest_dwell(self, units: int, pairs: float = math.inf) -> float | None:
        """No plan with this many units, and at most this many pairs, has a higher average dwell."""
        known = [top for (at, most), top in self.dwell_by_pairs.items() if at == units and most >= pairs]
        return min([*known, self.dwell[units]] if units in self.dwell else known, default=None)

    def gap(self, plan: Plan) -> Gap:
        """Set a plan of these tours beside the bounds."""
        pairs, dwell = self.fewest_pairs(plan.units), plan.average_dwell
        top = self.highest_dwell(plan.units, plan.pairs)
        if dwell is None or top is None:
            none_rests = dwell is None and not plan.problem.histories and not self.on_any_dates
            dwell_gap, proven = None, none_rests and plan.pairs == pairs
        else:
            dwell_gap = 0.0 if top - dwell < TOLERANCE else top / dwell - 1 if dwell > 0 else None
            leaner = self.highest_dwell(plan.units, plan.pairs - 1)
            no_leaner = plan.pairs == pairs or (leaner is not None and leaner < dwell - TOLERANCE)
            proven = dwell_gap == 0 and no_leaner
        pairs_gap = plan.pairs / pairs - 1 if pairs else None if plan.pairs else 0.0
        return Gap(self.units, pairs, top, plan.units / self.units - 1, pairs_gap, dwell_gap, proven)
