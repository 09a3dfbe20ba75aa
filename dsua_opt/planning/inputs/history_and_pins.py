"""What a plan must take as given: the history, the past of the current plan, and pins.

No built-in rule judges the past. A breach in it is noted, and a tour whose unit is lost ends there.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, NoPlanError, Plan, Problem, Tour, Tours, Unit, Violation, any_unit
from dsua_opt.model.tallies import UNCOUNTED
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.model.wording import listed

from .names import SHOWN, check_tour_names
from .tour_types import typed


class Past(NamedTuple):
    """The `problem` with its facts in place, the `plan` as it really went, the tours that ended early, in
    words, and the built-in rules that were broken.
    """

    problem: Problem
    plan: Tours
    endings: tuple[str, ...]
    breaches: tuple[Violation, ...]


def with_history(problem: Problem, history: Tours | None) -> Problem:
    """The problem, whose own tours are not yet changed by the history's cover."""
    if history is None:
        return problem
    demand = problem.demand
    _same_calendar(history, problem, "the history")
    if demand and (late := [tour for tour in history if tour.start >= demand.first]):
        raise InputError(
            f"the history has {_tour_words(late[0], demand.calendar)}, "
            "which does not begin before the horizon "
            f"opens in {demand.calendar.label(demand.first)}; give it in --pins, or use dsua replan."
        )
    check_tour_names(history, problem, "the history")
    known = typed(history.with_rows(dict.fromkeys(history)), problem)
    known.touched = history.touched
    return replace(problem, history=known)


def in_whole_periods(plan: Tours, what: str) -> Tours:
    """Tours that go into new plans cannot be rounded both ways, for their cover and for their rest."""
    if plan.touched is not None:
        tour = next(iter(set(plan.touched) - set(plan)))
        raise InputError(
            f"in {what}, "
            f"the tour of {_tour_words(tour, plan.calendar)} fills only part of a {plan.calendar}; "
            f"give it whole {plan.calendar}s."
        )
    return plan


def without_history(plan: Tours, problem: Problem) -> Tours:
    """A plan may repeat the history's tours."""
    known = {tour._replace(type="") for tour in problem.history or ()}
    return plan.with_rows(tour for tour in plan if tour._replace(type="") not in known) if known else plan


def as_ours(plan: Tours, problem: Problem) -> Tours:
    """A user's plan in whole periods, without the history, and with the types that its tours fill."""
    return typed(without_history(in_whole_periods(plan, "the plan"), problem), problem)


def past_of(plan: Tours, problem: Problem) -> Past:
    now, calendar, endings = problem.now, plan.calendar, list[str]()
    assert now is not None
    units = None if problem.fleet is None else {unit.name: unit for unit in problem.fleet}

    def as_it_went(tours: Tours) -> Tours:
        rows = []
        for tour in [
            *dict.fromkeys(t for t in tours if t.start <= now),
            *(t for t in tours if t.start > now),
        ]:
            end, why = _real_end(tour, units, now, calendar)
            if end < tour.end:
                outcome = f"ends in {calendar.label(end)}" if end >= tour.start else "does not take place"
                endings.append(f"The tour of {_tour_words(tour, calendar)} {outcome}: the unit {why}.")
            rows += [tour._replace(end=end)] if end >= tour.start else []
        return tours.with_rows(rows)

    real, history = as_it_went(plan), problem.history and as_it_went(problem.history)
    begun = [tour for tour in real if tour.start <= now]
    if history and problem.history and not endings:
        history = problem.history
    breaches = _breaches(begun, replace(problem, history=history))
    return Past(replace(problem, history=history), real, tuple(endings), breaches)


def _real_end(
    tour: Tour, units: Mapping[str, Unit] | None, now: int, calendar: AnyCalendar
) -> tuple[int, str]:
    """Of a tour that is under way, with the reason if that is early."""
    if units is None or not tour.start <= now <= tour.end:
        return tour.end, ""
    if tour.unit not in units:
        return now - 1, "is no longer in the fleet"
    spans = units[tour.unit].barred_spans(calendar)
    leaves = min((first for first, last in spans if last >= now), default=tour.end + 1)
    if leaves <= tour.start:
        return now - 1, "is not available"
    return min(tour.end, leaves - 1), f"is not available from {calendar.label(min(leaves, tour.end))}"


