"""The best plans so far, and the choice of a front from them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import moocore
import numpy as np

from dsua_opt.model import Flags, Floats, Plan, groups

from .scoring import UNDEFINED, Scorer

OVERFILL = 1.25  # a subfront is thinned once it holds so many times its size
WASTEFUL_PAIRS, WASTEFUL_DWELL = 1.25, 1.002


class SubFront(NamedTuple):
    """Plans with one unit count, none of which is as good as another in every cost. See `Scored`."""

    plans: list[Plan]
    costs: Floats
    counts: Floats


class Archive:
    """Plans are compared only within a unit count, so that the search can stand on each count."""

    def __init__(self, scorer: Scorer, max_units: int, subfront_size: int) -> None:
        self.scorer, self.max_units, self._subfront_size = scorer, max_units, subfront_size
        self.subfronts: dict[int, SubFront] = {}

    def __len__(self) -> int:
        return sum(len(subfront.plans) for subfront in self.subfronts.values())

    def plans(self) -> list[Plan]:
        return [plan for units in sorted(self.subfronts) for plan in self.subfronts[units].plans]

    def leading_units(self) -> list[int]:
        """The unit count of each plan that no plan of any count beats."""
        counts = sorted(self.subfronts)
        units = np.repeat(counts, [len(self.subfronts[each].plans) for each in counts])
        leading: list[int] = units[
            unbeaten(np.vstack([self.subfronts[each].costs for each in counts]))
        ].tolist()
        return leading

    def add(self, plan: Plan) -> bool:
        """Keep the plan unless another with its unit count beats it. Returns whether it is a gain.

        It takes the place of one that ties with it, so that the search can drift across a plateau.
        """
        if plan.units > self.max_units:
            return False
        _, cost, count, broken = self.scorer.scored(plan)
        empty = np.empty((0, len(cost)))
        plans, costs, counts = self.subfronts.get(plan.units) or SubFront([], empty, empty)
        as_good, no_better = (costs <= cost).all(axis=1), (cost <= costs).all(axis=1)
        if broken or as_good.any():
            for tie in () if broken else np.flatnonzero(as_good & no_better):
                plans[tie], counts[tie] = plan, count
            return False
        kept = np.flatnonzero(~no_better)
        subfront = SubFront(
            [*(plans[at] for at in kept), plan],
            np.vstack([costs[kept], cost]),
            np.vstack([counts[kept], count]),
        )
        if len(subfront.plans) > self._subfront_size * OVERFILL + 1:
            kept = np.sort(np.argsort(-importance(subfront.costs), kind="stable")[: self._subfront_size])
            subfront = SubFront(
                [subfront.plans[at] for at in kept], subfront.costs[kept], subfront.counts[kept]
            )
        self.subfronts[plan.units] = subfront
        return subfront.plans[-1] is plan


def unbeaten(costs: Floats) -> Flags:
    """The rows that no other is as low as in every column; of equal rows, the first."""
    padded = costs if costs.shape[1] > 1 else np.column_stack([costs, np.zeros(len(costs))])
    return np.asarray(moocore.is_nondominated(padded))


def sensible(plans: Sequence[Plan]) -> list[Plan]:
    """Of plans with one unit count, leave out any that pays over 25% more pairs for under 0.2% more dwell."""
    pairs, dwell = np.array([(plan.pairs, plan.average_dwell or 0) for plan in plans]).T
    wasteful = (pairs[:, None] > WASTEFUL_PAIRS * pairs) & (dwell[:, None] < WASTEFUL_DWELL * dwell)
    return [plan for plan, skip in zip(plans, wasteful.any(axis=1), strict=True) if not skip]


def ranges(costs: Floats) -> tuple[Floats, Floats]:
    """The lowest and highest defined cost in each column; 0 where none is defined."""
    defined = np.where(costs < UNDEFINED, costs, np.nan)
    return np.nan_to_num(np.fmin.reduce(defined)), np.nan_to_num(np.fmax.reduce(defined))


def importance(costs: Floats) -> Floats:
    """By what fraction the more important rows trail each row, in their worst cost.

    The best row in each column is infinitely important. The others follow, farthest first.
    """
    low, high = ranges(costs)
    scaled = np.minimum(costs, 2 * np.abs(high) + 1) / np.maximum(np.maximum(-low, high), 1e-12)
    weight, trail = np.zeros(len(costs)), np.full(len(costs), np.inf)
    ends = list(dict.fromkeys(costs.argmin(axis=0)[np.ptp(costs, axis=0) > 0].tolist())) or [0]
    for step in range(len(costs)):
        row = ends[step] if step < len(ends) else int(trail.argmax())
        weight[row] = np.inf if step < len(ends) else trail[row]
        trail = np.minimum(trail, (scaled[row] - scaled).max(axis=1))
        trail[row] = -np.inf
    return weight


def choose_front(plans: Sequence[Plan], scorer: Scorer, seeds: Iterable[Plan], size: int) -> list[Plan]:
    """About `size` non-dominated plans, which match or beat every seed and hold the fewest units.

    Each unit count keeps its best plan in each objective before any other plan is kept.
    """
    seeds = list(seeds)
    plans = sorted(dict.fromkeys((*plans, *seeds)), key=lambda plan: (plan.units, plan.pairs))
    costs = np.array([scorer.costs(plan) for plan in plans])
    units = np.array([plan.units for plan in plans])
    best = np.flatnonzero(unbeaten(costs))
    weight = np.zeros(len(best))
    for part in groups(units[best]):
        weight[part] = importance(costs[best[part]])
    chosen = set(best[np.argsort(-weight, kind="stable")[: max(size, np.isinf(weight).sum())]].tolist())
    for seed in seeds:
        matching = best[(costs[best] <= scorer.costs(seed)).all(axis=1)].tolist()
        if chosen.isdisjoint(matching):
            chosen.add(matching[0])
    if units[min(chosen)] > units[0]:  # units are not an objective
        chosen.add(min(np.flatnonzero(units == units[0]).tolist(), key=lambda index: tuple(costs[index])))
    return [plans[index] for index in sorted(chosen)]
