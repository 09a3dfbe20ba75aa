"""The candidate tours of each branch of a tree of futures."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dsua_opt.kernels.tree_roster import TreeTable
from dsua_opt.model import Flags, Floats, Ints, Tour
from dsua_opt.model.futures.risk import Rank, rank_of
from dsua_opt.model.futures.tree import Tree

from .candidates import Candidates


class Orders(NamedTuple):
    """The open tours of a hedged plan: each is one of the `options`, for one of the `units`."""

    options: Ints
    units: Ints

    @classmethod
    def of(cls, pairs: Iterable[tuple[int, int]]) -> Orders:
        """From options with their units. They are put in order: branch by branch, and then by start."""
        options, units = np.array(sorted(pairs), np.int64).reshape(-1, 2).T
        return cls(options, units)

    def pairs(self) -> Iterable[tuple[int, int]]:
        return zip(self.options.tolist(), self.units.tolist(), strict=True)


class TreeCandidates:
    """An *option* is a candidate in one branch. Options are numbered by `branch`, and then by `candidate`.

    The `candidates` are those of the futures' envelope, and periods count as theirs do. A branch has those
    that start from its `first` to before its `stop`. `needs` are as theirs, for each future.
    """

    def __init__(self, candidates: Candidates, tree: Tree, risk: str) -> None:
        self.candidates, self.tree, self.futures, self.risk = candidates, tree, tree.futures, risk
        self.needs: Ints = np.maximum(tree.futures.needs - candidates.problem.cover(candidates.locked), 0)
        spans = np.array([(each.first, each.stop) for each in tree.branches]) - candidates.first
        self.first, self.stop = spans.T.copy()
        self.starting: Ints = np.searchsorted(candidates.start, np.arange(candidates.width + 1))
        sizes = self.starting[self.stop] - self.starting[self.first]
        self.opens: Ints = np.concatenate([[0], sizes.cumsum()])  # by branch, its first option
        self.offset: Ints = self.opens[:-1] - self.starting[self.first]
        self.branch: Ints = np.repeat(np.arange(len(sizes)), sizes)
        self.candidate: Ints = np.arange(len(self.branch)) - self.offset[self.branch]
        self.member: Flags = np.zeros((len(sizes), len(self.futures)), np.bool_)
        for at, branch in enumerate(tree.branches):
            self.member[at, list(branch.futures)] = True
        self.summing = sparse.csr_array(self.member.astype(np.int32))  # from futures to their branches
        self.chances: Floats = np.array(tree.chances)

    def __len__(self) -> int:
        return len(self.branch)

    @cached_property
    def table(self) -> TreeTable:
        parents = np.array([each.parent for each in self.tree.branches])
        return TreeTable(self.first, self.stop, parents, self.offset, self.starting)

    @cached_property
    def branch_at(self) -> Ints:
        """By future and period."""
        table = np.zeros((len(self.futures), self.candidates.width), np.int64)
        for at, members in enumerate(self.member):
            table[members, self.first[at] : self.stop[at]] = at
        return table

    @cached_property
    def safe_needs(self) -> Ints:
        """For each future, the most that is needed in any that it cannot yet be told from.

        To leave nothing unmet, a plan must cover these.
        """
        needs = self.needs.copy()
        for at, members in enumerate(self.member):
            span = slice(self.first[at], self.stop[at])
            needs[members, :, :, span] = self.needs[members, :, :, span].max(axis=0)
        return needs

    def orders_of(self, taken: Mapping[int, Ints]) -> Orders:
        """From the units and candidates, in two columns, of the first future of each leaf."""
        pairs = list[tuple[int, int]]()
        for at, branch in enumerate(self.tree.branches):
            units, tours = taken[branch.futures[0]].T
            own = self.branch_at[branch.futures[0], self.candidates.start[tours]] == at
            pairs += zip((self.offset[at] + tours[own]).tolist(), units[own].tolist(), strict=True)
        return Orders.of(pairs)

    def taken_in(self, orders: Orders, future: int) -> Ints:
        """A future's units and candidates, in two columns and in order of start."""
        own = self.member[self.branch[orders.options], future]
        return np.column_stack([orders.units[own], self.candidate[orders.options[own]]])

    def by_branch(self, orders: Orders) -> list[list[Tour]]:
        tours: list[list[Tour]] = [[] for _ in self.tree.branches]
        for option, unit in orders.pairs():
            tours[self.branch[option]].append(self.candidates.tour(unit, int(self.candidate[option])))
        return tours

    def cover(self, options: Ints) -> Ints:
        """By future, row and period, the units that these options give."""
        candidates, tours = self.candidates, self.candidate[options]
        (_, _, rows, width), places = self.needs.shape, (self.branch[options], candidates.row[tours])
        steps = np.zeros((len(self.first), rows, width + 1), np.int32)
        np.add.at(steps, (*places, candidates.cover_from[tours]), 1)
        np.add.at(steps, (*places, candidates.cover_to[tours]), -1)
        by_future = (self.summing.T @ steps.reshape(len(steps), -1)).reshape(-1, rows, width + 1)
        return np.asarray(by_future.cumsum(axis=2, dtype=np.int32)[:, :, :-1])

    def unmet(self, cover: Ints) -> Ints:
        """By future, in each level and those before it."""
        return np.asarray(np.maximum(self.needs - cover[:, None], 0).sum(axis=(2, 3)))

    def rank(self, orders: Orders) -> Rank:
        return self.rank_by(self.cover(orders.options))

    def rank_by(self, cover: Ints) -> Rank:
        return rank_of(self.unmet(cover), self.futures.chances, self.risk)

    def summed(self, table: Floats | Flags) -> Floats:
        """By option, the sum over the cells that it covers in its futures, in a table like a cover."""
        futures, rows, width = table.shape
        before = np.zeros((len(self.first), rows, width + 1))
        np.cumsum(
            (self.summing @ table.reshape(futures, -1)).reshape(-1, rows, width), 2, out=before[:, :, 1:]
        )
        return np.asarray(before.take(self._cover_ends[1]) - before.take(self._cover_ends[0]))

    @cached_property
    def _cover_ends(self) -> Ints:
        candidates, (_, _, rows, width) = self.candidates, self.needs.shape
        opening = (self.branch * rows + np.maximum(candidates.row[self.candidate], 0)) * (width + 1)
        return np.asarray(opening + np.array([candidates.cover_from, candidates.cover_to])[:, self.candidate])

    def busiest_units(self, orders: Orders, count: int) -> Ints:
        """So many: those that must serve, those with most to do in the orders, then the least restricted."""
        candidates = self.candidates
        counted = np.flatnonzero(self.candidates.counted)
        size = len(candidates.units)
        chances = self.chances[self.branch[orders.options]]
        merits = (
            candidates.may.mean(axis=1)[candidates.kind],
            *(np.bincount(orders.units, each, size) for each in (None, chances)),
        )
        by_merit = counted[np.lexsort([-each[counted] for each in merits])]
        return np.union1d(
            np.flatnonzero(~candidates.counted), by_merit[: max(0, count - len(candidates.in_use))]
        )

    def units_in(self, orders: Orders) -> int:
        """Those that serve in any future, with any that are pinned."""
        candidates = self.candidates
        return len(candidates.in_use) + int(candidates.counted[np.unique(orders.units)].sum())
