"""What compiled kernels share: the decorator, and a problem as plain arrays.

A cached kernel goes stale when a kernel that it calls changes in another file, so kernels
that call each other stay in one file.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar, cast

import numba
import numpy as np

from ..model.arrays import Flags, Ints, frozen
from ..model.problem import Problem

Function = TypeVar("Function", bound=Callable[..., Any])
OPEN = -1  # in an assignment, a tour that has no unit yet
# Numba compiles a kernel anew for each width of integer, and for each constant, that it is passed.
wide = cast(Callable[[Any], int], np.int64)


def _compiler(**options: object) -> Callable[[Function], Function]:
    def compile_(function: Function) -> Function:
        try:
            compiled = numba.njit(cache=True, nogil=True, error_model="numpy", **options)(function)
        except RuntimeError:  # no folder is writable, so every run compiles
            compiled = numba.njit(nogil=True, error_model="numpy", **options)(function)
        return cast(Function, compiled)

    return compile_


def kernel(function: Function) -> Function:
    """Compile a function that threads can run side by side."""
    return _compiler()(function)


def hot(function: Function) -> Function:
    """Compile a function that allocates nothing, without the reference counting that would slow it."""
    return _compiler(_nrt=False)(function)


def inlined(function: Function) -> Function:
    """Compile a `hot` helper into its callers."""
    return _compiler(_nrt=False, forceinline=True, no_cpython_wrapper=True, no_cfunc_wrapper=True)(function)


class Rules(NamedTuple):
    """By tour, in order of start: a unit that takes tour t is blocked over [start[t], ready[t])."""

    start: Ints
    end: Ints
    ready: Ints
    location: Ints
    slot: Ints
    fits: Ints  # by kind of unit and slot
    known: Flags  # by kind of unit and location


def rules_of(problem: Problem, part: Ints | None = None) -> Rules:
    """The problem's arrays, or those of some of its tours."""
    tours = problem.tours
    columns = [tours.start, tours.end, problem.ready, tours.location, tours.slot]
    start, end, ready, location, slot = columns if part is None else (frozen(c[part]) for c in columns)
    return Rules(start, end, ready, location, slot, problem.pool.fits, problem.pool.known)


class Rosters(NamedTuple):
    """A row for each of some units. Its tours are `tours[row, :size[row]]`, in order of start."""

    tours: Ints
    size: Ints
    kind: Ints
    row_of: Ints  # by tour; OPEN if it has no unit


def rosters_of(rules: Rules, row_of: Ints, kind: Ints) -> Rosters:
    """Lay out an assignment of tours to rows, wide enough for any feasible roster."""
    shortest = int((rules.ready - rules.start).min())
    width = min(len(row_of), int(rules.start[-1] - rules.start[0]) // shortest + 1) + 1
    tours, size = np.zeros((len(kind), width), np.int32), np.zeros(len(kind), np.int32)
    rosters = Rosters(tours, size, np.array(kind, np.int32), np.array(row_of, np.int32))
    if not _lay_out(rosters):
        raise ValueError("an infeasible plan cannot be laid out")
    return rosters


@hot
def _lay_out(rosters: Rosters) -> bool:
    for tour in range(len(rosters.row_of)):
        row = rosters.row_of[tour]
        if row != OPEN:
            if rosters.size[row] == rosters.tours.shape[1]:
                return False
            rosters.tours[row, rosters.size[row]] = tour
            rosters.size[row] += 1
    return True
