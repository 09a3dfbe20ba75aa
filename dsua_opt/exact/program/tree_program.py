"""The program over candidate tours, with a copy of each column and row for each branch of a tree.

Futures share a column for as long as they share a branch, so no solution uses what cannot be known. They all
share the units.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.candidates.tree import TreeCandidates
from dsua_opt.model import Floats, Ints
from dsua_opt.model.futures.risk import WORST

from ..highs import INFINITY, Matrix, Program, incidence
from .ceilings import Ceilings
from .tour_program import Part, Rows, TourProgram, empty_program, whole_part

HEAVIEST = 1 << 16  # of the whole weights


class Goal(NamedTuple):
    """A cost that is whole for whole solutions, and is `scale` times the figure that it stands for."""

    cost: Floats
    scale: float


def whole_weights(weights: Sequence[Fraction]) -> tuple[Ints, Fraction]:
    """Whole numbers that the solver can tell apart, and what they stand for in all.

    Weights that are too fine are rounded down, which can only lower a bound.
    """
    shares = [each / sum(weights) for each in weights]
    total = Fraction(math.lcm(*(each.denominator for each in shares)))
    total = min(total, HEAVIEST / max(shares))
    return np.array([math.floor(each * total) for each in shares]), total


class TreeProgram:
    """For some of the `futures`, by their numbers. With `covering`, they leave nothing unmet. They may be
    given other `weights`.

    The first columns are the `choices`, of which `column_of` has each future's, by the `model`'s. Then come
    the units used, the unmet demand, and the worst of that. `goals` are costs for each step of a `Rank`.
    """

    def __init__(
        self,
        model: TourProgram,
        options: TreeCandidates,
        futures: Sequence[int],
        *,
        covering: bool = False,
        weights: Sequence[Fraction] | None = None,
    ) -> None:
        self.model, self._options, self.futures = model, options, np.array(futures)
        self._weights = weights or [options.futures.weights[each] for each in futures]
        self._starts = options.candidates.start[model.tour_of]
        self._branch_at = options.branch_at[self.futures]
        keys = self._branch_at[:, self._starts] * model.choices + np.arange(model.choices)
        distinct, column_of = np.unique(keys, return_inverse=True)
        self.column_of: Ints = column_of.reshape(keys.shape)
        self.branch, self._choice = np.divmod(distinct, max(model.choices, 1))
        self.choices = len(distinct)
        self._used = slice(self.choices, self.choices + len(model.most[model.span(Part.USED)]))
        self._lay_out_cells((options.safe_needs if covering else options.needs)[self.futures])
        has_worst = options.risk == WORST and len(futures) > 1
        self._worst = slice(self._short.stop, self._short.stop + self._levels * has_worst)
        self.columns = self._worst.stop
        self.low, self.high = np.zeros(self.columns), np.full(self.columns, INFINITY)
        self.high[: self.choices] = model.most[self._choice]
        self.high[self._used] = model.most[model.span(Part.USED)]
        self.high[self._short] = self._layers[self._layers > 0] * (not covering)

    def _lay_out_cells(self, needs: Ints) -> None:
        """Futures share a cell's row if they have the same tours by then, and need the same there."""
        count, self._levels, _, width = needs.shape
        needs = needs.reshape(count, self._levels, -1)
        self._future, cell = np.nonzero(needs[:, -1])
        keys = np.column_stack(
            [self._branch_at[self._future, cell % width], cell, needs[self._future, :, cell]]
        )
        _, example, self._row = np.unique(keys, axis=0, return_index=True, return_inverse=True)
        self._cells = cell[example], self._future[example]
        self._layers = np.diff(keys[example, 2:], axis=1, prepend=0)
        self._short = slice(self._used.stop, self._used.stop + int(np.count_nonzero(self._layers)))

    def _placed(self, entries: Matrix, columns: slice) -> Matrix:
        entries = sparse.coo_array(entries)
        shape = entries.shape[0], self.columns
        return sparse.csr_array((entries.data, (entries.row, entries.col + columns.start)), shape=shape)

    def _copies(self, entries: Matrix, futures: Ints) -> Matrix:
        """Rows of the model, each on the columns of one future."""
        choices = sparse.coo_array(entries[:, : self.model.choices])
        places = choices.row, self.column_of[futures[choices.row], choices.col]
        copied = sparse.csr_array((choices.data, places), shape=(entries.shape[0], self.columns))
        return copied + self._placed(entries[:, self.model.span(Part.USED)], self._used)

    def _for_each_branch(self, rows: Rows) -> Rows:
        """A row has a copy for each branch in the period of its latest start."""
        entries, low, high = sparse.csr_array(rows[0]), rows[1], rows[2]
        choices = sparse.coo_array(entries[:, : self.model.choices])
        latest = np.full(entries.shape[0], -1)
        np.maximum.at(latest, choices.row, self._starts[choices.col])
        needed = np.flatnonzero(latest >= 0)
        keys = self._branch_at[:, latest[needed]] * len(latest) + needed
        futures, at = np.divmod(np.unique(keys, return_index=True)[1], max(len(needed), 1))
        low, high = (np.broadcast_to(each, len(latest))[needed[at]] for each in (low, high))
        return self._copies(entries[needed[at]], futures), low, high

    def _unmet(self, level: int) -> Matrix:
        """By future, a row that adds up what it leaves unmet down to a level."""
        rows, levels = np.nonzero(self._layers)
        cells = incidence(self._future, len(self.futures)) @ incidence(self._row.ravel(), len(self._layers)).T
        return self._placed(
            (cells @ incidence(rows, len(self._layers))).multiply(levels <= level), self._short
        )

    @cached_property
    def _cover(self) -> Matrix:
        cells, futures = self._cells
        return self._copies(self.model.cover[cells], futures)

    @cached_property
    def _rows(self) -> list[Rows]:
        short = self._placed(incidence(np.nonzero(self._layers)[0], len(self._layers)), self._short)
        rows: list[Rows] = [(self._cover + short, self._layers.sum(axis=1), INFINITY)]
        for level, column in enumerate(range(self._worst.start, self._worst.stop)):
            worst = self._placed(np.ones((len(self.futures), 1)), slice(column, column + 1))
            rows.append((self._unmet(level) - worst, -INFINITY, 0))
        return [*rows, *map(self._for_each_branch, self.model.rows_but_cover)]

    @cached_property
    def goals(self) -> list[Goal]:
        """A future that is alone counts in full, whatever its weight."""
        given = self._weights
        weights, total = whole_weights(given if any(given) else [Fraction(1)] * len(given))
        worst = (np.eye(1, self.columns, column)[0] for column in range(self._worst.start, self._worst.stop))
        means = (weights @ self._unmet(level) for level in range(self._levels))
        return [*(Goal(each, 1.0) for each in worst), *(Goal(each, float(total)) for each in means)]

    @cached_property
    def units(self) -> Goal:
        """Those that are counted."""
        return Goal(self.lifted(self.model.cost("units")), 1.0)

    @cached_property
    def tours(self) -> Floats:
        """The mean number of tours, as a cost."""
        each = np.zeros(len(self.model.most))
        each[self.model.span(Part.TAKES)] = 1
        return self.lifted(each)

    @property
    def suits_simplex(self) -> bool:
        """With several subpools, or for the worst future, an interior point method is far quicker."""
        return self._used.stop - self._used.start == 1 and self._worst.start == self._worst.stop

    def lifted(self, cost: Floats) -> Floats:
        """A cost of the model's as a weighted mean. Using a unit in any future counts as using it in all."""
        vector = np.zeros(self.columns)
        chances = self._options.futures.chances[self.futures]
        shares = chances / chances.sum() if chances.any() else np.full(len(chances), 1 / len(chances))
        np.add.at(vector, self.column_of, shares[:, None] * cost[: self.model.choices])
        vector[self._used] = cost[self.model.span(Part.USED)]
        return vector

    def settle(self, choices: Floats, branches: Ints, used: Ints) -> None:
        """Hold these branches to the futures' `choices`, and use at least so many units of each subpool."""
        values = np.zeros(self.choices)
        held = np.flatnonzero(np.isin(self.branch, branches))
        values[self.column_of] = choices
        self.low[held] = self.high[held] = values[held]
        self.low[self._used] = used

    def program(self, cost: Floats, ceilings: Ceilings, *, integer: bool, **options: object) -> Program:
        """The ceilings on unmet demand are on the first `goals`."""
        program = empty_program(self.columns, integer=integer, **options)
        program.add_columns(cost, self.low, self.high)
        program.add_rows(
            np.array([each.cost for each in (self.units, *self.goals[: len(ceilings.unmet)])]),
            -INFINITY,
            INFINITY,
        )
        for rows in self._rows:
            program.add_rows(*rows)
        return ceilings.impose(program)

    def completed(self, values: Floats) -> Floats:
        """A solution with its choices rounded down, and just the units and the unmet demand that follow."""
        whole = whole_part(values).astype(float)
        whole[self._used] = np.max(
            [self.low[self._used], *map(self.model.used, self.by_future(values))], axis=0
        )
        lacking = np.maximum(self._layers.cumsum(axis=1) - (self._cover @ whole)[:, None], 0)
        whole[self._short] = np.diff(lacking, axis=1, prepend=0)[self._layers > 0]
        for level, column in enumerate(range(self._worst.start, self._worst.stop)):
            whole[column] = (self._unmet(level) @ whole).max()
        return whole

    def by_future(self, values: Floats) -> Floats:
        """A solution as one of the model's for each future."""
        table = np.zeros((len(self.futures), len(self.model.most)))
        table[:, : self.model.choices] = values[self.column_of]
        table[:, self.model.span(Part.USED)] = values[self._used]
        return table
