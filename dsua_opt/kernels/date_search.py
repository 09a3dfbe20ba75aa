"""Choosing dates: one unit at a time gives up its tours, and takes the roster that covers most of what is
then unmet. That roster is a longest path through time. With noise on each tour's worth, this is an anneal.

Tables are by period and then row of the demand. Periods count from its first.
"""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Flags, Floats, Ints

from .jit import U, draw, helper, hot, inlined, wide

RELIEF_EVERY = 8  # at every so many steps, an idle unit is tried in place of a working one


class CandidateTable(NamedTuple):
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


class RosterTable(NamedTuple):
    """Each unit's tours, and the unit-periods that they leave unmet in each level and those before it."""

    row: Ints
    start: Ints
    size: Ints
    unmet: Ints


class DateState(NamedTuple):
    now: RosterTable
    best: RosterTable
    working: Flags  # by unit: whether it may have tours
    cover: Ints
    started: Ints
    gains: Floats  # what one more unit would be worth in a row's periods before this one
    ahead: Floats  # by period: the most that the unit in hand can gain from then on
    choice: Ints  # and the row in which it then starts a tour, or -1
    random: Ints


class Settings(NamedTuple):
    """`tidiness` is what a tour costs, less half of it on a usual date."""

    steps: int
    hottest: float
    coldest: float
    tidiness: float


@inlined
def _add_up(table: CandidateTable, state: DateState, row: int, since: int) -> None:
    for period in range(since, len(state.cover)):
        worth = 0.0
        for level in range(len(table.worth) - 1, -1, -1):
            if state.cover[U(period), U(row)] < table.needs[U(level), U(period), U(row)]:
                worth = table.worth[U(level)]
        state.gains[U(period + 1), U(row)] = state.gains[U(period), U(row)] + worth


@helper
def _shift(table: CandidateTable, state: DateState, unit: int, change: int) -> None:
    """Put a unit's tours into the cover, with a change of 1, or take them out with -1."""
    now, terms = state.now, table.terms_of[table.kind[unit]]
    for at in range(now.size[unit]):
        row, start = wide(now.row[unit, at]), wide(now.start[unit, at])
        state.started[start, row] += change
        for period in range(start, table.stop[terms, start, row]):
            lower = state.cover[period, row] + min(change, 0)
            state.cover[period, row] += change
            for level in range(len(now.unmet)):
                now.unmet[level] -= change * (lower < table.needs[level, period, row])
        _add_up(table, state, row, start)


@helper
def _look_ahead(table: CandidateTable, state: DateState, unit: int, heat: float, tidiness: float) -> float:
    """Find the unit's best roster, and return its worth."""
    kind = U(table.kind[unit])
    terms, at, mask = U(table.terms_of[kind]), draw(state.random, len(table.noise)), len(table.noise) - 1
    for start in range(len(state.cover) - 1, -1, -1):
        best, choice, period = state.ahead[U(start + 1)], -1, U(start)
        for row in range(state.cover.shape[1]):
            worth = state.gains[U(table.stop[terms, period, U(row)]), U(row)] - state.gains[period, U(row)]
            if worth > 1e-6 and table.may[kind, period, U(row)]:
                at = (at + 1) & mask
                usual = state.started[period, U(row)] < table.usual[period, U(row)]
                worth += heat * table.noise[U(at)] - tidiness * (1 - 0.5 * usual)
                worth += state.ahead[U(table.ready[terms, period, U(row)])]
                if worth > best:
                    best, choice = worth, row
        state.ahead[period], state.choice[period] = best, choice
    return float(state.ahead[0])


@inlined
def _follow(table: CandidateTable, state: DateState, unit: int) -> None:
    now, terms, start, size = state.now, table.terms_of[table.kind[unit]], wide(0), 0
    while start < len(state.cover):
        row = state.choice[start]
        if row < 0:
            start += 1
        else:
            now.row[unit, size], now.start[unit, size], size = row, start, size + 1
            start = wide(table.ready[terms, start, row])
    now.size[unit] = size


@inlined
def _keep_if_best(state: DateState, ties_too: bool) -> None:
    now, best, better = state.now, state.best, ties_too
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
def search_dates(
    table: CandidateTable, state: DateState, settings: Settings, goal: Ints, fresh: bool
) -> None:
    """Work until the best schedule's unmet demand is within the goal. A `fresh` one has no cover counted."""
    units, heat = len(state.working), settings.hottest
    cooling = (settings.coldest / settings.hottest) ** (1 / max(settings.steps, 1))
    for row in range(state.cover.shape[1]):
        _add_up(table, state, row, wide(0))
    for unit in range(units if fresh else 0):
        _shift(table, state, unit, wide(1))
    _keep_if_best(state, fresh)
    for step in range(settings.steps):
        if _is_within(state.best.unmet, goal):
            return
        heat *= cooling
        unit, other = (
            wide(step % units if settings.tidiness else draw(state.random, units)),
            draw(state.random, units),
        )
        if state.working[unit]:
            _shift(table, state, unit, wide(-1))
            worth = _look_ahead(table, state, unit, heat, settings.tidiness)
            _follow(table, state, unit)
            relieving = step % RELIEF_EVERY == 0 and not state.working[other] and table.counted[unit]
            if relieving and _look_ahead(table, state, other, heat, settings.tidiness) > worth:
                state.working[unit], state.working[other], state.now.size[unit], unit = False, True, 0, other
                _follow(table, state, unit)
            _shift(table, state, unit, wide(1))
            _keep_if_best(state, step < 0)  # no tie is worth the copying
    _keep_if_best(state, settings.tidiness > 0)
