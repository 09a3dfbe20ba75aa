"""Find a first plan, or say exactly why there is none and what would mend that."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

import numpy as np

from ..construct.obeying import opened
from ..construct.starts import tour_lengths
from ..exact.staffable import bottleneck, staff_exactly
from ..kernels.rosters import OPEN
from ..model.arrays import Ints
from ..model.calling import tours_in_words
from ..model.demand import counted
from ..model.feasibility import Unmet, objections, unmet
from ..model.plan import Plan
from ..model.problem import Problem, cover_of
from ..model.shortfall import NoPlanError, Shortfall
from ..model.tours import Tour, Tours
from ..search.clock import Clock
from ..search.staffing import PATIENCE, QUICK, mend, staff
from .adoption import adopt
from .remedies import remedies

SHOWN_PLACES = 4


def busiest_words(problem: Problem) -> str:
    """Why the tours need `fewest_units`."""
    period, blocked = problem.busiest
    words = (
        f"in {problem.tours.calendar.label(period)}, the busiest period, {blocked:,} are on tour or resting"
    )
    if problem.fewest_units > blocked:
        words += "; types and locked tours keep others apart"
    return words


def first_plan(problem: Problem, clock: Clock, rng: np.random.Generator, *, hopeless: bool = False) -> Plan:
    """Any feasible plan. Raises NoPlanError, with the best partial plan, if the fleet falls short.

    `hopeless` says that every plan of the tours has been tried, and breaks a rule.
    """
    _refuse_bad_locks(problem)
    best = staff(problem, clock.part(0.1), rng, QUICK)
    if (best != OPEN).all():
        return Plan(problem, best)
    clock.tell("Looking for a way to staff every tour")
    cause = _proven_cause(problem, clock.part(0.2))
    if hopeless and problem.rules and cause is None:
        cause = f"every plan was tried, and {_worst_gap(problem, best)}"
    best = mend(problem, best, len(problem.pool), clock.part(0.3), rng, PATIENCE if cause is None else QUICK)
    if (best == OPEN).any() and problem.fleet and not (cause and problem.pool.interchangeable):
        exact, impossible = staff_exactly(problem, clock.part(0.3))
        if exact is not None:
            drafts = best, opened(problem, exact)
            best = min(drafts, key=lambda assignment: problem.tours.length[assignment == OPEN].sum())
        if impossible and cause is None:
            cause = f"an integer program shows that the limits on units clash; {_worst_gap(problem, best)}"
    if cause is None:
        best = mend(
            problem, best, len(problem.pool), clock.part(0.7), rng, np.inf if clock.timed else PATIENCE
        )
    if (best != OPEN).all():
        return Plan(problem, best)
    _refuse_stranded_locks(problem, best)

    partial, short = min(
        (_partial(problem, each) for each in _drafts(problem, best)), key=lambda p: sum(c.short for c in p[1])
    )
    if not short:  # tours at other dates meet the demand after all
        return adopt(partial, problem, "the tours that fit this fleet")
    shortfall = Shortfall(
        partial, tuple(short), cause is not None, cause or _worst_gap(problem, best),
        tuple(remedies(problem, best, clock, rng)), clock.interrupted,
    )  # fmt: skip
    verdict = (
        "proven impossible" if cause else "no plan was found in the time, though none is proven impossible"
    )
    who = "this fleet cannot staff" if problem.fleet else "units could not be found for"
    under = f" under {_rule_names(problem)}" if problem.rules else ""
    raise NoPlanError(f"{who} {problem.origin}{under} ({verdict}): {shortfall.bottleneck}.", shortfall)


def _rule_names(problem: Problem) -> str:
    names = ", ".join(rule.name for rule in problem.rules)
    return f"the rule {names}" if len(problem.rules) == 1 else f"the rules {names}"


def _refuse_stranded_locks(problem: Problem, best: Ints) -> None:
    """Locked tours are left open only where they break a user's rule, and no other tours mend that."""
    lock = problem.pool.lock
    if problem.rules and len(stranded := np.flatnonzero((best == OPEN) & (lock != OPEN))):
        unit = lock[stranded[0]]
        tours = [problem.tours[number] for number in np.flatnonzero(lock == unit).tolist()]
        which, calendar = "begun" if problem.current else "locked", problem.tours.calendar
        raise NoPlanError(
            f"no plan was found in which unit {problem.pool.names[unit]} keeps {_rule_names(problem)} with "
            f"its {which} tours: {tours_in_words(tours, calendar)}."
        )


