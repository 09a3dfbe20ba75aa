"""Tours on other dates than the latest starts: for fewer units, or for a fleet that cannot staff those."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.candidates import Candidates, Schedule
from dsua_opt.dates.free_starts import FREE, QUICK_CELLS, free_starts
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.model import FreeStarts, NoPlanError, Plan, Problem, Tour, counted
from dsua_opt.model.named_tours import named_tours, open_tours, plan_with

from ..inputs.request import Request
from .choice import Choice, TourSet
from .shortfall import is_allowed, refusal
from .staffing_attempt import Attempt, attempt, within_limit

FITTED = "the tours chosen for these units"
MOST_COUNTS = 12  # of units, at which unmet demand is traded against them


class Earlier(NamedTuple):
    """The latest starts moved earlier with no extra tour, and what that saves for like units."""

    problem: Problem
    free: FreeStarts


def needs_staffing(problem: Problem) -> bool:
    """Whether some set of tours might have no plan."""
    return bool(problem.fleet or problem.rules or any(tour.unit for tour in problem.tours))


def moved_earlier(latest: Problem, clock: Clock, *, quick: bool = False) -> Earlier | None:
    """None where its bound would not hold: for units with terms of their own, or around fixed tours."""
    demand, fixed = latest.demand, latest.history or any(tour.unit for tour in latest.tours)
    if demand is None or fixed or (latest.fleet and latest.fleet.has_own_terms):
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
    fewest_units: bool = True,
) -> Choice:
    """The tours that leave least unmet and then need the fewest units, where `tried` is for latest starts.

    Raises NoPlanError if they leave more unmet, or need more units, than the request allows.
    """
    latest, limit = tried.problem, request.max_units
    clock.tell("Choosing dates that fit the units")
    candidates = Candidates(latest)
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
    target = Target(capped, fewest_units or limit is not None)

    def show(best: Schedule) -> None:
        clock.show(partial(allowed_plans, best.tours, latest, request))

    found = fit(candidates, target, starts, clock.part(shares.Choosing.FITTING), rng, show)
    plan, bound = plan_with(found.schedule.tours, latest, FITTED), already + found.units_bound
    if plan is None or not is_allowed(found.schedule.unmet[-1], request):
        raise refusal(tried, found.schedule.tours, found.unmet_bounds, request, clock, rng)
    if limit is not None and plan.units > limit:
        raise NoPlanError(_too_few(limit, plan.units, bound))
    notes = () if plan.problem is latest else (_moved_words(tried, plan, request),)
    return Choice(
        [TourSet(plan.problem, first=plan)],
        notes=notes,
        unmet=found.unmet_bounds if request.allow_unmet else (),
        units=bound if found.units_bound or not found.schedule.units else None,
    )


def allowed_plans(tours: list[Tour], latest: Problem, request: Request) -> list[Plan]:
    """The plan of these tours and the locked ones, unless it leaves more unmet than the request allows."""
    plan = plan_with(tours, latest, FITTED)
    return [plan] if plan and is_allowed(plan.unmet, request) else []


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


def _moved_words(tried: Attempt, plan: Plan, request: Request) -> str:
    tours, latest = plan.problem.tours, tried.problem
    moved, before = (Counter(tours) - Counter(latest.tours)).total(), len(latest.tours)
    count = "" if before == len(tours) else f" (there are {before:,} with latest starts)"
    words = f"{moved:,} of the plans' {counted(len(tours), 'tour')} moved to other dates{count}"
    if plan.unmet or tried.plan or request.starts == "free":
        return f"To fit the units, {words}."
    return (
        f"{'These units cannot' if tried.cause else 'No way was found to'} staff {latest.origin}, so {words}."
    )


def with_fewer_units(choice: Choice, request: Request, clock: Clock, rng: np.random.Generator) -> Choice:
    """Add sets of tours that do with fewer units, down to where more than `max_unmet` would be unmet."""
    main, most_unmet = choice.tour_sets[0], request.max_unmet
    if most_unmet is None or main.problem.demand is None or main.first is None:
        return choice
    clock.tell("Trading units against unmet demand")
    candidates = Candidates(main.problem)
    top = candidates.schedule(open_tours(main.first, candidates.units))
    if choice.units is None:
        top = fit(
            candidates, Target(top.units), [top.tours], clock.part(shares.Choosing.ONE_COUNT), rng
        ).schedule
    fits = {top.units: top}

    def is_within(units: int) -> bool:
        nearest = fits[min(each for each in fits if each > units)]
        fits[units] = fit(
            candidates, Target(units, False), [nearest.tours], clock.part(shares.Choosing.ONE_COUNT), rng
        ).schedule
        return fits[units].unmet[-1] <= most_unmet and bool(fits[units].tours or candidates.locked)

    low, high, step = -1, top.units, 1  # `high` units do, and `low` do not
    while high - low > 1 and not clock.expired:
        units = max(high - step, 0) if low < 0 else (low + high) // 2
        low, high, step = (low, units, 2 * step) if is_within(units) else (units, high, step)
    for units in np.linspace(high, top.units, MOST_COUNTS).round().astype(int).tolist():
        if units not in fits and sum(each >= high for each in fits) < MOST_COUNTS and not clock.expired:
            is_within(units)
    steps = list(
        _worthwhile([fits[units] for units in sorted(fits, reverse=True) if units >= high], most_unmet)
    )
    sets, above = [], main.first.units if choice.units is not None else main.problem.fewest_units
    for plan in filter(None, (plan_with(each.tours, main.problem, FITTED) for each in steps)):
        if plan.units < above:
            sets.append(TourSet(plan.problem, first=plan, max_units=above - 1))
            above = plan.units
    return replace(choice, tour_sets=[replace(main, weight=1 + len(sets) / 2), *choice.tour_sets[1:], *sets])


def _worthwhile(falling: list[Schedule], most_unmet: int) -> Iterator[Schedule]:
    """Of those with ever fewer units, each that no lower total puts ahead of a better one by priority."""
    last = falling[0]
    yield last
    for each in falling[1:]:
        if each.unmet[-1] <= most_unmet and (each.unmet[-1] > last.unmet[-1] or each.unmet <= last.unmet):
            yield (last := each)
