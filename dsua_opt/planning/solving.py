"""The main job, from demand to a front: tours, seeds, search, proofs, front."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING, Unpack

import numpy as np

from ..construct.own_ordering import OwnOrdering
from ..exact.bounds import quick_bounds
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.front import Front
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.run import PAPER_METHODS
from ..model.shortfall import NoPlanError
from ..search.clock import Clock, Progress
from ..search.plugins import DEFAULT_OBJECTIVES, ObjectiveLike, OperatorLike, RulesLike
from ..search.profile import Profile
from .dating import moved_earlier, needs_staffing, quick_saving
from .fronts import finishing_seconds, front_of
from .inputs import as_demand, as_facts, as_terms, problem_of
from .proving import prove_front
from .replanning import REPLAN_OBJECTIVES, choose_changes, replan_problem
from .request import Request, SearchKeywords
from .searching import breeder_of, search
from .seeding import default_max_units, fill_archive, first_plans, keep_only
from .starting import Start, as_ours, as_start, carrying_on, one_plan
from .tour_sets import choose_tours, whether_free_starts_do
from .work import Choice, LimitError, TourSet, Work

if TYPE_CHECKING:
    from ..search.evolution import PlanProblem

# The exact method first searches for a share of the time: at most so many seconds, and one more for so
# many tours.
SEARCH_SHARE, SEARCH_SECONDS, TOURS_A_SECOND = 0.25, 20, 200
SAVING_SECONDS = 2  # in `bounds`, for finding what free starts would save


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
) -> Front:
    """Find the front of feasible plans for `demand`, or for fixed `tours`.

    Demand is a Demand, a path, a data frame or an array of locations by periods. `tours`, `fleet`,
    `history` (tours begun before the horizon) and `pins` (tours that every plan must hold) are likewise
    objects, paths or data frames. So is `start_from`, a plan to match or beat; it may also be a Front, a
    result's folder or a file of many plans.

    With `allow_unmet`, a fleet that is too small gets the front that leaves the least unmet. `max_unmet` also
    trades unmet unit-periods, up to so many, against the other objectives.

    `method` is "search", "exact", "first-fit", "first-fit-swap", "ffl" or "ffl-swap", and `starts` is
    "latest" or "free". Give a `time_limit` in seconds, or `generations` for a front that a `seed` repeats
    on any number of `workers`. `algorithm` is a pymoo genetic algorithm to use in place of NSGA-II.

    Every plan keeps the `rules`, such as `[cap(24, 60), my_rule]`. An `ordering` of your own adds seeds.

    Ctrl-C returns the best plans so far, with `front.interrupted` set. Raises InputError for bad
    input, PluginError for a faulty plug-in, and NoPlanError if the demand cannot be met.
    """
    request = Request(
        objectives=objectives, operators=operators, method=method, starts=starts, max_units=max_units,
        time_limit=time_limit, generations=generations, seed=seed, profile=profile, algorithm=algorithm,
        workers=workers, progress=progress, ordering=ordering, allow_unmet=allow_unmet, max_unmet=max_unmet,
    )  # fmt: skip
    problem = problem_of(demand, policy, tours, fleet, rules, history=history, pins=pins)
    return solve_problem(
        problem, request, None if start_from is None else as_start(start_from, problem.tours.calendar)
    )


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
    **settings: Unpack[SearchKeywords],
) -> Front:
    """The front from here on, with `changes` to the current `plan` as a further objective.

    Tours that start in or before the period `now` are facts, and new ones start from `now` on. A tour whose
    unit is away or gone from the fleet ends there. The other keywords are those of `solve`.
    """
    request = Request(**{"objectives": REPLAN_OBJECTIVES, **settings})  # type: ignore[arg-type]
    needs, (terms, units) = as_demand(demand), as_terms(policy, fleet, need_length=True)
    facts = {
        "history": as_facts(history, "history", needs.calendar),
        "pins": as_facts(pins, "pins", needs.calendar),
    }
    problem, notes = replan_problem(one_plan(plan, needs.calendar), needs, terms, now, units, rules, **facts)
    return solve_problem(problem, request, notes=notes)


def solve_problem(
    latest: Problem,
    request: Request,
    start: Start | None = None,
    *,
    hint: bool = False,
    notes: tuple[str, ...] = (),
) -> Front:
    """`solve`, for checked inputs. With `hint`, also find what free starts would save, if that is quick."""
    latest = _for_request(latest, request, start)
    with request.clock(len(latest.tours)).running() as clock:
        if latest.current is not None and latest.demand is not None:
            choice = choose_changes(latest, request, clock)
        else:
            known = list(as_ours(start.plan, latest)) if start and start.plan else []
            choice = choose_tours(latest, request, clock, known=known, hint=hint)
        choice = carrying_on(choice, start, request) if start else choice
        try:
            return _front_for(replace(choice, notes=(*notes, *choice.notes)), request, clock)
        except LimitError as error:
            raise NoPlanError(f"{error}{whether_free_starts_do(latest, request, clock)}") from None


def _for_request(problem: Problem, request: Request, start: Start | None) -> Problem:
    """Changes count against the starting plan, where there is no current one."""
    if request.aims_at("changes") and problem.current is None:
        if start is None or start.plan is None:
            raise InputError(
                'the objective "changes" needs one plan to count against; give --start-from (and --plan, if '
                "it holds several), or use dsua replan."
            )
        problem = replace(problem, current=as_ours(start.plan, problem))
    return replace(problem, may_fall_short=True) if request.allow_unmet else problem


def _front_for(choice: Choice, request: Request, clock: Clock) -> Front:
    """Work on each set of tours in turn, and choose one front from them all."""
    working, done, failures = clock.part(less=finishing_seconds(choice, request, clock)), list[Work](), []
    for at, tour_set in enumerate(choice.tour_sets):
        share = tour_set.weight / sum(each.weight for each in choice.tour_sets[at:])
        try:
            done.append(_work_on(tour_set, request, working.part(share)))
        except NoPlanError as failure:
            failures.append(failure)
    if not done:
        raise failures[0]
    return front_of(done, choice, request, clock)


def _work_on(tour_set: TourSet, request: Request, clock: Clock) -> Work:
    """Seeds, search and proofs, for one set of tours."""
    work = first_plans(tour_set, request, clock)
    if request.method in PAPER_METHODS:
        keep_only(work, request)
        return work
    exact, searching = request.method == "exact", clock
    if exact:
        searching = clock.part(SEARCH_SHARE, most=SEARCH_SECONDS + len(work.problem.tours) / TOURS_A_SECOND)
    fill_archive(work, request, searching)
    search(work, request, searching)
    if exact:
        prove_front(work, request, clock)
    return work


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
) -> Bounds:
    """What no plan can beat, without a search. `time_limit` is for moving starts."""
    request = Request(starts=starts, max_units=max_units, time_limit=time_limit)
    return bounded(problem_of(demand, policy, tours, fleet, rules, history=history, pins=pins), request)[1]


def bounded(latest: Problem, request: Request) -> tuple[Problem, Bounds]:
    """`bounds` for checked inputs, with the problem that they hold for."""
    with request.clock(len(latest.tours)).running() as clock:
        if request.starts == "latest":
            free = quick_saving(latest, clock.part(most=SAVING_SECONDS), np.random.default_rng(0))
            choice = Choice([TourSet(latest)], free=free)
        elif not needs_staffing(latest) and (earlier := moved_earlier(latest, clock)):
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
) -> PlanProblem:
    """The search's pymoo problem, seeded and ready for `minimize(problem, NSGA2(**problem.components()))`."""
    from ..search.evolution import PlanProblem

    request, clock = Request(objectives=objectives, operators=operators, max_units=max_units), Clock()
    choice = choose_tours(problem_of(demand, policy, tours, fleet, rules), request, clock)
    work = first_plans(choice.tour_sets[0], request, clock)
    fill_archive(work, request, clock)
    return PlanProblem(breeder_of(work, request, clock))
