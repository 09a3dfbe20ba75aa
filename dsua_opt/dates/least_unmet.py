"""Choose the tours with the fleet in view: the least unmet demand by priority, and then the fewest units.

Each of those goals is a stage. The search over dates gives plans, and the program bounds and better plans.
Neither knows a user's rules, so under those the stages are run again, over rosters that keep them.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import thread_pool
from dsua_opt.candidates.candidates import Candidates, Goal, Schedule
from dsua_opt.exact.highs import Program, Solution, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.diving import best_rounding, dive
from dsua_opt.exact.program.tour_program import TourProgram
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Floats, Tour
from dsua_opt.plugins.cap import caps_among
from dsua_opt.seeds.ordering import ROUND_ROBIN
from dsua_opt.seeds.staffing import QUICK, mend

from .local_search import DateSearch
from .roster_program import RosterProgram

BESIDE_A_PROGRAM = 0.5  # of a round, since the program may be done at any time
FIRST_ROUNDS, LAST_ROUNDS = 2, 20  # of a stage's search: before the program and, if untimed, after it


class Fit(NamedTuple):
    """The best schedule found. `unmet_bounds` are as `Bounds.unmet`, and none that leaves as little unmet has
    fewer counted units than `units_bound`.
    """

    schedule: Schedule
    unmet_bounds: tuple[int, ...]
    units_bound: int


class Target(NamedTuple):
    """At most so many counted `units`, and whether to go on to the fewest. With `all_or_nothing`, there is
    no more to do once some demand is sure to be unmet.
    """

    units: int
    fewest_units: bool = True
    all_or_nothing: bool = False


OnBest = Callable[[Schedule], None]


def _unwatched(_: Schedule) -> None:
    pass


def fit(
    candidates: Candidates,
    target: Target,
    known: Iterable[Sequence[Tour]],
    clock: Clock,
    rng: np.random.Generator,
    on_best: OnBest = _unwatched,
) -> Fit:
    """The best schedule that keeps every rule, from the best of some `known` tours.

    `on_best` is often given the best so far.
    """
    starts = [candidates.schedule(candidates.lawful(tours)) for tours in (*known, [])]
    if not candidates.problem.rules:
        return _Fitting(candidates, target, starts, rng).run(clock, on_best)
    lax = _Fitting(candidates, target, starts, rng).run(clock.part(shares.Fitting.WITHOUT_RULES))
    dealt = dealt_again(
        candidates, lax.schedule.tours, target.units, clock.part(shares.Fitting.DEALING), rng, rules=True
    )
    starts += [candidates.schedule(candidates.lawful(tours)) for tours in (lax.schedule.tours, dealt)]
    return _RuleFitting(candidates, target, starts, lax).run(clock, on_best)


class _Stages:
    """`best` only ever improves."""

    def __init__(self, candidates: Candidates, target: Target, starts: list[Schedule]) -> None:
        self._candidates, self._target = candidates, target
        self.best = min((each for each in starts if each.units <= target.units), key=lambda each: each.rank)

    def run(self, clock: Clock, on_best: OnBest = _unwatched) -> Fit:
        self._on_best = on_best
        levels, bounds, target = len(self.best.unmet), list[int](), self._target
        last_share = shares.Fitting.LAST_PRIORITY if target.fewest_units else 1
        for level in range(levels):
            share = shares.Fitting.EARLIER_PRIORITY if level < levels - 1 else last_share
            ceilings = Ceilings(target.units, self.best.unmet[:level])
            bounds.append(self._lower(level, ceilings, max(bounds, default=0), clock.part(share)))
        short, units_bound = self.best.unmet[-1] > 0, 0
        if target.fewest_units and not (short and target.all_or_nothing):
            ceilings = Ceilings(self.best.units, self.best.unmet)
            units_bound = self._lower(
                "units",
                ceilings,
                _busiest_window(self._candidates, self.best.unmet[-1]),
                clock.part(shares.Fitting.UNITS_WHEN_SHORT if short else 1),
            )
        return Fit(self.best, tuple(bounds), units_bound)

    def _lower(self, goal: Goal, ceilings: Ceilings, bound: int, clock: Clock) -> int:
        """Lower the best schedule's value until it meets a bound, which is returned."""
        raise NotImplementedError

    def _is_open(self, goal: Goal, bound: int) -> bool:
        lost = self._target.all_or_nothing and goal != "units" and bound > 0
        return self.best.value(goal) > bound and not lost

    def _take(self, schedule: Schedule) -> None:
        self.best = min(self.best, schedule, key=lambda each: each.rank)
        self._on_best(self.best)

    def _raised(self, goal: Goal, bound: int, solution: Solution) -> int:
        return int(max(bound, min(self.best.value(goal), rounded_up(solution.bound))))


