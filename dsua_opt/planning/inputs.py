"""Whatever a user passes, as the model's own types."""

from __future__ import annotations

import logging
import os
from collections import Counter
from dataclasses import replace
from typing import Any

from ..construct.starts import LATEST, latest_around, latest_tours
from ..files.demand_file import read_demand
from ..files.fleet_file import read_fleet
from ..files.tours_file import read_facts, read_plan, read_tours
from ..model.calendar import Calendar
from ..model.demand import Demand, counted
from ..model.errors import InputError, PluginError
from ..model.fleet import Fleet, Unit
from ..model.own_calendar import AnyCalendar
from ..model.plan import Plan
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.tours import Tours
from ..search.plugins import RulesLike, load_rules
from .facts import knowing_the_facts, pinned, refuse_bad_locks, with_history, with_pins
from .names import check_names, with_lists_spelled_out

log = logging.getLogger("dsua_opt")


def is_table(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "columns") or hasattr(source, "read")


def as_demand(source: Any) -> Demand:
    return (
        source if isinstance(source, Demand) else read_demand(source) if is_table(source) else Demand(source)
    )


def as_fleet(source: Any) -> Fleet | None:
    return (
        source
        if isinstance(source, Fleet | None)
        else read_fleet(source)
        if is_table(source)
        else Fleet(source)
    )


def as_tours(source: Any) -> Tours:
    return source if isinstance(source, Tours) else read_tours(source) if is_table(source) else Tours(source)


def as_plan(source: Any, problem_calendar: AnyCalendar | None) -> Tours:
    """A plan as tours that name their units."""
    if is_table(source):
        return read_plan(source, calendar=problem_calendar)
    if isinstance(source, Plan):
        return source.to_tours()
    tours = source if isinstance(source, Tours) else Tours(source, problem_calendar or Calendar.NUMBER)
    if not len(tours) or not all(tour.unit for tour in tours):
        raise InputError("a plan needs tours, and a unit for each.")
    return tours


def as_terms(policy: object, fleet: object, *, need_length: bool) -> tuple[Policy, Fleet | None]:
    """The policy and the fleet. A policy that is given overrides the one of a MARATHON workbook.

    One with no length takes the workbook's, or else the commonest where every unit has its own.
    """
    units = as_fleet(fleet)
    theirs = units and units.policy
    if units and theirs and policy is None:
        return theirs, units.overridden(length=False, dwell=False)
    if not isinstance(policy, Policy):
        raise InputError(f"policy is {policy!r}; give one such as Policy(length=12, dwell=2).")
    if units is None or policy.length is not None or not need_length:
        return policy, units and units.overridden(length=True, dwell=True)
    if all(unit.length is not None for unit in units):
        (length, _), *_ = Counter(unit.length for unit in units).most_common(1)
        policy = policy.but(length=length, handover=policy.handover or (theirs.handover if theirs else 0))
    return policy, units.overridden(length=False, dwell=True)


def as_facts(source: Any, what: str, calendar: AnyCalendar) -> Tours | None:
    """The "history" or the "pins", if there are any."""
    if source is None:
        return None
    return read_facts(source, what, calendar=calendar) if is_table(source) else as_plan(source, calendar)


def problem_of(
    demand: object,
    policy: object,
    tours: object = None,
    fleet: object = None,
    rules: RulesLike = None,
    *,
    history: object = None,
    pins: object = None,
) -> Problem:
    """The problem of fixed tours, or of demand with latest starts around the history and the pins."""
    (terms, units), own = as_terms(policy, fleet, need_length=tours is None), load_rules(rules)
    if (demand is None) == (tours is None):
        raise InputError("give demand or fixed tours (--tours), and not both.")
    if tours is None:
        needs = as_demand(demand)
        problem = Problem(latest_tours(needs, terms), terms, needs, units, LATEST, rules=own)
    elif policy is not None and (terms.length is not None or terms.lengths or terms.handover):
        raise InputError("fixed tours have their own dates; leave out the length and the handover.")
    else:
        problem = Problem(as_tours(tours), terms.but(length=None, handover=0), fleet=units, rules=own)
    problem = checked_inputs(problem)
    problem = with_history(problem, as_facts(history, "history", problem.tours.calendar))
    locks = pinned(as_facts(pins, "pins", problem.tours.calendar), problem)
    if problem.demand is None:
        problem = replace(problem, tours=with_pins(problem.tours, locks)) if locks else problem
    elif locks or problem.history:
        if not len(around := latest_around(problem, locks)):
            raise InputError("the history covers all the demand, so there is nothing to plan.")
        problem = replace(problem, tours=around)
    problem = replace(problem, rules=knowing_the_facts(problem)) if own else problem
    if locks:
        refuse_bad_locks(problem, "pins")
    return problem


def checked_inputs(problem: Problem) -> Problem:
    """Refuse inputs that are each sound, but do not fit together. The fleet's lists are spelled out."""
    check_names(problem := with_lists_spelled_out(problem))
    for unit in problem.fleet or ():
        unit.terms(problem.policy)  # which refuses a length within the handover
    own_dwell = [unit for unit in problem.fleet or () if unit.dwell is not None]
    if own_dwell and problem.policy.dwells:
        log.warning(
            "Dwell rules by period do not hold for the %s with their own.", counted(len(own_dwell), "unit")
        )
    for rule in problem.rules:
        for unit in problem.fleet or [Unit("U1")]:
            if not rule.checked(unit, (), problem.tours.calendar):
                raise PluginError(
                    f'rule "{rule.name}" does not hold for unit {unit.name} with no tours; return True for '
                    "an idle unit."
                )
    return problem
