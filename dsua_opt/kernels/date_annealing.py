"""An anneal over dates and units together, for any objectives that are totals of parts.

Every rule and limit holds throughout, and no move leaves more unmet or makes a tour needless. Letting cover
lapse under a penalty does worse: on a tight fleet, a gap can seldom be closed again.
"""

from __future__ import annotations

import math
from typing import NamedTuple

from dsua_opt.model import Flags, Floats, Ints

from . import cover
from .cover import COUNTED, COVER_FROM, COVER_TO, KIND, LOCATION, NONE, ROW, CandidateTable, CoverState
from .date_proposals import Partners, Proposal, exchange, make_way, partner_for, shift
from .evaluation import HALTED, Oracle, fixed_part, price
from .jit import U, draw, helper, hot, inlined, wide
from .rosters import Timetable

SHIFT, STRETCH, EXCHANGE, REBUILD, REBUILD_TWO = MOVES = range(5)
MOST_PLACES = 4  # of a unit's own, at which it looks for a new roster
COVER_WORTH = 1e4  # of a unit-period, in steps
TOTAL, BEST_TOTAL = range(2)  # the places in `Ledger.totals`
USED, UNSAVED = range(2)  # and in `Ledger.counts`


class Pricing(NamedTuple):
    timetable: Timetable
    oracle: Oracle
    weights: Floats  # by term
    locked: Ints  # by unit: its locked tours in order, and then NONE


class Ledger(NamedTuple):
    """What the rosters cost, and how they differ from the best."""

    proposal: Proposal
    costs: Floats  # by unit
    needless: Ints  # by row
    unsaved: Ints  # the first UNSAVED are the units that have changed since the best was saved
    is_unsaved: Flags
    totals: Floats
    counts: Ints
    by_row: Ints  # the candidates of each row, which begin at its `row_begins`
    row_begins: Ints


class Settings(NamedTuple):
    """The `goal` is the unmet demand that the plan is to leave."""

    steps: int
    heat: float
    most_units: int
    moves: Ints  # to draw from
    partners: Partners
    goal: Ints


@inlined
def _charge(pricing: Pricing, unit: int, kind: int, size: int, first: int, stop: int) -> float:
    """What some terms charge for the tours in the oracle's spare room."""
    oracle, total = pricing.oracle, 0.0
    for term in range(first, stop):
        total += pricing.weights[U(term)] * price(
            pricing.timetable, oracle, term, unit, kind, oracle.spare, wide(0), size
        )
    return total


@inlined
def _cost(table: CandidateTable, pricing: Pricing, unit: int, roster: Ints, size: int, rules: bool) -> float:
    """Of a roster and the unit's locked tours, in the objectives or else in the rules."""
    whole, locked, own, at = pricing.oracle.spare, pricing.locked[U(unit)], wide(0), wide(0)
    while own < size or locked[U(at)] != NONE:
        if own < size and (locked[U(at)] == NONE or roster[U(own)] < locked[U(at)]):
            whole[U(own + at)], own = roster[U(own)], own + 1
        else:
            whole[U(own + at)], at = locked[U(at)], at + 1
    middle = wide(pricing.oracle.first_rule)
    first, stop = (middle, wide(len(pricing.weights))) if rules else (wide(0), middle)
    return _charge(pricing, unit, wide(table.units[U(unit), KIND]), own + at, first, stop)


@inlined
def _choose_places(table: CandidateTable, state: CoverState, unit: int, further: int) -> int:
    """Most of the unit's locations, and often one more."""
    places, size = wide(0), state.now.size[U(unit)]
    skipped = table.tours[U(state.now.tours[U(unit), U(draw(state.random, max(size, 1)))]), LOCATION]
    skipped = skipped if size and draw(state.random, 2) else NONE
    for at in range(size + 1):
        location = table.tours[U(state.now.tours[U(unit), U(at)]), LOCATION] if at < size else further
        is_new = location != skipped and location != NONE and places < MOST_PLACES + (at == size)
        for place in range(places):
            is_new &= state.places[U(place), 0] != location
        if is_new:
            state.places[U(places), 0], state.places[U(places), 1], places = (
                location,
                location + 1,
                places + 1,
            )
    return places