class _Fitting(_Stages):
    def __init__(
        self, candidates: Candidates, target: Target, starts: list[Schedule], rng: np.random.Generator
    ) -> None:
        super().__init__(candidates, target, starts)
        self._rng, self._limit, self._first = rng, target.units, self.best
        self._search = DateSearch(candidates, rng)
        self._search.restart(min(starts, key=lambda each: each.rank).tours, target.units)

    def run(self, clock: Clock, on_best: OnBest = _unwatched) -> Fit:
        found = super().run(clock, on_best)
        return found if self.best is self._first else found._replace(schedule=self._search.tidied(self.best))

    @cached_property
    def _model(self) -> TourProgram:
        return TourProgram(self._candidates)

    def _lower(self, goal: Goal, ceilings: Ceilings, bound: int, clock: Clock) -> int:
        def is_open() -> bool:
            return self._is_open(goal, bound) and not clock.expired

        def search(patience: float) -> None:
            """Until so many rounds have brought nothing."""
            while patience and is_open():
                before = self.best.value(goal)
                self._round(goal, ceilings, bound)
                patience -= self.best.value(goal) >= before or (goal != "units" and patience <= FIRST_ROUNDS)

        def take(solution: Solution) -> None:
            nonlocal bound
            bound = self._raised(goal, bound, solution)
            better = solution.objective < self.best.value(goal) - 0.5
            if solution.values is not None and better and self._is_open(goal, bound):
                self._offer(self._model.tours(solution.values), clock)

        def solve(program: Program, part: Clock, start: Floats | None = None) -> Solution:
            """With a second thread, the search goes on meanwhile."""
            if not clock.timed or clock.threads == 1:
                return program.solve(part, start)
            with thread_pool(1) as thread:
                solved = thread.submit(program.solve, part, start)
                try:
                    while is_open() and not solved.done():
                        self._round(goal, ceilings, bound, BESIDE_A_PROGRAM)
                finally:
                    part.cancel()
            return solved.result()

        if goal == 0 and self.best.unmet[-1]:  # even with no time left
            self._round(goal, ceilings, bound)
        search(FIRST_ROUNDS)
        if is_open() and not self._model.is_too_large:
            relaxation = self._model.program(goal, ceilings, integer=False)
            take(relaxed := solve(relaxation, clock.part(shares.Fitting.RELAXATION)))
            share = (
                shares.Fitting.DIVING_BEFORE_BRANCHING if self._model.can_branch else shares.Fitting.DIVING
            )
            if is_open():
                take(dive(relaxation, relaxed, self._model.choices, clock.part(share))._replace(bound=bound))
            search(FIRST_ROUNDS)
            if is_open() and relaxed.values is not None:
                program = self._model.program(goal, ceilings, integer=True)
                best = best_rounding(program, relaxed.values[: self._model.choices], clock.part(share))
                take(best._replace(bound=bound))
        if is_open() and self._model.can_branch:
            program = self._model.program(goal, ceilings, integer=True)
            part = clock.part(1 if self._model.is_exact else shares.Fitting.LOOSE_PROGRAM)
            take(solve(program, part, self._model.values(self.best.tours)))
        search(math.inf if clock.timed else LAST_ROUNDS)
        return bound

    def _round(self, goal: Goal, ceilings: Ceilings, bound: int, share: float = 1.0) -> None:
        if goal == "units":
            if self._limit >= self.best.units:
                self._limit = self.best.units - 1
                self._search.restart(self.best.tours, self._limit)
            self._search.run(self.best.unmet, share)
        else:
            last = goal == len(self.best.unmet) - 1
            self._search.run([*ceilings.unmet, bound] if last else [0] * len(self.best.unmet), share)
        self._note()

    def _note(self) -> None:
        if self._search.unmet <= self.best.unmet:
            self._take(self._search.best)

    def _offer(self, tours: list[Tour], clock: Clock) -> None:
        """Carry on from the program's tours, which loose subpools may have given to the wrong units."""
        if not self._model.is_exact:
            units = self._candidates.schedule(tours).units
            tours = dealt_again(
                self._candidates, tours, units, clock.part(shares.Fitting.DEALING), self._rng, rules=False
            )
            tours = self._candidates.lawful(tours, rules=False)
        self._search.restart(tours, self._limit)
        self._note()


