"""What a planner is told when the fleet falls short, and the least that fixed tours can leave unmet."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.exact.staffing import least_unstaffed
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Ints, NoPlanError, Plan, Problem, Shortfall, Tour, Unmet, any_unit, counted
from dsua_opt.model.feasibility import unmet, unstaffed
from dsua_opt.model.named_tours import plan_with
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.model.wording import listed
from dsua_opt.seeds.rule_repair import without_breaches
from dsua_opt.seeds.staffing import QUICK, by_ejection

from ..inputs.history_and_pins import refuse_bad_locks
from ..inputs.request import Request
from .limit_costs import limit_notes
from .remedies import remedies
from .staffing_attempt import Attempt, attempt, worst_gap

STAFFABLE = "the tours that the fleet can staff"


def staff_fixed(
    problem: Problem, request: Request, clock: Clock, rng: np.random.Generator
) -> tuple[Plan, int]:
    """A plan of fixed tours or, if allowed, of as many as can be staffed; and a bound on the unmet."""
    refuse_bad_locks(problem, "locked tours")
    tried = attempt(problem, clock.part(shares.Shortfall.ATTEMPT), rng, dogged=True)
    if plan := tried.plan:
        return plan, 0
    best, lengths = tried.best, problem.tours.length
    exact, bound = (
        least_unstaffed(problem, clock.part(shares.Shortfall.LEAST_UNSTAFFED)) if problem.fleet else (None, 0)
    )
    if exact is not None:
        best = min(best, without_breaches(problem, exact), key=lambda each: lengths[each == OPEN].sum())
    if (best != OPEN).all():
        return Plan(problem, best), 0
    if _stranded(problem, best):
        if not problem.limits:  # which ejection does not see
            best = by_ejection(problem, _owed_first(problem), len(problem.pool), clock, rng, QUICK)
        _refuse_stranded(problem, best)
        if (best != OPEN).all():
            return Plan(problem, best), 0
    pairs, bound = list(zip(problem.tours, best.tolist(), strict=True)), max(bound, tried.cause is not None)
    staffed = [tour._replace(unit=problem.pool.names[u]) for tour, u in pairs if u != OPEN and not tour.unit]
    left_out = problem.tours.with_rows(tour for tour, unit in pairs if unit == OPEN)
    if is_allowed(int(lengths[best == OPEN].sum()), request) and (
        plan := plan_with(staffed, replace(problem, left_out=left_out), STAFFABLE)
    ):
        return plan, bound
    raise refusal(tried._replace(best=best), staffed, [int(bound)], request, clock, rng)


def is_allowed(short: int, request: Request) -> bool:
    """Whether a plan may leave so many unit-periods unmet."""
    return not short or (request.allow_unmet and (request.max_unmet is None or short <= request.max_unmet))


def refusal(
    tried: Attempt,
    tours: list[Tour],
    bounds: Sequence[int],
    request: Request,
    clock: Clock,
    rng: np.random.Generator,
) -> NoPlanError:
    """The error, with the best partial plan, whose open `tours` name their units."""
    problem, demand = tried.problem, tried.problem.demand
    partial = problem.tours.with_rows([*(tour for tour in problem.tours if tour.unit), *tours])
    by_priority: tuple[int, ...]
    if demand is None:
        left_out = (tour for tour, unit in zip(problem.tours, tried.best, strict=True) if unit == OPEN)
        cells = unstaffed(any_unit(partial), left_out, partial.calendar)
        by_priority, what = (sum(cell.short for cell in cells),), f"staff {problem.origin}"
        why = tried.cause or worst_gap(problem, tried.best)
    else:
        cells, by_priority = unmet(partial, problem), demand.unmet(problem.cover(partial), problem.now)
        what, why = "meet the demand on any dates", _why_on_any_dates(tried, cells)
    by_limits = []
    if demand and problem.limits and (plan := plan_with(tours, problem, STAFFABLE)):
        most = request.max_units if request.allow_unmet else None
        by_limits = list(limit_notes(plan, most, clock.part(shares.Shortfall.LIMITS_WHEN_SHORT), rng))
    shortfall = Shortfall(
        partial,
        tuple(cells),
        bounds[-1] > 0,
        why,
        tuple(remedies(tried, tours, request, clock, rng)),
        clock.interrupted,
        levels=demand.levels if demand else (1,),
        by_priority=by_priority,
        bounds=tuple(bounds),
        max_units=request.max_units if demand and request.allow_unmet else None,
    )
    terms = [_rule_names(problem)] if problem.rules else []
    terms += ["the limits"] if problem.limits else []
    under = f" under {listed(terms)}" if terms else ""
    under += f" with at most {counted(most, 'unit')}" if (most := shortfall.max_units) else ""
    if request.max_unmet is not None and len(partial):
        verdict = (
            f"no plan{under} that leaves at most {counted(request.max_unmet, 'unit-period')} unmet was found "
            f"with the priorities kept in order; raise --max-unmet to {sum(by_priority):,}"
        )
    elif shortfall.proven:
        if demand:
            in_order = " with the priorities in order" if len(demand.levels) > 1 else ""
            why = f"no plan{in_order} leaves fewer than {counted(bounds[-1], 'unit-period')} unmet; {why}"
        verdict = (
            f"{'this fleet cannot' if problem.fleet else 'no units can'} {what}{under} (proven "
            f"impossible): {why}"
        )
    else:
        verdict = f"no plan was found in the time to {what}{under}, though none is proven impossible: {why}"
    offer = bool(len(partial)) and not request.allow_unmet
    sentences = [
        f"{verdict}.",
        *by_limits,
        *(["--allow-unmet gives a front that leaves the least unmet."] * offer),
    ]
    return NoPlanError(" ".join(sentences), shortfall)


def _why_on_any_dates(tried: Attempt, cells: list[Unmet]) -> str:
    problem = tried.problem
    is_plain = not (problem.pool.own_lengths or problem.has_ranges or problem.limits)
    if is_plain and (tried.cause or (problem.rules and not tried.plan)):
        return f"with latest starts, {tried.cause or worst_gap(problem, tried.best)}"
    worst = max(cells, key=lambda cell: cell.short)
    kind = f" of type {worst.type}" if worst.type else ""
    return (
        f"the best plan found is most short at {worst.location} in {worst.period}, by {worst.short:,}{kind}"
    )


def _rule_names(problem: Problem) -> str:
    names = ", ".join(rule.name for rule in problem.rules)
    return f"the rule {names}" if len(problem.rules) == 1 else f"the rules {names}"


def _stranded(problem: Problem, assignment: Ints) -> list[int]:
    """The units that break a user's rule with their locked tours or their history, for want of others."""
    lock = problem.pool.lock
    return [*lock[(assignment == OPEN) & (lock != OPEN)].tolist(), *problem.idle_but_owing(assignment)]


def _owed_first(problem: Problem) -> Ints:
    """The locked tours, and those that are owed, as far as no two units want the same one."""
    draft = problem.pool.lock.copy()
    waiting = Counter(tour for tours in problem.owed_tours.values() for tour in tours)
    for at, tour in enumerate(problem.tours):
        if taker := next((each for each in +waiting if each._replace(unit="") == tour), None):
            draft[at], waiting[taker] = problem.pool.number[taker.unit], 0
    return without_breaches(problem, draft)


def _refuse_stranded(problem: Problem, assignment: Ints) -> None:
    for name in (problem.pool.names[unit] for unit in _stranded(problem, assignment)):
        locked = [tour for tour in problem.tours if tour.unit == name]
        tours = tours_in_words(locked or problem.histories.of(name), problem.tours.calendar)
        raise NoPlanError(
            f"no plan was found in which unit {name} keeps {_rule_names(problem)} with "
            f"its {'locked tours' if locked else 'history'}: {tours}."
        )