def _breaches(begun: list[Tour], problem: Problem) -> tuple[Violation, ...]:
    """What the built-in rules would find wrong with the fleet's begun tours, were they yet to come."""
    names = None if problem.fleet is None else {unit.name for unit in problem.fleet}
    if not (judged := [tour for tour in begun if names is None or tour.unit in names]):
        return ()
    alone = Problem(
        problem.tours.with_rows(judged), problem.policy, fleet=problem.fleet, history=problem.history
    )
    return tuple(Plan(alone, alone.pool.lock).violations())


def pinned(pins: Tours | None, problem: Problem) -> list[Tour]:
    """The pins, with their types. They must lie ahead, and name units that there are."""
    if pins is None:
        return []
    _same_calendar(pins, problem, "the pins")
    in_whole_periods(pins, "the pins")
    check_tour_names(pins, problem, "the pins")
    calendar, names = pins.calendar, {unit.name for unit in problem.fleet or ()}
    for pin in pins:
        if problem.fleet and pin.unit not in names:
            raise InputError(
                f"the pin of {_tour_words(pin, calendar)} names a unit that is not in the fleet."
            )
        if problem.now is not None and pin.start <= problem.now and pin not in _untyped(problem.current):
            raise InputError(
                f"the pin of {_tour_words(pin, calendar)} does not start after now; "
                "put it in the current plan."
            )
    return [pin for pin in dict.fromkeys(typed(pins, problem)) if not pin.has_begun(problem.now)]


def with_pins(tours: Tours, pins: Sequence[Tour]) -> Tours:
    """Fixed tours, in which each pin locks its like or is added."""
    wanted = Counter(pins) - Counter(tours)
    return tours.with_rows((Counter(tours) - Counter(any_unit(list(wanted))) + wanted).elements())


def refuse_bad_locks(problem: Problem, called: str) -> None:
    """Name a locked tour that breaks a rule by itself, or with the others and the past."""
    if not (locked := [tour for tour in problem.tours if tour.unit]):
        return
    alone = replace(problem, tours=problem.tours.with_rows(locked), current=None, may_fall_short=True)
    broken = Plan(alone := replace(alone, rules=()), alone.pool.lock).violations()
    if broken:
        which = _counted_in(broken[0], alone) if broken[0].rule == "limit" else ""
        raise NoPlanError(
            f"the {called} break a rule by themselves (proven impossible): {which}{broken[0].message}."
        )
    for name in (name for name, mending in problem.owed_tours.items() if not mending):
        unit, calendar = problem.pool.unit(problem.pool.number[name]), problem.tours.calendar
        own = any_unit(tour for tour in locked if tour.unit == name)
        rule = next(each for each in problem.rules if not each.checked(unit, own, calendar))
        raise NoPlanError(
            f"the {called} of unit {name} break {rule.name}: {tours_in_words(own, calendar)}. "
            "No further tours were found that mend that."
        )


def _counted_in(breach: Violation, locked: Problem) -> str:
    """The locked tours that count where a limit is first broken."""
    calendar, number = locked.tours.calendar, locked.pool.number
    tally = next(each for each in locked.tallies if not each.is_kept(locked.pool.lock))
    period = calendar.period(breach.period) - tally.origin
    tours = [
        _tour_words(tour, calendar)
        for tour in locked.tours
        if tally.counter_of(number[tour.unit], tour) != UNCOUNTED
        and tally.periods_of(tour).start <= period < tally.periods_of(tour).stop
    ]
    return f"with {listed(tours, SHOWN)}, "


def _untyped(tours: Tours | None) -> set[Tour]:
    return {each for tour in tours or () for each in (tour, tour._replace(type=""))}


def _tour_words(tour: Tour, calendar: AnyCalendar) -> str:
    return f"unit {tour.unit} at {tours_in_words([tour], calendar)}"


def _same_calendar(tours: Tours, problem: Problem, what: str) -> None:
    if tours.calendar != problem.tours.calendar:
        raise InputError(
            f"{what} has {tours.calendar}s for periods, and the rest {problem.tours.calendar}s; "
            "spell them alike."
        )
