"""The main job, from demand to a front: tours, seeds, search, proofs, front."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..construct.own_ordering import OwnOrdering
from ..exact.bounds import quick_bounds
from ..model.bounds import Bounds
from ..model.front import Front
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.run import PAPER_METHODS
from ..model.shortfall import NoPlanError
from ..model.tours import Tours
from ..search.clock import Clock, Progress
from ..search.plugins import DEFAULT_OBJECTIVES, ObjectiveLike, OperatorLike, RulesLike
from ..search.profile import Profile
from .fronts import finishing_seconds, front_of
from .inputs import as_plan, problem_of
from .proving import prove_front, refuse_what_cannot_be_proven
from .request import Request
from .searching import breeder_of, search
from .seeding import default_max_units, fill_archive, first_plans, keep_only
from .tour_sets import choose_tours, quick_saving, with_starts
from .work import Choice, TourSet, Work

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
) -> Front:
    """Find the front of feasible plans for `demand`, or for fixed `tours`.

    Demand is a Demand, a path, a data frame or an array of locations by periods. `tours`, `fleet` and
    `start_from` (a plan to match or beat) are likewise objects, paths or data frames.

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
        workers=workers, progress=progress, ordering=ordering,
    )  # fmt: skip
    problem = problem_of(demand, policy, tours, fleet, rules)
    start = None if start_from is None else as_plan(start_from, problem.tours.calendar)
    return solve_problem(problem, request, start)


def solve_problem(
    latest: Problem, request: Request, start: Tours | None = None, *, hint: bool = False
) -> Front:
    """`solve`, for checked inputs. With `hint`, also find what free starts would save, if that is quick."""
    with request.clock(len(latest.tours)).running() as clock:
        return front_for(choose_tours(latest, request, start, clock, hint), request, clock)


def front_for(choice: Choice, request: Request, clock: Clock) -> Front:
    """Work on each set of tours in turn, and choose one front from them all."""
    working, done, failures = (
        clock.part(less=finishing_seconds(choice, clock)),
        list[Work](),
        list[NoPlanError](),
    )
    for tour_set in choice.tour_sets:
        if tour_set.fallback and (done or failures[-1].shortfall is None):
            continue
        try:
            done.append(_work_on(tour_set, request, working.part(tour_set.share)))
        except NoPlanError as failure:
            failures = [failure] if tour_set.fallback else [*failures, failure]
    if not done:
        raise min(failures, key=lambda failure: failure.shortfall.unit_periods if failure.shortfall else 0)
    return front_of(done, choice, request, clock)


def _work_on(tour_set: TourSet, request: Request, clock: Clock) -> Work:
    """Seeds, search and proofs, for one set of tours."""
    refuse_what_cannot_be_proven(tour_set.problem, request)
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
) -> Bounds:
    """What no plan can beat, without a search. `time_limit` is for moving starts."""
    request = Request(starts=starts, max_units=max_units, time_limit=time_limit)
    return bounded(problem_of(demand, policy, tours, fleet, rules), request)[1]


def bounded(latest: Problem, request: Request) -> tuple[Problem, Bounds]:
    """`bounds` for checked inputs, with the problem that they hold for."""
    with request.clock(len(latest.tours)).running() as clock:
        problem, free = with_starts(latest, request.starts, clock)
        free = free or quick_saving(latest, clock.part(most=SAVING_SECONDS))
    most = min(request.max_units or default_max_units(problem, problem.fewest_units), len(problem.tours))
    found = quick_bounds(problem, range(problem.fewest_units, max(most, problem.fewest_units) + 1))
    return problem, replace(found, free_starts=free)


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
    work = first_plans(TourSet(problem_of(demand, policy, tours, fleet, rules)), request, clock)
    fill_archive(work, request, clock)
    return PlanProblem(breeder_of(work, request, clock))
