"""A plan of like units as a flow through time, whose cheapest flow is a plan at least as good.

Each location has a line of vertices in time, along which units wait. A further line, the hub, takes them from
one location to another at the cost of a pair. A unit's rest is fixed by its first and last tours, so it is
priced where the unit leaves the source and where it reaches the sink.

That would overcharge a unit that comes back to a location. So the tours that the plan's units serve while
away are kept together, and count as work of the location that the unit left. A *stint* is such a stretch, or
any other tour alone.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from dsua_opt.kernels import network_simplex
from dsua_opt.kernels.network_simplex import ARC, STEP, VERTEX, Network
from dsua_opt.model import Flags, Ints, Problem

UNLIMITED = 1 << 30


class _Stints(NamedTuple):
    """By unit and then start. Periods count from the first start."""

    of_tour: Ints
    enters: Ints  # the location at which it takes a unit, and the one at which it gives it back
    exits: Ints
    start: Ints
    home: Ints
    ready: Ints
    opens: Flags  # whether it is its unit's first, and its last
    closes: Flags
    bits: Ints


class _Lines(NamedTuple):
    """The vertices of the locations' lines, by location and then time. The hub's follow, by time."""

    location: Ints
    hub: Ints  # the hub's vertex at the same time
    begin: Ints  # by stint
    finish: Ints
    source: int  # the first vertex after the hub's; then come the sink and the tree's root


def network_of(problem: Problem, assignment: Ints, most_units: int, *, returns: bool = True) -> Network:
    """Without `returns`, every stint is one tour, and every change of location costs a pair."""
    stints, pairs = _stints(problem, assignment, returns)
    lines = _lines(stints)
    key = lines.begin * len(lines.location) + lines.finish
    order = np.lexsort((stints.home, key))  # like stints come together, and share their arcs
    firsts = np.flatnonzero(_begins(key[order], stints.home[order]))
    arcs, steps = _arcs_and_steps(stints, lines, order, firsts)

    vertices = np.zeros(lines.source + 3, VERTEX)  # each hangs from the root, as if by the last arc
    vertices["parent"], vertices["arc"], vertices["up"] = len(vertices) - 1, len(arcs) - 1, 1
    vertices["stamp"][-1] = np.iinfo(np.int64).max
    units, state = int(stints.opens.sum()), np.zeros(len(network_simplex.FIGURES), np.int64)
    state[network_simplex.UNITS] = units
    state[network_simplex.PAIRS] = pairs if returns else units + (arcs["flow"] * arcs["pairs"]).sum()
    state[network_simplex.REST] = arcs["flow"].astype(np.int64) @ arcs["rest"] - problem.tours.length.sum()
    number = np.empty(len(order), np.int32)
    number[order] = np.arange(len(order))
    return Network(
        arcs,
        vertices,
        state,
        steps,
        stint_of=number[stints.of_tour],
        stint_bits=stints.bits[order],
        unit_of=np.zeros(len(order), np.int64),
        waiting=np.full(len(problem.tours.locations) + 1, network_simplex.NONE),
        links=np.zeros((max(units, most_units), 2), np.int64),
        plan=np.zeros(len(assignment), np.int32),
    )


def _begins(*columns: Ints) -> Flags:
    """Where a run of equal rows begins."""
    begins = np.zeros(len(columns[0]), np.bool_)
    begins[0] = True
    for column in columns:
        begins[1:] |= column[1:] != column[:-1]
    return begins


def _following(values: np.ndarray) -> np.ndarray:
    return np.concatenate([values[1:], values[:1]])


def _stints(problem: Problem, assignment: Ints, returns: bool) -> tuple[_Stints, int]:
    """The stints, and the plan's pairs."""
    tours, order, size = problem.tours, np.argsort(assignment, kind="stable"), len(assignment)
    unit, location = assignment[order].astype(np.int64), tours.location[order].astype(np.int64)
    pair = unit * len(tours.locations) + location
    visits = np.argsort(pair, kind="stable")
    again = ~_begins(pair[visits])[1:]
    left, back = visits[:-1][again], visits[1:][again]
    far = (back > left + 1) & returns
    away = (np.bincount(left[far], minlength=size) - np.bincount(back[far], minlength=size)).cumsum() > 0
    inner = away & np.concatenate([[False], away[:-1]])  # `away` is of the link from a tour to the next
    last = np.flatnonzero(~(inner & _following(inner)))
    first = np.concatenate([[0], last[:-1] + 1])
    of_tour = np.empty(size, np.int64)
    of_tour[order] = np.repeat(np.arange(len(first)), last - first + 1)
    opens, origin = _begins(unit[first]), np.int64(tours.start[0])
    stints = _Stints(
        of_tour,
        enters=location[first - inner[first]],
        exits=location[last + inner[last]],
        start=tours.start[order[first]] - origin,
        home=tours.end[order[last]] + 1 - origin,
        ready=problem.ready[order[last]] - origin,
        opens=opens,
        closes=_following(opens),
        bits=np.bitwise_or.reduceat(np.int64(1) << (location & 63), first),
    )
    return stints, size - int(again.sum())


