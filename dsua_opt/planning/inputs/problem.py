"""From checked inputs to the problem of a solve."""

from __future__ import annotations

import logging
from dataclasses import replace

from dsua_opt.dates.latest_starts import LATEST, latest_around, latest_tours
from dsua_opt.errors import InputError, PluginError
from dsua_opt.model import Demand, Problem, Unit, counted
from dsua_opt.plugins.loading import RulesLike, load_rules

from .history_and_pins import pinned, refuse_bad_locks, with_history, with_pins
from .limits import with_limits
from .names import check_names, with_lists_spelled_out
from .rules_on_record import with_rules_on_record
from .sources import as_demand, as_facts, as_terms, as_tours

log = logging.getLogger("dsua_opt")


def problem_of(
    demand: object,
    policy: object,
    tours: object = None,
    fleet: object = None,
    rules: RulesLike = None,
    *,
    history: object = None,
    pins: object = None,
    limits: object = None,
) -> Problem:
    """The problem of fixed tours, or of demand with latest starts around the history and the pins."""
    if (demand is None) == (tours is None):
        raise InputError("give demand or fixed tours (--tours), and not both.")
    frame, own = as_demand(demand) if tours is None else as_tours(tours), load_rules(rules)
    terms, units = as_terms(policy, fleet, need_length=tours is None, calendar=frame.calendar)
    if isinstance(frame, Demand):
        problem = Problem(latest_tours(frame, terms), terms, frame, units, LATEST, rules=own)
    elif policy is not None and (terms.length is not None or terms.lengths or terms.handover):
        raise InputError("fixed tours have their own dates; leave out the length and the handover.")
    else:
        problem = Problem(frame, terms.but(length=None, handover=0), fleet=units, rules=own)
    problem = with_limits(checked_inputs(problem), limits)
    problem = with_history(problem, as_facts(history, "history", problem.tours.calendar))
    locks = pinned(as_facts(pins, "pins", problem.tours.calendar), problem)
    if problem.demand is None:
        problem = replace(problem, tours=with_pins(problem.tours, locks)) if locks else problem
    elif locks or problem.history:
        if not len(around := latest_around(problem, locks)):
            raise InputError("the history covers all the demand, so there is nothing to plan.")
        problem = replace(problem, tours=around)
    problem = with_rules_on_record(problem)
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
