"""Where there are few enough plans on any dates, list them all. That holds for any objectives and rules."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Plan
from dsua_opt.search.neighbourhoods.date_space import DateSpace

from .roster_combinations import (
    MOST_ROSTERS,
    MOST_UNITS,
    Cells,
    Roster,
    combinations,
    rules_may_keep,
    units_to_try,
)

MOST_CANDIDATES = 120
MOST_PLANS = 1500


def every_plan_on_any_dates(space: DateSpace, most_units: int, clock: Clock) -> list[Plan] | None:
    """Each that the space allows and that has no needless tour, but for the order of spare units.

    None where there are too many, or the time runs out.
    """
    candidates = space.candidates
    if len(candidates) > MOST_CANDIDATES or len(units := units_to_try(candidates, most_units)) > MOST_UNITS:
        return None
    listed = [list(islice(_rosters_of(space, unit), MOST_ROSTERS + 1)) for unit in units]
    if max(map(len, listed)) > MOST_ROSTERS:
        return None

    def is_bare(unit: int, candidate: int, roster: Roster) -> bool:
        others = [each for each in roster if each != candidate]
        return candidates.tour(unit, candidate) not in space.kept and candidates.keeps_rules(unit, others)

    choices = {
        unit: [each for each in own if candidates.keeps_rules(unit, each)]
        for unit, own in zip(units, listed, strict=True)
    }
    needs = candidates.needs.reshape(len(candidates.needs), -1)
    covers = np.array([candidates.cover(np.array([at])).ravel() for at in range(len(candidates))])
    cells = Cells(
        needs[-1], covers, np.ones(needs.shape[1]), max(sum(space.least_unmet), space.max_unmet or 0)
    )
    if (found := combinations(candidates, choices, is_bare, cells, most_units, clock)) is None:
        return None
    unmet = np.diff(np.maximum(needs[:, None] - found.cover, 0).sum(axis=2), axis=0, prepend=0).T
    allowed = [at for at, short in enumerate(unmet.tolist()) if space.allows(tuple(short))]
    if len(allowed) > MOST_PLANS:
        return None
    plans = []
    for at in allowed:
        plan = space.plan_of(candidates.tour(unit, each) for each, unit in found.taken(at))
        if plan and plan.problem.keeps_limits(plan.assignment):
            plans.append(plan)
        if clock.expired:
            return None
    return plans


def _rosters_of(space: DateSpace, unit: int) -> Iterator[tuple[int, ...]]:
    candidates = space.candidates
    useful = candidates.may[candidates.kind[unit]].copy()
    useful[candidates.numbers(tour for tour in space.kept if tour.unit == candidates.units[unit].name)] = True
    yield ()
    yield from candidates.every_roster(unit, None if rules_may_keep(candidates) else useful)
