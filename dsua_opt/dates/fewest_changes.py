"""The fewest changes to the current plan, over all dates.

The program is first given only the units whose tours must change and a few others, and then twice as many
each time. Once it has them all, its bound holds for every plan.
"""

from __future__ import annotations

from collections import Counter
from itertools import accumulate

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.exact.highs import rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.tour_program import TourProgram
from dsua_opt.model import Plan, Tour
from dsua_opt.model.named_tours import open_tours, plan_with

from .roster_program import RosterProgram

FIRST_UNITS = 40
RETRIES = 6  # each without the units whose new tours broke a user's rule
FEWEST_CHANGES = "the tours with the fewest changes found"


def fewest_changes(
    plan: Plan, whole: Candidates, most_units: int, clock: Clock, rng: np.random.Generator
) -> tuple[Plan, int]:
    """A plan that leaves no more unmet, and a bound on the changes of any such plan within the unit limit."""
    draft = whole.lawful(whole.planned.elements())
    bound = whole.planned.total() - len(whole.takeable(whole.planned))  # each of these must change
    if plan.changes <= bound:
        return plan, bound
    search = _Search(plan, draft, whole, most_units)
    if plan.problem.rules and (model := RosterProgram(whole)).is_exact:
        return search.solved(whole, model, [], clock), max(bound, search.bound)

    touched, load = {tour.unit for tour in set(whole.planned) ^ set(draft)}, Counter(t.unit for t in draft)
    others = sorted(
        (u.name for u in whole.units if u.name not in touched), key=lambda n: load[n] + 2 * rng.random()
    )
    size = FIRST_UNITS
    while search.best.changes > max(bound, search.bound) and not clock.expired:
        left_alone = set(others[size:] if len(others) > 1.5 * size else ())
        if not search.among_all_but(
            left_alone, clock.part(shares.Replanning.SOME_UNITS if left_alone else 1)
        ):
            break
        size *= 2
    return search.best, max(bound, search.bound)


class _Search:
    """`draft` has the planned tours that can stay as they are."""

    def __init__(self, plan: Plan, draft: list[Tour], whole: Candidates, most_units: int) -> None:
        self._whole = whole
        self.best, self.bound, self._draft, self._most_units = plan, 0, draft, most_units
        self._problem = plan.problem
        self._unmet = tuple(accumulate(plan.problem.unmet))
        self._offenders = set[str]()

    def among_all_but(self, left_alone: set[str], clock: Clock) -> bool:
        """Returns whether it is worth trying with more units."""
        barred = set(left_alone)
        for _ in range(RETRIES):
            settled = [tour for tour in self._draft if tour.unit in barred]
            if len(barred) == len(self._whole.units):
                break
            candidates = self._whole.around(settled, barred)
            if (model := TourProgram(candidates, changes=True, caps=True)).is_too_large:
                return False
            self.solved(candidates, model, settled, clock, whole=not barred)
            if not self._offenders or clock.expired:
                break
            barred |= self._offenders
        return bool(left_alone)

    def solved(
        self,
        candidates: Candidates,
        model: TourProgram | RosterProgram,
        settled: list[Tour],
        clock: Clock,
        *,
        whole: bool = True,
    ) -> Plan:
        ceilings = Ceilings(self._most_units - len(candidates.in_use), self._unmet)
        program = model.program("changes", ceilings, integer=True)
        ours = open_tours(self.best, candidates.units) if whole else []
        solution = program.solve(
            clock, model.values(ours) if whole and isinstance(model, TourProgram) else None
        )
        if whole:
            offset = self.best.changes - _relative_changes(ours, candidates)
            self.bound = int(max(0, min(self.best.changes, offset + rounded_up(solution.bound))))
        self._offenders = set()
        if solution.values is not None:
            tours = model.tours(solution.values)
            self._offenders = {tour.unit for tour in set(tours) ^ set(candidates.lawful(tours))}
            plan = None if self._offenders else plan_with([*settled, *tours], self._problem, FEWEST_CHANGES)
            if plan and plan.changes < self.best.changes and plan.problem.unmet <= self._problem.unmet:
                self.best = plan
        return self.best


def _relative_changes(tours: list[Tour], candidates: Candidates) -> int:
    """The changes as the programs count them."""
    beyond = Counter(tour._replace(unit="") for tour in tours) - candidates.planned_slots
    return beyond.total() - (Counter(tours) & candidates.planned).total()
