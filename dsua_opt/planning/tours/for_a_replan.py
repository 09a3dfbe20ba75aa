"""The tours of a replan, with the fewest changes to the plan in force."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.fewest_changes import fewest_changes
from dsua_opt.dates.latest_starts import latest_around
from dsua_opt.model import Ints, Problem, Tour, any_unit
from dsua_opt.model.named_tours import plan_with
from dsua_opt.model.needless import without_needless

from ..inputs.request import Request
from .choice import Choice, TourSet, candidates_for
from .fewer_units import with_fewer_units
from .other_dates import fitted
from .staffing_attempt import Attempt, attempt, within_limit

ADDED = "the planned and added tours"


def choose_changes(latest: Problem, request: Request, clock: Clock) -> Choice:
    """The tours with the fewest changes, those of them still needed, and those for the fewest units."""
    rng = np.random.default_rng(request.seed)
    limit = request.max_units
    candidates = candidates_for(latest, request)
    planned = [tour for tour in candidates.planned_slots.elements() if tour in candidates.index]
    kept = candidates.lawful(candidates.planned.elements())
    whole = latest.with_tours(latest_around(latest, [*candidates.locked, *planned]), ADDED)
    whole = latest if whole.tours == latest.tours else whole

    def tried(problem: Problem) -> Attempt:
        return attempt(problem, clock.part(shares.Replanning.TRYING), rng, draft=_draft(problem, kept))

    fresh = tried(latest)
    mended = fresh if whole is latest else tried(whole)
    plan = within_limit(mended.plan or fresh.plan, limit, clock.part(shares.Replanning.TRYING), rng)
    if plan and request.keeps_dates:
        plans = {each.problem: each for each in (without_needless(plan), fresh.plan) if each}
        return Choice([TourSet(problem, known=[each], first=each) for problem, each in plans.items()])
    clock.show(partial(list, [without_needless(plan)] if plan else []))
    share = shares.Replanning.FITTING if plan is None else shares.Replanning.FEWEST_UNITS
    choice = fitted(fresh, [kept, plan], request, clock.part(share), rng, candidates=candidates)
    leanest = choice.tour_sets[0].first
    assert leanest is not None
    plan, bound = min(plan or leanest, leanest, key=lambda each: each.changes), None
    if request.aims_at("changes"):
        clock.tell("Finding the fewest changes")
        plan, bound = fewest_changes(
            plan,
            candidates,
            limit or len(candidates.units),
            clock.part(shares.Replanning.FEWEST_CHANGES),
            rng,
        )
    plan = without_needless(plan, request.scorer.kept_tours(latest))
    sets = {
        each.problem: TourSet(each.problem, known=[each], first=each)
        for each in (plan, without_needless(plan))
    }
    as_it_is = plan_with(kept, latest, ADDED)
    further = [as_it_is] if as_it_is and as_it_is.unmet <= (request.max_unmet or -1) else []
    others = [TourSet(each.problem, 0, first=each) for each in further]
    choice = replace(choice, tour_sets=[*choice.tour_sets, *sets.values(), *others], changes=bound)
    return with_fewer_units(choice, request, clock.part(shares.Replanning.FEWER_UNITS), rng)


def _draft(problem: Problem, kept: Sequence[Tour]) -> Ints:
    """Leave each planned tour that can stay with its unit."""
    holders, draft = defaultdict[Tour, list[int]](list), problem.pool.lock.copy()
    for tour, slot in zip(kept, any_unit(kept), strict=True):
        holders[slot].append(problem.pool.number[tour.unit])
    for at, tour in enumerate(problem.tours):
        if holders[tour]:
            draft[at] = holders[tour].pop()
    return draft
