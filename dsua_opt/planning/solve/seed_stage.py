"""The second stage of a solve: the fewest units, the unit limit, and plans at each count up to it."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import zip_longest

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.exact.enumeration import every_plan
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.exact.staffing import fewest_staffing
from dsua_opt.model import PAPER_METHODS, NoPlanError, Plan, Problem, counted
from dsua_opt.model.results.run import NO_BASELINE, OWN_ORDERING
from dsua_opt.search.archive import Archive
from dsua_opt.search.neighbourhoods.date_space import DateSpace
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.own_ordering import OwnOrdering
from dsua_opt.seeds.seed_plans import dealt_plans, fewest_dealt, paper_plans, sweep_plans
from dsua_opt.seeds.staffing import PATIENCE, fewer_units
from dsua_opt.terms.evaluator import whole_plan

from ..inputs.request import Request
from ..tours.choice import LimitError, TourSet, default_max_units
from ..tours.staffing_attempt import busiest_words
from .work import Work

ARCHIVE_CELLS = 60_000_000  # plans times tours
SUBFRONT_SIZES = (3, 200)
FEW_POOLS = 60
SEED_CELLS = 25_000_000  # unit counts times tours


def subfront_size(tours: int, counts: int) -> int:
    return int(np.clip(ARCHIVE_CELLS // max(tours * counts, 1), *SUBFRONT_SIZES))


def first_plans(tour_set: TourSet, request: Request, clock: Clock) -> Work:
    """A plan with few units, the paper's plans, the unit limit and the quick bounds."""
    problem, rng = tour_set.problem, np.random.default_rng(request.seed)
    limit = min(filter(None, (request.max_units, tour_set.max_units)), default=None)
    if limit is not None and limit < problem.fewest_units:
        raise LimitError(
            f"a limit of {counted(limit, 'unit')} is too low: {problem.origin} need at least "
            f"{problem.fewest_units:,}, because {busiest_words(problem)}."
        )
    clock.tell("Building seed plans")
    every, given = _every_plan(problem, request, clock.part(shares.Seeds.EVERY_PLAN)), tour_set.known
    baselines = paper_plans(problem, clock.part(shares.Seeds.PAPER), request.method)
    notes = list(_missing_methods(problem, baselines, clock))
    fewest = min(
        filter(None, [*(every or ()), *given, tour_set.first, *baselines.values()]),
        key=lambda plan: plan.units,
    )
    units_bound = problem.fewest_units
    if request.method not in PAPER_METHODS:
        fewest = fewest if every else _with_fewer_units(fewest, request, clock, rng)
        if not every and request.assisted and request.generations != 0:
            fewest, units_bound = _exactly_fewest(fewest, clock.part(shares.Seeds.FEWEST_EXACTLY))
        _refuse_above_limit(fewest, limit, fewest.units if every else units_bound)

    if limit is None and request.extra_units is not None:
        limit = fewest.units + request.extra_units
    limit = limit or max([default_max_units(problem, fewest.units), *(plan.units for plan in given)])
    max_units = min(limit, len(problem.pool), len(problem.tours))
    seeds = [*given, fewest, *baselines.values()]
    size = subfront_size(len(problem.tours), len(_seeded_counts(problem, fewest.units, max_units, request)))
    work = Work(
        problem,
        [plan for plan in seeds if plan.units <= max_units],
        baselines,
        Archive(request.scorer, max_units, size),
        quick_bounds(problem, range(units_bound, max(max_units, *(p.units for p in seeds)) + 1), units_bound),
        notes,
        complete=bool(every),
    )
    if problem.limits_tell_units_apart:
        candidates = Candidates(problem, fixed_dates=True, spares=max_units)
        work.space = DateSpace(candidates, request.scorer, problem.unmet)
    work.take(every or ())
    if request.method in PAPER_METHODS:
        _keep_only(work, request, clock)
    clock.show(tuple)
    return work


def fill_archive(work: Work, request: Request, clock: Clock) -> None:
    """Put in the seeds so far and, at each unit count, a time sweep and the tours dealt round-robin."""
    clock.tell("Building seed plans")
    problem, ordering = work.problem, request.tuning.ordering
    counts = _seeded_counts(problem, min(plan.units for plan in work.seeds), work.max_units, request)
    if counts.step > 1:
        work.notes.append(
            f"With so many tours and unit counts, the front is sure to have only one count in {counts.step}."
        )
    sweeping = clock.part(shares.Seeds.SWEEPING)
    if isinstance(ordering, OwnOrdering):
        if plan := ordering.build(problem, give_up=sweeping.has_expired):
            work.baselines[OWN_ORDERING] = plan
            work.take([plan])
        else:
            why = "its share of the time ran out" if sweeping.expired else "it leaves tours with no unit"
            work.notes.append(f"{NO_BASELINE} the ordering {ordering.name}: {why}.")
    for plan in work.seeds:
        work.archive.add(plan)
    swept = sweep_plans(problem, counts, ordering, sweeping)
    dealt = dealt_plans(problem, counts, clock.part(shares.Seeds.DEALING))
    if request.scorer.whole_plan or request.scorer.evaluator(problem).memos:
        swept, dealt = _scored_in_time([swept, dealt], request.scorer, clock.part(shares.Seeds.SCORING))
    work.seeds += swept
    for plan in (*swept, *dealt):
        work.archive.add(plan)


