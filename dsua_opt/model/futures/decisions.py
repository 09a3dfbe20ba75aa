"""A hedged plan as a planner acts on it: the orders that stand, and the choices that are still open."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..totals import rounded
from ..tours import Tour
from ..wording import listed
from .tree import Tree

if TYPE_CHECKING:
    from ..periods.own_calendar import AnyCalendar

EVERY_FUTURE = "all"
SHOWN_CELLS, SHOWN_STARTS, SHOWN_FUTURES = 2, 3, 4


class Case(NamedTuple):
    """Some futures, the case that they are `after`, and the `sign` by which they are known in the period
    `known_in`.

    `orders` are the same in all of them, and belong to no wider case. Between this case and the others after
    the same one, the first order that differs is given in the period `decide_by`, if any does.
    """

    name: str
    after: str
    sign: str
    known_in: int | None
    decide_by: int | None
    chance: float
    futures: tuple[str, ...]
    orders: tuple[Tour, ...]


def cases_of(tree: Tree, branches: Sequence[Sequence[Tour]], pins: Iterable[Tour]) -> list[Case]:
    """One for each of the tree's branches. The first is that of every future, and has the pins."""
    common, later = [set(own) for own in branches], [set[Tour]() for _ in branches]
    for at, children in reversed(list(enumerate(tree.children))):
        later[at] = set.intersection(*(common[each] for each in children)) if children else set()
        common[at] |= later[at]
    own = [
        common[at] - later[each.parent] if at else common[at] | set(pins)
        for at, each in enumerate(tree.branches)
    ]
    names, cases = [EVERY_FUTURE, *(f"c{at}" for at in range(1, len(branches)))], []
    for at, branch in enumerate(tree.branches):
        futures = tuple(tree.futures.names[each] for each in branch.futures)
        orders = _in_order(own[at])
        case = Case(names[at], "", "", None, None, rounded(tree.chances[at]), futures, orders)
        if at and (parting := tree.branches[branch.parent].parting) is not None:
            starts = [tour.start for each in tree.children[branch.parent] for tour in own[each]]
            case = case._replace(
                after=names[branch.parent],
                sign=_sign(tree, at, parting),
                known_in=parting - tree.notice,
                decide_by=min(starts) - tree.lead if starts else None,
            )
        cases.append(case)
    return cases


def _in_order(tours: Iterable[Tour]) -> tuple[Tour, ...]:
    return tuple(sorted(tours, key=lambda tour: (tour.start, tour)))


def _sign(tree: Tree, branch: int, parting: int) -> str:
    """What the branch's futures need where those of its parent first differ."""
    demand, column = tree.futures.envelope, parting - tree.periods[0]
    among = tree.futures.needs[list(tree.branches[tree.branches[branch].parent].futures), :, :, column]
    own, parts = tree.futures.needs[tree.branches[branch].futures[0], :, :, column], []
    for row in np.flatnonzero((among != own).any(axis=(0, 1))).tolist():
        part = f"{demand.locations[row]} needs {own[-1, row]} {demand.types[row]}".rstrip()
        if (among[:, :-1, row] != own[:-1, row]).any():
            part += f" ({'+'.join(map(str, np.diff(own[:, row], prepend=0)))} by priority)"
        parts.append(part)
    return f"{listed(parts, SHOWN_CELLS)} in {period_in_words(demand.calendar, parting)}"


def period_in_words(calendar: AnyCalendar, period: int) -> str:
    """A bare number would be taken for a count."""
    label = calendar.label(period)
    return f"period {label}" if label.lstrip("-").isdigit() else label


def first_orders(orders: Sequence[Tour], calendar: AnyCalendar) -> str:
    """`in 2031-07, 4 to North and 1 to Coast`."""
    if not orders:
        return "none"
    sent = Counter(tour.location for tour in orders if tour.start == orders[0].start)
    places = [f"{count} to {location}" for location, count in sent.most_common()]
    if len(places) > SHOWN_STARTS + 1:
        places[SHOWN_STARTS:] = [f"{sum(count for _, count in sent.most_common()[SHOWN_STARTS:])} elsewhere"]
    return f"in {period_in_words(calendar, orders[0].start)}, {listed(places)}"


def decision_rows(cases: Sequence[Case], calendar: AnyCalendar) -> list[dict[str, Any]]:
    """The rows of decisions.csv."""
    return [
        {
            "case": case.name,
            "after": case.after,
            "if": case.sign,
            "known_in": None if case.known_in is None else calendar.label(case.known_in),
            "decide_by": None if case.decide_by is None else calendar.label(case.decide_by),
            "chance": float(case.chance),
            "orders": len(case.orders),
            "first_orders": first_orders(case.orders, calendar),
            "futures": listed(case.futures, SHOWN_FUTURES),
        }
        for case in cases
    ]


ORDER_COLUMNS = ("case", "order_by", "unit", "location", "start", "end", "type")


def order_rows(cases: Sequence[Case], calendar: AnyCalendar, lead: int) -> list[dict[str, str]]:
    """The rows of orders.csv."""
    label = calendar.label
    cells = (
        (
            case.name,
            label(tour.start - lead),
            tour.unit,
            tour.location,
            label(tour.start),
            label(tour.end),
            tour.type,
        )
        for case in cases
        for tour in case.orders
    )
    return [dict(zip(ORDER_COLUMNS, each, strict=True)) for each in cells]
