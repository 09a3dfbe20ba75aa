"""Exact methods beside the search, where they are quick."""

from __future__ import annotations

import math
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from itertools import cycle
from typing import Self

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import PAUSE_SECONDS, thread_pool
from dsua_opt.exact.costs.set_partition import RosterPool
from dsua_opt.exact.costs.summed_cost import SummedCost
from dsua_opt.exact.pairs.column_generation import Prover
from dsua_opt.model import Plan
from dsua_opt.model.arrays import ends_first

from ..inputs.request import Request
from .date_proofs import DateProofs, Job
from .proof_stage import Finding, cost_job, meets_bound, of_prover, summed_costs
from .work import Work

POOL_CHILDREN = 24  # new plans that are worth another look at the pool
UNTIMED_POOL_CHILDREN, UNTIMED_POOL_SLOTS = 128, 500
POOL_COUNTS = 4  # unit counts at each look


class Assistant:
    """Proofs for the user's costs, the polish of pairs and dwell, and the pool of rosters; or programs on any
    dates.

    They take turns on a thread of their own. With one worker they run between batches. So they do with no
    time limit, since the result must then repeat, and only on small problems.
    """

    def __init__(self, work: Work, request: Request, clock: Clock) -> None:
        self._work, self._clock, self._aside = work, clock, clock.part(shares.Assisting.IN_ALL)
        self._thread, self._pending = thread_pool(1), list[Future[None]]()
        self._found = deque[Finding]()
        problem, scorer = work.problem, request.scorer
        wanted = request.assisted and request.generations != 0 and not work.complete
        self._on_any_dates = wanted and work.bounds.on_any_dates
        wanted &= not self._on_any_dates
        self._costs = summed_costs(problem, scorer) if wanted else []
        pooling = clock.timed or len(problem.tours.slot_tours) <= UNTIMED_POOL_SLOTS
        self._turns = cycle([_Pooling(work, cost) for cost in self._costs] if pooling else [])
        has_time = clock.timed and clock.remaining > shares.Assisting.POLISH_SECONDS
        polishing = wanted and request.method == "search" and has_time
        holds = (
            scorer.pairs
            and not (problem.rules or problem.limits_tell_units_apart)
            and problem.current is None
        )
        after = shares.Assisting.POLISH_AFTER * clock.remaining if polishing and holds else math.inf
        self._polish_due = clock.elapsed + after

    def __enter__(self) -> Self:
        provable = [cost for cost in self._costs if cost.is_provable]
        for at, cost in enumerate(provable):
            self._start(cost_job(self._work, cost), shares.Assisting.COSTS / (len(provable) - at))
        if self._on_any_dates:
            self._start_on_any_dates()
        return self

    def _start_on_any_dates(self) -> None:
        work, scorer = self._work, self._work.archive.scorer
        assert work.space is not None
        fewest = min(plan.units for plan in work.seeds if plan.problem.unmet <= work.space.least_unmet)
        most = min(work.max_units, len(work.space.candidates.units))
        proofs = DateProofs(work.space, scorer, range(fewest, max(most, fewest) + 1))
        if scorer.pairs:
            self._start_all(proofs.fewest_pairs, shares.AnyDates.FEWEST_PAIRS)
        jobs = proofs.jobs(self._clock)
        for at, job in enumerate(jobs.values()):
            self._start_all(job, shares.AnyDates.PROGRAMS / (len(jobs) - at))

    def wait(self) -> None:
        """Let the jobs in hand run their time."""
        while wait(self._pending, PAUSE_SECONDS).not_done:
            self._clock.tick()

    def __exit__(self, failure: object, *_: object) -> None:
        self._aside.cancel()
        self._thread.shutdown()
        if failure is None:
            self._take_finished()

    def polish_if_due(self, fewest: Callable[[], Sequence[Plan]]) -> None:
        """`fewest` gives the best plans so far with the fewest units."""
        if self._clock.elapsed > self._polish_due and not self._pending:
            prover, self._polish_due = Prover(self._work.problem, list(fewest()), self._work.bounds), math.inf
            self._start(lambda clock: of_prover(prover.polish(clock)), shares.Assisting.POLISH)

    def check_in(self, children: deque[Plan]) -> None:
        """Between two batches, take what has been found, and start what is due."""
        self._take_finished()
        subfronts = self._work.archive.subfronts
        self.polish_if_due(lambda: subfronts[min(subfronts)].plans)
        if self._pending or self._aside.expired:
            return
        if len(children) >= (POOL_CHILDREN if self._clock.timed else UNTIMED_POOL_CHILDREN):
            pooling = next(self._turns, None)
            if pooling and pooling.due <= self._clock.elapsed:
                if job := pooling.job(list(children)):
                    self._start(job, shares.Assisting.POOL)
                children.clear()

    def _start(self, job: Callable[[Clock], Finding], share: float) -> None:
        self._start_all(lambda clock: iter([job(clock)]), share)

    def _start_all(self, job: Job, share: float) -> None:
        """Each of its findings can be taken as soon as it is made."""

        def run(share: float) -> None:
            for finding in job(self._aside.part(share)):
                self._found.append(finding)

        if self._clock.timed and self._clock.threads > 1:
            self._pending.append(self._thread.submit(run, share))
        else:
            run(share * shares.Assisting.ON_ONE_THREAD)
            self._take_finished()

    def _take_finished(self) -> None:
        while self._pending and self._pending[0].done():
            self._pending.pop(0).result()
        while self._found:
            self._found.popleft().apply(self._work)


class _Pooling:
    """One cost's pool of rosters, and the unit counts that it visits."""

    def __init__(self, work: Work, cost: SummedCost) -> None:
        self._work, self._cost, self._pool = work, cost, RosterPool(cost)
        self.due = 0.0
        self._counts = cycle(ends_first(range(work.problem.fewest_units, work.max_units + 1)))

    def job(self, children: list[Plan]) -> Callable[[Clock], Finding] | None:
        """Add the children's rosters, and look for a better end of the front at a few unit counts."""
        if self._pool.kinds is not self._cost.evaluator.kind:  # units that seemed alike are not
            self._pool = RosterPool(self._cost)
        pool, plans = self._pool, list(dict.fromkeys(self._open_ends()))

        def job(clock: Clock) -> Finding:
            began = clock.elapsed
            pool.add(children, clock)
            better = [found for plan in plans if not clock.expired and (found := pool.best(plan, clock))]
            if clock.timed and not better:
                self.due = clock.elapsed + shares.Assisting.POOL_PAUSE * (clock.elapsed - began)
            return Finding(better)

        return job if plans else None

    def _open_ends(self) -> Iterator[Plan]:
        """The best plan in the cost, and the best at some unit counts, unless they meet their bounds."""
        archive, name = self._work.archive, self._cost.measure.name
        at = list(archive.scorer.directions).index(name)
        ends = {
            units: subfront.plans[subfront.costs[:, at].argmin()]
            for units, subfront in sorted(archive.subfronts.items())
        }
        best = min(ends, key=lambda units: archive.scorer.costs(ends[units])[at])
        others = [next(self._counts) for _ in range(POOL_COUNTS)] if archive.scorer.units else []
        for units in (best, *(each for each in others if each < best and each in ends)):
            if not meets_bound(self._work, name, units, archive.scorer.costs(ends[units])[at]):
                yield ends[units]
