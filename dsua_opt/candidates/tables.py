"""Candidates and rosters, laid out for the kernels."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from dsua_opt.kernels.cover import CandidateTable, CoverState, RosterTable
from dsua_opt.model import Flags, Floats, Tour

from .candidates import Candidates

_NOISE = np.random.default_rng(0).gumbel(size=8192)
MOST_PLACES = 8


def _ints(values: object) -> np.ndarray:
    return np.array(values, np.int32, order="C")


def table_of(candidates: Candidates, may: Flags, worth: Floats) -> CandidateTable:
    tours, room, locations = candidates.tours, candidates.room, len(candidates.tours.locations)
    by_tour = candidates.row, candidates.cover_from, candidates.cover_to, candidates.start, tours.length
    cells = np.arange(candidates.width)[:, None] * locations + np.arange(locations + 1)
    lasts = np.broadcast_to(room.lasts[:, None], room.of_unit.shape)
    return CandidateTable(
        np.array(may, order="C"),
        _ints(candidates.ready),
        _ints(np.column_stack([*by_tour, tours.location, room.first])),
        _ints(np.searchsorted(candidates.start.astype(np.int64) * locations + tours.location, cells)),
        _ints(np.column_stack([candidates.kind, candidates.terms_of[candidates.kind], candidates.counted])),
        _ints(candidates.needs),
        _ints(candidates.weight),
        worth,
        _ints(np.stack([room.of_unit, room.pattern, lasts], axis=-1)),
        _ints(room.of_tour),
        _NOISE,
    )


def longest_roster(candidates: Candidates) -> int:
    """No unit can take more open tours."""
    blocks = (candidates.ready - candidates.start)[:, candidates.allowed.any(axis=0)]
    return min(len(candidates), candidates.width // int(blocks.min(initial=candidates.width)) + 1)


def state_of(
    candidates: Candidates, rosters: Mapping[int, Sequence[int]], rng: np.random.Generator
) -> CoverState:
    """With these rosters, which keep every rule but cover, as both the present and the best."""
    units, width = len(candidates.units), candidates.width
    tours, size = np.zeros((units, longest_roster(candidates) + 1), np.int32), np.zeros(units, np.int32)
    for unit, roster in rosters.items():
        tours[unit, : len(roster)], size[unit] = roster, len(roster)
    holder, place = np.nonzero(np.arange(tours.shape[1]) < size[:, None])
    taken = tours[holder, place]
    cover, places = candidates.cover(taken), np.zeros((MOST_PLACES, 2), np.int32)
    places[0, 1] = len(candidates.tours.locations)
    now = RosterTable(tours, size, candidates.unmet(cover).astype(np.int64))
    return CoverState(
        now,
        RosterTable(*map(np.copy, now)),
        _ints(cover),
        _ints(np.bincount(taken, minlength=len(candidates))),
        candidates.room.after(holder, taken).left,
        np.zeros(np.add(cover.shape, (0, 1))),
        np.ones(len(cover), np.bool_),
        np.zeros(len(candidates)),
        np.zeros(width + 1),
        np.zeros(width, np.int64),
        places,
        rng.integers(1 << 63, size=1, dtype=np.uint64),
    )


def tours_in(candidates: Candidates, rosters: RosterTable) -> list[Tour]:
    return [
        candidates.tour(unit, candidate)
        for unit, size in enumerate(rosters.size.tolist())
        for candidate in (rosters.tours[unit, :size].tolist() if size else ())
    ]
