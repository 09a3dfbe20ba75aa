"""The third stage of a solve: flows where they apply, and then evolution with exact methods beside it."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.model import OperatorStats
from dsua_opt.plugins.loading import name_of
from dsua_opt.search.evolution.breeder import Breeder
from dsua_opt.search.flow.archive import first_row, flow_archive_of, plans_in
from dsua_opt.search.flow.search import flow_search, weights_for

from ..inputs.request import Request
from .exact_assistant import Assistant
from .front_stage import front_size
from .proof_stage import is_settled
from .work import Work

STALL = 40  # generations without progress that end a search for which no limit was given
FLOW_TOURS = 100  # with fewer, evolution alone is quick, and also finds plans that no weight favours
ROUNDS_A_GENERATION, MOST_ROUNDS = 8, 400


def breeder_of(work: Work, request: Request, clock: Clock) -> Breeder:
    unlike = [*work.baselines.values(), *work.seeds[:: len(work.seeds) // 2 + 1]]
    return Breeder(work.archive, unlike, request.operators_for(work.space), request.tuning, clock, work.space)


def search_quickly(work: Work, request: Request, clock: Clock) -> None:
    """By flows alone, if they apply."""
    if suits_flows(work, request):
        with_rest = request.scorer.dwell is not None and not np.ptp(work.problem.tours.length)
        _search_by_flows(work, request, clock, None, with_rest=with_rest)


def search(work: Work, request: Request, clock: Clock) -> None:
    """Improve the archive until the budget is spent, or nothing is left to gain."""
    work.stats = {name_of(each): OperatorStats(0, 0, 0.0) for each in request.operators_for(work.space)}
    with Assistant(work, request, clock) as assistant:
        if suits_flows(work, request):
            # Where lengths differ, a total of rest says little of dwell.
            with_rest = request.scorer.dwell is not None and not np.ptp(work.problem.tours.length)
            is_enough = (with_rest or request.scorer.dwell is None) and not request.has_own_evolution
            if is_enough and clock.remaining * (1 - shares.Search.FLOWS) < shares.Search.EVOLVING_SECONDS:
                _search_by_flows(
                    work, request, clock.at_least(shares.Search.FLOWS_SECONDS), assistant, with_rest=with_rest
                )
                return
            share = shares.Search.FLOWS if is_enough else shares.Search.FLOWS_AS_SEEDS
            _search_by_flows(work, request, clock.part(share), assistant, with_rest=with_rest)
        if not clock.expired and work.stats:
            evolve_on(work, request, clock, assistant)


def suits_flows(work: Work, request: Request) -> bool:
    problem, scorer = work.problem, request.scorer
    return (
        request.assisted
        and request.generations != 0
        and len(problem.tours) >= FLOW_TOURS
        and scorer.pairs is not None
        and set(scorer.besides_units) <= {scorer.pairs, scorer.dwell}
        and problem.pool.interchangeable
        and not problem.rules
        and not problem.limits_tell_units_apart
    )


def _search_by_flows(
    work: Work, request: Request, clock: Clock, assistant: Assistant | None, *, with_rest: bool
) -> None:
    """With no time limit the result must repeat, so there is one thread."""
    clock.tell("Searching by flows", plans=len(work.archive))
    if clock.expired:
        return
    problem, tours = work.problem, len(work.problem.tours)
    counts = range(min(work.archive.subfronts), min(work.max_units, tours) + 1)
    flow_archive = flow_archive_of(problem, counts, work.bounds.pairs, work.archive.plans())
    weights = weights_for(problem, flow_archive.rest.shape[1], with_rest=with_rest)
    seeds = np.random.default_rng(request.seed).integers(1 << 62, size=clock.threads if clock.timed else 1)
    most = request.front_size(tours) if with_rest else len(counts)
    a_plan = shares.Search.ARCHIVING_SECONDS_A_PLAN + shares.Search.ARCHIVING_SECONDS_A_CELL * tours
    archiving = min(shares.Search.ARCHIVING * clock.remaining, most * a_plan)
    rounds = min(MOST_ROUNDS, request.generations * ROUNDS_A_GENERATION) if request.generations else math.inf

    def polish() -> None:
        if assistant and clock.threads > 1:
            assistant.polish_if_due(partial(first_row, flow_archive, problem))

    clock.show(
        partial(plans_in, flow_archive, problem, min(most, front_size(request, problem, clock, watched=True)))
    )
    flow_search(problem, flow_archive, weights, seeds.tolist(), clock.part(less=archiving), rounds, polish)
    for plan in plans_in(flow_archive, problem, min(most, front_size(request, problem, clock))):
        work.archive.add(plan)
    clock.show(tuple)


def evolve_on(work: Work, request: Request, clock: Clock, assistant: Assistant) -> None:
    from dsua_opt.search.evolution.pymoo_problem import evolve

    clock.tell("Searching", plans=len(work.archive))
    may_stall = request.generations is None and (request.time_limit is None or request.method == "exact")
    breeder = breeder_of(work, request, clock)
    breeder.between_batches = partial(assistant.check_in, breeder.recent)
    patience = STALL if may_stall else math.inf
    for generation in evolve(breeder, request.algorithm, request.seed, request.generations, patience):
        work.generations, work.stats = generation, breeder.stats
        if clock.expired or generation == request.generations or is_settled(work):
            break
        done = generation / request.generations if request.generations else None
        clock.tell("Searching", done=done, plans=len(work.archive))
