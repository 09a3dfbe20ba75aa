"""Whatever a user passes, as the model's own types."""

from __future__ import annotations

import os
from collections import Counter
from contextlib import suppress
from pathlib import Path
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Calendar, Demand, Fleet, Front, Plan, Policy, Tours
from dsua_opt.reading.demand.read import read_demand
from dsua_opt.reading.fleet import read_fleet
from dsua_opt.reading.tours import read_facts, read_plan, read_tours
from dsua_opt.storage.result import load
from dsua_opt.storage.saved_runs import RESULT


def is_table(source: object) -> bool:
    return isinstance(source, str | os.PathLike) or hasattr(source, "columns") or hasattr(source, "read")


def as_demand(source: Any) -> Demand:
    return (
        source if isinstance(source, Demand) else read_demand(source) if is_table(source) else Demand(source)
    )


def as_fleet(source: Any, calendar: AnyCalendar | None = None) -> Fleet | None:
    if isinstance(source, Fleet | None):
        return source
    return read_fleet(source, calendar=calendar) if is_table(source) else Fleet(source)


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


def as_terms(
    policy: object, fleet: object, *, need_length: bool, calendar: AnyCalendar | None = None
) -> tuple[Policy, Fleet | None]:
    """The policy and the fleet. A policy that is given overrides the one of a MARATHON workbook.

    One with no length takes the workbook's, or else the commonest where every unit has its own.
    """
    units = as_fleet(fleet, calendar)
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


def is_result(source: object) -> bool:
    """Whether this is the path of a saved front."""
    return isinstance(source, str | os.PathLike) and (Path(source).is_dir() or Path(source).suffix == ".json")


def loaded_if_result(source: Any) -> Any:
    return load(source) if is_result(source) else source


def one_plan(source: Any, calendar: AnyCalendar | None, name: str | None = None, **keywords: Any) -> Tours:
    """A plan of a file or a result: the one named, or else the only or the recommended one."""
    if isinstance(source := loaded_if_result(source), Front):
        return source[name or "recommended"].to_tours()
    return (
        read_plan(source, name, calendar=calendar, **keywords)
        if is_table(source)
        else as_plan(source, calendar)
    )


def source_of(source: Any, tours: Tours, name: str | None = None) -> Plan | None:
    """The plan of a result that some tours came from. For a file, that is looked for beside it."""
    if (
        isinstance(source, str | os.PathLike)
        and not is_result(source)
        and (Path(source).parent / RESULT).is_file()
    ):
        with suppress(InputError):
            front = load(Path(source).parent)
            alike = (plan for plan in front if front.problem.current and len(plan.assignment) == len(tours))
            return next((plan for plan in alike if plan.to_tours() == tours), None)
    source = loaded_if_result(source)
    if isinstance(source, Front):
        return source[name or "recommended"]
    return source if isinstance(source, Plan) else None