@helper
def _rebuild(table: CandidateTable, state: CoverState, pricing: Pricing, ledger: Ledger, heat: float) -> None:
    """Give the proposal's units, in turn, their best rosters for what is lacking without them."""
    now, proposal = state.now, ledger.proposal
    sides, locations = 1 + (proposal.units[1] != NONE), table.starting.shape[1] - 1
    for side in range(sides):
        unit = wide(proposal.units[side])
        cover.put_roster(table, state, unit, now.tours[unit], wide(now.size[unit]), wide(-1))
    for side in range(sides):
        unit = wide(proposal.units[side])
        other = proposal.units[sides - 1 - side]
        choice = draw(state.random, 4)
        further = wide(NONE if choice == 0 and now.size[unit] else draw(state.random, locations))
        if sides == 2 and now.size[other] and choice > 1:
            further = wide(table.tours[now.tours[other, draw(state.random, wide(now.size[other]))], LOCATION])
        places = _choose_places(table, state, unit, further)
        _set_charges(table, state, pricing, unit, places)
        cover.look_ahead(table, state, unit, places, COVER_WORTH, heat)
        proposal.size[side] = cover.follow(table, state, unit, proposal.tours[side])
        if side + 1 < sides:
            cover.put_roster(table, state, unit, proposal.tours[side], wide(proposal.size[side]), wide(1))
    for side in range(sides):
        unit = wide(proposal.units[side])
        if side + 1 < sides:
            cover.put_roster(table, state, unit, proposal.tours[side], wide(proposal.size[side]), wide(-1))
        cover.put_roster(table, state, unit, now.tours[unit], wide(now.size[unit]), wide(1))


@inlined
def _set_charges(table: CandidateTable, state: CoverState, pricing: Pricing, unit: int, places: int) -> None:
    """What the terms of single tours charge the unit for each candidate at the places."""
    oracle, kind, is_first = pricing.oracle, wide(table.units[U(unit), KIND]), True
    for term in range(oracle.first_rule):
        if oracle.terms[term]["span"] != 1:
            continue
        once = pricing.weights[term] * fixed_part(oracle.terms[term], unit)
        for start in range(len(table.starting)):
            for place in range(places):
                first, stop = U(state.places[U(place), 0]), U(state.places[U(place), 1])
                for tour in range(table.starting[U(start), first], table.starting[U(start), stop]):
                    if table.may[U(kind), U(tour)]:
                        oracle.spare[0] = tour
                        charge = _charge(pricing, unit, kind, wide(1), wide(term), wide(term + 1)) - once
                        state.charge[U(tour)] = charge if is_first else state.charge[U(tour)] + charge
        is_first = False


@inlined
def _is_among(tour: int, roster: Ints, size: int) -> bool:
    found = False
    for at in range(size):
        found |= roster[U(at)] == tour
    return found


@helper
def _apply(table: CandidateTable, state: CoverState, proposal: Proposal, change: int) -> bool:
    """Put the proposal into the cover, with a change of 1, or undo that with -1. Whether the limits hold."""
    now, holds = state.now, True
    for step in range(2):
        for side in range(1 + (proposal.units[1] != NONE)):
            unit = wide(proposal.units[side])
            old = now.tours[unit]
            old_size = wide(now.size[unit])
            new = proposal.tours[side]
            size = wide(proposal.size[side])
            for at in range(size if step else old_size):
                tour = wide(new[U(at)] if step else old[U(at)])
                if not (_is_among(tour, old, old_size) if step else _is_among(tour, new, size)):
                    holds &= not step or cover.has_room(table, state, unit, tour, wide(1))
                    cover.put(table, state, unit, tour, change if step else -change)
    return holds


@inlined
def _count_needless(table: CandidateTable, state: CoverState, ledger: Ledger, row: int) -> int:
    """The tours of a row that could each be dropped with no more demand unmet."""
    count, needs = wide(0), table.needs[len(table.needs) - 1, U(row)]
    for at in range(ledger.row_begins[U(row)], ledger.row_begins[U(row + 1)]):
        tour = U(ledger.by_row[U(at)])
        if state.taken[tour]:
            column = table.tours[tour, COVER_FROM]
            while column < table.tours[tour, COVER_TO] and state.cover[U(row), U(column)] > needs[U(column)]:
                column += 1
            count += state.taken[tour] * (column == table.tours[tour, COVER_TO])
    return count


@helper
def _recount(table: CandidateTable, state: CoverState, ledger: Ledger) -> int:
    """Count the needless tours again in the rows of the proposal's old and new tours. Returns the rise."""
    proposal, last, rise = ledger.proposal, wide(NONE), wide(0)
    for side in range(1 + (proposal.units[1] != NONE)):
        old, size = state.now.tours[proposal.units[side]], wide(state.now.size[proposal.units[side]])
        for at in range(size + proposal.size[side]):
            row = wide(table.tours[U(old[U(at)] if at < size else proposal.tours[side, U(at - size)]), ROW])
            if row != last:
                count, last = _count_needless(table, state, ledger, row), row
                rise += count - ledger.needless[U(row)]
                ledger.needless[U(row)] = count
    return rise


@inlined
def _save_if_best(state: CoverState, ledger: Ledger, goal: Ints) -> None:
    """Only a plan that leaves just the goal unmet can be set beside the others of its front."""
    now, is_best = state.now, ledger.totals[TOTAL] < ledger.totals[BEST_TOTAL] + 1e-9
    for level in range(len(goal)):
        is_best &= now.unmet[level] == goal[level]
    if is_best:
        for at in range(ledger.counts[UNSAVED]):
            unit = ledger.unsaved[at]
            state.best.size[unit], ledger.is_unsaved[unit] = now.size[unit], False
            cover.copy_roster(now.tours[unit], wide(now.size[unit]), state.best.tours[unit])
        ledger.counts[UNSAVED], ledger.totals[BEST_TOTAL] = 0, ledger.totals[TOTAL]


