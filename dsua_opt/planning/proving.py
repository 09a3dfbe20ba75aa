"""The fourth stage of a solve: bounds, and plans that meet them."""

from __future__ import annotations

import math
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from typing import NamedTuple, Self

from ..exact.cost_proof import CostProof, SummedCost
from ..exact.proofs import Prover
from ..exact.rests import prove_rests
from ..exact.tour_costs import prove_tours
from ..model.bounds import Bounds, objective_gap
from ..model.errors import InputError
from ..model.plan import Plan
from ..model.problem import Problem
from ..search.clock import Clock
from ..search.scoring import LINEAR_TOTALS, Scorer, cost_of
from .request import EXACT_SECONDS, Request
from .work import Work

ASIDE_SHARE = 0.9  # of the search's time, by which all that runs beside it must end
COSTS_SHARE = 0.7  # of that, for the user's costs
POLISH_AFTER, POLISH_SHARE, POLISH_SECONDS = 0.25, 0.8, 3  # the last is the least time worth starting in
EVERY_PLAN = "Every plan of these tours was tried."


class Finding(NamedTuple):
    """Plans from an exact method, and how it tightens any bounds."""

    plans: list[Plan]
    tighten: Callable[[Bounds], Bounds]


def provable_costs(problem: Problem, scorer: Scorer) -> list[SummedCost]:
    """The objectives that are sums or means over tours or rests, and have no bounds of their own."""
    pricing = scorer.pricing(problem)
    return [
        SummedCost(pricing, at)
        for at, measure in enumerate(pricing.measures)
        if measure.per != "unit" and measure.total in LINEAR_TOTALS and not measure.same_as
    ]


def refuse_what_cannot_be_proven(problem: Problem, request: Request) -> None:
    if request.method != "exact" or problem.pool.interchangeable or provable_costs(problem, request.scorer):
        return
    raise InputError(
        "the exact method holds only for interchangeable units, and here types, locks or the fleet "
        "tell units apart; use the search, which gives bounds too."
    )


def prove_front(work: Work, request: Request, clock: Clock) -> None:
    """The exact method: each provable cost that is still open, and then pairs and dwell."""
    scorer, clock = request.scorer, clock if clock.timed else clock.part(most=EXACT_SECONDS)
    costs = [] if is_settled(work) else provable_costs(work.problem, scorer)
    usual = work.problem.pool.interchangeable and bool(
        scorer.pairs or scorer.dwell or not scorer.besides_units
    )
    for at, cost in enumerate(costs):
        clock.tell(f"Proving the best {cost.measure.name}")
        _take(work, _cost_job(work, cost)(clock.part(1 / (len(costs) + usual - at))))
    if usual:
        prover = Prover(work.problem, work.archive.plans(), work.bounds)
        prover.run(clock)
        _take(work, _of_prover(prover))
        work.seeds += [plan for plan in work.archive.plans() if work.bounds.gap(plan).proven]


def is_settled(work: Work) -> bool:
    """Whether the bounds show that no plan could add to the front."""
    scorer, shelves = work.archive.scorer, work.archive.shelves
    if work.complete:
        return True
    if min(shelves) > work.bounds.units or len(scorer.besides_units) > 1:
        return False
    for objective in scorer.besides_units:
        if (bounds := work.bounds.objectives.get(objective.name)) is None:
            return False
        at = scorer.objectives.index(objective)
        for units, bound in bounds.items():
            most = units if scorer.units or units == work.bounds.units else work.max_units
            best = min(shelf.costs[:, at].min() for count, shelf in shelves.items() if count <= most)
            if best > cost_of(objective, bound) and objective_gap(best, cost_of(objective, bound)).gap != 0:
                return False
    return True


