"""The paper's swap (section 6.3.2), with the checks that its Algorithm 2 leaves out."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from ..model.arrays import Ints
from ..model.plan import Plan
from .compiled import OPEN, Rosters, Rules, hot, inlined, rosters_of, rules_of, wide

WORK = 20_000_000  # the most steps between two chances to give up


def swap(plan: Plan, give_up: Callable[[], bool] = bool) -> Plan | None:
    """Swap tours until no swap lowers the pairs. None if `give_up` says so on the way.

    Take v and v' on one unit at different locations, and v'' on another unit at v's location.
    Swap v' and v'' if both units stay feasible and the pairs fall. Scan v, v' and v'' in order.
    """
    rules = rules_of(plan.problem)
    units, rows = np.unique(plan.assignment, return_inverse=True)
    rosters = rosters_of(rules, rows, plan.problem.pool.kind[units])
    order = np.argsort(rules.location, kind="stable")
    starts = np.searchsorted(rules.location[order], np.arange(rules.known.shape[1] + 1))
    stretch = max(1, WORK // (int(rosters.size.max()) * int(np.diff(starts).max())))
    swapped = True
    while swapped:
        swapped = False
        for first in range(0, len(order), stretch):
            if give_up():
                return None
            swapped |= _scan(rules, rosters, order, starts, first, min(len(order), first + stretch))
    return Plan(plan.problem, units[rosters.row_of])


@hot
def _scan(
    rules: Rules, rosters: Rosters, by_location: Ints, location_starts: Ints, first: int, stop: int
) -> bool:
    swapped = False
    for tour in range(first, stop):
        row, home = rosters.row_of[tour], rules.location[tour]
        stray = _next_stray(rules, rosters, row, home, wide(OPEN))
        while stray != OPEN:
            saved = _adds_pair(rules, rosters, row, stray, rules.location[stray])
            for local in by_location[location_starts[home] : location_starts[home + 1]]:
                other = rosters.row_of[local]
                if (
                    other != row
                    and _can_trade(rules, rosters, row, stray, local)
                    and _can_trade(rules, rosters, other, local, stray)
                    and saved + _adds_pair(rules, rosters, other, local, home)
                    > _adds_pair(rules, rosters, other, local, rules.location[stray])
                ):
                    _trade(rosters, row, stray, local)
                    _trade(rosters, other, local, stray)
                    swapped = True
                    break
            stray = _next_stray(rules, rosters, row, home, stray)
    return swapped


@inlined
def _next_stray(rules: Rules, rosters: Rosters, row: int, home: int, after: int) -> int:
    for tour in rosters.tours[row, : rosters.size[row]]:
        if tour > after and rules.location[tour] != home:
            return wide(tour)
    return OPEN


@inlined
def _adds_pair(rules: Rules, rosters: Rosters, row: int, without: int, location: int) -> int:
    """1 if a tour at the location would be a new pair for the row, once it has given one tour up."""
    for tour in rosters.tours[row, : rosters.size[row]]:
        if tour != without and rules.location[tour] == location:
            return 0
    return 0 if rules.known[rosters.kind[row], location] else 1


@inlined
def _can_trade(rules: Rules, rosters: Rosters, row: int, given: int, taken: int) -> bool:
    """Only the tours on either side of the taken one can clash with it."""
    tours, low, high = rosters.tours[row], 0, wide(rosters.size[row])
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if tours[middle] < taken else (low, middle)
    before = low - 1 - (low > 0 and tours[low - 1] == given)
    after = low + (low < rosters.size[row] and tours[low] == given)
    return bool(
        (before < 0 or rules.ready[tours[before]] <= rules.start[taken])
        and (after == rosters.size[row] or rules.ready[taken] <= rules.start[tours[after]])
        and rules.fits[rosters.kind[row], rules.slot[taken]] != 0
    )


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
