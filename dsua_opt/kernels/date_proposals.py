"""Moves that change dates: new rosters for one or two units, which keep their rest and their own limits."""

from __future__ import annotations

from typing import NamedTuple

from dsua_opt.model import Ints

from .cover import KIND, LENGTH, LOCATION, NONE, ROW, START, TERMS, CandidateTable, CoverState, copy_roster
from .jit import U, draw, inlined, wide

USUAL_REACH = 3  # periods, within which most shifts stay


class Proposal(NamedTuple):
    """For each of two `units`, of which the second may be NONE: the roster that it is to have, and the place
    in it of a tour that the others must make way for. `cuts` are where its old roster is cut in an exchange.
    """

    units: Ints
    tours: Ints
    size: Ints
    pivots: Ints
    cuts: Ints


class Partners(NamedTuple):
    """`units` may take part. `serving` has one for each tour at each location, from where that `begins`."""

    units: Ints
    serving: Ints
    begins: Ints


@inlined
def _find(table: CandidateTable, unit: int, like: int, start: int, length: int) -> int:
    """The unit's candidate in the row of another, with this start and the nearest length; or NONE."""
    found, nearest, location = wide(NONE), wide(1 << 30), U(table.tours[U(like), LOCATION])
    if 0 <= start < len(table.starting):
        for tour in range(table.starting[U(start), location], table.starting[U(start), location + U(1)]):
            off = wide(abs(table.tours[U(tour), LENGTH] - length))
            in_row = table.tours[U(tour), ROW] == table.tours[U(like), ROW]
            if off < nearest and in_row and table.may[U(table.units[U(unit), KIND]), U(tour)]:
                found, nearest = wide(tour), off
    return found


@inlined
def _moved(table: CandidateTable, unit: int, tour: int, by: int) -> int:
    return _find(
        table, unit, tour, wide(table.tours[U(tour), START] + by), wide(table.tours[U(tour), LENGTH])
    )


@inlined
def make_way(table: CandidateTable, unit: int, roster: Ints, size: int, pivot: int) -> int:
    """Push the tours after one later, and those before it earlier, until the unit is rested for each.

    Returns the roster's size, less a last tour that was pushed out; or NONE.
    """
    ready = table.ready[U(table.units[U(unit), TERMS])]
    for at in range(pivot + 1, size):
        lacking = wide(ready[U(roster[U(at - 1)])] - table.tours[U(roster[U(at)]), START])
        if lacking > 0:
            roster[U(at)] = _moved(table, unit, wide(roster[U(at)]), lacking)
            if roster[U(at)] == NONE and at < size - 1:
                return wide(NONE)
    for at in range(min(pivot, size - 1) - 1, -1, -1):
        next_start = table.tours[U(roster[U(at + 1)]), START]
        if ready[U(roster[U(at)])] > next_start:
            roster[U(at)] = _moved(
                table, unit, wide(roster[U(at)]), wide(next_start - ready[U(roster[U(at)])])
            )
            if roster[U(at)] == NONE or ready[U(roster[U(at)])] > next_start:
                return wide(NONE)
    return wide(size - (size > 0 and roster[U(size - 1)] == NONE))


@inlined
def _distance(state: CoverState, far: int) -> int:
    reach = far if draw(state.random, 4) == 0 else USUAL_REACH
    return wide((1 + draw(state.random, 1 + draw(state.random, reach))) * (2 * draw(state.random, 2) - 1))


@inlined
def partner_for(table: CandidateTable, state: CoverState, partners: Partners, unit: int) -> int:
    """Most often, a unit that lately served at one of this one's locations."""
    size = wide(state.now.size[U(unit)])
    if size and draw(state.random, 4):
        location = U(table.tours[U(state.now.tours[U(unit), U(draw(state.random, size))]), LOCATION])
        first, stop = partners.begins[location], partners.begins[location + U(1)]
        if first < stop:
            return wide(partners.serving[U(first + draw(state.random, stop - first))])
    return wide(partners.units[U(draw(state.random, len(partners.units)))])


@inlined
def shift(table: CandidateTable, state: CoverState, proposal: Proposal, stretch: bool) -> bool:
    """Move one of the first unit's tours or, to `stretch` it, only one of its ends."""
    unit, roster = wide(proposal.units[0]), proposal.tours[0]
    size = wide(state.now.size[U(unit)])
    copy_roster(state.now.tours[U(unit)], size, roster)
    at = draw(state.random, size)
    tour = wide(roster[U(at)])
    start, length = wide(table.tours[U(tour), START]), wide(table.tours[U(tour), LENGTH])
    by = _distance(state, length)
    if stretch:
        start, length = start - by * draw(state.random, 2), length + by
    else:
        start += by
    roster[U(at)], proposal.size[0], proposal.pivots[0] = _find(table, unit, tour, start, length), size, at
    return bool(roster[U(at)] != NONE and roster[U(at)] != tour)


@inlined
def _splice(table: CandidateTable, state: CoverState, proposal: Proposal, side: int) -> bool:
    """One unit's roster, with the other's tours between its cuts in place of those between its own."""
    unit = wide(proposal.units[U(side)])
    other = U(proposal.units[U(1 - side)])
    roster = proposal.tours[U(side)]
    own, ours, theirs = state.now.tours[U(unit)], proposal.cuts[U(side)], proposal.cuts[U(1 - side)]
    size = wide(ours[0])
    if state.now.size[U(unit)] - (ours[1] - ours[0]) + (theirs[1] - theirs[0]) > len(roster):
        return False
    copy_roster(own, size, roster)
    for at in range(theirs[0], theirs[1]):
        roster[U(size)] = _moved(table, unit, wide(state.now.tours[other, U(at)]), wide(0))
        if roster[U(size)] == NONE:
            return False
        size += 1
    for at in range(ours[1], state.now.size[U(unit)]):
        roster[U(size)], size = own[U(at)], size + 1
    proposal.size[U(side)], proposal.pivots[U(side)] = size, draw(state.random, max(size, 1))
    return True


@inlined
def exchange(table: CandidateTable, state: CoverState, proposal: Proposal) -> bool:
    """Trade the two units' tours in a window of time. Each gets the nearest length that its unit has."""
    now, unit, cuts = state.now, U(proposal.units[0]), proposal.cuts
    tour = U(now.tours[unit, U(draw(state.random, wide(now.size[unit])))])
    block = wide(table.ready[U(table.units[unit, TERMS]), tour] - table.tours[tour, START])
    opens = table.tours[tour, START] - draw(state.random, 1 + block // 2)
    closes = (1 << 30) if draw(state.random, 2) else opens + block * (1 + draw(state.random, 2))
    for side in range(2):
        each, before, within = U(proposal.units[side]), 0, 0
        for place in range(now.size[each]):
            before += table.tours[U(now.tours[each, U(place)]), START] < opens
            within += table.tours[U(now.tours[each, U(place)]), START] < closes
        cuts[side, 0], cuts[side, 1] = before, within
    fits = True
    for side in range(2):
        fits = fits and _splice(table, state, proposal, wide(side))
    return fits
