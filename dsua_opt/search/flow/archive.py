"""From plans to a flow archive, and back."""

from __future__ import annotations

import math
from collections.abc import Iterable

import numpy as np

from dsua_opt.kernels.flow_archive import NO_PLAN, FlowArchive, copy_out, put
from dsua_opt.model import Flags, Floats, Ints, Plan, Problem

ARCHIVE_CELLS = 60_000_000  # plans times tours, of which only those filled take memory
PLACES = (2, 230)  # the range of their number, which spans pairs from the bound to twice that


def flow_archive_of(problem: Problem, counts: range, least_pairs: int, seeds: Iterable[Plan]) -> FlowArchive:
    """An archive for these unit counts, with the seeds in it."""
    size = len(problem.tours)
    places = int(np.clip(ARCHIVE_CELLS // (len(counts) * size), *PLACES))
    spans = np.log2(np.maximum(np.arange(size + 1) / least_pairs, 1)) * places
    place_of = np.unique(np.minimum(spans, places - 1).astype(int), return_inverse=True)[1] + 1
    shape = (len(counts), int(place_of[-1]) + 1)
    archive = FlowArchive(
        counts[0],
        place_of,
        pairs=np.full(shape, size + 1),
        rest=np.full(shape, NO_PLAN),
        stored=np.zeros(shape, np.int64),
        plans=np.zeros((math.prod(shape), size), np.int32),
        filled=np.zeros(1, np.int64),
        lock=np.zeros(1, np.int64),
        halted=np.zeros(1, np.int64),
    )
    for plan in (each for each in seeds if each.units in counts):
        row, (before, after) = plan.units - counts[0], plan.successions()
        total = int((problem.tours.start[after] - problem.tours.end[before] - 1).sum())
        numbered = (np.cumsum(np.bincount(plan.assignment) > 0, dtype=np.int32) - 1)[plan.assignment]
        for place in (0, int(place_of[plan.pairs])):
            put(archive, row, place, plan.pairs, total, numbered)
    return archive


def _plans_at(archive: FlowArchive, problem: Problem, cells: Ints) -> list[Plan]:
    """The plans at some rows and places, which may be read while threads write."""
    plans, copy = [], np.empty(len(problem.tours), np.int32)
    for row, place in cells.tolist():
        copy_out(archive, row, place, copy)
        plans.append(Plan(problem, copy.copy()))
    return plans


def first_row(archive: FlowArchive, problem: Problem) -> list[Plan]:
    """The plans with the fewest units."""
    return _plans_at(archive, problem, np.argwhere(archive.rest[:1] != NO_PLAN))


def plans_in(archive: FlowArchive, problem: Problem, most: int) -> list[Plan]:
    """The ends of each row and, up to about `most` in all, the plans between that are most needed."""
    leaner = np.maximum.accumulate(archive.rest, axis=1)
    unbeaten = np.diff(leaner, axis=1, prepend=NO_PLAN) > 0
    first = np.diff(np.nonzero(unbeaten)[0], prepend=-1) > 0
    kept = first | np.append(first[1:], True)
    figures = np.log(np.maximum([archive.pairs[unbeaten], archive.rest[unbeaten]], 1))
    kept |= _spaced(np.where(first, 0, np.abs(np.diff(figures, prepend=0))), most - int(kept.sum()))
    return _plans_at(archive, problem, np.argwhere(unbeaten)[kept])


def _spaced(rises: Floats, count: int) -> Flags:
    """About so many plans, given how far each one's pairs and rest rise above the one before, as shares.

    A plan that is left out trails one of its neighbours by at most the harmonic sum of those shares.
    """
    gaps = rises.prod(axis=0) / np.maximum(rises.sum(axis=0), 1e-12)
    if count >= np.count_nonzero(gaps) or count <= 0:
        return np.full(len(gaps), count > 0)
    spacing = gaps.sum() / count
    for _ in range(20):  # a wide gap needs only one plan, which leaves more for the others
        spacing = np.minimum(gaps, spacing).sum() / count
    return np.asarray(np.diff(np.minimum(gaps / spacing, 1).cumsum() // 1, prepend=0) > 0)
