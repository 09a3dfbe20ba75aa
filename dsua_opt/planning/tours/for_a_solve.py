"""The first stage of a solve: which tours to staff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.catalogue import TooLargeError
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, FreeStarts, NoPlanError, Problem, Tour
from dsua_opt.model.named_tours import named_tours

from ..inputs.request import Request
from .choice import Choice, TourSet
from .fewer_units import with_fewer_units
from .other_dates import allowed_plans, fitted, moved_earlier, needs_staffing, quick_saving, reached
from .shortfall import staff_fixed
from .staffing_attempt import attempt, within_limit


def choose_tours(
    latest: Problem, request: Request, clock: Clock, *, known: Sequence[Tour] = (), hint: bool = False
) -> Choice:
    """The latest starts where the units can staff them, and other dates where not, or where those are asked
    for.

    `known` are tours of a plan of the user's. With `hint`, also find what free starts would save.
    """
    rng = np.random.default_rng(request.seed)
    if latest.demand is None:
        if request.starts != "latest":
            what = "free starts need" if request.starts == "free" else "choosing dates needs"
            raise InputError(f"{what} demand; fixed tours keep their dates.")
        plan, bound = staff_fixed(latest, request, clock.part(shares.Choosing.FIXED_TOURS), rng)
        return Choice([TourSet(plan.problem, first=plan)], unmet=(bound,) if request.allow_unmet else ())
    if request.starts == "free":
        choice = _free(latest, known, request, clock, rng)
    else:
        choice = _latest(latest, known, request, clock, rng)
        if (
            hint
            and choice.candidates is None
            and choice.tour_sets[0].problem is latest
            and not latest.may_fall_short
        ):
            clock.tell("Finding what free starts would save")
            hinting = clock.part(shares.Saving.HINT, most=shares.Saving.HINT_SECONDS)
            choice = replace(choice, free=quick_saving(latest, hinting, rng))
    return with_fewer_units(choice, request, clock.part(shares.Choosing.FEWER_UNITS), rng)


def _latest(
    latest: Problem, known: Sequence[Tour], request: Request, clock: Clock, rng: np.random.Generator
) -> Choice:
    trying = clock.part(shares.Choosing.TRYING if needs_staffing(latest) else 1)
    tried = attempt(latest, trying, rng)
    plan = within_limit(tried.plan, request.max_units if request.allow_unmet else None, trying, rng)
    if plan is None:
        clock.show(
            lambda: allowed_plans(
                named_tours(latest, tried.best.tolist(), latest.pool.units), latest, request
            )
        )
        return fitted(tried, [known], request, clock, rng)
    own = TourSet(latest, first=plan)
    if not _dates_are_open(latest, request):
        return Choice([own])
    clock.show(partial(list, [plan]))
    try:
        choice = fitted(tried, [known, plan], request, clock.part(shares.Choosing.BESIDE_LATEST), rng)
    except TooLargeError:
        if request.starts == "any":
            raise
        return Choice([own])
    if request.method in PAPER_METHODS:
        return choice
    others = [each for each in choice.tour_sets if each.problem is not latest]
    return replace(choice, tour_sets=[*others, own])


def _dates_are_open(latest: Problem, request: Request) -> bool:
    """Whether dates are chosen although the latest starts would do."""
    if request.starts == "any" or request.method in PAPER_METHODS:
        return request.starts == "any"
    lengths = {(terms.length, terms.lengths) for terms in (latest.policy, *latest.pool.terms)}
    return latest.has_ranges or len(lengths) > 1 or request.max_unmet is not None


def _free(
    latest: Problem, known: Sequence[Tour], request: Request, clock: Clock, rng: np.random.Generator
) -> Choice:
    clock.tell("Moving tour starts")
    like_units = not needs_staffing(latest) or (latest.pool.interchangeable and not latest.rules)
    earlier = moved_earlier(
        latest, clock.part(shares.Choosing.MOVING if like_units else shares.Choosing.MOVING_FOR_A_FLEET)
    )
    plan = earlier and reached(earlier, clock.part(shares.Choosing.TRYING), rng)
    if earlier and plan and like_units and plan.units <= (request.max_units or plan.units):
        return Choice([TourSet(plan.problem, first=plan)], free=earlier.free)
    tried = attempt(latest, clock.part(shares.Choosing.TRYING), rng)
    choice = fitted(tried, [known, plan], request, clock, rng)
    if (first := choice.tour_sets[0].first) is None or first.unmet:
        return choice
    return replace(
        choice, free=FreeStarts(max(latest.fewest_units, first.units), first.units, choice.units or 0)
    )


def whether_free_starts_do(latest: Problem, request: Request, clock: Clock) -> str:
    """For a unit limit that is too low for the latest starts."""
    if latest.demand is None or request.starts != "latest":
        return ""
    try:
        choice = _free(
            latest, (), replace(request, starts="free"), clock, np.random.default_rng(request.seed)
        )
    except NoPlanError as error:
        reason = str(error)
        return f" Free starts do not help: {reason}" if error.shortfall is None else ""
    return (
        " Free starts (--starts free) would do, "
        f"with {min(each.first.units for each in choice.tour_sets if each.first):,}."
    )
