"""Variation: each child is one operator's work on one parent, with a seed of its own.

The archive changes only between broods, and in the order of the parents, so the result does not
depend on the number of threads.
"""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import NamedTuple, TypeVar

import numpy as np

from ..model.arrays import Floats
from ..model.front import OperatorStats
from ..model.plan import Plan
from .aim import Aim, AimedOperator, Term, draw_weights, term_of, worth
from .archive import Archive, ranges
from .clock import Clock
from .plugins import Operator, name_of, vary
from .profile import OTHER_SHARE, Profile

Item = TypeVar("Item")
Result = TypeVar("Result")

FROM_ARCHIVE = 0.8  # the share of parents that the archive replaces with its best for the aim
AT_FEWEST = 0.2  # of those, the share with the fewest units: the plans that planners defend
GOLDEN = 0.6180339887498949  # steps of this size visit the unit counts more evenly than random ones


def cores() -> int:
    """The cores that this process may use."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def in_threads(function: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """`map`, on several threads."""
    if workers == 1:
        return [function(item) for item in items]
    with ThreadPoolExecutor(workers) as pool:
        return list(pool.map(function, items))


class _Task(NamedTuple):
    operator: Operator
    parent: Plan
    aim: Aim
    seed: int


class Breeder:
    """Makes children, feeds the archive, and keeps statistics on the operators."""

    def __init__(
        self, archive: Archive, operators: Sequence[Operator], profile: Profile, clock: Clock, workers: int
    ) -> None:
        self.archive, self._profile, self._clock, self._workers = archive, profile, clock, workers
        self._objectives = archive.scorer.objectives
        self._terms = [term_of(objective) for objective in self._objectives]
        self._operators, self._turn = operators, 0.0
        shares = np.array([profile.shares.get(name_of(each)) or OTHER_SHARE for each in operators], float)
        self._shares = shares / shares.sum()
        self.stats = {name_of(each): OperatorStats(0, 0, 0.0) for each in operators}

    def breed(self, parents: Sequence[Plan], rng: np.random.Generator) -> list[Plan]:
        """A child for each parent."""
        low, high = ranges(np.vstack([shelf.costs for shelf in self.archive.shelves.values()]))
        spreads = np.where(high > low, high - low, np.abs(high))
        tasks = [self._task(parent, spreads, rng) for parent in parents]
        order = sorted(range(len(tasks)), key=lambda at: not getattr(tasks[at].operator, "slow", False))
        results = dict(
            zip(order, in_threads(self._work, [tasks[at] for at in order], self._workers), strict=True)
        )
        children = []
        for at, task in enumerate(tasks):
            plans, seconds = results[at]
            if plans:
                improved = sum(self.archive.add(plan) for plan in plans) > 0
                calls, improvements, total = self.stats[name := name_of(task.operator)]
                self.stats[name] = OperatorStats(calls + 1, improvements + improved, total + seconds)
            children.append(plans[0] if plans and plans[0].units <= self.archive.max_units else task.parent)
        return children

    def _task(self, parent: Plan, spreads: Floats, rng: np.random.Generator) -> _Task:
        operator = self._operators[rng.choice(len(self._operators), p=self._shares)]
        weights, shelves = draw_weights(self._terms, rng), self.archive.shelves
        if replace := rng.random() < FROM_ARCHIVE:
            counts = sorted(shelves)
            self._turn = (self._turn + GOLDEN) % 1
            shelf = shelves[counts[max(0, int((self._turn - AT_FEWEST) / (1 - AT_FEWEST) * len(counts)))]]
            parent = shelf.plans[0]
        prices = weights * [worth(term, parent, at) for term, at in zip(self._terms, spreads, strict=True)]
        if replace:
            parent = shelf.plans[int((shelf.costs @ prices).argmin())]
        aim = Aim(
            {term: weight for term, weight in zip(self._terms, weights.tolist(), strict=True) if term},
            [
                (each, price)
                for each, price in zip(self._objectives, prices, strict=True)
                if not term_of(each)
            ],
            self._profile,
            shelves if {Term.PAIRS, Term.DWELL} <= set(self._terms) else {},
            range(parent.problem.fewest_units, self.archive.max_units + 1),
        )
        return _Task(operator, parent, aim, int(rng.integers(1 << 63)))

    def _work(self, task: _Task) -> tuple[list[Plan], float]:
        if self._clock.expired:
            return [], 0.0
        began, rng = self._clock.elapsed, np.random.default_rng(task.seed)
        if isinstance(task.operator, AimedOperator):
            plans = task.operator.improve(task.parent, rng, task.aim)
        else:
            plans = [vary(task.operator, task.parent, rng)]
        for plan in plans:
            self.archive.scorer.scores(plan)
        return plans, self._clock.elapsed - began
