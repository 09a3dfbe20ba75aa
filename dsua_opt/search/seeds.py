"""The plans that a search starts from."""

from __future__ import annotations

import numpy as np

from ..construct.ordering import FFL, FIRST_FIT, ROUND_ROBIN, TIME_SWEEP, Ordering
from ..construct.swap import swap
from ..model.plan import Plan
from ..model.problem import Problem
from .breeding import in_threads
from .clock import Clock

SWEPT_TOURS = 1_500_000  # past this many tours in all, the time sweep skips unit counts


def paper_plans(problem: Problem, clock: Clock, workers: int, needed: str = "") -> dict[str, Plan]:
    """The paper's four methods, but for any that cannot staff the tours.

    Unless it is the `needed` method, a swap is given up once it has had a second and the clock has expired.
    """
    least = clock.elapsed + 1

    def build(method: tuple[str, Ordering]) -> dict[str, Plan]:
        name, ordering = method
        plan = ordering.build(problem)
        if plan is None:
            return {}
        wanted = needed == f"{name}-swap"
        swapped = swap(plan, lambda: clock.interrupted if wanted else clock.expired and clock.elapsed > least)
        if wanted and swapped is None:
            raise KeyboardInterrupt
        return {name: plan} | ({f"{name}-swap": swapped} if swapped else {})

    first, second = in_threads(build, [("first-fit", FIRST_FIT), ("ffl", FFL)], workers)
    return first | second


def sweep_plans(
    problem: Problem, counts: range, ordering: Ordering | None, clock: Clock, workers: int
) -> list[Plan]:
    """Time sweeps at each unit count: plain, and by the profile's ordering."""
    stride = len(counts) * len(problem.tours) // SWEPT_TOURS + 1
    orderings = dict.fromkeys([TIME_SWEEP, ordering or TIME_SWEEP])
    return _built(
        problem, [(each, units) for units in counts[::stride] for each in orderings], clock, workers
    )


def dealt_plans(problem: Problem, counts: range, clock: Clock, workers: int) -> list[Plan]:
    """Tours dealt round-robin, which with one length gives the longest dwell at each unit count."""
    if problem.pool.interchangeable and np.ptp(problem.tours.length) == 0:
        return [Plan(problem, np.arange(len(problem.tours)) % units) for units in counts]
    return _built(problem, [(ROUND_ROBIN, units) for units in counts], clock, workers)


def _built(problem: Problem, jobs: list[tuple[Ordering, int]], clock: Clock, workers: int) -> list[Plan]:
    """The first job's plan, and the others' while there is time."""

    def build(job: tuple[Ordering, int]) -> Plan | None:
        return None if clock.expired and job != jobs[0] else job[0].build(problem, job[1])

    return [plan for plan in in_threads(build, jobs, workers) if plan]
