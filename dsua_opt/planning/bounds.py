"""What no plan can beat, without a search."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.model import Bounds, Policy, Problem
from dsua_opt.plugins.loading import RulesLike

from .inputs.problem import problem_of
from .inputs.request import Request
from .tours.choice import Choice, TourSet, default_max_units
from .tours.for_a_solve import choose_tours
from .tours.other_dates import moved_earlier, needs_staffing, quick_saving


@signals_passed_on()
def bounds(
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    starts: str = "latest",
    max_units: int | None = None,
    time_limit: float | None = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    limits: object = None,
) -> Bounds:
    """What no plan can beat, without a search. `time_limit` is for moving starts."""
    request = Request(starts=starts, max_units=max_units, time_limit=time_limit)
    problem = problem_of(demand, policy, tours, fleet, rules, history=history, pins=pins, limits=limits)
    return bounded(problem, request)[1]


def bounded(latest: Problem, request: Request) -> tuple[Problem, Bounds]:
    """`bounds` for checked inputs, with the problem that they hold for."""
    with request.clock(len(latest.tours)).running() as clock:
        if request.starts == "latest":
            free = quick_saving(
                latest, clock.part(most=shares.Saving.BOUNDS_SECONDS), np.random.default_rng(0)
            )
            choice = Choice([TourSet(latest)], free=free)
        elif (
            request.starts == "free"
            and not needs_staffing(latest)
            and (earlier := moved_earlier(latest, clock))
        ):
            choice = Choice([TourSet(earlier.problem)], free=earlier.free)
        else:
            choice = choose_tours(
                replace(latest, may_fall_short=True),
                replace(request, max_units=None, allow_unmet=True),
                clock,
            )
    problem = choice.tour_sets[0].problem
    most = min(request.max_units or default_max_units(problem, problem.fewest_units), len(problem.tours))
    found = quick_bounds(problem, range(problem.fewest_units, max(most, problem.fewest_units) + 1))
    return problem, choice.with_bounds(found)
