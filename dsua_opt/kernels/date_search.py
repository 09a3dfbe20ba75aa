"""Dates for the least unmet demand: one unit at a time gives up its tours, and takes the roster that covers
most of what is then unmet. With noise on each tour's worth, this is an anneal.
"""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Flags, Ints

from .cover import COUNTED, CandidateTable, CoverState, copy_roster, follow, look_ahead, put_roster
from .jit import U, draw, hot, inlined, wide

RELIEF_EVERY = 8  # at every so many steps, an idle unit is tried in place of a working one


class Settings(NamedTuple):
    """`tidiness` is what a tour costs, less half of it on a usual date."""

    steps: int
    hottest: float
    coldest: float
    tidiness: float


@inlined
def _is_within(unmet: Ints, goal: Ints, ties_too: bool) -> bool:
    within = ties_too
    for level in range(len(unmet) - 1, -1, -1):
        within = within if unmet[level] == goal[level] else unmet[level] < goal[level]
    return within


@inlined
def _keep_if_best(state: CoverState, ties_too: bool) -> None:
    now, best = state.now, state.best
    if _is_within(now.unmet, best.unmet, ties_too):
        copy_roster(now.unmet, len(now.unmet), best.unmet)
        for unit in range(len(now.size)):
            best.size[unit] = now.size[unit]
            copy_roster(now.tours[unit], wide(now.size[unit]), best.tours[unit])


@hot
def search_dates(
    table: CandidateTable, state: CoverState, settings: Settings, working: Flags, usual: Ints, goal: Ints
) -> None:
    """Work until the best schedule's unmet demand is within the goal. Only `working` units have tours."""
    now, units, heat, everywhere = state.now, len(working), settings.hottest, wide(1)
    cooling = (settings.coldest / settings.hottest) ** (1 / max(settings.steps, 1))
    for step in range(settings.steps):
        if _is_within(state.best.unmet, goal, step >= 0):
            return
        heat *= cooling
        unit = wide(step % units if settings.tidiness else draw(state.random, units))
        other = draw(state.random, units)
        if not working[unit]:
            continue
        put_roster(table, state, unit, now.tours[unit], wide(now.size[unit]), wide(-1))
        for tour in range(len(usual) if settings.tidiness else 0):
            state.charge[U(tour)] = settings.tidiness * (1 - 0.5 * (state.taken[U(tour)] < usual[U(tour)]))
        worth = look_ahead(table, state, unit, everywhere, 1.0, heat)
        now.size[unit] = follow(table, state, unit, now.tours[unit])
        relieving = step % RELIEF_EVERY == 0 and table.units[unit, COUNTED] and not working[other]
        if (
            relieving
            and table.units[other, COUNTED]
            and look_ahead(table, state, other, everywhere, 1.0, heat) > worth
        ):
            working[unit], working[other], now.size[unit], unit = False, True, 0, other
            now.size[unit] = follow(table, state, unit, now.tours[unit])
        put_roster(table, state, unit, now.tours[unit], wide(now.size[unit]), wide(1))
        _keep_if_best(state, step < 0)  # no tie is worth the copying
    _keep_if_best(state, settings.tidiness > 0)
