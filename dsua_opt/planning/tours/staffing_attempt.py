"""Try to staff one set of tours, and say why that fails."""

from __future__ import annotations

import math
from collections import Counter
from typing import NamedTuple

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.exact.enumeration import every_plan
from dsua_opt.exact.staffing import bottleneck, least_unstaffed
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Ints, Plan, Problem, counted
from dsua_opt.model.named_tours import assignment_of, named_tours
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.model.wording import listed
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.rule_repair import without_breaches
from dsua_opt.seeds.staffing import PATIENCE, QUICK, fewer_units, mend, staff

SHOWN_PLACES = 4


class Attempt(NamedTuple):
    """The most complete assignment found. `cause` is a proof, in words, that none is complete."""

    problem: Problem
    best: Ints
    cause: str | None = None

    @property
    def plan(self) -> Plan | None:
        return Plan(self.problem, self.best) if (self.best != OPEN).all() else None


def attempt(
    problem: Problem,
    clock: Clock,
    rng: np.random.Generator,
    *,
    draft: Ints | None = None,
    dogged: bool = False,
) -> Attempt:
    """Staff the tours, from a `draft` if there is one. Unless `dogged`, give up once progress stops."""
    if not problem.limits:
        return _without_limits(problem, clock, rng, draft, dogged)
    tried = _without_limits(problem, clock.part(shares.Staffing.WITHOUT_LIMITS), rng, draft, dogged)
    if tried.plan and problem.keeps_limits(tried.best):
        return tried
    candidates, cause = Candidates(problem, fixed_dates=True), tried.cause or _breach_by_any_units(problem)
    tours = candidates.lawful(named_tours(problem, tried.best.tolist(), candidates.units))
    if dogged or not cause:
        target = Target(len(candidates.units), fewest_units=False, all_or_nothing=not dogged)
        found = fit(candidates, target, [tours], clock.part(shares.Staffing.LAST_TRY), rng)
        tours = found.schedule.tours
        if found.unmet_bounds[0] and not cause:
            names = listed([limit.in_words() for limit in problem.limits], SHOWN_PLACES)
            cause = f"an integer program shows that no way to give them units keeps {names}"
    return Attempt(problem, assignment_of(tours, problem), cause)


def _breach_by_any_units(problem: Problem) -> str | None:
    anyone = np.zeros(len(problem.tours), int)
    tallies = (tally for tally in problem.tallies if not tally.limit.tells_units_apart)
    return next((words for tally in tallies for _, words in tally.breaches(anyone)), None)


def _without_limits(
    problem: Problem, clock: Clock, rng: np.random.Generator, draft: Ints | None, dogged: bool
) -> Attempt:
    everyone = len(problem.pool)
    if draft is None:
        best = staff(problem, clock.part(shares.Staffing.FIRST_TRY), rng, QUICK)
    else:
        best = mend(problem, draft, everyone, clock.part(shares.Staffing.FIRST_TRY), rng, QUICK)
    if (best != OPEN).all():
        return Attempt(problem, best)
    clock.tell("Looking for a way to staff every tour")
    cause = _proven_cause(problem, clock.part(shares.Staffing.FINDING_CAUSE))
    if (
        problem.rules
        and cause is None
        and (every := every_plan(problem, Scorer([]), clock.part(shares.Staffing.EXACTLY))) is not None
    ):
        if every:
            return Attempt(problem, every[0].assignment)
        cause = f"every plan was tried, and {worst_gap(problem, best)}"
    if cause and not dogged:
        return Attempt(problem, best, cause)
    best = mend(
        problem,
        best,
        everyone,
        clock.part(shares.Staffing.MENDING),
        rng,
        PATIENCE if cause is None else QUICK,
    )
    if (best == OPEN).any() and problem.fleet and cause is None:
        exact, impossible = least_unstaffed(problem, clock.part(shares.Staffing.EXACTLY))
        if exact is not None:
            best = min(
                best,
                without_breaches(problem, exact),
                key=lambda each: problem.tours.length[each == OPEN].sum(),
            )
        if impossible:
            cause = f"an integer program shows that the limits on units clash; {worst_gap(problem, best)}"
    if cause is None and dogged:
        best = mend(
            problem,
            best,
            everyone,
            clock.part(shares.Staffing.LAST_TRY),
            rng,
            math.inf if clock.timed else PATIENCE,
        )
    return Attempt(problem, best, cause)


def within_limit(plan: Plan | None, limit: int | None, clock: Clock, rng: np.random.Generator) -> Plan | None:
    """The plan, or one of the same tours with fewer units, if that meets the limit."""
    if plan is None or limit is None or plan.units <= limit:
        return plan
    if limit >= plan.problem.fewest_units:
        *_, plan = fewer_units(plan, clock, rng, down_to=limit)
    return plan if plan.units <= limit else None


def busiest_words(problem: Problem) -> str:
    """Why the tours need `fewest_units`."""
    period, blocked = problem.busiest
    words = (
        f"in {problem.tours.calendar.label(period)}, the busiest period, {blocked:,} are on tour or resting"
    )
    if problem.fewest_units > blocked:
        words += "; types and locked tours keep others apart"
    return words


def _proven_cause(problem: Problem, clock: Clock) -> str | None:
    size = len(problem.pool)
    if problem.pool.interchangeable:
        if size >= problem.fewest_units:
            return None
        return (
            f"it has {counted(size, 'unit')} and they need {problem.fewest_units:,}: {busiest_words(problem)}"
        )
    if (found := bottleneck(problem, clock)) is None:
        enough = size >= problem.fewest_units
        return (
            None
            if enough
            else f"it has {counted(size, 'unit')} and they need at least {problem.fewest_units:,}"
        )
    return (
        f"in {problem.tours.calendar.label(found.period)}, {_tours_words(problem, found.tours)} "
        "each keep a unit "
        f"on tour or resting, and only {counted(found.units, 'unit')} can take them"
    )


def _tours_words(problem: Problem, numbers: Ints) -> str:
    tours = [problem.tours[number] for number in numbers]
    places = [name for name, _ in Counter(tour.location for tour in tours).most_common()]
    types = {tour.type for tour in tours}
    kind = f" of type {types.pop()}" if len(types) == 1 and "" not in types else ""
    elsewhere = " and elsewhere" if len(places) > SHOWN_PLACES else ""
    return f"{counted(len(tours), 'tour')}{kind} at {', '.join(places[:SHOWN_PLACES])}{elsewhere}"


def worst_gap(problem: Problem, assignment: Ints) -> str:
    left = np.flatnonzero(assignment == OPEN)
    first = problem.tours.calendar.label(problem.tours.start[left[0]])
    words = f"the best plan found has no unit for {_tours_words(problem, left)}, from {first}"
    tour, calendar = problem.tours.open_rows[left[0]], problem.tours.calendar
    for rule in problem.rules:
        if not any(rule.checked(unit, [tour], calendar) for unit in problem.fleet or [problem.pool.unit(0)]):
            return f"{words}; {rule.name} refuses even the one tour {tours_in_words([tour], calendar)}"
    return words
