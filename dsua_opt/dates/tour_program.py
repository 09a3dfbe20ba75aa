"""The least unmet demand, the fewest units or the fewest changes, on any dates: an integer program.

A *class* of units has the same terms and may serve in the same rows, and a *subpool* is those of a class that
are also free at the same times. Columns count a class's tours in each cell, and a subpool's in each block of
time. In each period, a subpool's units on tour or resting are at most those available by then. That is
exact: deal its blocks in order of start.

Units with limits of their own would make a subpool each, which defeats the solver unless it has a current
plan to stay near. They are then pooled by types and terms alone, which still gives a bound, and tours worth
trying.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.exact.highs import INFINITY, Matrix, Program, incidence, intervals
from dsua_opt.model import Flags, Floats, Ints, Tour, groups, numbered

from .candidates import Candidates, Cell, Goal

FEW_SUBPOOLS = 3  # exact subpools may be so many times the loose ones,
FEW_COLUMNS = 6000  # or have so many columns
MOST_COLUMNS = 300_000
BRANCHING_COLUMNS = 10_000  # past so many, HiGHS spends all the time, and more, on its first node
INTERIOR_COLUMNS = 5000  # past so many, the relaxation is solved by an interior point method
_TOURS, _BLOCKS, _USED, _SHORT, _KEPT, _EXCESS = range(6)
UNTIMED_NODES = 100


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
        self._needs = candidates.needs.reshape(len(candidates.needs), -1)
        layers = np.diff(self._needs, axis=0, prepend=0)
        self.level, self._cell = np.nonzero(layers)
        self.most, self.cells = layers[self.level, self._cell], np.flatnonzero(self._needs[-1])
        self.needed = self._needs[-1, self.cells]
        self.entries = incidence(self._cell, layers.shape[1])[self.cells]

    def values(self, cover: Floats | Ints) -> Floats:
        return np.asarray(
            np.diff(np.maximum(self._needs - cover, 0), axis=0, prepend=0)[self.level, self._cell]
        )


class TourProgram:
    """Columns: tours, blocks, each subpool's units used, and unmet demand. For `changes` there are also the
    planned tours that their units keep, and the tours of each planned slot beyond those planned.
    """

    def __init__(self, candidates: Candidates, *, changes: bool = False) -> None:
        self._candidates, self._slack = candidates, Slack(candidates)
        planned = candidates.takeable(candidates.planned) if changes else []
        self._members, classes, self.is_exact = _subpools(
            candidates, {tour.unit for tour in planned}, changes
        )
        self._subpool_of = {int(unit): subpool for subpool, each in enumerate(self._members) for unit in each}
        self._class_of, examples = classes, [each[0] for each in self._members]
        self._terms = candidates.terms_of[candidates.kind[examples]][np.unique(classes, return_index=True)[1]]
        self._lay_out(planned)
        self._planned = np.array([self._columns_of(tour) for tour in planned], int).reshape(-1, 2)
        self._kept_of = {tour: at for at, tour in enumerate(planned)}
        self._slot: Ints
        self._slot, self._slot_sizes = (
            self._planned_slots() if changes else (np.full(len(self._row), -1), list[int]())
        )
        sizes = len(self._row), len(self._subpool), len(examples), len(self._slack.level), len(planned)
        self._first = np.cumsum([0, *sizes, len(self._slot_sizes)])
        self._counted = candidates.counted[examples]
        self.choices = len(self._row) + len(self._subpool)  # the first columns, which decide the others
        self.is_too_large, self.can_branch = self.choices > MOST_COLUMNS, self.choices <= BRANCHING_COLUMNS

    def _lay_out(self, planned: list[Tour]) -> None:
        """A block is known by its class, start and length, and `_link` numbers those."""
        candidates, own = self._candidates, defaultdict[int, list[Cell]](list)
        for tour in planned:
            cell = candidates.row_of[tour.location, tour.type], tour.start - candidates.first
            own[self._subpool_of[candidates.number[tour.unit]]].append(cell)
        stride = int(candidates.length.max()) + 1
        keys = np.arange(candidates.width) * stride + candidates.length
        may, blocks = np.zeros((len(self._terms), *candidates.usual.shape), np.bool_), []
        for subpool, (members, class_) in enumerate(zip(self._members, self._class_of, strict=True)):
            cells: Flags = np.logical_or.reduce(
                [candidates.may(kind) for kind in np.unique(candidates.kind[members])]
            )
            for cell in own[subpool]:
                cells[cell] = True
            may[class_] |= cells
            blocks.append(np.unique(keys[self._terms[class_]][cells]) + class_ * candidates.width * stride)
        self._class, self._row, self._start = np.nonzero(may)
        self._column = np.where(may, may.cumsum().reshape(may.shape) - 1, -1)
        cell_keys = (
            keys[self._terms[self._class], self._row, self._start] + self._class * candidates.width * stride
        )
        links, self._example, self._link = np.unique(cell_keys, return_index=True, return_inverse=True)
        self._subpool = np.repeat(np.arange(len(blocks)), [len(each) for each in blocks])
        self._block_link = np.searchsorted(links, np.concatenate(blocks))
        self._block_keys = self._subpool * len(links) + self._block_link

    def _of_tours(self, table: Ints) -> Ints:
        return np.asarray(table[self._terms[self._class], self._row, self._start])

    def _columns_of(self, tour: Tour) -> tuple[int, int]:
        """The tour's place among the tours and among the blocks, or -1 where it has none."""
        candidates = self._candidates
        subpool = self._subpool_of[candidates.number[tour.unit]]
        column = self._column[
            self._class_of[subpool],
            candidates.row_of[tour.location, tour.type],
            tour.start - candidates.first,
        ]
        key = subpool * len(self._example) + (self._link[column] if column >= 0 else 0)
        block = int(np.searchsorted(self._block_keys, key))
        found = column >= 0 and block < len(self._block_keys) and self._block_keys[block] == key
        return (int(column), block) if found else (-1, -1)

    def _planned_slots(self) -> tuple[Ints, list[int]]:
        """The planned slot of each column of tours, or -1, and how many tours each slot had."""
        candidates, slot, sizes = self._candidates, np.full(len(self._row), -1), list[int]()
        lengths = self._of_tours(candidates.length)
        for tour, count in candidates.planned_slots.items():
            if cell := candidates.cell_of(tour):
                columns = self._column[:, cell[0], cell[1]]
                columns = columns[columns >= 0]
                slot[columns[lengths[columns] == tour.length]] = len(sizes)
                sizes.append(count)
        return slot, sizes

    def cost(self, goal: Goal) -> Floats:
        """Changes leave out one for each planned tour, which is the same for every solution."""
        parts: dict[int, np.ndarray | int]
        if goal == "changes":
            parts = {_TOURS: self._slot < 0, _KEPT: -1, _EXCESS: 1}
        else:
            parts = {_USED: self._counted} if goal == "units" else {_SHORT: self._slack.level <= goal}
        cost = np.zeros(self._first[-1])
        for part, values in parts.items():
            cost[self._first[part] : self._first[part + 1]] = values
        return cost

    def _cover(self) -> Matrix:
        offset, stop = self._row * self._candidates.width, self._of_tours(self._candidates.stop)
        return intervals(offset + self._start, offset + stop, self._candidates.usual.size)

    def _blocked(self) -> Matrix:
        """From blocks to each subpool's units on tour or resting in each period."""
        width, like = self._candidates.width, self._example[self._block_link]
        offset, ready = self._subpool * width, self._of_tours(self._candidates.ready)
        return intervals(offset + self._start[like], offset + ready[like], len(self._members) * width)

    def _rows(self, parts: dict[int, Matrix]) -> Matrix:
        """Rows that have these entries in some parts of the columns."""
        height, widths = next(iter(parts.values())).shape[0], np.diff(self._first)
        blocks = [parts.get(at, sparse.csr_array((height, width))) for at, width in enumerate(widths)]
        return sparse.hstack(blocks, format="csr")

    def program(self, goal: Goal, ceilings: Ceilings, *, integer: bool) -> Program:
        candidates = self._candidates
        slack = self._slack
        width = self._candidates.width
        links = len(self._example)
        sizes, blocked = np.array([len(each) for each in self._members]), sparse.csr_array(self._blocked())
        interior = not integer and self._first[-1] > INTERIOR_COLUMNS
        program = Program(
            integer=integer, untimed_nodes=UNTIMED_NODES, **({"solver": "ipx"} if interior else {})
        )
        most = [np.bincount(self._class_of, sizes)[self._class], sizes[self._subpool], sizes, slack.most]
        most += [np.ones(len(self._planned)), np.full(len(self._slot_sizes), INFINITY)]
        program.add_columns(self.cost(goal), 0, np.concatenate(most))
        totals: list[Goal] = ["units", *range(len(candidates.needs))]
        program.add_rows(np.array([self.cost(each) for each in totals]), -INFINITY, INFINITY)
        cover = sparse.csr_array(self._cover())[slack.cells]
        program.add_rows(self._rows({_TOURS: cover, _SHORT: slack.entries}), slack.needed, INFINITY)
        linked = {_TOURS: incidence(self._link, links), _BLOCKS: -incidence(self._block_link, links)}
        program.add_rows(self._rows(linked), 0, 0)
        starting = np.unique(self._subpool * width + self._start[self._example[self._block_link]])
        used = incidence(starting // width, len(sizes)).T
        program.add_rows(self._rows({_BLOCKS: blocked[starting], _USED: -used}), -INFINITY, 0)
        opens = ([candidates.kinds[candidates.kind[unit]].opens for unit in each] for each in self._members)
        available = np.concatenate([np.searchsorted(each, np.arange(width), side="right") for each in opens])
        late = starting[available[starting] < sizes[starting // width]]
        program.add_rows(self._rows({_BLOCKS: blocked[late]}), -INFINITY, available[late])
        self._add_changes(program)
        return ceilings.impose(program)

    def _add_changes(self, program: Program) -> None:
        for part, columns in zip((_TOURS, _BLOCKS), self._planned.T, strict=True):
            distinct, row = np.unique(columns, return_inverse=True)
            own = incidence(distinct, self._first[part + 1] - self._first[part]).T
            program.add_rows(self._rows({_KEPT: incidence(row, len(distinct)), part: -own}), -INFINITY, 0)
        count = len(self._slot_sizes)
        beyond = {
            _TOURS: incidence(self._slot + 1, count + 1)[1:],
            _EXCESS: -incidence(np.arange(count), count),
        }
        program.add_rows(self._rows(beyond), -INFINITY, self._slot_sizes)

    def values(self, tours: Sequence[Tour]) -> Floats:
        """Tours that name their units, as a solution. Any that is of no use is left out."""
        columns = np.array([each for tour in tours if (each := self._columns_of(tour))[0] >= 0], int).reshape(
            -1, 2
        )
        taken = np.bincount(columns[:, 0], minlength=len(self._row))
        blocks, kept = np.bincount(columns[:, 1], minlength=len(self._subpool)), np.zeros(len(self._planned))
        kept[[self._kept_of[tour] for tour in tours if tour in self._kept_of]] = 1
        in_slots = np.bincount(self._slot + 1, taken, len(self._slot_sizes) + 1)[1:]
        short, excess = self._slack.values(self._cover() @ taken), np.maximum(in_slots - self._slot_sizes, 0)
        return np.concatenate([taken, blocks, self._units_for(blocks), short, kept, excess])

    def _units_for(self, blocks: Ints) -> Ints:
        loads = (self._blocked() @ blocks).reshape(len(self._members), -1)
        return np.asarray(np.rint(loads.max(axis=1)).astype(int))

    def tours(self, values: Floats) -> list[Tour]:
        """A solution's whole tours, dealt to the longest rested units of their subpools.

        With loose subpools, a unit may not be allowed its tour. A tour for which none is rested is left out.
        """
        candidates, parts = self._candidates, np.split(np.floor(values + 1e-5).astype(int), self._first[1:-1])
        taken = parts[_TOURS]
        blocks = parts[_BLOCKS]
        kept = dict(self._planned[parts[_KEPT] > 0, ::-1].tolist())
        np.subtract.at(taken, np.array(list(kept.values()), int), 1)
        waiting = defaultdict[int, list[int]](list)
        for column in np.repeat(np.arange(len(taken)), taken).tolist():
            waiting[int(self._link[column])].append(column)
        rested = [
            [(candidates.kinds[candidates.kind[unit]].opens, unit) for unit in each[:count].tolist()]
            for each, count in zip(self._members, self._units_for(blocks), strict=True)
        ]
        ready, tours = self._of_tours(candidates.ready), []
        for block in np.repeat(np.arange(len(blocks)), blocks).tolist():  # by subpool, and then by start
            queue, columns = rested[self._subpool[block]], waiting[int(self._block_link[block])]
            if block in kept or columns:
                column, (since, unit) = kept[block] if block in kept else columns.pop(), queue[0]
                if since <= self._start[column]:
                    heapq.heapreplace(queue, (int(ready[column]), unit))
                    tours.append(candidates.tour(unit, int(self._row[column]), int(self._start[column])))
        return tours


def _subpools(candidates: Candidates, alone: set[str], exact: bool) -> tuple[list[Ints], Ints, bool]:
    """Each subpool's units in order of their first periods, the class of each, and whether that is exact."""
    types = {kind for _, kind in candidates.rows}
    fine, loose = list[tuple[object, ...]](), list[tuple[object, ...]]()
    for unit, kind, counted in zip(candidates.units, candidates.kind, candidates.counted, strict=True):
        terms, rows, _, barred, pinned = candidates.kinds[kind]
        fine.append(((terms, rows), counted, barred, pinned, unit.name if unit.name in alone else None))
        loose.append(((terms, frozenset(filter(unit.fills, types))), counted))
    subpools, classes = len(set(fine)), len({key[0] for key in fine})
    columns = subpools * candidates.width + classes * candidates.usual.size
    exact = exact or subpools <= FEW_SUBPOOLS * len(set(loose)) or columns <= FEW_COLUMNS
    keys = fine if exact else loose
    opens = np.array([each.opens for each in candidates.kinds])[candidates.kind]
    members = [each[np.argsort(opens[each], kind="stable")] for each in groups(numbered(keys))]
    return members, numbered([keys[each[0]][0] for each in members]), exact
