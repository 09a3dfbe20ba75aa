"""Bounds that need no solver."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from dsua_opt.model import Bounds, Ints, Problem, groups, numbered
from dsua_opt.model.arrays import peak
from dsua_opt.model.history import LAST_END, LAST_LENGTH

LOOSE = "The bounds hold, but some ignore limits on single units, so may be out of reach."


def quick_bounds(problem: Problem, counts: Iterable[int], units: int = 0) -> Bounds:
    """The fewest units (at least `units`) and pairs, and the highest dwell at each of these unit counts."""
    tours, pool, counts = problem.tours, problem.pool, list(counts)
    period, _ = problem.busiest
    forcing = np.flatnonzero((tours.start <= period) & (period < problem.ready))
    pairs, notes = _fewest_pairs(problem), []
    last_lengths = problem.histories.table[problem.histories.units, LAST_LENGTH]
    one_length = np.ptp(np.append(tours.length, last_lengths)) == 0
    if not one_length:
        notes.append("The bound on dwell holds only where all tours have one length, so there is none here.")
    if not pool.interchangeable:
        notes.append(LOOSE)
    if problem.rules:
        names = ", ".join(rule.name for rule in problem.rules)
        notes.append(f"The bounds hold, but they ignore your rules ({names}), so may be out of reach.")
    return Bounds(
        holds_for=problem.origin,
        units=max(units, problem.fewest_units),
        busiest_period=tours.calendar.label(period),
        forcing_tours=tuple(forcing.tolist()),
        pairs=pairs,
        pairs_by_units={} if pool.known.any() else {each: each for each in counts if each > pairs},
        dwell=_highest_dwells(problem, counts) if one_length else {},
        notes=tuple(notes),
    )


def _fewest_pairs(problem: Problem) -> int:
    """Each location needs as many units as it ever blocks at once, of each type, less those that know it."""
    tours, pool, total = problem.tours, problem.pool, 0
    sizes, apart = np.bincount(pool.kind), not any(unit.also_fills for unit in problem.fleet or ())
    types = numbered(["", *(tour.type for tour in tours)])[1:]
    for here in groups(tours.location):
        knowing = sizes * pool.known[:, tours.location[here[0]]]

        def lacking(part: Ints, knowing: Ints = knowing) -> int:
            locked = len(set(pool.lock[part].tolist()) - {-1})
            able = pool.fits[:, np.unique(tours.slot[part])].any(axis=1)
            return max(0, max(locked, peak(tours.start[part], problem.ready[part])) - int(knowing @ able))

        by_type = [here[part] for part in groups(types[here]) if apart and types[here[part[0]]]]
        total += max(lacking(here), sum(map(lacking, by_type)))
    return total if pool.known.any() else max(total, problem.fewest_units)


def _highest_dwells(problem: Problem, counts: list[int]) -> dict[int, float]:
    """Total rest depends only on each unit's first and last start: at best, the earliest and the latest.

    For a unit with a history, the first start is that of its last tour there. Any number of those may serve.
    """
    count, length, histories = len(problem.tours), int(problem.tours.length[0]), problem.histories
    sums = np.append(0, np.cumsum(problem.tours.start, dtype=np.int64))
    earlier = np.append(0, np.cumsum(np.sort(histories.table[histories.units, LAST_END]) - length + 1))
    fresh, highest = len(problem.pool) - len(histories.units), {}
    for units in (each for each in counts if each <= count):
        fewest = max(units - fresh if histories else 0, units == count)
        if len(back := np.arange(fewest, min(units, len(histories.units)) + 1)):
            spans = sums[count] - sums[count - units] - sums[units - back] - earlier[back]
            highest[units] = float((spans / (length * (count - units + back))).max()) - 1
    return highest
