"""A problem's tours, and units' rosters of them, as plain arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsua_opt.model import Flags, Ints, Problem
from dsua_opt.model.arrays import frozen

from .jit import U, hot, inlined, wide

OPEN = -1  # in an assignment, a tour that has no unit yet


class Timetable(NamedTuple):
    """By tour, in order of start: a unit that takes tour t is blocked at least over [start[t], ready[t]).

    `ready_for` has the end of the block for one kind of unit, by its own dwell rule.
    """

    start: Ints
    end: Ints
    ready: Ints
    location: Ints
    slot: Ints
    fits: Ints  # by kind of unit and slot
    known: Flags  # by kind of unit and location
    terms_of: Ints  # by kind of unit
    readies: Ints  # by terms and slot


@inlined
def ready_for(table: Timetable, kind: int, tour: int) -> int:
    return wide(table.readies[U(table.terms_of[U(kind)]), U(table.slot[U(tour)])])


def timetable_of(problem: Problem, part: Ints | None = None) -> Timetable:
    """The problem's arrays, or those of some of its tours."""
    tours = problem.tours
    columns = [tours.start, tours.end, problem.ready, tours.location, tours.slot]
    start, end, ready, location, slot = columns if part is None else (frozen(c[part]) for c in columns)
    pool = problem.pool
    return Timetable(start, end, ready, location, slot, pool.fits, pool.known, pool.terms_of, problem.readies)


class Rosters(NamedTuple):
    """A row for each of some units. Its tours are `tours[row, :size[row]]`, in order of start."""

    tours: Ints
    size: Ints
    unit: Ints
    kind: Ints
    row_of: Ints  # by tour; OPEN if it has no unit


def longest_roster(table: Timetable) -> int:
    """No unit can take more tours than this."""
    shortest = int((table.ready - table.start).min())  # 0 only where the past had a unit in two places
    fitting = int(table.start[-1] - table.start[0]) // shortest + 1 if shortest else len(table.start)
    return min(len(table.start), fitting)


def rosters_of(problem: Problem, table: Timetable, row_of: Ints, units: Ints) -> Rosters:
    """Lay out an assignment of tours to rows, one for each of `units`, wide enough for any roster."""
    rosters = Rosters(
        np.zeros((len(units), longest_roster(table) + 1), np.int32),
        np.zeros(len(units), np.int32),
        np.array(units, np.int32),
        np.array(problem.pool.kind[units], np.int32),
        np.array(row_of, np.int32),
    )
    if not _lay_out(rosters):
        raise ValueError("an infeasible plan cannot be laid out")
    return rosters


@hot
def _lay_out(rosters: Rosters) -> bool:
    for tour in range(len(rosters.row_of)):
        row = rosters.row_of[tour]
        if row != OPEN:
            if rosters.size[row] == rosters.tours.shape[1] - 1:
                return False
            rosters.tours[row, rosters.size[row]] = tour
            rosters.size[row] += 1
    return True
