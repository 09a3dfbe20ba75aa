"""The work on one set of tours: a first plan, seeds, the search, and proofs."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from typing import TYPE_CHECKING

import numpy as np

from ..exact.bounds import quick_bounds
from ..exact.proofs import Prover
from ..model.demand import counted
from ..model.errors import InputError
from ..model.front import PAPER_METHODS, OperatorStats
from ..model.plan import Plan
from ..model.problem import Problem
from ..model.shortfall import NoPlanError
from ..search.aim import Term
from ..search.archive import Archive, sensible
from ..search.breeding import Breeder
from ..search.clock import Clock
from ..search.seeds import dealt_plans, paper_plans, sweep_plans
from ..search.staffing import PATIENCE, mend, shrink
from .request import EXACT_SECONDS, Request
from .shortage import busiest_words, first_plan

if TYPE_CHECKING:
    from ..search.evolution import PlanProblem

ARCHIVE_CELLS = 60_000_000  # plans times tours
SEED_CELLS = 25_000_000  # unit counts times tours
STALL = 40  # generations without progress that end a search for which no limit was given


def default_max_units(problem: Problem, fewest: int) -> int:
    """The whole fleet or, without one, 12% above the fewest: at least 5 more units and at most 100."""
    return len(problem.pool) if problem.fleet else fewest + min(100, max(5, math.ceil(0.12 * fewest)))


class Exploration:
    """After `run`, `plans` are the candidates for the front, and it must match or beat each of `seeds`.

    `known` are plans to start from, and `drafts` assignments that may leave some tours open.
    """

    def __init__(
        self,
        problem: Problem,
        request: Request,
        known: Sequence[Plan] = (),
        drafts: Sequence[np.ndarray] = (),
    ) -> None:
        self.problem, self._request, self._drafts = problem, request, drafts
        self.seeds, self.plans, self.notes = list(known), list[Plan](), list[str]()
        self.baselines: dict[str, Plan] = {}
        self.stats: dict[str, OperatorStats] = {}
        self.generations = self.max_units = 0

    def run(self, clock: Clock) -> None:
        request = self._request
        if request.method == "exact" and not self.problem.pool.interchangeable:
            raise InputError(
                "the exact method holds only for interchangeable units, and here types, locks or the fleet "
                "tell units apart; use the search, which gives bounds too."
            )
        self._seed(clock)
        if request.method in PAPER_METHODS:
            self._keep_only(request.method)
            return
        searching = (
            clock.part(0.25, most=20 + len(self.problem.tours) / 200) if request.method == "exact" else clock
        )
        self._search(self.pymoo_problem(searching), searching)
        if request.method == "exact":
            self._prove(clock if clock.timed else clock.part(most=EXACT_SECONDS))

    def _seed(self, clock: Clock) -> None:
        """Find the fewest units, settle the unit limit, and build the paper's plans."""
        request, problem, rng = self._request, self.problem, np.random.default_rng(self._request.seed)
        limit = request.max_units
        if limit is not None and limit < problem.fewest_units <= len(problem.pool):
            raise NoPlanError(
                f"a limit of {counted(limit, 'unit')} is too low: {problem.origin} need at least "
                f"{problem.fewest_units:,}, because {busiest_words(problem)}."
            )
        clock.tell("Building seed plans")
        given_plans = [*self.seeds, *(Plan(problem, draft) for draft in self._drafts if draft.min() >= 0)]
        first = next((plan for plan in given_plans if plan.feasible), None) or first_plan(problem, clock, rng)
        if first.problem is not problem:
            self.notes.append(f"The fleet cannot staff {problem.origin}, so some starts were moved.")
            problem, self._drafts = first.problem, ()
            self.problem = problem
        mended = (
            mend(problem, draft, len(problem.pool), clock.part(0.1), rng, PATIENCE) for draft in self._drafts
        )
        self.seeds += [Plan(problem, each) for each in mended if each.min() >= 0]
        given = [plan.units for plan in self.seeds]
        self.baselines = paper_plans(problem, clock.part(0.25), request.threads, request.method)
        fewest = min([first, *self.seeds, *self.baselines.values()], key=lambda plan: plan.units)
        if request.method not in PAPER_METHODS:
            pressing = request.terms == [Term.UNITS] or (limit is not None and fewest.units > limit)
            fewest = shrink(
                fewest,
                clock.part(0.9 if pressing else 0.3),
                rng,
                math.inf if pressing and clock.timed else PATIENCE,
            )
            if limit is not None and fewest.units > limit:
                raise NoPlanError(
                    f"no plan within {counted(limit, 'unit')} was found in the time, though none is "
                    "proven impossible. "
                    f"The fewest found is {fewest.units:,}, and the bound is {problem.fewest_units:,}."
                )
        self.seeds += [fewest, *self.baselines.values()]
        if limit is None and request.extra_units is not None:
            limit = fewest.units + request.extra_units
        limit = limit or max([default_max_units(problem, fewest.units), *given])
        self.max_units = min(limit, len(problem.pool), len(problem.tours))
        self.bounds = quick_bounds(
            problem, range(problem.fewest_units, max(self.max_units, *(p.units for p in self.seeds)) + 1)
        )
        self.seeds = [plan for plan in self.seeds if plan.units <= self.max_units]
        for name in ("first-fit", "ffl"):
            if name not in self.baselines:
                self.notes.append(
                    f"There is no plan by {name}: it leaves tours with no unit from this fleet."
                )
            elif f"{name}-swap" not in self.baselines:
                self.notes.append(f"There is no plan by {name}-swap: its share of the time ran out.")

    def _keep_only(self, method: str) -> None:
        plan, limit = self.baselines.get(method), self._request.max_units
        if plan is None:
            raise NoPlanError(
                f"{method} leaves tours with no unit from this fleet, but the search can staff them."
            )
        if limit is not None and plan.units > limit:
            raise NoPlanError(
                f"{method} needs {plan.units:,} units, above the limit of {limit:,}; the search may "
                "need fewer."
            )
        self.plans, self.seeds, self.max_units = [plan], [], max(self.max_units, plan.units)

    def pymoo_problem(self, clock: Clock) -> PlanProblem:
        """The search's problem, with an archive that holds every seed."""
        from ..search.evolution import PlanProblem

        if not self.max_units:
            self._seed(clock)
        request, problem, size = self._request, self.problem, len(self.problem.tours)
        counts = range(min(plan.units for plan in self.seeds), self.max_units + 1)
        if request.terms == [Term.UNITS]:
            counts = counts[:1]
        if (step := len(counts) * size // SEED_CELLS + 1) > 1:
            self.notes.append(
                f"With so many tours and unit counts, the front is sure to have only one count in {step}."
            )
        counts = counts[::step]
        self.seeds += sweep_plans(problem, counts, request.tuning.ordering, clock.part(0.4), request.threads)
        archive = Archive(
            request.scorer, self.max_units, max(3, min(200, ARCHIVE_CELLS // (size * len(counts))))
        )
        for plan in (*self.seeds, *dealt_plans(problem, counts, clock.part(0.3), request.threads)):
            archive.add(plan)
        self._breeder = Breeder(archive, request.variation, request.tuning, clock, request.threads)
        return PlanProblem(self._breeder)

    def _search(self, problem: PlanProblem, clock: Clock) -> None:
        """Evolve. Partway through, the exact method may start on the fewest units, on a thread of its own."""
        from ..search.evolution import evolve

        request, archive = self._request, self._breeder.archive
        may_stall = request.generations is None and (request.time_limit is None or request.method == "exact")
        settled = request.terms == [Term.UNITS] and min(archive.shelves) == self.problem.fewest_units
        due, polishing = self._polish_due(clock), None
        with ThreadPoolExecutor(1) as background:
            aside = clock.part(0.9)
            try:
                steps = evolve(problem, request.algorithm, request.seed, STALL if may_stall else math.inf)
                for generation in steps:
                    self.generations = generation
                    if settled or clock.expired or self.generations == request.generations:
                        break
                    done = self.generations / request.generations if request.generations else None
                    clock.tell("Searching", done=done, plans=len(archive))
                    if clock.elapsed > due:
                        prover = Prover(
                            self.problem, archive.shelves[min(archive.shelves)].plans, self.bounds
                        )
                        due, polishing = math.inf, background.submit(prover.polish, aside.part(0.8))
                    if polishing and polishing.done():
                        self._take(polishing.result())
                        polishing = None
            finally:
                aside.cancel()
        if polishing:
            self._take(polishing.result())
        self.plans, self.stats = problem.plans(), self._breeder.stats
        if set(request.terms) | {Term.UNITS} == {Term.UNITS, Term.PAIRS, Term.DWELL}:
            self.plans = [
                plan for _, shelf in sorted(archive.shelves.items()) for plan in sensible(shelf.plans)
            ]

    def _polish_due(self, clock: Clock) -> float:
        request = self._request
        wanted = request.tuning.polish and request.method == "search" and request.operators is None
        holds = self.problem.pool.interchangeable and Term.PAIRS in request.terms
        timely = clock.timed and clock.remaining > 3
        return clock.elapsed + 0.25 * clock.remaining if wanted and holds and timely else math.inf

    def _prove(self, clock: Clock) -> None:
        prover = Prover(self.problem, self.plans, self.bounds)
        prover.run(clock)
        self._take(prover)
        self.plans += prover.plans
        self.seeds += [plan for plan in self.plans if self.bounds.gap(plan).proven]

    def _take(self, prover: Prover) -> None:
        self.bounds = prover.bounds
        self.seeds += prover.plans
        for plan in prover.plans:
            self._breeder.archive.add(plan)