def bounds_of(work: Work) -> Bounds:
    """The bounds to report. Where every plan was tried, they are the best values themselves.

    A replan chooses among several sets of tours, so a bound on its changes or costs in one would mislead.
    """
    bounds, scorer = work.bounds, work.archive.scorer
    if work.complete:
        best: dict[str, dict[int, float]] = {each.name: {} for each in scorer.besides_units}
        for units, shelf in work.archive.shelves.items():
            for at, objective in enumerate(scorer.objectives):
                value = scorer.scores(shelf.plans[shelf.costs[:, at].argmin()])[objective.name]
                if objective.name in best and value is not None:
                    best[objective.name][units] = value
        bounds = replace(bounds, units=min(work.archive.shelves), objectives=best, notes=(EVERY_PLAN,))
    return bounds if work.problem.current is None else replace(bounds, objectives={})


class Assistant:
    """Exact methods beside the search, one at a time on a thread of their own.

    With no time limit the result must repeat, so those on the user's costs run first, and no others.
    """

    def __init__(self, work: Work, request: Request, clock: Clock) -> None:
        self._work, self._clock, self._aside = work, clock, clock.part(ASIDE_SHARE)
        self._thread, self._pending = ThreadPoolExecutor(1), list[Future[Finding]]()
        wanted = request.assisted and request.generations != 0 and not work.complete
        self._costs = provable_costs(work.problem, request.scorer) if wanted else []
        polishing = wanted and request.method == "search" and clock.timed and clock.remaining > POLISH_SECONDS
        holds = request.scorer.pairs and work.problem.pool.interchangeable and not work.problem.rules
        self._polish_due = clock.elapsed + POLISH_AFTER * clock.remaining if polishing and holds else math.inf

    def __enter__(self) -> Self:
        for at, cost in enumerate(self._costs):
            job = _cost_job(self._work, cost)
            if self._clock.timed:
                self._start(job, COSTS_SHARE / (len(self._costs) - at))
            else:
                _take(self._work, job(self._clock))
        return self

    def __exit__(self, failure: object, *_: object) -> None:
        self._aside.cancel()
        self._thread.shutdown()
        if failure is None:
            self._take_finished()

    def check_in(self) -> None:
        """Between generations: take what has been found, and start what is due."""
        self._take_finished()
        if self._clock.elapsed > self._polish_due and not self._pending:
            shelves, self._polish_due = self._work.archive.shelves, math.inf
            prover = Prover(self._work.problem, list(shelves[min(shelves)].plans), self._work.bounds)
            self._start(lambda clock: _of_prover(prover.polish(clock)), POLISH_SHARE)

    def _start(self, job: Callable[[Clock], Finding], share: float) -> None:
        self._pending.append(self._thread.submit(lambda: job(self._aside.part(share))))

    def _take_finished(self) -> None:
        while self._pending and self._pending[0].done():
            _take(self._work, self._pending.pop(0).result())


def _take(work: Work, finding: Finding) -> None:
    work.bounds = finding.tighten(work.bounds)
    work.take(finding.plans)


def _of_prover(prover: Prover) -> Finding:
    return Finding(prover.plans, lambda bounds: replace(prover.bounds, objectives=bounds.objectives))


def _cost_job(work: Work, cost: SummedCost) -> Callable[[Clock], Finding]:
    """The proof for one cost, from the archive as it stands now."""
    counts, shelves = range(work.problem.fewest_units, work.max_units + 1), work.archive.shelves
    known = [shelves[units].plans[0] for units in (min(shelves), max(shelves))]

    def job(clock: Clock) -> Finding:
        if cost.measure.per == "tour":
            proof = prove_tours(cost, counts, clock)
        else:
            proof = prove_rests(cost, counts, known, clock)
        return Finding(proof.plans, partial(_with_cost_bounds, cost, proof))

    return job


def _with_cost_bounds(cost: SummedCost, proof: CostProof, bounds: Bounds) -> Bounds:
    if not proof.bounds:
        return bounds
    earlier, tighter = bounds.objectives.get(cost.measure.name, {}), max if cost.sign > 0 else min
    merged = {units: tighter(bound, earlier.get(units, bound)) for units, bound in proof.bounds.items()}
    return replace(bounds, objectives=bounds.objectives | {cost.measure.name: merged})
