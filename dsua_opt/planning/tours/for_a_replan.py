"""The tours of a replan, with the fewest changes to the plan in force."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.candidates import Candidates
from dsua_opt.dates.fewest_changes import fewest_changes
from dsua_opt.dates.latest_starts import latest_around
from dsua_opt.model import Ints, Plan, Problem, Tour, any_unit
from dsua_opt.model.named_tours import adopt

from ..inputs.request import Request
from .choice import Choice, TourSet
from .other_dates import fitted, with_fewer_units
from .staffing_attempt import attempt, within_limit

ADDED, NEEDED = "the planned and added tours", "the planned tours still needed"


def choose_changes(latest: Problem, request: Request, clock: Clock) -> Choice:
    """Up to three sets of tours: with the fewest changes, those still needed, and the latest starts."""
    rng, limit = np.random.default_rng(request.seed), request.max_units
    candidates = Candidates(latest)
    planned = [tour for tour in candidates.planned_slots.elements() if _could_be_taken(tour, candidates)]
    kept = candidates.lawful(candidates.planned.elements())
    whole = latest.with_tours(latest_around(latest, [*candidates.locked, *planned]), ADDED)
    whole = latest if whole.tours == latest.tours else whole

    def staffed(problem: Problem) -> Plan | None:
        trying = clock.part(shares.Replanning.TRYING)
        return within_limit(
            attempt(problem, trying, rng, draft=_draft(problem, kept)).plan, limit, trying, rng
        )

    fresh, choice = staffed(latest), Choice([])
    plan = (fresh if whole is latest else staffed(whole)) or fresh
    if plan is None:
        tried = attempt(latest, clock.part(shares.Replanning.TRYING), rng)
        fitting = clock.part(shares.Replanning.FITTING)
        choice = replace(
            fitted(tried, [kept], request, fitting, rng, fewest_units=False), notes=(), units=None
        )
        fresh = plan = choice.tour_sets[0].first
        assert plan is not None
    bound = None
    if request.aims_at("changes"):
        clock.tell("Finding the fewest changes")
        plan = min(filter(None, (plan, fresh)), key=lambda each: each.changes)
        clock.show(partial(list, [plan]))
        plan, bound = fewest_changes(
            plan, limit or len(candidates.units), clock.part(shares.Replanning.FEWEST_CHANGES), rng
        )
    plans = [each for each in (plan, _pruned(plan), fresh and _pruned(fresh)) if each]
    distinct = {tuple(each.problem.tours): each for each in reversed(plans)}
    sets = [TourSet(each.problem, known=[each], first=each) for each in plans if each in distinct.values()]
    choice = replace(choice, tour_sets=list({each.problem: each for each in sets}.values()), changes=bound)
    return with_fewer_units(choice, request, clock.part(shares.Replanning.FEWER_UNITS), rng)


def _could_be_taken(tour: Tour, candidates: Candidates) -> bool:
    """Whether it lies ahead, and has the length that some unit's terms give it."""
    cell = candidates.cell_of(tour)
    return bool(cell and tour.length in candidates.length[:, cell[0], cell[1]])


def _pruned(plan: Plan) -> Plan | None:
    """The plan without the tours that no demand needs, if that leaves any and keeps the user's rules."""
    problem, dropped = plan.problem, set(plan.problem.needless)
    if not dropped:
        return plan
    names, own = problem.pool.names, set(problem.current or ())
    unwanted, rows = Counter(problem.tours[at] for at in dropped), []
    pairs = [
        (tour, tour._replace(unit=names[unit]))
        for tour, unit in zip(problem.tours, plan.assignment, strict=True)
    ]
    for tour, named in sorted(pairs, key=lambda pair: pair[1] in own):  # of equal tours, a new one goes first
        unwanted[tour] -= 1
        rows += [named] if unwanted[tour] < 0 else []
    lean = adopt(problem.tours.with_rows(rows), problem, NEEDED) if rows else None
    return lean if lean and lean.feasible else None


def _draft(problem: Problem, kept: Sequence[Tour]) -> Ints:
    """Leave each planned tour that can stay with its unit."""
    holders, draft = defaultdict[Tour, list[int]](list), problem.pool.lock.copy()
    for tour, slot in zip(kept, any_unit(kept), strict=True):
        holders[slot].append(problem.pool.number[tour.unit])
    for at, tour in enumerate(problem.tours):
        if holders[tour]:
            draft[at] = holders[tour].pop()
    return draft