def _lines(stints: _Stints) -> _Lines:
    span, count = int(stints.ready.max()) + 1, len(stints.start)
    ends = np.concatenate([stints.enters * span + stints.start, stints.exits * span + stints.ready])
    events, vertex = np.unique(ends, return_inverse=True)
    times, time = np.unique(events % span, return_inverse=True)
    return _Lines(
        events // span, len(events) + time, vertex[:count], vertex[count:], len(events) + len(times)
    )


def _arcs_and_steps(
    stints: _Stints, lines: _Lines, order: Ints, firsts: Ints
) -> tuple[np.ndarray, np.ndarray]:
    """The arcs with the plan's flow on them, and the walk that makes a plan of any flow."""
    location, hub, begin, finish, source = lines
    sink, root, like, sizes = source + 1, source + 2, order[firsts], np.diff(firsts, append=len(order))

    def units_at(vertices: Ints) -> Ints:
        return np.bincount(vertices, minlength=source)

    onward, stays = _following(begin), ~stints.closes & (stints.exits == _following(stints.enters))
    moves = ~stints.closes & ~stays
    waits_from = np.concatenate([finish[stays], hub[finish[moves]]])
    waits_until = np.concatenate([onward[stays], hub[onward[moves]]])
    waiting = (units_at(waits_from) - units_at(waits_until)).cumsum()
    along = np.concatenate([np.flatnonzero(location[1:] == location[:-1]), np.arange(len(hub), source - 1)])
    outs, ins = np.flatnonzero(units_at(finish)), np.flatnonzero(units_at(begin))
    fresh, retiring = (
        np.add.reduceat(each[order], firsts, dtype=int) for each in (stints.opens, stints.closes)
    )
    arcs, (_, _, leaving, arriving, entering, ending, _) = _table(
        ARC,
        {
            "tail": [sink, source, root],
            "head": [source, sink, root],
            "pairs": [-network_simplex.COMPELLING] * 2 + [0],
        },
        {"tail": along, "head": along + 1, "flow": waiting[along], "most": UNLIMITED},
        {
            "tail": outs,
            "head": hub[outs],
            "flow": units_at(finish[moves])[outs],
            "most": UNLIMITED,
            "pairs": 1,
        },
        {"tail": hub[ins], "head": ins, "flow": units_at(onward[moves])[ins], "most": UNLIMITED},
        {"head": begin[like], "tail": source, "flow": fresh, "most": sizes, "rest": -stints.start[like]},
        {"tail": finish[like], "head": sink, "flow": retiring, "most": sizes, "rest": stints.home[like]},
        {"tail": [root], "head": root, "most": UNLIMITED},
    )

    way_out, way_in = np.full((2, len(hub)), network_simplex.NOTHING)
    way_out[outs], way_in[ins] = leaving, arriving
    together = {"less": network_simplex.NOTHING, "first": firsts, "count": sizes}
    steps, _ = _table(
        STEP,
        dict(arc=ending, kind=network_simplex.END, **together),
        {"arc": leaving, "kind": network_simplex.LEAVE, "less": way_in[outs]},
        {"arc": arriving, "kind": network_simplex.ARRIVE, "less": way_out[ins]},
        dict(arc=entering, kind=network_simplex.START, **together),
    )
    vertex = np.concatenate([finish[like], outs, ins, begin[like]])
    steps["location"] = location[vertex]
    return arcs, steps.take(np.argsort(hub[vertex], kind="stable"))


def _table(fields: np.dtype, *blocks: dict[str, Any]) -> tuple[np.ndarray, list[Ints]]:
    """Records from blocks of columns, each as long as its first column. Also the rows of each block."""
    sizes = [len(next(iter(block.values()))) for block in blocks]
    table, rows, low = np.zeros(sum(sizes), fields), list[Ints](), 0
    for block, size in zip(blocks, sizes, strict=True):
        for name, values in block.items():
            table[name][low : low + size] = values
        rows.append(np.arange(low, low + size))
        low += size
    return table, rows