def _refuse_bad_locks(problem: Problem) -> None:
    locked = [tour for tour in problem.tours if tour.unit]
    if locked:
        alone = Problem(problem.tours.with_rows(locked), problem.policy, fleet=problem.fleet)
        if broken := Plan(alone, alone.pool.lock).violations():
            which = "tours that have begun" if problem.current else "locked tours"
            raise NoPlanError(
                f"the {which} break a rule by themselves (proven impossible): {broken[0].message}."
            )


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


def _worst_gap(problem: Problem, assignment: Ints) -> str:
    left = np.flatnonzero(assignment == OPEN)
    first = problem.tours.calendar.label(problem.tours.start[left[0]])
    words = f"the best plan found has no unit for {_tours_words(problem, left)}, from {first}"
    tour, calendar = problem.tours.open_rows[left[0]], problem.tours.calendar
    for rule in problem.rules:
        if not any(rule.checked(unit, [tour], calendar) for unit in problem.fleet or [problem.pool.unit(0)]):
            return f"{words}; {rule.name} refuses even the one tour {tours_in_words([tour], calendar)}"
    return words


def _drafts(problem: Problem, best: Ints) -> list[Ints]:
    """With demand, filling from nothing but the locked tours sometimes leaves less unmet."""
    lock = problem.pool.lock
    return [best] if problem.demand is None or (opened(problem, lock) != lock).any() else [best, lock]


def _partial(problem: Problem, assignment: Ints) -> tuple[Tours, list[Unmet]]:
    """The tours that have a unit, with any that can be added late, and the demand that stays unmet."""
    tours, names = problem.tours, problem.pool.names
    rows = [
        tour._replace(unit=names[unit]) for tour, unit in zip(tours, assignment, strict=True) if unit != OPEN
    ]
    if problem.demand is None:
        return tours.with_rows(rows), _unstaffed(tours, assignment)
    partial = tours.with_rows([*rows, *_late_tours(problem, rows)])
    return partial, unmet(partial, problem)


def _unstaffed(tours: Tours, assignment: Ints) -> list[Unmet]:
    """Fixed tours that have no unit, as cells of demand."""

    def cells(some: Iterable[Tour]) -> Counter[tuple[str, str, int]]:
        return Counter((t.location, t.type, period) for t in some for period in range(t.start, t.end + 1))

    short = cells(tours[number] for number in np.flatnonzero(assignment == OPEN).tolist())
    places = {location for location, _, _ in short}
    needed = cells(tour for tour in tours if tour.location in places)
    return [
        Unmet(*cell[:2], tours.calendar.label(cell[2]), needed[cell], count) for cell, count in short.items()
    ]


def _late_tours(problem: Problem, rows: list[Tour]) -> Iterator[Tour]:
    """Start a tour wherever demand lacks one and some unit is free for it."""
    demand, policy, pool = problem.demand, problem.policy, problem.pool
    assert demand is not None
    lacking = demand.counts - cover_of(problem.tours.with_rows(rows), demand, policy.handover)
    lengths, width = tour_lengths(demand, policy), len(demand.periods)
    busy = np.zeros((len(pool), width + 1), np.bool_)

    def block(tour: Tour) -> slice:
        return slice(
            max(0, tour.start - demand.first),
            max(0, tour.end + 1 + policy.rest_after(tour.length) - demand.first),
        )

    def may_take(number: int, tour: Tour) -> bool:
        unit, roster = pool.unit(number), sorted([*rosters[number], tour], key=lambda each: each.start)
        if any(objections(unit, tour, demand.calendar)):
            return False
        return all(rule.checked(unit, roster, demand.calendar) for rule in problem.rules)

    rosters: dict[int, list[Tour]] = defaultdict(list)
    for tour in rows:
        busy[pool.number[tour.unit], block(tour)] = True
        rosters[pool.number[tour.unit]].append(tour._replace(unit=""))
    for column, row in np.argwhere(lacking.T > 0).tolist():
        start, length = demand.first + column, int(lengths[row, column])
        if lacking[row, column] <= 0 or (problem.now is not None and start < problem.now):
            continue
        tour = Tour(demand.locations[row], start, start + length - 1, "", demand.types[row])
        for unit in np.flatnonzero(~busy[:, block(tour)].any(axis=1)).tolist():
            if lacking[row, column] <= 0:
                break
            if may_take(unit, tour):
                busy[unit, block(tour)] = True
                rosters[unit].append(tour)
                lacking[row, column : column + length - policy.handover] -= 1
                yield tour._replace(unit=pool.names[unit])
            elif unit >= len(pool.named) and not rosters[unit] and pool.unit(unit).type == tour.type:
                break  # no other spare unit would do better
