"""Plan again for new demand, keeping every tour that has begun."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from typing import Unpack

import numpy as np

from ..construct.starts import latest_tours
from ..kernels.rosters import OPEN
from ..model.arrays import Ints
from ..model.demand import Demand, counted
from ..model.errors import InputError
from ..model.feasibility import unmet
from ..model.fleet import Fleet
from ..model.front import Front
from ..model.policy import Policy
from ..model.pool import BARRED
from ..model.problem import Problem, cover_of
from ..model.tours import Tour, Tours
from ..search.plugins import DEFAULT_OBJECTIVES, RulesLike, load_rules
from .adoption import typed
from .inputs import as_demand, as_fleet, as_plan, as_policy, check_inputs
from .request import Request, SearchKeywords
from .solving import front_for
from .work import Choice, TourSet

REPLAN_OBJECTIVES = (*DEFAULT_OBJECTIVES, "changes")


def replan(
    plan: object,
    demand: object,
    policy: Policy,
    *,
    now: str | int,
    fleet: object = None,
    rules: RulesLike = None,
    **settings: Unpack[SearchKeywords],
) -> Front:
    """The front for new demand, with `changes` to the current `plan` as a further objective.

    Tours that start in or before the period `now` stay as they are, and new ones start from `now` on.
    The other keywords are those of `solve`.
    """
    request = Request(**{"objectives": REPLAN_OBJECTIVES, **settings})  # type: ignore[arg-type]
    needs = as_demand(demand)
    return replan_checked(
        as_plan(plan, needs.calendar), needs, as_policy(policy), now, as_fleet(fleet), request, rules
    )


def replan_checked(
    plan: Tours,
    demand: Demand,
    policy: Policy,
    now: str | int,
    fleet: Fleet | None,
    request: Request,
    rules: RulesLike = None,
) -> Front:
    """Search up to three sets of tours: all that were planned, those still needed, and fresh latest
    starts.
    """
    period, label = demand.calendar.period(now, "now"), demand.calendar.label
    if period > demand.periods[-1]:
        raise InputError(
            f"now is {label(period)}, after the demand's last period, {label(demand.periods[-1])}."
        )
    base = Problem(
        Tours(plan, plan.calendar, demand.locations),
        policy,
        demand,
        fleet,
        now=period,
        rules=load_rules(rules),
    )
    current = typed(plan, base)
    check_inputs(base := replace(base, tours=current, current=current))
    begun = [tour for tour in current if tour.start <= period]
    planned = [
        tour._replace(unit="") for tour in current if tour.start > period and _in_policy(tour, demand, policy)
    ]
    whole = latest_tours(demand, policy, current.with_rows([*begun, *planned]), period)
    choices = {
        "the planned and added tours": whole,
        "the planned tours still needed": _pruned(whole, demand, policy),
        "the tours with latest starts from now": latest_tours(
            demand, policy, current.with_rows(begun), period
        ),
    }
    problems: list[Problem] = []
    for origin, tours in choices.items():
        if len(tours) and all(tours != each.tours for each in problems):
            problems.append(base.with_tours(tours, origin))
    if not problems:
        raise InputError(f"no tour has begun and nothing is needed from {label(period)} on.")
    tour_sets = [
        TourSet(each, 1 / (len(problems) - at), drafts=[_draft(each)]) for at, each in enumerate(problems)
    ]
    with request.clock(len(whole)).running() as clock:
        front = front_for(Choice(tour_sets), request, clock)
    if missed := sum(cell.short for cell in unmet(whole, replace(base, now=None))):
        note = f"Before {label(period)}, the plan left {counted(missed, 'unit-period')} of this demand unmet."
        front = replace(front, notes=(*front.notes, note))
    return front


def _in_policy(tour: Tour, demand: Demand, policy: Policy) -> bool:
    length = policy.lengths_at(tour.location, np.array([tour.start]), demand.calendar)[0]
    return bool(tour.length == length and tour.start >= demand.first)


def _pruned(tours: Tours, demand: Demand, policy: Policy) -> Tours:
    """Drop open tours, last first, for as long as demand stays covered."""
    surplus = cover_of(tours, demand, policy.handover) - demand.counts
    row_of, kept = {key: row for row, key in enumerate(zip(demand.locations, demand.types, strict=True))}, []
    for tour in reversed(list(tours)):
        row = row_of.get((tour.location, tour.type))
        span = slice(max(tour.start - demand.first, 0), max(tour.end + 1 - policy.handover - demand.first, 0))
        if tour.unit or (row is not None and (surplus[row, span] < 1).any()):
            kept.append(tour)
        elif row is not None:
            surplus[row, span] -= 1
    return tours.with_rows(kept)


def _draft(problem: Problem) -> Ints:
    """Leave each planned tour with its unit, where that still keeps the rules."""
    pool, tours, holders = problem.pool, problem.tours, defaultdict(list)
    for tour in problem.current or ():
        if problem.now is not None and tour.start > problem.now and tour.unit in pool.number:
            holders[tour._replace(unit="")].append(pool.number[tour.unit])
    draft, ready = pool.lock.copy(), dict[int, int]()
    for at, tour in enumerate(tours):
        if holders[tour]:
            unit = holders[tour].pop()
            if (
                pool.fits[pool.kind[unit], tours.slot[at]] != BARRED
                and ready.get(unit, tour.start) <= tour.start
            ):
                draft[at] = unit
        if draft[at] != OPEN:
            ready[int(draft[at])] = int(problem.ready[at])
    return draft
