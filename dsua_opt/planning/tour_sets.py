"""The first stage of a solve: which tours to staff."""

from __future__ import annotations

from ..exact.free_starts import FREE, QUICK_CELLS, free_starts
from ..model.bounds import FreeStarts
from ..model.demand import counted
from ..model.errors import InputError
from ..model.problem import Problem
from ..model.run import PAPER_METHODS, START, Baseline
from ..model.tours import Tours
from ..search.clock import Clock
from .adoption import adopt, typed
from .audit import audit_of
from .fronts import baseline_of
from .request import Request
from .work import Choice, TourSet

MOVING_SHARE = 0.4  # of the time, for free starts
HINT_SHARE, HINT_SECONDS = 0.1, 1  # for finding what they would save
POLICY_SHARE = 0.65  # for the policy's tours, where a starting plan has others
FELL_BACK = "Free starts take no account of limits on single units, and this fleet cannot staff them."
FELL_BACK_ON_RULES = "Free starts take no account of your rules, and no plan of them was found."


def choose_tours(latest: Problem, request: Request, start: Tours | None, clock: Clock, hint: bool) -> Choice:
    """The tours with latest or free starts, and a starting plan's own if they differ.

    With `hint`, also find what free starts would save, if that is quick.
    """
    problem, free = with_starts(latest, request.starts, clock.part(MOVING_SHARE))
    if hint and free is None:
        free = quick_saving(latest, clock.part(HINT_SHARE, most=HINT_SECONDS))
    tour_sets = [TourSet(problem)]
    if problem is not latest and (problem.rules or not problem.pool.interchangeable):
        tour_sets.append(TourSet(latest, fallback=FELL_BACK_ON_RULES if problem.rules else FELL_BACK))
    if start is None:
        return Choice(tour_sets, free=free)

    start = typed(start, problem)
    audit = audit_of(start, problem, None if problem.demand else problem.tours)
    if not audit.feasible:
        broken = len(audit.violations)
        mark = Baseline(
            audit.units, audit.pairs, audit.locations_per_unit, audit.average_dwell, {}, None, broken
        )
        note = (
            f"The starting plan breaks {counted(broken, 'rule')}, so it is only marked: "
            f"{audit.violations[0].message}."
        )
        return Choice(tour_sets, {START: mark}, free, (note,))
    plan = adopt(start, problem, "the starting plan's tours")
    if request.method not in PAPER_METHODS:
        own = TourSet(plan.problem, known=[plan])
        tour_sets = [own] if plan.problem is problem else [TourSet(problem, POLICY_SHARE), own]
    return Choice(tour_sets, {START: baseline_of(plan, request)}, free)


def with_starts(latest: Problem, starts: str, clock: Clock) -> tuple[Problem, FreeStarts | None]:
    """The problem with the starts asked for, and what they save. A user's rule voids the saving."""
    if starts == "latest":
        return latest, None
    if latest.demand is None:
        raise InputError("free starts need demand; fixed tours keep their dates.")
    clock.tell("Moving tour starts")
    tours, free = free_starts(latest.demand, latest.policy, clock)
    return latest if tours == latest.tours else latest.with_tours(tours, FREE), None if latest.rules else free


def quick_saving(latest: Problem, clock: Clock) -> FreeStarts | None:
    """What free starts would save, where that is quick to find and no rule of the user's voids it."""
    if latest.demand is None or latest.demand.counts.size > QUICK_CELLS or latest.rules:
        return None
    return free_starts(latest.demand, latest.policy, clock, tidy=False)[1]
