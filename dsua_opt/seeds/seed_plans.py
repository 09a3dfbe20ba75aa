"""The plans that a search starts from."""

from __future__ import annotations

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock, never
from dsua_opt.budget.threads import in_threads
from dsua_opt.model import Plan, Problem
from dsua_opt.model.arrays import ends_first

from .ordering import FFL, FIRST_FIT, ROUND_ROBIN, TIME_SWEEP, Ordering
from .own_ordering import OwnOrdering
from .swap import swap

SWEPT_TOURS = 1_500_000  # past this many tours in all, the time sweep skips unit counts
OWN_SWEPT_TOURS = 10_000  # likewise for a user's ordering, which runs in Python


def paper_plans(problem: Problem, clock: Clock, needed: str = "") -> dict[str, Plan]:
    """The paper's four methods, but for any that cannot staff the tours.

    Unless it is the `needed` method, a swap is given up once its least time and the clock have run out.
    """
    least = clock.elapsed + shares.Seeds.SWAP_SECONDS

    def out_of_time() -> bool:
        return clock.interrupted or (clock.expired and clock.elapsed > least)

    def build(method: tuple[str, Ordering]) -> dict[str, Plan]:
        name, ordering = method
        asked_for = needed in (name, f"{name}-swap")
        plan = ordering.build(problem, give_up=never if asked_for else out_of_time)
        if plan is None:
            return {}
        wanted = needed == f"{name}-swap"
        swapped = swap(plan, (lambda: clock.interrupted) if wanted else out_of_time)
        return {name: plan} | ({f"{name}-swap": swapped} if swapped else {})

    first, second = in_threads(build, [("first-fit", FIRST_FIT), ("ffl", FFL)], clock.threads)
    return first | second


def sweep_plans(
    problem: Problem, counts: range, ordering: Ordering | OwnOrdering | None, clock: Clock
) -> list[Plan]:
    """Time sweeps at each unit count: plain, and by the profile's ordering."""
    size = len(counts) * len(problem.tours)
    orderings = dict.fromkeys([TIME_SWEEP, ordering if isinstance(ordering, Ordering) else TIME_SWEEP])
    jobs = [(each, units) for units in _in_turn(counts, size // SWEPT_TOURS + 1) for each in orderings]
    plans = _built(problem, jobs, clock)
    if isinstance(ordering, OwnOrdering):
        wanted = dict.fromkeys([counts[-1], *_in_turn(counts, size // OWN_SWEPT_TOURS + 1)])
        built = (ordering.build(problem, units, give_up=clock.has_expired) for units in wanted)
        plans += [plan for plan in built if plan]
    return plans


def fewest_dealt(problem: Problem, most: int, clock: Clock) -> Plan | None:
    """The tours dealt round-robin to as few units, below `most`, as keep the user's rules that way."""
    low, best = problem.fewest_units, None
    while low < most and not clock.expired:
        middle = (low + most - 1) // 2
        if plan := ROUND_ROBIN.build(problem, middle, give_up=clock.has_expired):
            best, most = plan, plan.units
        else:
            low = middle + 1
    return best


def dealt_plans(problem: Problem, counts: range, clock: Clock) -> list[Plan]:
    """Tours dealt round-robin, which with one length gives the longest dwell at each unit count."""
    if problem.pool.interchangeable and not problem.rules and np.ptp(problem.tours.length) == 0:
        return [Plan(problem, np.arange(len(problem.tours)) % units) for units in _in_turn(counts)]
    return _built(problem, [(ROUND_ROBIN, units) for units in _in_turn(counts)], clock)


def _in_turn(counts: range, stride: int = 1) -> list[int]:
    """The lowest first, and in an order that leaves them spread out if the time runs short."""
    return ends_first(counts[::stride][::-1])


def _built(problem: Problem, jobs: list[tuple[Ordering, int]], clock: Clock) -> list[Plan]:
    """The first job's plan, and the others' while there is time."""

    def build(job: tuple[Ordering, int]) -> Plan | None:
        if clock.expired and job != jobs[0]:
            return None
        return job[0].build(problem, job[1], give_up=clock.has_expired)

    return [plan for plan in in_threads(build, jobs, clock.threads) if plan]
