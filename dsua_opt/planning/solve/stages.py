"""The main job, from demand to a front: tours, seeds, search, proofs, dates, front."""

from __future__ import annotations

from dataclasses import replace

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import AnyDates, Search
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, Front, NoPlanError, Problem
from dsua_opt.search.neighbourhoods.operator import moves_dates

from ..inputs.history_and_pins import as_ours
from ..inputs.request import Request
from ..inputs.rules_on_record import waiver_notes
from ..tours.choice import Choice, LimitError
from ..tours.for_a_replan import choose_changes
from ..tours.for_a_solve import choose_tours, whether_free_starts_do
from .any_dates_stage import choose_dates, work_on_any_dates
from .front_stage import finishing_seconds, front_of
from .other_dates_hint import OtherDates
from .proof_stage import prove_front
from .search_stage import search, search_quickly
from .seed_stage import fill_archive, first_plans
from .starting_plans import Start, carrying_on
from .watcher import Watcher
from .work import Work

SEEDED_WEIGHT = 0.25  # of a set of tours that only gives seeds


def solve_problem(
    latest: Problem,
    request: Request,
    start: Start | None = None,
    *,
    hint: bool = False,
    notes: tuple[str, ...] = (),
) -> Front:
    """`solve`, for checked inputs. With `hint`, also find what other dates would gain, if that is quick."""
    latest = _for_request(latest, request, start)
    with request.clock(len(latest.tours)).running() as clock, Watcher(request, clock) as watcher:
        if latest.current is not None and latest.demand is not None:
            choice = choose_changes(latest, request, clock)
        else:
            known = list(as_ours(start.plan, latest)) if start and start.plan else []
            choice = choose_tours(latest, request, clock, known=known, hint=hint)
        choice = carrying_on(choice, start, request) if start else choice
        watcher.choice = choice = replace(
            choice, notes=(*notes, *waiver_notes(latest.waivers), *choice.notes)
        )
        try:
            front = _front_for(choice, request, clock, watcher, hint)
        except LimitError as error:
            raise NoPlanError(f"{error}{whether_free_starts_do(latest, request, clock)}") from None
    if request.on_front:
        request.on_front(front)
    return front


def _for_request(problem: Problem, request: Request, start: Start | None) -> Problem:
    """Changes count against the starting plan, where there is no current one."""
    if request.aims_at("changes") and problem.current is None:
        if start is None or start.plan is None:
            raise InputError(
                'the objective "changes" needs one plan to count against; give --start-from (and --plan, if '
                "it holds several), or use dsua replan."
            )
        problem = replace(problem, current=as_ours(start.plan, problem))
    return replace(problem, may_fall_short=True) if request.allow_unmet else problem


def _front_for(choice: Choice, request: Request, clock: Clock, watcher: Watcher, hint: bool) -> Front:
    """Work on each set of tours in turn and then, if dates are chosen, on any. Then choose the front."""
    working = clock.part(less=finishing_seconds(choice, request, clock))
    if choice.candidates is None:
        if request.operators is not None and any(map(moves_dates, request.variation)):
            raise InputError("an operator that is chosen moves dates, but these are kept; give --starts any.")
        gains = OtherDates(choice, request, working) if hint else None
        _work_on_tours(choice, request, working, watcher)
        watcher.begun[0].notes += gains.notes(watcher.begun[0]) if gains else ()
    else:
        is_searched = any(each.searched and each.weight for each in choice.tour_sets)
        share = AnyDates.SEARCHED_TOURS if is_searched else AnyDates.SEEDED_TOURS
        _work_on_tours(choice, request, working.part(share), watcher)
        watcher.begun[:] = [work := work_on_any_dates(watcher.begun, choice, request, clock)]
        choose_dates(work, request, working)
    clock.watch(None)
    clock.tell("Checking the plans")
    return front_of(watcher.begun, choice, request, clock)


def _work_on_tours(choice: Choice, request: Request, clock: Clock, watcher: Watcher) -> None:
    sets, failures = [each for each in choice.tour_sets if each.weight], []
    weights = [
        each.weight * (1 if each.searched or not choice.candidates else SEEDED_WEIGHT) for each in sets
    ]
    for at, tour_set in enumerate(sets):
        part = clock.part(weights[at] / sum(weights[at:]))
        try:
            work = first_plans(tour_set, request, part)
        except NoPlanError as failure:
            failures.append(failure)
            continue
        watcher.begun.append(work)
        if request.method in PAPER_METHODS:
            continue
        if tour_set.searched or not choice.candidates:
            _improve(work, request, part)
        else:
            fill_archive(work, request, part)
            search_quickly(work, request, part)
    if not watcher.begun:
        raise failures[0]


def _improve(work: Work, request: Request, clock: Clock) -> None:
    """More seeds, search and proofs, for one set of tours."""
    exact, searching = request.method == "exact", clock
    if exact:
        for_size = len(work.problem.tours) / Search.BEFORE_PROOFS_TOURS_A_SECOND
        searching = clock.part(Search.BEFORE_PROOFS, most=Search.BEFORE_PROOFS_SECONDS + for_size)
    fill_archive(work, request, searching)
    search(work, request, searching)
    if exact and not clock.interrupted:
        prove_front(work, request, clock)
