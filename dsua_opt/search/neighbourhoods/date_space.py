"""The candidate tours of a search, with its objectives and rules as they apply to them."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np

from dsua_opt.candidates.candidates import NO_ROW, Candidates
from dsua_opt.candidates.tables import table_of
from dsua_opt.kernels.cover import NONE, CandidateTable
from dsua_opt.model import Ints, Plan, Tour, groups
from dsua_opt.model.named_tours import assignment_of, plan_with
from dsua_opt.model.needless import without_needless
from dsua_opt.model.problem import CHOSEN
from dsua_opt.plugins.objectives import Measure
from dsua_opt.terms.evaluator import Evaluator

from ..scoring import Scorer


class DateSpace:
    """A plan may hold the tours that are `kept` although no demand needs them.

    It may leave the `least_unmet` in each priority, or more in all if that is within `max_unmet`.
    """

    def __init__(
        self,
        candidates: Candidates,
        scorer: Scorer,
        least_unmet: tuple[int, ...],
        max_unmet: int | None = None,
    ) -> None:
        self.least_unmet, self.max_unmet = least_unmet, max_unmet
        self.candidates, self._scorer, self.kept = candidates, scorer, scorer.kept_tours(candidates.problem)

    @cached_property
    def measures(self) -> list[Measure]:
        """Those that must first see a problem are given one that has every candidate."""
        seen = replace(self.candidates.catalogue, current=self.candidates.problem.current)
        return [each.for_problem(seen) for each in self._scorer.priced]

    @cached_property
    def evaluator(self) -> Evaluator:
        return Evaluator(self.candidates.catalogue, self.measures)

    @cached_property
    def table(self) -> CandidateTable:
        """A unit-period is worth one for each level in whose unmet demand it counts."""
        candidates = self.candidates
        may = candidates.allowed if self.kept or candidates.problem.rules else candidates.may
        return table_of(candidates, may, np.arange(len(candidates.needs), 0.0, -1))

    @cached_property
    def locked(self) -> Ints:
        """By unit, its locked tours and then NONE."""
        tours, lock = np.flatnonzero(self.candidates.row == NO_ROW), self.candidates.catalogue.pool.lock
        rosters = [tours[part] for part in groups(lock[tours])]
        table = np.full((len(self.candidates.units), max(map(len, rosters), default=0) + 1), NONE, np.int32)
        for roster in rosters:
            table[lock[roster[0]], : len(roster)] = roster
        return table

    @cached_property
    def by_row(self) -> tuple[Ints, Ints]:
        """The candidates in order of row, and where each row begins."""
        order = np.argsort(self.candidates.row, kind="stable")
        return order, np.searchsorted(self.candidates.row[order], np.arange(len(self.candidates.weight) + 1))

    def plan_of(self, tours: Iterable[Tour]) -> Plan | None:
        """The plan of the locked tours and those of these that are needed; None if there are none."""
        problem = self.candidates.problem
        if self.candidates.fixed_dates:
            return Plan(problem, assignment_of(tours, problem))
        plan = plan_with(tours, problem, CHOSEN)
        return plan and self.lean(plan)

    def lean(self, plan: Plan) -> Plan:
        return plan if self.candidates.fixed_dates else without_needless(plan, self.kept)

    def allows(self, unmet: tuple[int, ...]) -> bool:
        """Whether a plan may leave so much unmet in each priority."""
        return unmet <= self.least_unmet or sum(self.least_unmet) < sum(unmet) <= (self.max_unmet or 0)
