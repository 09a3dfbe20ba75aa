"""Choosing dates: one unit at a time gives up its tours, and takes the roster that covers most of what is
then unmet. That roster is a longest path through time. With noise on each tour's worth, this is an anneal.

Tables are by period and then row of the demand. Periods count from its first.
"""

from __future__ import annotations

from typing import NamedTuple

from ..model.arrays import Flags, Floats, Ints
from .jit import U, helper, hot, inlined, wide

RELIEF_EVERY = 8  # at every so many steps, an idle unit is tried in place of a working one
FADING = 0.995  # of a cell's urgency, at each sweep


class Board(NamedTuple):
    """Where a tour could start, and what it would be worth."""

    may: Flags  # by kind of unit
    stop: Ints  # by terms: the period after its cover
    ready: Ints  # by terms: when its unit may start again, or the horizon's end
    terms_of: Ints  # by kind
    kind: Ints  # by unit
    counted: Flags  # by unit: whether it counts against the limit
    needs: Ints  # by level: the demand of that priority and those before it
    worth: Floats  # by level: of covering one unit-period
    usual: Ints  # how many tours would start there, if any unit could take them
    noise: Floats  # a power of two in number


class Rota(NamedTuple):
    """Each unit's tours, and the unit-periods that they leave unmet in each level and those before it."""

    row: Ints
    start: Ints
    size: Ints
    unmet: Ints


class Draft(NamedTuple):
    now: Rota
    best: Rota
    working: Flags  # by unit: whether it may have tours
    cover: Ints
    started: Ints
    urgency: Floats  # multiplies the worth of a cell that has long been short
    gains: Floats  # what one more unit would be worth in a row's periods before this one
    ahead: Floats  # by period: the most that the unit in hand can gain from then on
    choice: Ints  # and the row in which it then starts a tour, or -1
    random: Ints


class Manner(NamedTuple):
    """`tidiness` is what a tour costs, less half of it on a usual date. `push` is how fast urgency grows."""

    steps: int
    hottest: float
    coldest: float
    tidiness: float
    push: float


@inlined
def _draw(draft: Draft, below: int) -> int:
    draft.random[0] = draft.random[0] * U(6364136223846793005) + U(1442695040888963407)
    return wide(((draft.random[0] >> U(32)) * U(below)) >> U(32))


@inlined
def _add_up(board: Board, draft: Draft, row: int, since: int) -> None:
    for period in range(since, len(draft.cover)):
        worth = 0.0
        for level in range(len(board.worth) - 1, -1, -1):
            if draft.cover[U(period), U(row)] < board.needs[U(level), U(period), U(row)]:
                worth = board.worth[U(level)]
        draft.gains[U(period + 1), U(row)] = (
            draft.gains[U(period), U(row)] + worth * draft.urgency[U(period), U(row)]
        )


@helper
def _shift(board: Board, draft: Draft, unit: int, change: int) -> None:
    """Put a unit's tours into the cover, with a change of 1, or take them out with -1."""
    now, terms = draft.now, board.terms_of[board.kind[unit]]
    for at in range(now.size[unit]):
        row, start = wide(now.row[unit, at]), wide(now.start[unit, at])
        draft.started[start, row] += change
        for period in range(start, board.stop[terms, start, row]):
            lower = draft.cover[period, row] + min(change, 0)
            draft.cover[period, row] += change
            for level in range(len(now.unmet)):
                now.unmet[level] -= change * (lower < board.needs[level, period, row])
        _add_up(board, draft, row, start)


