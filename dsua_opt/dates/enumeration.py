"""Where there are few enough plans on any dates, list them all. That holds for any objectives and rules."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Ints, Plan
from dsua_opt.plugins.cap import caps_among
from dsua_opt.search.neighbourhoods.date_space import DateSpace

MOST_CANDIDATES, MOST_UNITS, MOST_ROSTERS = 120, 12, 3000
MOST_CELLS = 30_000_000  # partial plans times cells of demand, as one more unit joins
MOST_PLANS = 1500


def every_plan_on_any_dates(space: DateSpace, most_units: int, clock: Clock) -> list[Plan] | None:
    """Each that the space allows and that has no needless tour, but for the order of spare units.

    None where there are too many, or the time runs out.
    """
    candidates = space.candidates
    named = len(candidates.problem.pool.named)
    units = [
        at for at, unit in enumerate(candidates.units) if at < named or _place_in_type(space, at) < most_units
    ]
    if len(candidates) > MOST_CANDIDATES or len(units) > MOST_UNITS:
        return None
    partial = _PartialPlans(space, most_units - len(candidates.in_use))
    choices = [list(islice(_rosters_of(space, unit), MOST_ROSTERS + 1)) for unit in units]
    if max(map(len, choices)) > MOST_ROSTERS:
        return None
    choices = [
        [each for each in own if candidates.keeps_rules(unit, each)]
        for unit, own in zip(units, choices, strict=True)
    ]
    reach = [
        max((int(candidates.cover(np.array(each, int)).sum()) for each in own), default=0) for own in choices
    ]
    for at, unit in enumerate(units):
        like_the_last = unit > named and candidates.units[unit].type == candidates.units[units[at - 1]].type
        if clock.expired or not partial.add(unit, choices[at], sum(reach[at + 1 :]), in_order=like_the_last):
            return None
    complete = list(islice(partial.allowed(), MOST_PLANS + 1))
    if len(complete) > MOST_PLANS:
        return None
    plans = []
    for chosen in complete:
        tours = [
            candidates.tour(u, each)
            for u, own, at in zip(units, choices, chosen, strict=True)
            for each in own[at]
        ]
        if (plan := space.plan_of(tours)) and plan.problem.keeps_limits(plan.assignment):
            plans.append(plan)
        if clock.expired:
            return None
    return plans


def _place_in_type(space: DateSpace, spare: int) -> int:
    units, named = space.candidates.units, len(space.candidates.problem.pool.named)
    return sum(each.type == units[spare].type for each in units[named:spare])


def _rosters_of(space: DateSpace, unit: int) -> Iterator[tuple[int, ...]]:
    candidates = space.candidates
    useful = candidates.may[candidates.kind[unit]].copy()
    useful[candidates.numbers(tour for tour in space.kept if tour.unit == candidates.units[unit].name)] = True
    yield ()
    yield from candidates.every_roster(unit, None if _rules_may_keep(space) else useful)


def _rules_may_keep(space: DateSpace) -> bool:
    """Whether a rule may ask for a tour that no demand needs, as no cap does."""
    rules = space.candidates.problem.rules
    return len(caps_among(rules)) < len(rules)


class _PartialPlans:
    """A row for each way to give rosters to the units so far: the `_chosen` ones, and their `_cover`.

    `_taken` marks the candidates that nothing but demand would keep in a plan.
    """

    def __init__(self, space: DateSpace, most_units: int) -> None:
        self._space, self._most_units, candidates = space, most_units, space.candidates
        self._needs = candidates.needs.reshape(len(candidates.needs), -1)
        self._covers = np.array(
            [candidates.cover(np.array([at])).ravel() for at in range(len(candidates))], np.int8
        )
        self._chosen, self._units = np.zeros((1, 0), np.int16), np.zeros(1, np.int8)
        self._cover, self._taken = (
            np.zeros((1, self._needs.shape[1]), np.int8),
            np.zeros((1, len(candidates)), np.bool_),
        )

    def add(self, unit: int, rosters: list[tuple[int, ...]], reach: int, *, in_order: bool) -> bool:
        """Returns False if there would be too many. The later units can cover `reach` unit-periods."""
        space, candidates = self._space, self._space.candidates
        if len(self._units) * len(rosters) * (self._needs.shape[1] + len(candidates)) > MOST_CELLS:
            return False
        taken, bare = np.zeros((2, len(rosters), len(candidates)), np.bool_)
        for at, roster in enumerate(rosters):
            taken[at, list(roster)] = True
            bare[at, [each for each in roster if self._is_bare(unit, each, roster)]] = True
        before, own = np.divmod(np.arange(len(self._units) * len(rosters)), max(len(rosters), 1))
        units = self._units[before] + (taken.any(axis=1) & candidates.counted[unit])[own]
        cover, bare = self._cover[before] + (taken @ self._covers)[own], self._taken[before] | bare[own]
        unmet = np.maximum(self._needs[-1] - cover, 0).sum(axis=1)
        is_needed = (cover <= self._needs[-1]).astype(np.float32) @ self._covers.T.astype(np.float32) > 0
        good = (units <= self._most_units) & (is_needed | ~bare).all(axis=1)
        good &= unmet - reach <= max(sum(space.least_unmet), space.max_unmet or 0)
        if in_order:
            good &= own <= self._chosen[before, -1]
        self._chosen = np.column_stack([self._chosen[before[good]], own[good].astype(np.int16)])
        self._units, self._cover, self._taken = units[good], cover[good], bare[good]
        return True

    def _is_bare(self, unit: int, candidate: int, roster: tuple[int, ...]) -> bool:
        candidates = self._space.candidates
        if candidates.tour(unit, candidate) in self._space.kept:
            return False
        return candidates.keeps_rules(unit, [each for each in roster if each != candidate])

    def allowed(self) -> Iterator[Ints]:
        """The chosen rosters of each plan that leaves no more unmet than it may."""
        unmet = np.diff(np.maximum(self._needs[:, None] - self._cover, 0).sum(axis=2), axis=0, prepend=0).T
        for chosen, short in zip(self._chosen, unmet.tolist(), strict=True):
            if self._space.allows(tuple(short)):
                yield chosen