def _scored_in_time(lists: list[list[Plan]], scorer: Scorer, clock: Clock) -> list[list[Plan]]:
    """A user's function may be too slow to score every seed. The lists take turns."""
    scored = set[Plan]()
    for plans in zip_longest(*lists):
        for plan in filter(None, plans):
            scorer.scored(plan)
            scored.add(plan)
        if clock.expired:
            break
    return [[plan for plan in plans if plan in scored] for plans in lists]


def _keep_only(work: Work, request: Request, clock: Clock) -> None:
    """For one of the paper's methods, whose plan is the whole front."""
    method, limit = request.method, request.max_units
    if clock.interrupted and method not in work.baselines:
        method = method.removesuffix("-swap")
    if (plan := work.baselines.get(method)) is None:
        raise NoPlanError(f"{method} {_stranded(work.problem)}, but the search can staff them.")
    if limit is not None and plan.units > limit:
        raise NoPlanError(
            f"{method} needs {plan.units:,} units, above the limit of {limit:,}; the search may need fewer."
        )
    work.seeds, work.archive = [], Archive(request.scorer, max(work.max_units, plan.units), 1)
    work.take([plan])


def _every_plan(problem: Problem, request: Request, clock: Clock) -> list[Plan] | None:
    """A user's function can leave plans that no exchange leads to, so on a tiny problem all are tried."""
    scorer = request.scorer
    if (
        not request.assisted
        or request.generations == 0
        or not (scorer.evaluator(problem).memos or scorer.whole_plan)
    ):
        return None
    return every_plan(problem, scorer, clock)


def _exactly_fewest(plan: Plan, clock: Clock) -> tuple[Plan, int]:
    """The plan or one with fewer units, and a bound, where pools of like units make that a small program."""
    problem = plan.problem
    if (
        plan.units == problem.fewest_units
        or problem.pool.interchangeable
        or len(problem.pool.fits) > FEW_POOLS
    ):
        return plan, problem.fewest_units
    assignment, bound = fewest_staffing(problem, clock)
    found = None if assignment is None else whole_plan(problem, assignment)
    return found if found and found.units < plan.units else plan, max(bound, problem.fewest_units)


def _with_fewer_units(plan: Plan, request: Request, clock: Clock, rng: np.random.Generator) -> Plan:
    def shrunk(start: Plan, share: float, patience: float, down_to: int = 0) -> Plan:
        for best in fewer_units(start, clock.part(share), rng, patience, down_to=down_to):
            clock.show(partial(list, [best]))
        return best

    clock.tell("Looking for the fewest units")
    dogged = math.inf if clock.timed else PATIENCE
    if plan.problem.rules:
        plan = fewest_dealt(plan.problem, plan.units, clock.part(shares.Seeds.SHRINKING)) or plan
    if not request.scorer.besides_units:
        return shrunk(plan, shares.Seeds.SHRINKING_HARD, dogged)
    if request.max_units is not None:
        plan = shrunk(plan, shares.Seeds.SHRINKING_HARD, dogged, request.max_units)
    share = shares.Seeds.SHRINKING if request.scorer.units else shares.Seeds.SHRINKING_ASIDE
    return shrunk(plan, share, PATIENCE)


def _refuse_above_limit(fewest: Plan, limit: int | None, bound: int) -> None:
    if limit is None or fewest.units <= limit:
        return
    if bound > limit:
        needed = f"{bound:,}" if bound == fewest.units else f"at least {bound:,}"
        raise LimitError(
            f"a limit of {counted(limit, 'unit')} is too low: {fewest.problem.origin} need {needed}."
        )
    raise LimitError(
        f"no plan of {fewest.problem.origin} within {counted(limit, 'unit')} was found in the time, "
        "though none "
        f"is proven impossible. The fewest found is {fewest.units:,}, and the bound is {bound:,}."
    )


def _seeded_counts(problem: Problem, fewest: int, most: int, request: Request) -> range:
    counts = range(fewest, most + 1) if request.scorer.besides_units else range(fewest, fewest + 1)
    return counts[:: len(counts) * len(problem.tours) // request.in_time(SEED_CELLS) + 1]


def _stranded(problem: Problem) -> str:
    return f"leaves tours with no unit {'under your rules' if problem.rules else 'from this fleet'}"


def _missing_methods(problem: Problem, built: dict[str, Plan], clock: Clock) -> Iterator[str]:
    cut_short = "the run was stopped" if clock.interrupted else "its share of the time ran out"
    for name in ("first-fit", "ffl"):
        if name not in built and clock.interrupted:
            yield f"{NO_BASELINE} {name}: {cut_short}."
        elif name not in built:
            in_time = ", in its share of the time" if problem.rules else ""
            yield f"{NO_BASELINE} {name}: it {_stranded(problem)}{in_time}."
        elif f"{name}-swap" not in built:
            yield f"{NO_BASELINE} {name}-swap: {cut_short}."
