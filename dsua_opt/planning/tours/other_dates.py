"""Tours on other dates than the latest starts: for fewer units, or for a fleet that cannot staff those."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates, Schedule
from dsua_opt.dates.free_starts import FREE, QUICK_CELLS, free_starts
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.model import PAPER_METHODS, FreeStarts, NoPlanError, Plan, Problem, Tour, counted
from dsua_opt.model.named_tours import named_tours, open_tours, plan_with
from dsua_opt.model.needless import without_needless

from ..inputs.request import Request
from .choice import Choice, TourSet, candidates_for
from .limit_costs import limit_notes
from .shortfall import is_allowed, refusal
from .staffing_attempt import Attempt, attempt, within_limit

FITTED = "the tours chosen for these units"


class Earlier(NamedTuple):
    """The latest starts moved earlier with no extra tour, and what that saves for like units."""

    problem: Problem
    free: FreeStarts


def needs_staffing(problem: Problem) -> bool:
    """Whether some set of tours might have no plan."""
    return bool(problem.fleet or problem.rules or problem.limits or any(tour.unit for tour in problem.tours))


def moved_earlier(latest: Problem, clock: Clock, *, quick: bool = False) -> Earlier | None:
    """None where its bound would not hold: with units' own terms, ranges, limits or fixed tours."""
    demand, fixed = latest.demand, latest.history or any(tour.unit for tour in latest.tours)
    if (
        demand is None
        or fixed
        or latest.limits
        or latest.has_ranges
        or (latest.fleet and latest.fleet.has_own_terms)
    ):
        return None
    if quick and demand.counts.size > QUICK_CELLS:
        return None
    tours, free = free_starts(demand, latest.policy, clock, tidy=not quick)
    return Earlier(latest if tours == latest.tours else latest.with_tours(tours, FREE), free)


def reached(earlier: Earlier, clock: Clock, rng: np.random.Generator) -> Plan | None:
    """A plan of the moved tours, under every limit and rule, with as few units as like units need."""
    tried = attempt(earlier.problem, clock.part(shares.Choosing.STAFFING_MOVED), rng)
    return within_limit(tried.plan, earlier.free.found, clock, rng)


def quick_saving(latest: Problem, clock: Clock, rng: np.random.Generator) -> FreeStarts | None:
    """What free starts would save, where that is quick to find and a plan reaches it."""
    if (
        latest.rules
        or (earlier := moved_earlier(latest, clock.part(shares.Saving.MOVING), quick=True)) is None
    ):
        return None
    saves = earlier.free.found < earlier.free.latest
    return None if saves and needs_staffing(latest) and not reached(earlier, clock, rng) else earlier.free


def fitted(
    tried: Attempt,
    known: Iterable[Plan | Sequence[Tour] | None],
    request: Request,
    clock: Clock,
    rng: np.random.Generator,
    *,
    candidates: Candidates | None = None,
) -> Choice:
    """The tours that leave least unmet and then need the fewest units, where `tried` is for latest starts.

    Raises NoPlanError if they leave more unmet, or need more units, than the request allows.
    """
    latest, limit = tried.problem, request.max_units
    clock.tell("Choosing dates that fit the units")
    candidates = candidates or candidates_for(latest, request)
    starts = [
        open_tours(each, candidates.units) if isinstance(each, Plan) else each for each in known if each
    ]
    starts.append(named_tours(latest, tried.best.tolist(), candidates.units))
    already, most = len(candidates.in_use), int(candidates.counted.sum())
    if limit is not None and limit < already:
        raise NoPlanError(
            f"a limit of {counted(limit, 'unit')} is too low: {already:,} have begun or pinned tours."
        )
    capped = min(most, limit - already) if limit is not None and request.allow_unmet else most
    target = Target(capped)

    def show(best: Schedule) -> None:
        clock.show(partial(allowed_plans, best.tours, latest, request))

    share = shares.Choosing.FITTING if request.scorer.besides_units else shares.Choosing.FITTING_ALONE
    found = fit(candidates, target, starts, clock.part(share), rng, show)
    plan, bound = plan_with(found.schedule.tours, latest, FITTED), already + found.units_bound
    if plan is None or not is_allowed(found.schedule.unmet[-1], request):
        raise refusal(tried, found.schedule.tours, found.unmet_bounds, request, clock, rng)
    if limit is not None and plan.units > limit:
        raise NoPlanError(_too_few(limit, plan.units, bound))
    plan, is_paper = without_needless(plan), request.method in PAPER_METHODS
    is_expected = tried.plan or request.starts == "any" or latest.has_ranges or latest.current is not None
    notes = [] if is_expected else [_why_dates_move(tried)]
    if plan.unmet and latest.limits:
        notes += limit_notes(plan, limit, clock.part(shares.Shortfall.LIMITS_WHEN_SHORT), rng)
    return Choice(
        [TourSet(plan.problem, first=plan, searched=False)],
        candidates=None if is_paper else candidates,
        notes=tuple(notes),
        unmet=found.unmet_bounds if request.allow_unmet else (),
        units=bound if found.units_bound or not found.schedule.units else None,
    )


def allowed_plans(tours: list[Tour], latest: Problem, request: Request) -> list[Plan]:
    """The plan of these tours and the locked ones, unless it leaves more unmet than the request allows."""
    plan = plan_with(tours, latest, FITTED)
    return [without_needless(plan)] if plan and is_allowed(plan.unmet, request) else []


def _too_few(limit: int, found: int, bound: int) -> str:
    if bound > limit:
        at_least = (
            f"{found:,} are needed" if found == bound else f"at least {bound:,} are needed, and {found:,} do"
        )
        return f"a limit of {counted(limit, 'unit')} is too low on any dates: {at_least}."
    return (
        f"no plan within {counted(limit, 'unit')} was found in the time, though none is proven impossible. "
        f"The fewest found on any dates is {found:,}."
    )


def _why_dates_move(tried: Attempt) -> str:
    cannot = "These units cannot" if tried.problem.fleet else "No units can"
    why = cannot if tried.cause else "No way was found to"
    within = " within the limits" if tried.problem.limits else ""
    return f"{why} staff {tried.problem.origin}{within}, so tours moved to other dates."
