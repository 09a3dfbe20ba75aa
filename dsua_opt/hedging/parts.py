"""A tree that is too large for one program, as a series of small ones from the root down."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from itertools import islice
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from dsua_opt.candidates.tree import TreeCandidates
from dsua_opt.model import Floats, Ints

FINEST = 1000  # weights are in so many parts of the whole
MOST_SAMPLED = 60
CALM_STAKE = 0.2  # of a future that leaves nothing unmet, beside an average one
TRUSTED_SHARE = 0.6  # of a sample, that must lie in a later branch for that to be settled too


class Part(NamedTuple):
    """Some `futures` are planned together, with these `weights`. Their tours in some `branches` stand."""

    futures: list[int]
    weights: list[Fraction] | None
    branches: list[int]


class Splitter:
    """`sizes` are the choices in each branch."""

    def __init__(self, options: TreeCandidates, sizes: Ints) -> None:
        self._options, self._tree, self._sizes = options, options.tree, sizes
        self.stress(np.zeros(len(options.futures)))

    def stress(self, unmet: Floats) -> None:
        """Futures are sampled the more, the more that they must leave unmet."""
        chances = self._options.futures.chances
        self._stakes: Floats = chances * (unmet + (CALM_STAKE * (chances @ unmet) or 1))
        self._typical: dict[int, list[int]] = {}

    def one_by_one(self, order: Sequence[int]) -> Iterator[Part]:
        """Each future is planned as if it were certain, around the tours that it shares with earlier ones."""
        settled = set[int]()
        for future in order:
            if branches := [each for each in self._tree.path_of(future) if each not in settled]:
                settled.update(branches)
                yield Part([future], None, branches)

    def from_the_root(self, most: float, hardest_first: Sequence[int] | None) -> Iterator[tuple[Part, int]]:
        """Each part, with its open choices. A branch is planned for as many futures as have at `most` so
        many.

        Those are its hardest or, with no such order, ones that stand for the rest and take their weights.
        """
        tree, waiting = self._tree, [0]
        while waiting:
            top = waiting.pop()
            members = tree.branches[top].futures
            order = (
                self._most_typical(top)
                if hardest_first is None
                else filter(set(members).__contains__, hardest_first)
            )
            sample, size = self._sample(top, list(order), most)
            held = self._options.member[:, sample].sum(axis=1)
            branches = [top]
            growing = [top]
            while growing:
                for child in tree.children[growing.pop()]:
                    is_whole = held[child] == len(tree.branches[child].futures)
                    if is_whole or held[child] >= TRUSTED_SHARE * len(sample):
                        branches.append(child)
                        growing.append(child)
                    else:
                        waiting.append(child)
            is_exact = hardest_first is not None or len(sample) == len(members)
            yield Part(sample, None if is_exact else self._standing_for(sample, members), branches), size

    def neighbours(self, most: float) -> list[list[int]]:
        """All the futures, in groups of whole branches that have at `most` so many choices."""
        tree, groups, held = self._tree, list[list[int]](), set[int]()
        waiting = [0]
        while waiting:
            branch = tree.branches[top := waiting.pop()]
            own = set(np.flatnonzero(self._options.member[:, branch.futures].any(axis=1)).tolist())
            if tree.children[top] and self._sizes[list(own)].sum() > most:
                waiting += tree.children[top]
            elif groups and self._sizes[list(held | own)].sum() <= most:
                groups[-1], held = [*groups[-1], *branch.futures], held | own
            else:
                groups, held = [*groups, list(branch.futures)], own
        return groups

    def _sample(self, top: int, order: list[int], most: float) -> tuple[list[int], int]:
        held, size = set(self._tree.path_to(top)[:-1]), 0
        for count, future in enumerate(order):
            new = [each for each in self._tree.path_of(future) if each not in held]
            if count and new and size + self._sizes[new].sum() > most:
                return order[:count], size
            held.update(new)
            size += int(self._sizes[new].sum())
        return order, size

    @cached_property
    def _distances(self) -> Floats:
        """Between futures, in unit-periods of demand."""
        needs = self._options.needs.reshape(len(self._options.needs), -1)
        differing = needs[:, (needs != needs[0]).any(axis=0)]
        return np.asarray(cdist(differing, differing, "cityblock"))

    def _most_typical(self, branch: int) -> list[int]:
        if branch not in self._typical:
            members = np.array(self._tree.branches[branch].futures)
            chosen = _forward_selection(self._distances[np.ix_(members, members)], self._stakes[members])
            self._typical[branch] = members[list(islice(chosen, MOST_SAMPLED))].tolist()
        return self._typical[branch]

    def _standing_for(self, sample: list[int], members: Sequence[int]) -> list[Fraction]:
        nearest = self._distances[np.ix_(members, sample)].argmin(axis=1)
        chances = np.bincount(nearest, self._options.futures.chances[list(members)], len(sample))
        return [Fraction(int(each)) for each in np.ceil(FINEST * chances / (chances.sum() or 1))]


def _forward_selection(distances: Floats, chances: Floats) -> Iterator[int]:
    """Each next future most lowers the mean distance from a future to the nearest that is chosen."""
    nearest, is_left = np.full(len(chances), np.inf), np.ones(len(chances), np.bool_)
    for _ in chances:
        best = int(np.where(is_left, np.minimum(distances, nearest) @ chances, np.inf).argmin())
        nearest, is_left[best] = np.minimum(nearest, distances[best]), False
        yield best
