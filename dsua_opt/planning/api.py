"""`solve`, `replan` and `pymoo_problem`, as users call them."""

from __future__ import annotations

import os
import threading
from collections.abc import Callable, Iterable
from typing import TYPE_CHECKING, Any, Unpack

from dsua_opt.budget.clock import Clock, Progress
from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.model import Front, Policy
from dsua_opt.plugins.loading import DEFAULT_OBJECTIVES, ObjectiveLike, OperatorLike, RulesLike
from dsua_opt.search.profile import Profile
from dsua_opt.seeds.own_ordering import OwnOrdering

from .inputs.problem import problem_of
from .inputs.replan_problem import replan_problem
from .inputs.request import Request, SearchKeywords
from .inputs.sources import as_demand, as_facts, as_terms, one_plan, source_of
from .solve.search_stage import breeder_of
from .solve.seed_stage import fill_archive, first_plans
from .solve.stages import solve_problem
from .solve.starting_plans import as_start
from .tours.for_a_solve import choose_tours

if TYPE_CHECKING:
    from dsua_opt.search.evolution.pymoo_problem import PlanProblem

REPLAN_OBJECTIVES = (*DEFAULT_OBJECTIVES, "changes")


@signals_passed_on()
def solve(
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    objectives: str | Iterable[ObjectiveLike] = DEFAULT_OBJECTIVES,
    operators: str | Iterable[OperatorLike] | None = None,
    method: str = "search",
    starts: str = "latest",
    max_units: int | None = None,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    start_from: object = None,
    profile: Profile | str | os.PathLike[str] | None = None,
    algorithm: object = None,
    workers: int | None = None,
    progress: Callable[[Progress], None] | None = None,
    rules: RulesLike = None,
    ordering: OwnOrdering | str | None = None,
    history: object = None,
    pins: object = None,
    allow_unmet: bool = False,
    max_unmet: int | None = None,
    stop: threading.Event | None = None,
    on_front: Callable[[Front], object] | None = None,
    limits: object = None,
) -> Front:
    """Find the front of feasible plans for `demand`, or for fixed `tours`.

    Demand is a Demand, a path, a data frame or an array of locations by periods. `tours`, `fleet`,
    `history` (tours begun before the horizon) and `pins` (tours that every plan must hold) are likewise
    objects, paths or data frames. So is `start_from`, a plan to match or beat; it may also be a Front, a
    result's folder or a file of many plans.

    With `allow_unmet`, a fleet that is too small gets the front that leaves the least unmet. `max_unmet` also
    trades unmet unit-periods, up to so many, against the other objectives.

    `method` is "search", "exact", "first-fit", "first-fit-swap", "ffl" or "ffl-swap", and `starts` is
    "latest", "free" (for the fewest units) or "any" (for every objective). Give a `time_limit` in seconds, or
    `generations` for a front that a `seed` repeats on any number of `workers`. `algorithm` is a pymoo genetic
    algorithm to use in place of NSGA-II.

    Every plan keeps the `rules`, such as `[cap(24, 60), my_rule]`, and the `limits` on many units, which are
    a list of Limit, a path or a data frame. An `ordering` of your own adds seeds.

    `on_front` is called, on your thread, with the best front so far as it improves. Ctrl-C, or setting
    `stop` from any thread, returns the best plans so far, with `front.interrupted` set.

    Raises InputError for bad input, PluginError for a faulty plug-in, and NoPlanError if the demand
    cannot be met.
    """
    request = Request(
        objectives=objectives, operators=operators, method=method, starts=starts, max_units=max_units,
        time_limit=time_limit, generations=generations, seed=seed, profile=profile, algorithm=algorithm,
        workers=workers, progress=progress, ordering=ordering, allow_unmet=allow_unmet, max_unmet=max_unmet,
        stop=stop, on_front=on_front,
    )  # fmt: skip
    problem = problem_of(demand, policy, tours, fleet, rules, history=history, pins=pins, limits=limits)
    return solve_problem(
        problem, request, None if start_from is None else as_start(start_from, problem.tours.calendar)
    )


@signals_passed_on()
def replan(
    plan: object,
    demand: object,
    policy: Policy | None,
    *,
    now: str | int,
    fleet: object = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    limits: object = None,
    **settings: Unpack[SearchKeywords],
) -> Front:
    """The front from here on, with `changes` to the current `plan` as a further objective.

    Tours that start in or before the period `now` are facts, and new ones start from `now` on. A tour whose
    unit is away or gone from the fleet ends there. The other keywords are those of `solve`.
    """
    request = Request(**{"objectives": REPLAN_OBJECTIVES, **settings})  # type: ignore[arg-type]
    needs = as_demand(demand)
    terms, units = as_terms(policy, fleet, need_length=True, calendar=needs.calendar)
    facts: dict[str, Any] = {
        "history": as_facts(history, "history", needs.calendar),
        "pins": as_facts(pins, "pins", needs.calendar),
    }
    tours = one_plan(plan, needs.calendar)
    problem, notes = replan_problem(
        tours, needs, terms, now, units, rules, limits=limits, source=source_of(plan, tours), **facts
    )
    return solve_problem(problem, request, notes=notes)


def pymoo_problem(
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    objectives: str | Iterable[ObjectiveLike] = DEFAULT_OBJECTIVES,
    operators: str | Iterable[OperatorLike] | None = None,
    max_units: int | None = None,
    rules: RulesLike = None,
    limits: object = None,
) -> PlanProblem:
    """The search's pymoo problem, seeded and ready for `minimize(problem, NSGA2(**problem.components()))`."""
    from dsua_opt.search.evolution.pymoo_problem import PlanProblem

    request, clock = Request(objectives=objectives, operators=operators, max_units=max_units), Clock()
    choice = choose_tours(problem_of(demand, policy, tours, fleet, rules, limits=limits), request, clock)
    work = first_plans(choice.tour_sets[0], request, clock)
    fill_archive(work, request, clock)
    return PlanProblem(breeder_of(work, request, clock))
