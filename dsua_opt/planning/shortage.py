"""Find a first plan, or say exactly why there is none and what would mend that."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator

import numpy as np

from ..construct.compiled import OPEN
from ..construct.starts import tour_lengths
from ..exact.staffable import bottleneck, staff_exactly
from ..model.arrays import Ints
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


def busiest_words(problem: Problem) -> str:
    """Why the tours need `fewest_units`."""
    period, blocked = problem.busiest
    words = (
        f"in {problem.tours.calendar.label(period)}, the busiest period, {blocked:,} are on tour or resting"
    )
    if problem.fewest_units > blocked:
        words += "; types and locked tours keep others apart"
    return words


def first_plan(problem: Problem, clock: Clock, rng: np.random.Generator) -> Plan:
    """Any feasible plan. Raises NoPlanError, with the best partial plan, if the fleet falls short."""
    _refuse_bad_locks(problem)
    best = staff(problem, clock.part(0.1), rng, QUICK)
    if (best != OPEN).all():
        return Plan(problem, best)
    clock.tell("Looking for a way to staff every tour")
    cause = _proven_cause(problem, clock.part(0.2))
    best = mend(problem, best, len(problem.pool), clock.part(0.3), rng, PATIENCE if cause is None else QUICK)
    if (best == OPEN).any() and not (cause and problem.pool.interchangeable):
        exact, impossible = staff_exactly(problem, clock.part(0.3))
        if exact is not None:
            best = min(best, exact, key=lambda assignment: problem.tours.length[assignment == OPEN].sum())
        if impossible and cause is None:
            cause = f"an integer program shows that the limits on units clash; {_worst_gap(problem, best)}"
    if cause is None:
        best = mend(
            problem, best, len(problem.pool), clock.part(0.7), rng, np.inf if clock.timed else PATIENCE
        )
    if (best != OPEN).all():
        return Plan(problem, best)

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
    raise NoPlanError(
        f"this fleet cannot staff {problem.origin} ({verdict}): {shortfall.bottleneck}.", shortfall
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
    return (
        f"{counted(len(tours), 'tour')}{kind} at "
        f"{', '.join(places[:4])}{' and elsewhere' * (len(places) > 4)}"
    )


def _worst_gap(problem: Problem, assignment: Ints) -> str:
    left = np.flatnonzero(assignment == OPEN)
    first = problem.tours.calendar.label(problem.tours.start[left[0]])
    return f"the best plan found has no unit for {_tours_words(problem, left)}, from {first}"


def _drafts(problem: Problem, best: Ints) -> list[Ints]:
    """With demand, filling from nothing but the locked tours sometimes leaves less unmet."""
    return [best] if problem.demand is None else [best, problem.pool.lock]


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

    for tour in rows:
        busy[pool.number[tour.unit], block(tour)] = True
    for column, row in np.argwhere(lacking.T > 0).tolist():
        start, length = demand.first + column, int(lengths[row, column])
        if lacking[row, column] <= 0 or (problem.now is not None and start < problem.now):
            continue
        tour = Tour(demand.locations[row], start, start + length - 1, "", demand.types[row])
        for unit in np.flatnonzero(~busy[:, block(tour)].any(axis=1)):
            if lacking[row, column] > 0 and not any(objections(pool.units[unit], tour, demand.calendar)):
                busy[unit, block(tour)] = True
                lacking[row, column : column + length - policy.handover] -= 1
                yield tour._replace(unit=pool.names[unit])
