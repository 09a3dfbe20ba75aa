"""When a planner can tell the futures apart."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ..arrays import Ints, groups, numbered
from ..sizes import MAX_PERIODS, whole
from .futures import Futures

NO_PARENT = -1


class Branch(NamedTuple):
    """Futures that cannot be told apart when the tours that start from `first` to before `stop` are ordered.

    That may be no period at all. Their demand first differs in the period `parting`, unless no order can
    depend on that.
    """

    futures: tuple[int, ...]
    first: int
    stop: int
    parent: int
    parting: int | None


class Tree:
    """In period t the planner knows the demand up to t + `notice`, and orders the tours of t + `lead`.

    Each of the `branches` is followed by all that grow from it.
    """

    def __init__(self, futures: Futures, notice: int = 0, lead: int = 0) -> None:
        self.futures, self.periods = futures, futures.envelope.periods
        self.notice = whole(notice, "notice", 0, MAX_PERIODS)
        self.lead = whole(lead, "lead", 0, MAX_PERIODS)
        self.branches: list[Branch] = []
        waiting = [(np.arange(len(futures)), self.periods[0], NO_PARENT)]
        while waiting:
            members, first, parent = waiting.pop()
            parting = self._parting(members)
            stop = self.periods.stop if parting is None else max(first, self._first_free_start(parting))
            self.branches.append(Branch(tuple(members.tolist()), first, stop, parent, parting))
            if parting is not None:
                seen = numbered(
                    futures.needs[at, :, :, parting - self.periods[0]].tobytes() for at in members
                )
                waiting += [(members[part], stop, len(self.branches) - 1) for part in reversed(groups(seen))]

    def _first_free_start(self, parting: int) -> int:
        return parting - self.notice + self.lead

    def _parting(self, members: Ints) -> int | None:
        needs = self.futures.needs[members]
        differing = self.periods[0] + np.flatnonzero((needs != needs[0]).any(axis=(0, 1, 2)))
        if not len(differing) or self._first_free_start(differing[0]) >= self.periods.stop:
            return None
        return int(differing[0])

    @cached_property
    def children(self) -> list[list[int]]:
        """By branch, those that grow straight from it."""
        children: list[list[int]] = [[] for _ in self.branches]
        for at, branch in enumerate(self.branches[1:], 1):
            children[branch.parent].append(at)
        return children

    @cached_property
    def leaves(self) -> list[int]:
        return [at for at, branch in enumerate(self.branches) if branch.parting is None]

    @cached_property
    def leaf_of(self) -> dict[int, int]:
        """By future, its last branch."""
        return {future: leaf for leaf in self.leaves for future in self.branches[leaf].futures}

    @cached_property
    def chances(self) -> list[float]:
        """By branch."""
        return [float(self.futures.chances[list(branch.futures)].sum()) for branch in self.branches]

    def path_to(self, branch: int) -> list[int]:
        """The branches from the root to this one."""

        def back_from(at: int) -> Iterator[int]:
            while at != NO_PARENT:
                yield at
                at = self.branches[at].parent

        return list(back_from(branch))[::-1]

    def path_of(self, future: int) -> list[int]:
        return self.path_to(self.leaf_of[future])
