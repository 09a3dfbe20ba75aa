"""Proofs of what a fleet can staff, of one set of tours."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Flags, Ints, Problem
from dsua_opt.model.arrays import overlaps
from dsua_opt.model.named_tours import assignment_of

from .highs import rounded_up
from .program.ceilings import Ceilings
from .program.tour_program import TourProgram
from .slots import Slots, slots_of

MOST_CHOICES = 30_000  # columns of the integer program


class Bottleneck(NamedTuple):
    """In `period`, `tours` each block a unit, and only `units` can take any of them."""

    period: int
    tours: Ints
    units: int


def bottleneck(problem: Problem, clock: Clock) -> Bottleneck | None:
    """The period in which matching tours to units leaves most tours over (Hall's condition)."""
    from scipy.sparse.csgraph import breadth_first_order, maximum_flow

    slots, supply = slots_of(problem), np.bincount(problem.pool.kind)
    fits, worst, shortage = _open_slots(problem, slots), None, 0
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


def _open_slots(problem: Problem, slots: Slots) -> Flags:
    """Which kind of unit can take which slot, given its locked tours."""
    pool = problem.pool
    fits, lock = pool.fits != 0, pool.lock[slots.first]
    for slot in np.flatnonzero(lock != OPEN):
        clash = (slots.start < slots.ready[slot]) & (slots.start[slot] < slots.ready) & (lock == OPEN)
        fits[pool.kind[lock[slot]], clash] = False
    return np.asarray(fits)


def least_unstaffed(problem: Problem, clock: Clock) -> tuple[Ints | None, int]:
    """The most complete assignment that HiGHS finds, and a bound on the periods of the tours that any leaves.

    It takes no account of the user's rules.
    """
    return _solved(problem, clock, complete=False)


def fewest_staffing(problem: Problem, clock: Clock) -> tuple[Ints | None, int]:
    """The assignment with the fewest units that HiGHS finds, and a bound. It ignores the user's rules too."""
    return _solved(problem, clock, complete=True)


def _solved(problem: Problem, clock: Clock, *, complete: bool) -> tuple[Ints | None, int]:
    if clock.expired or np.count_nonzero(problem.pool.fits) > MOST_CHOICES:
        return None, 0
    candidates = Candidates(problem, fixed_dates=True)
    if (model := TourProgram(candidates)).choices > MOST_CHOICES:
        return None, 0
    ceilings = Ceilings(len(candidates.units), [0] if complete else [])
    solution = model.program("units" if complete else 0, ceilings, integer=True).solve(clock)
    bound = int(max(0, rounded_up(solution.bound) + complete * len(candidates.in_use)))
    return None if solution.values is None else assignment_of(model.tours(solution.values), problem), bound
