"""The main job, from demand to a front: tours, seeds, search, proofs, front."""

from __future__ import annotations

from dataclasses import replace

from dsua_opt.budget.clock import Clock
from dsua_opt.errors import InputError
from dsua_opt.model import PAPER_METHODS, Front, NoPlanError, Problem

from ..inputs.history_and_pins import as_ours
from ..inputs.request import Request
from ..tours.choice import Choice, LimitError, TourSet
from ..tours.for_a_replan import choose_changes
from ..tours.for_a_solve import choose_tours, whether_free_starts_do
from .front_stage import finishing_seconds, front_of
from .proof_stage import prove_front
from .search_stage import search
from .seed_stage import fill_archive, first_plans, keep_only
from .starting_plans import Start, carrying_on
from .work import Work

# The exact method first searches for a share of the time: at most so many seconds, and one more for so
# many tours.
SEARCH_SHARE, SEARCH_SECONDS, TOURS_A_SECOND = 0.25, 20, 200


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
    with request.clock(len(latest.tours)).running() as clock:
        if latest.current is not None and latest.demand is not None:
            choice = choose_changes(latest, request, clock)
        else:
            known = list(as_ours(start.plan, latest)) if start and start.plan else []
            choice = choose_tours(latest, request, clock, known=known, hint=hint)
        choice = carrying_on(choice, start, request) if start else choice
        try:
            return _front_for(replace(choice, notes=(*notes, *choice.notes)), request, clock)
        except LimitError as error:
            raise NoPlanError(f"{error}{whether_free_starts_do(latest, request, clock)}") from None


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


def _front_for(choice: Choice, request: Request, clock: Clock) -> Front:
    """Work on each set of tours in turn, and choose one front from them all."""
    working, done, failures = clock.part(less=finishing_seconds(choice, request, clock)), list[Work](), []
    for at, tour_set in enumerate(choice.tour_sets):
        share = tour_set.weight / sum(each.weight for each in choice.tour_sets[at:])
        try:
            done.append(_work_on(tour_set, request, working.part(share)))
        except NoPlanError as failure:
            failures.append(failure)
    if not done:
        raise failures[0]
    return front_of(done, choice, request, clock)


def _work_on(tour_set: TourSet, request: Request, clock: Clock) -> Work:
    """Seeds, search and proofs, for one set of tours."""
    work = first_plans(tour_set, request, clock)
    if request.method in PAPER_METHODS:
        keep_only(work, request)
        return work
    exact, searching = request.method == "exact", clock
    if exact:
        searching = clock.part(SEARCH_SHARE, most=SEARCH_SECONDS + len(work.problem.tours) / TOURS_A_SECOND)
    fill_archive(work, request, searching)
    search(work, request, searching)
    if exact:
        prove_front(work, request, clock)
    return work
