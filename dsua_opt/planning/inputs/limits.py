"""Limits on many units, from whatever a user passes, and checked against the demand and the fleet."""

from __future__ import annotations

from collections.abc import Collection, Iterable
from dataclasses import replace
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import Limit, Problem
from dsua_opt.model.limits import LOCATION, columns_of
from dsua_opt.model.wording import listed
from dsua_opt.reading.headers import key
from dsua_opt.reading.limits import read_limits

from .names import SHOWN, did_you_mean
from .sources import is_table


def as_limits(source: Any) -> tuple[Limit, ...]:
    if source is None or is_table(source):
        return () if source is None else read_limits(source)
    limits = tuple(source) if isinstance(source, Iterable) else (source,)
    if not all(isinstance(each, Limit) for each in limits):
        raise InputError(f"limits is {source!r}; give a list of Limit, a path or a data frame.")
    return limits


def with_limits(problem: Problem, source: object) -> Problem:
    limits = []
    for number, limit in enumerate(as_limits(source), 1):
        try:
            limits.append(_checked(limit, problem))
        except InputError as error:
            raise InputError(f"{limit.source or f'limit {number}'}: {error}") from None
    return replace(problem, limits=tuple(limits)) if limits else problem


def _checked(limit: Limit, problem: Problem) -> Limit:
    """With `each` spelled as the fleet has it."""
    limit.periods(problem.tours.calendar)
    units = problem.fleet or ()
    if limit.group:
        _known("group", limit.group, "the fleet", {unit.group for unit in units} - {""})
    if limit.location:
        where = "the demand" if problem.demand else "the tours"
        _known("location", limit.location, where, (problem.demand or problem.tours).locations)
    if not limit.each:
        return limit
    columns = {name for unit in units for name, cell in columns_of(unit).items() if cell}
    each = {key(name): name for name in (*columns, LOCATION)}.get(key(limit.each), limit.each)
    if each != LOCATION:
        _known("column", each, "the fleet", columns)
    return replace(limit, each=each)


def _known(what: str, name: str, where: str, known: Collection[str]) -> None:
    if name not in known:
        there = f"choose from {listed(sorted(set(known)), SHOWN)}" if known else f"give {where} its {what}s"
        raise InputError(f'there is no {what} "{name}" in {where}{did_you_mean(name, known)}; {there}.')
