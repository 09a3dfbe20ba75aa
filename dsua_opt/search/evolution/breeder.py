"""Variation: each child is one operator's work on one parent, with a seed of its own.

The archive changes only between batches, and in the order of the parents, so the result does not
depend on the number of threads.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import in_threads
from dsua_opt.model import OperatorStats, Plan
from dsua_opt.plugins.loading import Operator, name_of

from ..archive import Archive, ranges
from ..neighbourhoods.date_space import DateSpace
from ..neighbourhoods.operator import children_of, moves_dates
from ..neighbourhoods.scales import scales_of
from ..neighbourhoods.weights import SearchState, Weights
from ..profile import OTHER_SHARE, Profile

FROM_ARCHIVE = 0.8  # the share of parents that the archive replaces with its best for the weights
AT_FEWEST = 0.2  # of those, the share with the fewest units: the plans that planners defend
ASIDE = 0.1  # the same share where the units are not an objective
OFF_THE_FRONT = 0.2  # the share that is drawn from all unit counts, and not only those of the front
GOLDEN = 0.6180339887498949  # steps of this size visit the unit counts more evenly than random ones
DATES_SHARE = 6.0  # of an operator that moves dates, where the profile gives it none
SMALLEST_BATCH = 4
RECENT_PLANS, RECENT_CELLS = 400, 5_000_000  # children kept for others to use, and times their tours


class _Task(NamedTuple):
    operator: Operator
    parent: Plan
    aim: Weights
    seed: int


class Breeder:
    """Makes children, feeds the archive, and keeps statistics on the operators.

    `recent` has the latest children, good or bad, and `between_batches` is called while the archive rests.
    """

    def __init__(
        self,
        archive: Archive,
        seeds: Sequence[Plan],
        operators: Sequence[Operator],
        profile: Profile,
        clock: Clock,
        space: DateSpace | None = None,
    ) -> None:
        self.archive, self._clock, self._operators = archive, clock, operators
        problem, scorer = seeds[0].problem, archive.scorer
        self._evaluator, self._turn = scorer.evaluator(problem), 0.0
        dates_move = space is not None and not space.candidates.fixed_dates
        counts = range(min(archive.subfronts) if dates_move else problem.fewest_units, archive.max_units + 1)
        self._search = SearchState(
            scorer,
            scales_of(scorer, seeds),
            profile,
            counts,
            archive.subfronts,
            give_up=clock.has_expired,
            space=space,
        )
        usual = [DATES_SHARE if moves_dates(each) else OTHER_SHARE for each in operators]
        shares = np.array(
            [
                profile.shares.get(name_of(each)) or share
                for each, share in zip(operators, usual, strict=True)
            ],
            float,
        )
        self._shares = shares / shares.sum()
        self.recent: deque[Plan] = deque(
            maxlen=0 if dates_move else min(RECENT_PLANS, RECENT_CELLS // len(problem.tours))
        )
        self.between_batches: Callable[[], None] = lambda: None
        self.stats = {name_of(each): OperatorStats(0, 0, 0.0) for each in operators}

    def search(self) -> tuple[SearchState, int]:
        """What the weights share as the archive stands, and how many plans its front has."""
        self._evaluator.refresh()
        low, high = ranges(np.vstack([subfront.costs for subfront in self.archive.subfronts.values()]))
        leaders = self.archive.leading_units()
        spreads = np.where(high > low, high - low, np.abs(high))
        return replace(self._search, leading_counts=sorted(set(leaders)), spreads=spreads), len(leaders)

    def breed(self, parents: Sequence[Plan], rng: np.random.Generator) -> list[Plan]:
        """A child for each parent.

        A batch is no larger than the front, since children of one plan cannot build on each other.
        """
        children: list[Plan] = []
        while len(children) < len(parents):
            search, front_size = self.search()
            batch = parents[len(children) :][: max(SMALLEST_BATCH, front_size)]
            children += self._raise([self._task(parent, search, rng) for parent in batch])
            self.between_batches()
            self._clock.tick()
        return children

    def _raise(self, tasks: list[_Task]) -> list[Plan]:
        order = sorted(range(len(tasks)), key=lambda at: not getattr(tasks[at].operator, "slow", False))
        results = dict(
            zip(order, in_threads(self._work, [tasks[at] for at in order], self._clock.threads), strict=True)
        )
        children = []
        for at, task in enumerate(tasks):
            plans, seconds = results[at]
            if plans:
                self.recent.append(plans[0])
                improved = sum(self.archive.add(plan) for plan in plans) > 0
                calls, improvements, total = self.stats[name := name_of(task.operator)]
                self.stats[name] = OperatorStats(calls + 1, improvements + improved, total + seconds)
            children.append(plans[0] if plans and plans[0].units <= self.archive.max_units else task.parent)
        return children

    def _task(self, parent: Plan, search: SearchState, rng: np.random.Generator) -> _Task:
        operator = self._operators[rng.choice(len(self._operators), p=self._shares)]
        aim = search.draw_weights(rng)
        if rng.random() < FROM_ARCHIVE:
            parent = aim.best(self._next_count(search, rng))
        return _Task(operator, parent, aim, int(rng.integers(1 << 63)))

    def _next_count(self, search: SearchState, rng: np.random.Generator) -> int:
        self._turn = (self._turn + GOLDEN) % 1
        at_fewest = AT_FEWEST if search.scorer.units else ASIDE
        if self._turn < at_fewest:
            return min(search.subfronts)
        counts = sorted(search.subfronts) if rng.random() < OFF_THE_FRONT else search.leading_counts
        return counts[int((self._turn - at_fewest) / (1 - at_fewest) * len(counts))]

    def _work(self, task: _Task) -> tuple[list[Plan], float]:
        if self._clock.expired:
            return [], 0.0
        began = self._clock.elapsed
        plans = children_of(task.operator, task.parent, np.random.default_rng(task.seed), task.aim)
        return plans, self._clock.elapsed - began
