"""The first stage of a solve: which tours to staff."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.errors import InputError
from dsua_opt.model import FreeStarts, NoPlanError, Problem, Tour
from dsua_opt.model.named_tours import named_tours

from ..inputs.request import Request
from .choice import Choice, TourSet
from .other_dates import (
    allowed_plans,
    fitted,
    moved_earlier,
    needs_staffing,
    quick_saving,
    reached,
    with_fewer_units,
)
from .shortfall import staff_fixed
from .staffing_attempt import attempt, within_limit


def choose_tours(
    latest: Problem, request: Request, clock: Clock, *, known: Sequence[Tour] = (), hint: bool = False
) -> Choice:
    """The latest starts where the units can staff them, and other dates where not or where they are free.

    `known` are tours of a plan of the user's. With `hint`, also find what free starts would save.
    """
    rng = np.random.default_rng(request.seed)
    if latest.demand is None:
        if request.starts == "free":
            raise InputError("free starts need demand; fixed tours keep their dates.")
        plan, bound = staff_fixed(latest, request, clock.part(shares.Choosing.FIXED_TOURS), rng)
        return Choice([TourSet(plan.problem, first=plan)], unmet=(bound,) if request.allow_unmet else ())
    if request.starts == "free":
        choice = _free(latest, known, request, clock, rng)
    else:
        choice = _latest(latest, known, request, clock, rng)
        if hint and choice.tour_sets[0].problem is latest and not latest.may_fall_short:
            clock.tell("Finding what free starts would save")
            hinting = clock.part(shares.Saving.HINT, most=shares.Saving.HINT_SECONDS)
            choice = replace(choice, free=quick_saving(latest, hinting, rng))
    return with_fewer_units(choice, request, clock.part(shares.Choosing.FEWER_UNITS), rng)


def _latest(
    latest: Problem, known: Sequence[Tour], request: Request, clock: Clock, rng: np.random.Generator
) -> Choice:
    trying = clock.part(shares.Choosing.TRYING if needs_staffing(latest) else 1)
    tried = attempt(latest, trying, rng)
    if plan := within_limit(tried.plan, request.max_units if request.allow_unmet else None, trying, rng):
        return Choice([TourSet(latest, first=plan)])
    clock.show(
        lambda: allowed_plans(named_tours(latest, tried.best.tolist(), latest.pool.units), latest, request)
    )
    like_units = latest.pool.interchangeable and not latest.rules
    earlier = moved_earlier(latest, clock.part(shares.Choosing.TRYING)) if like_units else None
    return fitted(
        tried,
        [known, earlier and reached(earlier, clock.part(shares.Choosing.TRYING), rng)],
        request,
        clock,
        rng,
    )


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
    if latest.demand is None or request.starts == "free":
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
