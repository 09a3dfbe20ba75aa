"""The main job: from demand to a front."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable
from dataclasses import replace
from typing import TYPE_CHECKING

from ..exact.bounds import quick_bounds
from ..exact.free_starts import FREE, QUICK_CELLS, free_starts
from ..model.bounds import Bounds, FreeStarts
from ..model.demand import counted
from ..model.errors import InputError
from ..model.front import PAPER_METHODS, START, Baseline, Front
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.shortfall import NoPlanError
from ..model.tours import Tours
from ..search.clock import Clock, Progress
from ..search.plugins import DEFAULT_OBJECTIVES, ObjectiveLike, OperatorLike
from ..search.profile import Profile
from .adoption import adopt, typed
from .audit import audit_of
from .engine import baseline_of, front_of
from .exploration import Exploration, default_max_units
from .inputs import as_plan, problem_of
from .request import Request

if TYPE_CHECKING:
    from ..search.evolution import PlanProblem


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
) -> Front:
    """Find the front of feasible plans for `demand`, or for fixed `tours`.

    Demand is a Demand, a path, a data frame or an array of locations by periods. `tours`, `fleet` and
    `start_from` (a plan to match or beat) are likewise objects, paths or data frames.

    `method` is "search", "exact", "first-fit", "first-fit-swap", "ffl" or "ffl-swap", and `starts` is
    "latest" or "free". Give a `time_limit` in seconds, or `generations` for a front that a `seed` repeats
    on any number of `workers`. `algorithm` is a pymoo genetic algorithm to use in place of NSGA-II.

    Ctrl-C returns the best plans so far, with `front.interrupted` set. Raises InputError for bad
    input, PluginError for a faulty plug-in, and NoPlanError if the demand cannot be met.
    """
    request = Request(
        objectives=objectives, operators=operators, method=method, starts=starts, max_units=max_units,
        time_limit=time_limit, generations=generations, seed=seed, profile=profile, algorithm=algorithm,
        workers=workers, progress=progress,
    )  # fmt: skip
    problem = problem_of(demand, policy, tours, fleet)
    start = None if start_from is None else as_plan(start_from, problem.tours.calendar)
    return solve_problem(problem, request, start)


def solve_problem(
    latest: Problem, request: Request, start: Tours | None = None, *, hint: bool = False
) -> Front:
    """`solve`, for checked inputs. With `hint`, also find what free starts would save, if that is quick."""
    with request.clock(len(latest.tours)).running() as clock:
        problem, free = _with_starts(latest, request.starts, clock.part(0.4))
        if hint and free is None:
            free = _quick_saving(latest, clock.part(0.1, most=1))
        try:
            return _solve(problem, request, start, clock, free)
        except NoPlanError as failure:
            if problem is latest or failure.shortfall is None or problem.pool.interchangeable:
                raise
        front = _solve(latest, request, start, clock, free)
        note = "Free starts take no account of limits on single units, and this fleet cannot staff them."
        return replace(front, notes=(*front.notes, note), run=replace(front.run, starts="latest"))


def _solve(
    problem: Problem, request: Request, start: Tours | None, clock: Clock, free: FreeStarts | None
) -> Front:
    alone = [(Exploration(problem, request), 1.0)]
    if start is None:
        return front_of(alone, request, clock, free=free)
    start = typed(start, problem)
    audit = audit_of(start, problem, None if problem.demand else problem.tours)
    if not audit.feasible:
        broken = len(audit.violations)
        mark = Baseline(
            audit.units, audit.pairs, audit.locations_per_unit, audit.average_dwell, {}, None, broken
        )
        front = front_of(alone, request, clock, {START: mark}, free)
        note = (
            f"The starting plan breaks {counted(broken, 'rule')}, so it is only marked: "
            f"{audit.violations[0].message}."
        )
        return replace(front, notes=(*front.notes, note))
    plan = adopt(start, problem, "the starting plan's tours")
    if request.method in PAPER_METHODS:
        explorations = alone
    elif plan.problem is problem:
        explorations = [(Exploration(problem, request, [plan]), 1.0)]
    else:
        explorations = [(alone[0][0], 0.65), (Exploration(plan.problem, request, [plan]), 1.0)]
    return front_of(explorations, request, clock, {START: baseline_of(plan, request)}, free)


def _with_starts(latest: Problem, starts: str, clock: Clock) -> tuple[Problem, FreeStarts | None]:
    if starts == "latest":
        return latest, None
    if latest.demand is None:
        raise InputError("free starts need demand; fixed tours keep their dates.")
    clock.tell("Moving tour starts")
    tours, free = free_starts(latest.demand, latest.policy, clock)
    return latest if tours == latest.tours else latest.with_tours(tours, FREE), free


def _quick_saving(latest: Problem, clock: Clock) -> FreeStarts | None:
    if latest.demand is None or latest.demand.counts.size > QUICK_CELLS:
        return None
    return free_starts(latest.demand, latest.policy, clock, tidy=False)[1]


def bounds(
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    starts: str = "latest",
    max_units: int | None = None,
    time_limit: float | None = None,
) -> Bounds:
    """What no plan can beat, without a search. `time_limit` is for moving starts."""
    request = Request(starts=starts, max_units=max_units, time_limit=time_limit)
    return bounded(problem_of(demand, policy, tours, fleet), request)[1]


def bounded(latest: Problem, request: Request) -> tuple[Problem, Bounds]:
    """`bounds` for checked inputs, with the problem that they hold for."""
    with request.clock(len(latest.tours)).running() as clock:
        problem, free = _with_starts(latest, request.starts, clock)
        free = free or _quick_saving(latest, clock.part(most=2))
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
) -> PlanProblem:
    """The search's pymoo problem, seeded and ready: `minimize(problem,
    NSGA2(**problem.components()), ...)`.
    """
    request = Request(objectives=objectives, operators=operators, max_units=max_units)
    return Exploration(problem_of(demand, policy, tours, fleet), request).pymoo_problem(Clock())
