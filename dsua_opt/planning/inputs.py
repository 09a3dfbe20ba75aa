"""Whatever a user passes, as the model's own types."""

from __future__ import annotations

import logging
import os
from collections.abc import Iterable
from typing import Any

from ..construct.starts import LATEST, latest_tours
from ..files.demand_file import read_demand
from ..files.fleet_file import read_fleet
from ..files.table import folded
from ..files.tours_file import read_plan, read_tours
from ..model.calendar import Calendar
from ..model.demand import Demand
from ..model.errors import InputError, PluginError
from ..model.fleet import Fleet, Unit
from ..model.plan import Plan
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.tours import Tours
from ..search.plugins import RulesLike, load_rules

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


def as_policy(policy: object) -> Policy:
    if not isinstance(policy, Policy):
        raise InputError(f"policy is {policy!r}; give one such as Policy(length=12, dwell=2).")
    return policy


def problem_of(
    demand: object, policy: object, tours: object = None, fleet: object = None, rules: RulesLike = None
) -> Problem:
    """The problem of fixed tours, or of demand with latest starts."""
    terms, units, own = as_policy(policy), as_fleet(fleet), load_rules(rules)
    if (demand is None) == (tours is None):
        raise InputError("give demand or fixed tours (--tours), and not both.")
    if tours is None:
        needs = as_demand(demand)
        problem = Problem(latest_tours(needs, terms), terms, needs, units, LATEST, rules=own)
    elif terms.length is not None or terms.lengths or terms.handover:
        raise InputError("fixed tours have their own dates; leave out the length and the handover.")
    else:
        problem = Problem(as_tours(tours), terms, fleet=units, rules=own)
    check_inputs(problem)
    return problem


def check_inputs(problem: Problem) -> None:
    """Refuse inputs that are each sound, but do not fit together."""
    _check_names(problem)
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
    needed, held = {tour.type for tour in problem.tours} - {""}, {unit.type for unit in problem.fleet} - {""}
    _unmatched(held, needed, "type")
    if needed and not held:
        raise InputError("the demand asks for types of unit, but the fleet has no type column; add one.")


def _unmatched(names: Iterable[str], known: Iterable[str], what: str) -> list[str]:
    alike = {folded(name): name for name in known}
    strange = sorted(set(names) - set(known))
    for name in strange:
        if folded(name) in alike:
            raise InputError(
                f'the fleet has {what} "{name}" and the demand "{alike[folded(name)]}"; spell them alike.'
            )
    return strange