@helper
def _look_ahead(board: Board, draft: Draft, unit: int, heat: float, tidiness: float) -> float:
    """Find the unit's best roster, and return its worth."""
    kind = U(board.kind[unit])
    terms, at, mask = U(board.terms_of[kind]), _draw(draft, len(board.noise)), len(board.noise) - 1
    for start in range(len(draft.cover) - 1, -1, -1):
        best, choice, period = draft.ahead[U(start + 1)], -1, U(start)
        for row in range(draft.cover.shape[1]):
            worth = draft.gains[U(board.stop[terms, period, U(row)]), U(row)] - draft.gains[period, U(row)]
            if worth > 1e-6 and board.may[kind, period, U(row)]:
                at = (at + 1) & mask
                usual = draft.started[period, U(row)] < board.usual[period, U(row)]
                worth += heat * board.noise[U(at)] - tidiness * (1 - 0.5 * usual)
                worth += draft.ahead[U(board.ready[terms, period, U(row)])]
                if worth > best:
                    best, choice = worth, row
        draft.ahead[period], draft.choice[period] = best, choice
    return float(draft.ahead[0])


@inlined
def _follow(board: Board, draft: Draft, unit: int) -> None:
    now, terms, start, size = draft.now, board.terms_of[board.kind[unit]], wide(0), 0
    while start < len(draft.cover):
        row = draft.choice[start]
        if row < 0:
            start += 1
        else:
            now.row[unit, size], now.start[unit, size], size = row, start, size + 1
            start = wide(board.ready[terms, start, row])
    now.size[unit] = size


@inlined
def _keep_if_best(draft: Draft, ties_too: bool) -> None:
    now, best, better = draft.now, draft.best, ties_too
    for level in range(len(now.unmet) - 1, -1, -1):
        better = better if now.unmet[level] == best.unmet[level] else now.unmet[level] < best.unmet[level]
    if better:
        for level in range(len(now.unmet)):
            best.unmet[level] = now.unmet[level]
        for unit in range(len(now.size)):
            best.size[unit] = now.size[unit]
            for at in range(now.size[unit]):
                best.row[unit, at], best.start[unit, at] = now.row[unit, at], now.start[unit, at]


@inlined
def _is_within(unmet: Ints, goal: Ints) -> bool:
    within = True
    for level in range(len(unmet) - 1, -1, -1):
        within = within if unmet[level] == goal[level] else unmet[level] < goal[level]
    return within


@hot
def redate(board: Board, draft: Draft, manner: Manner, goal: Ints, fresh: bool) -> None:
    """Work until the best rota's unmet demand is within the goal. A `fresh` draft has no cover counted."""
    units, heat = len(draft.working), manner.hottest
    cooling = (manner.coldest / manner.hottest) ** (1 / max(manner.steps, 1))
    for row in range(draft.cover.shape[1]):
        _add_up(board, draft, row, wide(0))
    for unit in range(units if fresh else 0):
        _shift(board, draft, unit, wide(1))
    _keep_if_best(draft, fresh)
    for step in range(manner.steps):
        if _is_within(draft.best.unmet, goal):
            return
        heat *= cooling
        unit, other = wide(step % units if manner.tidiness else _draw(draft, units)), _draw(draft, units)
        if draft.working[unit]:
            _shift(board, draft, unit, wide(-1))
            worth = _look_ahead(board, draft, unit, heat, manner.tidiness)
            _follow(board, draft, unit)
            relieving = step % RELIEF_EVERY == 0 and not draft.working[other] and board.counted[unit]
            if relieving and _look_ahead(board, draft, other, heat, manner.tidiness) > worth:
                draft.working[unit], draft.working[other], draft.now.size[unit], unit = False, True, 0, other
                _follow(board, draft, unit)
            _shift(board, draft, unit, wide(1))
            _keep_if_best(draft, step < 0)  # no tie is worth the copying
        if manner.push and step % units == units - 1:
            for row in range(draft.cover.shape[1]):
                for period in range(len(draft.cover)):
                    short = draft.cover[period, row] < board.needs[-1, period, row]
                    draft.urgency[period, row] = (
                        1 + (draft.urgency[period, row] - 1) * FADING + manner.push * short
                    )
                _add_up(board, draft, row, wide(0))
    _keep_if_best(draft, manner.tidiness > 0)
