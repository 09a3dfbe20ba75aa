"""What the programs over tours and over rosters share: unmet demand, and ceilings on it and on the units."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from dsua_opt.candidates.candidates import Candidates
from dsua_opt.model import Floats, Ints
from dsua_opt.model.tallies import NO_LIMIT

from ..highs import INFINITY, Matrix, Program, incidence, intervals


class Ceilings(NamedTuple):
    """The most counted units, and the most unmet demand in each of the first levels and those before it."""

    units: int
    unmet: Sequence[int] = ()

    def impose(self, program: Program) -> Program:
        """On a program whose first rows are those totals."""
        for row, most in enumerate([self.units, *self.unmet]):
            program.limit_row(row, -INFINITY, most)
        return program


class Slack:
    """A column for the unmet demand of each level in each cell, and a row for each cell that has a need."""

    def __init__(self, candidates: Candidates) -> None:
        self._candidates, self._needs = candidates, candidates.needs.reshape(len(candidates.needs), -1)
        layers = np.diff(self._needs, axis=0, prepend=0)
        self.level, self._cell = np.nonzero(layers)
        self.most, self.cells = layers[self.level, self._cell], np.flatnonzero(self._needs[-1])
        self.needed = self._needs[-1, self.cells]
        self.entries = incidence(self._cell, layers.shape[1])[self.cells]

    def cost(self, level: int) -> Ints:
        """The unit-periods that each column adds to what is unmet down to a level."""
        candidates = self._candidates
        return np.asarray((self.level <= level) * candidates.weight[self._cell // candidates.needs.shape[2]])

    def cover(self, tours: Ints) -> Matrix:
        """A column for each of these candidates, over all cells."""
        candidates = self._candidates
        offset = candidates.row[tours] * candidates.needs.shape[2]
        first, stop = offset + candidates.cover_from[tours], offset + candidates.cover_to[tours]
        return intervals(first, stop, self._needs.shape[1]).tocsr()

    def values(self, cover: Floats | Ints) -> Floats:
        short = np.diff(np.maximum(self._needs - cover, 0), axis=0, prepend=0)
        return np.asarray(short[self.level, self._cell])


def limit_rows(
    candidates: Candidates, limits: Sequence[int], units: Ints, tours: Ints
) -> tuple[Matrix, Ints]:
    """With a column for each unit's candidate: the rows of these limits, and the most in each."""
    left = candidates.room.left.ravel()
    counts = intervals(tours * 0, tours * 0, len(left))
    for limit in limits:
        counts += intervals(*candidates.room.cells(limit, units, tours), len(left))
    binding = np.flatnonzero(left < NO_LIMIT // 2)
    return counts.tocsr()[binding], left[binding]
