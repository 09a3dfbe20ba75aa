"""The paper's swap (section 6.3.2), with the checks that its Algorithm 2 leaves out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels.evaluation import Oracle, may_trade
from dsua_opt.kernels.jit import hot, inlined, wide
from dsua_opt.kernels.rosters import OPEN, Rosters, Timetable, ready_for, rosters_of, timetable_of
from dsua_opt.model import Ints, Plan
from dsua_opt.terms.callback import rules_oracle

WORK = 20_000_000  # the most steps between two chances to give up
RULE_STEPS = 10  # what a step counts for where it may have to ask a rule


def swap(plan: Plan, give_up: Callable[[], bool] = never) -> Plan | None:
    """Swap tours until no swap lowers the pairs. None if `give_up` says so on the way.

    Take v and v' on one unit at different locations, and v'' on another unit at v's location.
    Swap v' and v'' if both units stay feasible and the pairs fall. Scan v, v' and v'' in order.
    """
    table = timetable_of(plan.problem)
    units, rows = np.unique(plan.assignment, return_inverse=True)
    rosters = rosters_of(plan.problem, table, rows, units)
    order = np.argsort(table.location, kind="stable")
    starts = np.searchsorted(table.location[order], np.arange(table.known.shape[1] + 1))
    work = WORK // (RULE_STEPS if plan.problem.rules else 1)
    stretch = max(1, work // (int(rosters.size.max()) * int(np.diff(starts).max())))
    swapped = True
    with rules_oracle(plan.problem) as oracle:
        while swapped:
            swapped = False
            for first in range(0, len(order), stretch):
                if give_up():
                    return None
                stop = min(len(order), first + stretch)
                swapped |= _scan(table, oracle, rosters, order, starts, first, stop)
    assignment = units[rosters.row_of]
    return Plan(plan.problem, assignment) if plan.problem.keeps_limits(assignment) else plan


@hot
def _scan(
    table: Timetable, oracle: Oracle | None, rosters: Rosters,
    by_location: Ints, location_starts: Ints, first: int, stop: int,
) -> bool:  # fmt: skip
    swapped = False
    for tour in range(first, stop):
        row, home = rosters.row_of[tour], table.location[tour]
        stray = _next_stray(table, rosters, row, home, wide(OPEN))
        while stray != OPEN:
            saved = _adds_pair(table, rosters, row, stray, table.location[stray])
            for local in by_location[location_starts[home] : location_starts[home + 1]]:
                other = rosters.row_of[local]
                if (
                    other != row
                    and _can_trade(table, rosters, row, stray, local)
                    and _can_trade(table, rosters, other, local, stray)
                    and saved + _adds_pair(table, rosters, other, local, home)
                    > _adds_pair(table, rosters, other, local, table.location[stray])
                    and _is_allowed(table, oracle, rosters, row, stray, local)
                    and _is_allowed(table, oracle, rosters, other, local, stray)
                ):
                    _trade(rosters, row, stray, local)
                    _trade(rosters, other, local, stray)
                    swapped = True
                    break
            stray = _next_stray(table, rosters, row, home, stray)
    return swapped


@inlined
def _next_stray(table: Timetable, rosters: Rosters, row: int, home: int, after: int) -> int:
    for tour in rosters.tours[row, : rosters.size[row]]:
        if tour > after and table.location[tour] != home:
            return wide(tour)
    return OPEN


@inlined
def _adds_pair(table: Timetable, rosters: Rosters, row: int, without: int, location: int) -> int:
    """1 if a tour at the location would be a new pair for the row, once it has given one tour up."""
    for tour in rosters.tours[row, : rosters.size[row]]:
        if tour != without and table.location[tour] == location:
            return 0
    return 0 if table.known[rosters.kind[row], location] else 1


@inlined
def _can_trade(table: Timetable, rosters: Rosters, row: int, given: int, taken: int) -> bool:
    """Only the tours on either side of the taken one can clash with it."""
    tours, low, high = rosters.tours[row], 0, wide(rosters.size[row])
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tours[middle] < taken else (low, middle)
    kind = wide(rosters.kind[row])
    before = low - 1 - (low > 0 and tours[low - 1] == given)
    after = low + (low < rosters.size[row] and tours[low] == given)
    return bool(
        (before < 0 or ready_for(table, kind, wide(tours[before])) <= table.start[taken])
        and (after == rosters.size[row] or ready_for(table, kind, wide(taken)) <= table.start[tours[after]])
        and table.fits[rosters.kind[row], table.slot[taken]] != 0
    )


@inlined
def _is_allowed(
    table: Timetable, oracle: Oracle | None, rosters: Rosters, row: int, given: int, taken: int
) -> bool:
    tours = rosters.tours[row, : rosters.size[row]]
    return may_trade(table, oracle, wide(rosters.unit[row]), tours, wide(given), wide(taken))


@inlined
def _trade(rosters: Rosters, row: int, given: int, taken: int) -> None:
    tours, at = rosters.tours[row, : rosters.size[row]], 0
    while tours[at] != given:
        at += 1
    while at > 0 and tours[at - 1] > taken:
        tours[at], at = tours[at - 1], at - 1
    while at + 1 < len(tours) and tours[at + 1] < taken:
        tours[at], at = tours[at + 1], at + 1
    tours[at], rosters.row_of[taken] = taken, row
