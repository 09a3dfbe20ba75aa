"""Proofs of what a fleet can staff, of one set of tours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Ints, Problem, groups
from dsua_opt.model.arrays import overlaps

from .highs import INFINITY, Program, rounded_up
from .pools import PoolColumns, open_slots
from .slots import slots_of

MOST_CHOICES = 30_000  # columns of the integer program
UNTIMED_NODES = 500


class Bottleneck(NamedTuple):
    """In `period`, `tours` each block a unit, and only `units` can take any of them."""

    period: int
    tours: Ints
    units: int


def bottleneck(problem: Problem, clock: Clock) -> Bottleneck | None:
    """The period in which matching tours to units leaves most tours over (Hall's condition)."""
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    slots, supply = slots_of(problem), np.bincount(problem.pool.kind)
    fits, worst, shortage = open_slots(problem, slots), None, 0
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


def least_unstaffed(problem: Problem, clock: Clock) -> tuple[Ints | None, int]:
    """The most complete assignment that HiGHS finds, and a bound on the periods of the tours that any leaves.

    It takes no account of the user's rules.
    """
    slots, pool = slots_of(problem), problem.pool
    columns = PoolColumns(problem, groups(pool.kind), open_slots(problem, slots))
    if not 0 < len(columns) <= MOST_CHOICES:
        return None, 0
    length, locked = problem.tours.length[slots.first], pool.lock[slots.first] != OPEN
    program = Program(integer=True, untimed_nodes=UNTIMED_NODES)
    program.add_columns(-length[columns.slot], locked[columns.slot], slots.tours[columns.slot])
    program.add_rows(columns.taken(), -INFINITY, slots.tours)
    blocked, pool_of_row = columns.blocked()
    program.add_rows(blocked, -INFINITY, columns.sizes[pool_of_row])
    solution = program.solve(clock)
    bound = int(max(0, rounded_up(solution.bound) + int(length @ slots.tours)))
    if solution.values is None:
        return None, bound
    return columns.dealt(np.rint(solution.values).astype(int), columns.sizes), bound


def fewest_staffing(problem: Problem, clock: Clock) -> tuple[Ints | None, int]:
    """The assignment with the fewest units that HiGHS finds, and a bound. It ignores the user's rules too."""
    slots = slots_of(problem)
    columns = PoolColumns(problem, groups(problem.pool.kind), open_slots(problem, slots))
    if not 0 < len(columns) <= MOST_CHOICES:
        return None, 0
    costs = np.repeat([0.0, 1.0], [len(columns), len(columns.sizes)])
    solution = columns.program(costs, untimed_nodes=UNTIMED_NODES).solve(clock)
    bound = int(max(0, rounded_up(solution.bound)))
    if solution.values is None:
        return None, bound
    return columns.dealt(*np.split(np.rint(solution.values).astype(int), [len(columns)])), bound
