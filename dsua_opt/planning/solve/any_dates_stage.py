"""The stage of a solve that chooses dates for the objectives, from the plans of the stages before it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain, islice

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import in_threads
from dsua_opt.dates.enumeration import every_plan_on_any_dates
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.model import Bounds, Plan
from dsua_opt.model.results.bounds import ANY_DATES
from dsua_opt.search.archive import Archive
from dsua_opt.search.evolution.breeder import Breeder
from dsua_opt.search.neighbourhoods.date_moves import DateNeighbourhood
from dsua_opt.search.neighbourhoods.date_space import DateSpace
from dsua_opt.search.neighbourhoods.weights import SLIGHT, Weights

from ..inputs.request import DATES_OPERATOR, Request
from ..tours.choice import Choice
from .exact_assistant import Assistant
from .front_stage import front_plans
from .proof_stage import is_settled
from .search_stage import breeder_of, evolve_on, search_quickly, suits_flows
from .seed_stage import subfront_size
from .work import Work

DEEP_HEAT = 0.5  # in steps, over the log of the number of locations, among which a unit can stray
MOST_HEAT = 0.3
MOST_ANNEALS = 8
DEPTH_A_GENERATION, MOST_DEPTH = 2, 100  # with no time limit, in usual anneals
OUTWEIGHS, ASIDE = 6.0, 0.1  # the weights of a smooth objective, at its own end and at another's


def work_on_any_dates(done: Sequence[Work], choice: Choice, request: Request, clock: Clock) -> Work:
    """Every plan so far, under bounds that hold on any dates. The front must match theirs."""
    assert choice.candidates is not None
    main, searched = choice.tour_sets[0], {each.problem for each in choice.tour_sets if each.searched}
    space = DateSpace(choice.candidates, request.scorer, main.problem.unmet, request.max_unmet)
    firsts = [each.first for each in choice.tour_sets if each.first]
    fronts = front_plans([each for each in done if each.problem in searched], request, clock)
    most = max([*(each.max_units for each in done), firsts[0].units])
    if request.extra_units is None:
        most = request.max_units or (len(main.problem.pool) if main.problem.fleet else most)
    fewest = max(choice.units or 0, len(choice.candidates.in_use), 1)
    each_a_pair = not choice.candidates.catalogue.pool.known.any()
    counts = range(fewest, min(most, len(choice.candidates.units)) + 1)
    latest = next((each for each in done if each.problem is choice.candidates.problem), done[0])
    by_units = {
        units: units
        for units in (*counts, *(plan.units for plan in latest.baselines.values()))
        if each_a_pair
    }
    bounds = Bounds(ANY_DATES, fewest, "", (), fewest * each_a_pair, by_units, on_any_dates=True)
    archive = Archive(request.scorer, most, subfront_size(len(main.problem.tours), len(counts)))
    work = Work(main.problem, [], latest.baselines, archive, bounds, latest.notes, space=space)
    work.take([space.lean(plan) for plan in (*firsts, *fronts) if space.allows(plan.problem.unmet)])
    for plan in chain.from_iterable((*each.seeds, *each.archive.plans()) for each in done):
        if space.allows(plan.problem.unmet):
            archive.add(space.lean(plan))
    return work


def choose_dates(work: Work, request: Request, clock: Clock) -> None:
    """Try every plan if that is quick. Otherwise: deep anneals, and then evolution, with programs beside
    them.
    """
    assert work.space is not None
    clock.tell("Choosing dates for the objectives", plans=len(work.archive))
    if request.assisted and request.generations != 0:
        every = every_plan_on_any_dates(work.space, work.max_units, clock.part(shares.AnyDates.EVERY_PLAN))
        for plan in every or ():
            work.archive.add(plan)
        work.complete = bool(every)
    if work.complete or not request.scorer.besides_units or request.generations == 0 or clock.expired:
        return
    with Assistant(work, request, clock) as assistant:
        if request.operators is None and request.tuning.shares.get(DATES_OPERATOR) != 0:
            deepest = list(_anneal_deeply(work, request, assistant, clock))
            _spread_by_flows(deepest, work, request, clock.part(shares.AnyDates.FLOWS))
        evolve_on(work, request, clock, assistant)
        if not is_settled(work):
            assistant.wait()


def _anneal_deeply(work: Work, request: Request, assistant: Assistant, clock: Clock) -> Iterator[Plan]:
    """At the ends of the front and in its middle. Short anneals side by side cannot go as deep."""
    breeder, rng = breeder_of(work, request, clock), np.random.default_rng(request.seed)
    threads, aims = clock.threads if clock.timed else 1, list(islice(_aims(work, breeder), MOST_ANNEALS))
    deep = clock.part(shares.AnyDates.DEEP_ANNEALS if len(aims) > 1 else shares.AnyDates.DEEP_ANNEALS_ALONE)
    rounds = -(-len(aims) // threads)
    heat = min(MOST_HEAT, DEEP_HEAT / np.log(1 + len(work.problem.tours.locations)))

    def anneal(task: tuple[Weights, int, int, Clock]) -> Plan:
        aim, units, seed, part = task
        start = aim.best(max(each for each in work.archive.subfronts if each <= units))
        moves = DateNeighbourhood(start, np.random.default_rng(seed), aim, most_units=units)
        seconds = part.remaining
        moves.steps *= min(MOST_DEPTH, DEPTH_A_GENERATION * (request.generations or MOST_DEPTH))

        def done(steps: float) -> float:
            if threads == 1:
                clock.tick()
            return 1.0 if part.expired else max(steps, 1 - part.remaining / seconds) if clock.timed else steps

        return moves.anneal(heat=heat, done=done)

    for at in range(rounds):
        part = deep.part(1 / (rounds - at))
        tasks = [
            (*aims[(at * threads + n) % len(aims)], int(rng.integers(1 << 62)), part) for n in range(threads)
        ]
        for plan in in_threads(anneal, tasks, threads, clock.tick):
            work.archive.add(plan)
            yield plan
        assistant.check_in(breeder.recent)
        if is_settled(work) or deep.expired:
            return


def _spread_by_flows(plans: list[Plan], work: Work, request: Request, clock: Clock) -> None:
    """Good dates for one count of units and one set of weights are good for those near them too."""
    for at, plan in enumerate(plans):
        part, counts = clock.part(1 / (len(plans) - at)), range(plan.problem.fewest_units, work.max_units + 1)
        archive = Archive(
            request.scorer,
            min(work.max_units, len(plan.problem.pool)),
            subfront_size(len(plan.assignment), len(counts)),
        )
        own = Work(plan.problem, [plan], {}, archive, quick_bounds(plan.problem, ()), [])
        if suits_flows(own, request) and not part.expired:
            own.archive.add(plan)
            search_quickly(own, request, part)
            for each in own.archive.plans():
                work.archive.add(each)


def _aims(work: Work, breeder: Breeder) -> Iterator[tuple[Weights, int]]:
    """Weights for each objective alone and for all alike, at the most units and at the fewest."""
    search, least = breeder.search()[0], work.problem.unmet
    names = [each.name for each in search.scorer.besides_units if each.name in search.scales]
    scales = search.scales
    ends = [
        dict.fromkeys(names, 1.0) | {end: OUTWEIGHS}
        if scales[end].smooth and len(names) > 1
        else {name: ASIDE if scales[name].smooth else SLIGHT * scales[end].finest for name in names}
        | {end: 1.0}
        for end in names
    ]
    ends += [dict.fromkeys(names, 1.0)] if len(names) > 1 else []
    fewest = min(plan.units for plan in work.archive.plans() if plan.problem.unmet <= least)
    counts = dict.fromkeys([work.max_units, fewest] if search.scorer.units else [work.max_units])
    return ((Weights(search, weights), units) for weights in ends for units in counts)
