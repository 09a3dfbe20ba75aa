"""The third stage of a solve: a survey where it applies, and then evolution with exact methods beside it."""

from __future__ import annotations

import math

import numpy as np

from ..search.breeding import Breeder
from ..search.charting import chart_of, plans_on
from ..search.clock import Clock
from ..search.survey import survey, weights_for
from .request import Request
from .work import Work

STALL = 40  # generations without progress that end a search for which no limit was given
SURVEYED_TOURS = 100  # with fewer, evolution alone is quick, and also finds plans that no weight favours
SURVEY_SHARE, UNLIKE_LENGTHS_SHARE = 0.7, 0.25  # at most; with unlike lengths, rest only stands in for dwell
EVOLVING_SECONDS = 1.0  # the least time in which evolution adds anything to a survey
ROUNDS_A_GENERATION, MOST_ROUNDS = 8, 400
SECONDS_A_PLAN, SECONDS_A_CELL = 1e-4, 5e-8  # to move a plan from the chart to the archive


def breeder_of(work: Work, request: Request, clock: Clock) -> Breeder:
    unlike = [*work.baselines.values(), *work.seeds[:: len(work.seeds) // 2 + 1]]
    return Breeder(work.archive, unlike, request.variation, request.tuning, clock, request.threads)


def search(work: Work, request: Request, clock: Clock) -> None:
    """Improve the archive until the budget is spent, or nothing is left to gain."""
    if clock.expired:
        return
    if _suits_a_survey(work, request):
        share = SURVEY_SHARE if np.ptp(work.problem.tours.length) == 0 else UNLIKE_LENGTHS_SHARE
        alone = clock.remaining * (1 - share) < EVOLVING_SECONDS
        _survey(work, request, clock if alone else clock.part(share))
        if alone or clock.expired:
            return
    _evolve(work, request, clock)


def _suits_a_survey(work: Work, request: Request) -> bool:
    problem, scorer = work.problem, request.scorer
    return (
        request.assisted
        and request.generations != 0
        and len(problem.tours) >= SURVEYED_TOURS
        and scorer.pairs is not None
        and set(scorer.besides_units) <= {scorer.pairs, scorer.dwell}
        and problem.pool.interchangeable
        and not problem.rules
    )


def _survey(work: Work, request: Request, clock: Clock) -> None:
    """With no time limit the result must repeat, so there is one thread."""
    clock.tell("Searching", plans=len(work.archive))
    problem, tours = work.problem, len(work.problem.tours)
    counts = range(min(work.archive.shelves), work.max_units + 1)
    chart = chart_of(problem, counts, work.bounds.pairs, work.archive.plans())
    weights = weights_for(problem, chart.rest.shape[1], with_rest=request.scorer.dwell is not None)
    seeds = np.random.default_rng(request.seed).integers(1 << 62, size=request.threads if clock.timed else 1)
    most = request.front_size(tours)
    rounds = min(MOST_ROUNDS, request.generations * ROUNDS_A_GENERATION) if request.generations else math.inf
    surveying = clock.part(less=most * (SECONDS_A_PLAN + SECONDS_A_CELL * tours))
    survey(problem, chart, weights, seeds.tolist(), surveying, rounds)
    for plan in plans_on(chart, problem, most):
        work.archive.add(plan)


def _evolve(work: Work, request: Request, clock: Clock) -> None:
    from ..search.evolution import evolve
    from .assisting import Assistant
    from .proving import is_settled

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