class _RuleFitting(_Stages):
    """The bounds of the `lax` fit, which ignored the rules, hold for as long as its values are matched."""

    def __init__(self, candidates: Candidates, target: Target, starts: list[Schedule], lax: Fit) -> None:
        super().__init__(candidates, target, starts)
        self._lax = lax

    @cached_property
    def _model(self) -> RosterProgram:
        return RosterProgram(self._candidates)

    def _lower(self, goal: Goal, ceilings: Ceilings, bound: int, clock: Clock) -> int:
        lax = self._lax
        if all(ours <= theirs for ours, theirs in zip(ceilings.unmet, lax.schedule.unmet, strict=False)):
            bound = max(bound, lax.unmet_bounds[goal] if isinstance(goal, int) else lax.units_bound)
        if not self._is_open(goal, bound) or clock.expired:
            return bound
        candidates = self._candidates
        if caps_among(candidates.problem.rules) and (capped := TourProgram(candidates, caps=True)).can_branch:
            program = capped.program(goal, ceilings, integer=True)
            solution = program.solve(clock.part(shares.Fitting.WITH_CAPS), capped.values(self.best.tours))
            if solution.values is not None:
                self._take(candidates.schedule(candidates.lawful(capped.tours(solution.values))))
            if not self._is_open(goal, bound := self._raised(goal, bound, solution)):
                return bound
        model = self._model
        model.add(self.best.tours)
        if not model.is_exact:
            model.grow(goal, ceilings, clock.part(shares.Fitting.NEW_ROSTERS))
        program = model.program(goal, ceilings, integer=True)
        solution = program.solve(clock, model.values(self.best.tours))
        if solution.values is not None:
            self._take(candidates.schedule(candidates.lawful(model.tours(solution.values))))
        return self._raised(goal, bound, solution) if model.is_exact else bound


def _busiest_window(candidates: Candidates, unmet: int) -> int:
    """A bound on the counted units. In the longest tour and the shortest rest, none covers more than that
    tour.
    """
    may = candidates.may.any(axis=0)
    if candidates.fixed_dates or not may.any():
        return 0
    lengths = candidates.tours.length[may]
    window = int(lengths.max() + ((candidates.ready - candidates.start)[:, may] - lengths).min())
    needed = np.convolve(candidates.needs[-1].sum(axis=0), np.ones(window, int)).max()
    return max(0, math.ceil((needed - unmet) / lengths.max()) - int(np.count_nonzero(~candidates.counted)))


def dealt_again(
    candidates: Candidates,
    tours: list[Tour],
    counted: int,
    clock: Clock,
    rng: np.random.Generator,
    *,
    rules: bool,
) -> list[Tour]:
    """As many of the tours as can be given to units that may take them, of which so many count."""
    if not tours:
        return tours
    base, opened = candidates.problem, (tour._replace(unit="") for tour in tours)
    problem = replace(
        base,
        tours=base.tours.with_rows([*candidates.locked, *opened]),
        fleet=candidates.catalogue.fleet,
        limits=(),
        current=None,
        rules=base.rules if rules else (),
    )
    units = counted + int(np.count_nonzero(~candidates.counted))
    draft = mend(problem, ROUND_ROBIN.assign(problem, units), units, clock, rng, 3 * QUICK)
    pairs = zip(problem.tours, draft.tolist(), strict=True)
    return [
        tour._replace(unit=problem.pool.names[unit]) for tour, unit in pairs if unit != OPEN and not tour.unit
    ]
