"""Whatever a user passes, as the model's own types."""

from __future__ import annotations

import logging
import os
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from typing import Any

from ..construct.starts import LATEST, latest_around, latest_tours
from ..files.demand_file import read_demand
from ..files.fleet_file import read_fleet
from ..files.table import folded
from ..files.tours_file import read_plan, read_tours
from ..model.calendar import Calendar
from ..model.demand import Demand, counted
from ..model.errors import InputError, PluginError
from ..model.fleet import Fleet, Unit
from ..model.plan import Plan
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.tours import Tours
from ..search.plugins import RulesLike, load_rules
from .facts import knowing_the_facts, pinned, refuse_bad_locks, with_history, with_pins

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


def as_plan(source: Any, problem_calendar: Calendar | None) -> Tours:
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


def optional_plan(source: object, calendar: Calendar) -> Tours | None:
    return None if source is None else as_plan(source, calendar)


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
    check_inputs(problem)
    problem = with_history(problem, optional_plan(history, problem.tours.calendar))
    locks = pinned(optional_plan(pins, problem.tours.calendar), problem)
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


def check_inputs(problem: Problem) -> None:
    """Refuse inputs that are each sound, but do not fit together."""
    _check_names(problem)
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


def _check_names(problem: Problem) -> None:
    """A fleet that spells a location or a type its own way would be held to the wrong rules."""
    if problem.fleet is None:
        return
    places = (name for unit in problem.fleet for name in (*unit.allowed_locations, *unit.known_locations))
    if strange := _unmatched(places, problem.tours.locations, "location"):
        log.warning(
            "The fleet names locations that have no demand: %s.",
            ", ".join(strange[:5]) + (", ..." if len(strange) > 5 else ""),
        )
    needed = {*(problem.demand.types if problem.demand else (tour.type for tour in problem.tours))} - {""}
    held = {unit.type for unit in problem.fleet} - {""}
    further = {kind for unit in problem.fleet for kind in unit.also_fills}
    _unmatched(held, needed, "type")
    for name in sorted(set(_unmatched(further, needed, "type")) - held):
        unit = next(unit for unit in problem.fleet if name in unit.also_fills)
        raise InputError(
            f'unit "{unit.name}" also fills "{name}", a type that no demand or unit has; the demand has '
            f"{', '.join(sorted(needed)) or 'no types'}."
        )
    if {tour.type for tour in problem.tours} - {""} and not held | further:
        raise InputError("the demand asks for types of unit, but the fleet has no type column; add one.")
    if lacking := sorted({tour.type for tour in problem.tours} - {""} - held - further):
        log.warning("No unit of the fleet fills demand of type %s.", ", ".join(lacking))


def _unmatched(names: Iterable[str], known: Iterable[str], what: str) -> list[str]:
    alike = {folded(name): name for name in known}
    strange = sorted(set(names) - set(known))
    for name in strange:
        if folded(name) in alike:
            raise InputError(
                f'the fleet has {what} "{name}" and the demand "{alike[folded(name)]}"; spell them alike.'
            )
    return strange
