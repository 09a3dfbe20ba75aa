"""A problem's tours, and units' rosters of them, as plain arrays."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ..model.arrays import Flags, Ints, frozen
from ..model.problem import Problem
from .jit import hot

OPEN = -1  # in an assignment, a tour that has no unit yet


class Timetable(NamedTuple):
    """By tour, in order of start: a unit that takes tour t is blocked over [start[t], ready[t])."""

    start: Ints
    end: Ints
    ready: Ints
    location: Ints
    slot: Ints
    fits: Ints  # by kind of unit and slot
    known: Flags  # by kind of unit and location


def timetable_of(problem: Problem, part: Ints | None = None) -> Timetable:
    """The problem's arrays, or those of some of its tours."""
    tours = problem.tours
    columns = [tours.start, tours.end, problem.ready, tours.location, tours.slot]
    start, end, ready, location, slot = columns if part is None else (frozen(c[part]) for c in columns)
    return Timetable(start, end, ready, location, slot, problem.pool.fits, problem.pool.known)


class Rosters(NamedTuple):
    """A row for each of some units. Its tours are `tours[row, :size[row]]`, in order of start."""

    tours: Ints
    size: Ints
    unit: Ints
    kind: Ints
    row_of: Ints  # by tour; OPEN if it has no unit


def longest_roster(table: Timetable) -> int:
    """No unit can take more tours than this."""
    shortest = int((table.ready - table.start).min())
    return min(len(table.start), int(table.start[-1] - table.start[0]) // shortest + 1)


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
