"""The network simplex method, and the plans that its flows stand for. See `search.flow.network`."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from dsua_opt.model import Ints

from .flow_archive import FlowArchive, is_wanted, put
from .jit import U, hot, inlined, wide

PAIR = 1 << 16  # the cost of a pair, against the weight on a period of rest
# Each unit on an arc adds so many `pairs` and so much `rest`.
ARC = np.dtype([(name, np.int32) for name in ("tail", "head", "flow", "most", "pairs", "rest")])
# In the spanning tree a vertex hangs from its `parent` by an `arc`, which points `up` (1) or down (-1). Its
# `potential` and `depth` hold if its `stamp` is the present one.
VERTEX = np.dtype(
    [("potential", np.int64), ("stamp", np.int64)]
    + [(name, np.int32) for name in ("parent", "arc", "up", "depth", "child")],
    align=True,
)
# The steps of a walk through time, each at one location. The flow on its `arc`, less that on `less`, is how
# many units retire, leave, arrive or are fresh. `count` stints from the `first` end or start there.
STEP = np.dtype([(name, np.int32) for name in ("kind", "location", "arc", "less", "first", "count")])
END, LEAVE, ARRIVE, START = range(4)
FIGURES = UNITS, PAIRS, REST, STAMP, CURSOR, WORK = range(6)  # the places in `Network.state`
MORE, FEWER, NOTHING = range(3)  # the first arcs: for more units, for fewer, and one that is always empty
COMPELLING = 1 << 24  # in pairs, what a unit on either of the first two saves
NEXT, KNOWN = range(2)  # the columns of `Network.links`
BLOCK = 24  # the least arcs priced for one pivot
LOOKS = 40  # units on the move that are looked at for one that knows a location
NONE = -1


class Network(NamedTuple):
    """A flow with its spanning tree, and room to make a plan of it. `state[WORK]` counts arcs priced."""

    arcs: np.ndarray
    vertices: np.ndarray
    state: Ints
    steps: np.ndarray
    stint_of: Ints  # by tour
    stint_bits: Ints  # by stint: its locations, as 64 bits that more locations share
    unit_of: Ints  # by stint
    waiting: Ints  # by location, and last for the units on the move: the first unit of a list
    links: Ints  # by unit: the next in its list, and the bits of the locations that it knows
    plan: Ints


@inlined
def _cost(arc: Any, weight: int) -> int:
    return wide(arc["pairs"]) * PAIR - wide(arc["rest"]) * weight


@inlined
def _potential(net: Network, at: int, stamp: int, weight: int) -> int:
    """Potentials and depths are worked out when they are needed, from the nearest that is up to date."""
    vertices, top = net.vertices, U(at)
    while vertices[top]["stamp"] < stamp:
        parent = U(vertices[top]["parent"])
        vertices[parent]["child"], top = top, parent
    while top != U(at):
        above, top = vertices[top], U(vertices[top]["child"])
        vertex = vertices[top]
        vertex["potential"] = above["potential"] - vertex["up"] * _cost(net.arcs[U(vertex["arc"])], weight)
        vertex["stamp"], vertex["depth"] = stamp, above["depth"] + 1
    return wide(vertices[top]["potential"])


@inlined
def _entering(net: Network, weight: int) -> tuple[int, int]:
    """The arc that saves most in the next block that has any, and the way in which its flow should change."""
    arcs, stamp, at = net.arcs, net.state[STAMP], net.state[CURSOR]
    best, way, saving, looked = 0, 0, 0, 0
    while looked < (BLOCK if way else len(arcs)):
        at, looked = at + 1 if at + 1 < len(arcs) else 0, looked + 1
        arc = arcs[U(at)]
        cost = _cost(arc, weight)
        for end in range(2):
            cost += (1 - 2 * end) * _potential(net, wide(arc["head"] if end else arc["tail"]), stamp, weight)
        if abs(cost) > saving and (arc["flow"] > 0 if cost > 0 else arc["flow"] < arc["most"]):
            best, way, saving = at, 1 if cost < 0 else -1, abs(cost)
    net.state[CURSOR] = at
    net.state[WORK] += looked
    return best, way


@inlined
def _room(arc: Any, way: int) -> int:
    return wide(arc["most"] - arc["flow"] if way > 0 else arc["flow"])


@inlined
def _push(net: Network, arc: Any, way: int) -> None:
    arc["flow"] += way
    net.state[PAIRS] += way * arc["pairs"]
    net.state[REST] += way * arc["rest"]


@inlined
def _pivot(net: Network, entering: int, way: int) -> bool:
    """Send one unit round the arc's cycle if there is room, and mend the tree if there is then none.

    Of the fullest arcs, the last from the cycle's top leaves the tree, which rules out cycling. Returns
    whether a unit was sent.
    """
    arcs, vertices, arc = net.arcs, net.vertices, net.arcs[U(entering)]
    source, target = (arc["tail"], arc["head"]) if way > 0 else (arc["head"], arc["tail"])
    room, leaving, side = _room(arc, way), wide(NONE), 0
    for pushing in range(2):
        down, up = wide(source), wide(target)
        while down != up:
            rising = 1 if vertices[U(up)]["depth"] >= vertices[U(down)]["depth"] else -1
            at = up if rising > 0 else down
            vertex = vertices[U(at)]
            along = rising * vertex["up"]
            left = _room(arcs[U(vertex["arc"])], along)
            if pushing:
                _push(net, arcs[U(vertex["arc"])], along)
            elif left < room or (left == room and rising > 0):
                room, leaving, side = left, at, rising
            up, down = (wide(vertex["parent"]), down) if rising > 0 else (up, wide(vertex["parent"]))
        if room == 0:
            break
    if room:
        _push(net, arc, way)
    if room <= 1 and side:
        at, parent = (wide(target), wide(source)) if side > 0 else (wide(source), wide(target))
        by, points = entering, -side * way
        while parent != leaving:
            vertex = vertices[U(at)]
            following, old_arc, old_up = wide(vertex["parent"]), wide(vertex["arc"]), wide(vertex["up"])
            vertex["parent"], vertex["arc"], vertex["up"] = parent, by, points
            at, parent, by, points = following, at, old_arc, -old_up
        net.state[STAMP] += 1
    return room > 0


@inlined
def _take(net: Network, where: int, bit: int) -> int:
    """Take a unit from a list: one that knows the location of this bit, if any of the first few does."""
    links, before, unit = net.links, wide(NONE), wide(net.waiting[where])
    earlier, at = before, unit
    for _ in range(LOOKS if bit else 0):
        if at == NONE:
            break
        if links[at, KNOWN] & bit:
            before, unit = earlier, at
            break
        earlier, at = at, wide(links[at, NEXT])
    if before == NONE:
        net.waiting[where] = links[unit, NEXT]
    else:
        links[before, NEXT] = links[unit, NEXT]
    return unit


@inlined
def _make_plan(net: Network) -> None:
    """Walk through time, and give each stint a unit, as the flow says."""
    moving, fresh = len(net.waiting) - 1, 0
    for step in net.steps:
        kind, location = step["kind"], wide(step["location"])
        flow = net.arcs[U(step["arc"])]["flow"] - net.arcs[U(step["less"])]["flow"]
        for at in range(flow if kind == END else 0, step["count"] if step["count"] else flow):
            stint = step["first"] + at
            if kind == END:
                unit = wide(net.unit_of[stint])
            elif kind == START and at < flow:
                unit, net.links[fresh, KNOWN], fresh = fresh, 0, fresh + 1
            else:
                unit = _take(net, moving if kind == ARRIVE else location, (kind == ARRIVE) << (location & 63))
            if kind == START:
                net.unit_of[stint] = unit
                net.links[unit, KNOWN] |= net.stint_bits[stint]
            else:
                where = moving if kind == LEAVE else location
                net.links[unit, NEXT], net.waiting[where] = net.waiting[where], unit
    for unit in range(fresh):
        net.links[unit, NEXT] = NONE
    fresh = 0
    for tour in range(len(net.plan)):  # number the units in order of first tour, as a front does
        unit = wide(net.unit_of[U(net.stint_of[tour])])
        if net.links[unit, NEXT] == NONE:
            net.links[unit, NEXT], fresh = fresh, fresh + 1
        net.plan[tour] = net.links[unit, NEXT]
    net.state[WORK] += len(net.plan)


@hot
def reflow(net: Network, archive: FlowArchive, units: int, weights: Ints) -> int:
    """Find the cheapest flow of so many units at each weight in turn, and archive it. Between two weights,
    also archive the first flow in each place. Returns how many plans were gains.
    """
    arcs, state, gains, row = net.arcs, net.state, 0, units - archive.fewest
    more = units - state[UNITS]
    arcs[MORE if more > 0 else FEWER]["most"] += abs(more)
    state[UNITS], state[PAIRS] = units, state[PAIRS] + more + abs(more) * COMPELLING
    for turn in range(len(weights)):
        state[STAMP] += 1
        archived, way = wide(NONE), 1
        while way and not archive.halted[0]:
            entering, way = _entering(net, weights[turn])
            if way and not (_pivot(net, entering, way) and turn):
                continue
            pairs = state[PAIRS]
            if pairs >= len(archive.place_of):  # as where there are too few stints for the units
                continue
            place, made = wide(archive.place_of[pairs]), False
            for each in range(0 if way and place == archived else 2):
                if is_wanted(archive, row, place * each, pairs, state[REST]):
                    if not made:
                        _make_plan(net)
                    put(archive, row, place * each, pairs, state[REST], net.plan)
                    made = True
            gains, archived = gains + made, place
    return gains