@inlined
def _propose(
    table: CandidateTable, state: CoverState, pricing: Pricing, ledger: Ledger, settings: Settings
) -> bool:
    proposal, move = ledger.proposal, settings.moves[U(draw(state.random, len(settings.moves)))]
    unit = wide(settings.partners.units[U(draw(state.random, len(settings.partners.units)))])
    other = partner_for(table, state, settings.partners, unit) if move in (EXCHANGE, REBUILD_TWO) else NONE
    proposal.units[0], proposal.units[1] = unit, other
    if other == unit or (move < REBUILD and not state.now.size[U(unit)]):
        return False
    if move >= REBUILD:
        _rebuild(table, state, pricing, ledger, settings.heat)
        return True
    fits = (
        exchange(table, state, proposal)
        if move == EXCHANGE
        else shift(table, state, proposal, move == STRETCH)
    )
    for side in range(1 + (other != NONE)):
        if fits:
            each = wide(proposal.units[side])
            size = wide(proposal.size[side])
            pivot = wide(proposal.pivots[side])
            proposal.size[side] = make_way(table, each, proposal.tours[side], size, pivot)
            fits = proposal.size[side] != NONE
    return fits


@helper
def _keeps_rules(table: CandidateTable, pricing: Pricing, proposal: Proposal) -> bool:
    holds = True
    for side in range(1 + (proposal.units[1] != NONE)):
        unit, size = wide(proposal.units[side]), wide(proposal.size[side])
        holds = holds and _cost(table, pricing, unit, proposal.tours[side], size, True) == 0
    return holds and not pricing.oracle.question[HALTED]


@inlined
def _try(
    table: CandidateTable, state: CoverState, pricing: Pricing, ledger: Ledger, settings: Settings
) -> None:
    """Carry out the proposal, if the heat allows. The cheapest reasons to refuse it come first."""
    now, proposal = state.now, ledger.proposal
    sides, rise, hired, first_cost, cost = 1 + (proposal.units[1] != NONE), 0.0, 0, 0.0, 0.0
    allowed = -settings.heat * math.log((draw(state.random, 1 << 30) + 0.5) / (1 << 30))
    for side in range(sides):
        unit, size = wide(proposal.units[side]), wide(proposal.size[side])
        first_cost, cost = cost, _cost(table, pricing, unit, proposal.tours[side], size, False)
        rise += cost - ledger.costs[unit]
        hired += table.units[unit, COUNTED] * (wide(size > 0) - wide(now.size[unit] > 0))
    if not rise < allowed or ledger.counts[USED] + hired > settings.most_units:
        return
    holds = _apply(table, state, proposal, wide(1))
    for level in range(len(now.unmet)):
        holds &= now.unmet[level] <= settings.goal[level]
    if holds and len(pricing.weights) > pricing.oracle.first_rule:
        holds = _keeps_rules(table, pricing, proposal)
    if not holds or _recount(table, state, ledger) > 0:
        _apply(table, state, proposal, wide(-1))
        if holds:
            _recount(table, state, ledger)
        return
    for side in range(sides):
        unit = wide(proposal.units[side])
        now.size[unit], ledger.costs[unit] = proposal.size[side], cost if side == sides - 1 else first_cost
        cover.copy_roster(proposal.tours[side], wide(now.size[unit]), now.tours[unit])
        if not ledger.is_unsaved[unit]:
            ledger.unsaved[ledger.counts[UNSAVED]], ledger.is_unsaved[unit] = unit, True
            ledger.counts[UNSAVED] += 1
    ledger.totals[TOTAL] += rise
    ledger.counts[USED] += hired
    _save_if_best(state, ledger, settings.goal)


@hot
def open_ledger(
    table: CandidateTable, state: CoverState, pricing: Pricing, ledger: Ledger, settings: Settings
) -> None:
    for unit in settings.partners.units:
        ledger.costs[unit] = _cost(
            table, pricing, wide(unit), state.now.tours[unit], wide(state.now.size[unit]), False
        )
    for row in range(len(ledger.needless)):
        ledger.needless[row] = _count_needless(table, state, ledger, row)
    _save_if_best(state, ledger, settings.goal)


@hot
def anneal_dates(
    table: CandidateTable, state: CoverState, pricing: Pricing, ledger: Ledger, settings: Settings
) -> None:
    """So many steps at one heat."""
    for _ in range(settings.steps):
        if not pricing.oracle.question[HALTED] and _propose(table, state, pricing, ledger, settings):
            _try(table, state, pricing, ledger, settings)
