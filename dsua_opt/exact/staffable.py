"""Proofs that a fleet cannot staff the tours."""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, maximum_flow

from ..construct.compiled import OPEN
from ..model.arrays import Flags, Ints, overlaps
from ..model.problem import Problem
from ..search.clock import Clock
from .highs import INFINITY, Program
from .slots import Slots, slots_of

MOST_CHOICES = 30_000  # columns of the integer program


class Bottleneck(NamedTuple):
    """In `period`, `tours` each block a unit, and only `units` can take any of them."""

    period: int
    tours: Ints
    units: int


def _choices(problem: Problem, slots: Slots) -> Flags:
    """Which kind of unit can take which slot, given its locked tours."""
    pool = problem.pool
    fits, lock = pool.fits != 0, pool.lock[slots.first]
    for slot in np.flatnonzero(lock != OPEN):
        clash = (slots.start < slots.ready[slot]) & (slots.start[slot] < slots.ready) & (lock == OPEN)
        fits[pool.kind[lock[slot]], clash] = False
    return np.asarray(fits)


def bottleneck(problem: Problem, clock: Clock) -> Bottleneck | None:
    """The period in which matching tours to units leaves most tours over (Hall's condition)."""
    slots, supply = slots_of(problem), np.bincount(problem.pool.kind)
    fits, worst, shortage = _choices(problem, slots), None, 0
    periods, blocked = overlaps(problem.tours.start, problem.ready)
    for period in periods[np.argsort(-blocked, kind="stable")].tolist():
        now = period - int(problem.tours.start[0])
        live = np.flatnonzero((slots.start <= now) & (now < slots.ready))
        demand, edges = slots.tours[live], sparse.csr_array(fits[:, live].T)
        blocks = [  # source, slots, kinds, sink
            [sparse.csr_array((1, 1)), sparse.csr_array(demand[None]), None, None],
            [None, None, edges * int(demand.sum()), None],
            [None, None, None, sparse.csr_array(supply[:, None])],
            [None, None, None, sparse.csr_array((1, 1))],
        ]
        network = sparse.block_array(blocks, format="csr").astype(np.int32)
        flow = maximum_flow(network, 0, network.shape[0] - 1)
        if demand.sum() - flow.flow_value > shortage:
            shortage = int(demand.sum() - flow.flow_value)
            reached = breadth_first_order((network - flow.flow) > 0, 0, return_predecessors=False)
            stuck = live[reached[(reached > 0) & (reached <= len(live))] - 1]
            tours = np.flatnonzero(np.isin(problem.tours.slot, stuck))
            worst = Bottleneck(period, tours, len(tours) - shortage)
        if clock.expired:
            break
    return worst


def staff_exactly(problem: Problem, clock: Clock) -> tuple[Ints | None, bool]:
    """The most complete assignment that HiGHS finds, and whether it proves that none is complete.

    Units of a kind can take any tours that never outnumber them, so the program counts by kind.
    """
    slots, pool = slots_of(problem), problem.pool
    kind, slot = np.nonzero(_choices(problem, slots))
    if not 0 < len(kind) <= MOST_CHOICES:
        return None, False
    periods, columns = np.unique(slots.start), np.arange(len(kind))
    length, locked = problem.tours.length[slots.first], pool.lock[slots.first] != OPEN
    program = Program(integer=True, **({} if clock.timed else {"mip_max_nodes": 500}))
    program.add_columns(-length[slot], locked[slot], slots.tours[slot])
    taken = sparse.csr_array((np.ones(len(kind)), (slot, columns)), shape=(len(length), len(kind)))
    program.add_rows(taken, -INFINITY, slots.tours)
    for each, units in enumerate(np.bincount(pool.kind)):
        own = slot[kind == each]
        if len(own):
            blocking = (slots.start[own] <= periods[:, None]) & (periods[:, None] < slots.ready[own])
            program.add_rows(blocking.astype(float), -INFINITY, units, int(np.searchsorted(kind, each)))
    solution = program.solve(clock)
    impossible = solution.bound > 0.5 - float(length @ slots.tours)
    if solution.values is None:
        return None, impossible
    assignment, done = np.full(len(problem.tours), OPEN), np.zeros(len(length), int)
    rested = {
        each: [(-1, int(unit)) for unit in np.flatnonzero(pool.kind == each)] for each in set(kind.tolist())
    }
    for column in np.repeat(columns, np.rint(solution.values).astype(int)):
        queue, at = rested[kind[column]], slot[column]
        assignment[slots.first[at] + done[at]] = unit = queue[0][1]
        heapq.heapreplace(queue, (int(slots.ready[at]), unit))
        done[at] += 1
    return assignment, impossible
