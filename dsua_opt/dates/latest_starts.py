"""Tours from demand."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Ints, Policy, Problem, Tour, Tours, within
from dsua_opt.model.problem import cover_of
from dsua_opt.model.sizes import MAX_TOURS

LATEST = "the tours with latest starts"


def tour_lengths(demand: Demand, policy: Policy) -> Ints:
    """The length of a tour that starts in each cell of the demand."""
    if unknown := {rule.location for rule in policy.lengths} - {None, *demand.locations}:
        raise InputError(f'a tour length is given for "{unknown.pop()}", which has no row in the demand.')
    periods = np.array(demand.periods)
    return np.array([policy.lengths_at(name, periods, demand.calendar) for name in demand.locations])


def tours_from(starts: Ints, demand: Demand, policy: Policy) -> Tours:
    """The tours of a table that counts the starts in each cell of the demand."""
    within(int(starts.sum()), MAX_TOURS, "tours", "check the demand, or count in larger units")
    lengths, rows = tour_lengths(demand, policy), []
    for row, column in np.argwhere(starts).tolist():
        start = demand.first + column
        tour = Tour(
            demand.locations[row], start, start + int(lengths[row, column]) - 1, "", demand.types[row]
        )
        rows += [tour] * int(starts[row, column])
    return Tours(rows, demand.calendar, demand.locations)


def latest_starts(demand: Demand, policy: Policy, kept: Sequence[Tour] = (), now: int | None = None) -> Ints:
    """Walk the periods in order and start as many tours as demand then lacks.

    Tours in `kept` already cover some of it, and none starts before the period `now`.
    """
    covers = tour_lengths(demand, policy) - policy.handover
    needed = demand.counts - cover_of(kept, demand, policy.handover)
    count, width = needed.shape
    rows, present = np.arange(count), np.zeros(count, np.int64)
    starts, leaving = np.zeros((count, width), np.int64), np.zeros((count, width + 1), np.int64)
    for column in range(0 if now is None else max(0, now - demand.first), width):
        present -= leaving[:, column]
        starts[:, column] = np.maximum(needed[:, column] - present, 0)
        present += starts[:, column]
        leaving[rows, np.minimum(column + covers[:, column], width)] += starts[:, column]
    return starts


def latest_tours(demand: Demand, policy: Policy) -> Tours:
    """The tours of `latest_starts`."""
    return tours_from(latest_starts(demand, policy), demand, policy)


def latest_around(problem: Problem, kept: Sequence[Tour]) -> Tours:
    """The tours that are kept, and with latest starts those that they and the history leave lacking."""
    demand, policy = problem.demand, problem.policy
    assert demand is not None
    starts = latest_starts(demand, policy, [*kept, *(problem.history or ())], problem.now)
    added = tours_from(starts, demand, policy)
    return added.with_rows([*kept, *added])
