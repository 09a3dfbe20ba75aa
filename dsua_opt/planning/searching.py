"""The third stage of a solve: evolution, with exact methods beside it where they are quick."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING

from ..search.breeding import Breeder
from ..search.clock import Clock
from .proving import Assistant, is_settled
from .request import Request
from .work import Work

if TYPE_CHECKING:
    from ..search.evolution import PlanProblem

STALL = 40  # generations without progress that end a search for which no limit was given


def pymoo_problem_of(work: Work, request: Request, clock: Clock) -> PlanProblem:
    from ..search.evolution import PlanProblem

    unlike = [*work.baselines.values(), *work.seeds[:: len(work.seeds) // 2 + 1]]
    breeder = Breeder(work.archive, unlike, request.variation, request.tuning, clock, request.threads)
    work.stats = breeder.stats
    return PlanProblem(breeder)


def search(work: Work, request: Request, clock: Clock) -> None:
    """Improve the archive until the budget is spent, or nothing is left to gain."""
    from ..search.evolution import evolve

    may_stall = request.generations is None and (request.time_limit is None or request.method == "exact")
    problem = pymoo_problem_of(work, request, clock)
    steps = evolve(
        problem, request.algorithm, request.seed, request.generations, STALL if may_stall else math.inf
    )
    with Assistant(work, request, clock) as assistant:
        for work.generations in steps:
            assistant.check_in()
            if clock.expired or work.generations == request.generations or is_settled(work):
                break
            done = work.generations / request.generations if request.generations else None
            clock.tell("Searching", done=done, plans=len(work.archive))
