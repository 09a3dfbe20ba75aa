"""The third stage of a solve: evolution, with exact methods beside it where they are quick."""

from __future__ import annotations

import math

from ..search.breeding import Breeder
from ..search.clock import Clock
from .assisting import Assistant
from .proving import is_settled
from .request import Request
from .work import Work

STALL = 40  # generations without progress that end a search for which no limit was given


def breeder_of(work: Work, request: Request, clock: Clock) -> Breeder:
    unlike = [*work.baselines.values(), *work.seeds[:: len(work.seeds) // 2 + 1]]
    return Breeder(work.archive, unlike, request.variation, request.tuning, clock, request.threads)


def search(work: Work, request: Request, clock: Clock) -> None:
    """Improve the archive until the budget is spent, or nothing is left to gain."""
    from ..search.evolution import evolve

    may_stall = request.generations is None and (request.time_limit is None or request.method == "exact")
    breeder = breeder_of(work, request, clock)
    steps = evolve(
        breeder, request.algorithm, request.seed, request.generations, STALL if may_stall else math.inf
    )
    with Assistant(work, request, breeder, clock):
        for generation in steps:
            work.generations, work.stats = generation, breeder.stats
            if clock.expired or generation == request.generations or is_settled(work):
                break
            done = generation / request.generations if request.generations else None
            clock.tell("Searching", done=done, plans=len(work.archive))
