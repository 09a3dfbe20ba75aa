"""The main job, from demand to a front: tours, seeds, search, proofs, front."""

from __future__ import annotations

from dataclasses import replace

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Search
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, Front, NoPlanError, Problem

from ..inputs.history_and_pins import as_ours
from ..inputs.request import Request
from ..inputs.rules_on_record import waiver_notes
from ..tours.choice import Choice, LimitError
from ..tours.for_a_replan import choose_changes
from ..tours.for_a_solve import choose_tours, whether_free_starts_do
from .front_stage import finishing_seconds, front_of
from .proof_stage import prove_front
from .search_stage import search
from .seed_stage import fill_archive, first_plans
from .starting_plans import Start, carrying_on
from .watcher import Watcher
from .work import Work


def solve_problem(
    latest: Problem,
    request: Request,
    start: Start | None = None,
    *,
    hint: bool = False,
    notes: tuple[str, ...] = (),
) -> Front:
    """`solve`, for checked inputs. With `hint`, also find what free starts would save, if that is quick."""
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
            front = _front_for(choice, request, clock, watcher)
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


def _front_for(choice: Choice, request: Request, clock: Clock, watcher: Watcher) -> Front:
    """Work on each set of tours in turn, and choose one front from them all."""
    working, failures = clock.part(less=finishing_seconds(choice, request, clock)), []
    for at, tour_set in enumerate(choice.tour_sets):
        part = working.part(tour_set.weight / sum(each.weight for each in choice.tour_sets[at:]))
        try:
            work = first_plans(tour_set, request, part)
        except NoPlanError as failure:
            failures.append(failure)
            continue
        watcher.begun.append(work)
        if request.method not in PAPER_METHODS:
            _improve(work, request, part)
    if not watcher.begun:
        raise failures[0]
    clock.watch(None)
    clock.tell("Checking the plans")
    return front_of(watcher.begun, choice, request, clock)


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
