"""Some objectives and the rules of one problem, ready for the kernels."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels import evaluation
from dsua_opt.kernels.rosters import OPEN, timetable_of
from dsua_opt.model import Flags, Floats, Ints, Plan, Problem
from dsua_opt.plugins.objectives import Measure

from .callback import Callback, Term, rule_terms
from .memo import Memo

_SPANS = {"tour": 1, "rest": evaluation.REST, "unit": evaluation.WHOLE}
_SOURCES = {
    None: evaluation.MEMO,
    "used": evaluation.USED,
    "pairs": evaluation.PAIRS,
    "dwell": evaluation.DWELL,
    "zero": evaluation.ZERO,
}


class Evaluator:
    """`terms` has a term for each of `measures`, and `rules` one for each rule.

    `kind` is the same for units that nothing has told apart, up to the last `refresh`. With `by_name`,
    as for an objective that is not watched, every named unit is a kind of its own.
    """

    def __init__(self, problem: Problem, measures: Sequence[Measure] = (), *, by_name: bool = False) -> None:
        self.problem, self.measures, self.table = problem, measures, timetable_of(problem)
        self.terms, self.rules = [self._term(each) for each in measures], rule_terms(problem)
        self.memos = [term.memo for term in (*self.terms, *self.rules) if term.memo]
        self._by_name, self._edition = by_name, -1
        self.refresh()

    def _term(self, measure: Measure) -> Term:
        problem, fixed = self.problem, None
        if measure.fixed:
            fixed = np.zeros(len(problem.pool))
            for at, unit in enumerate(problem.pool.units):
                fixed[at] = (
                    0 if at in problem.pool.departed else measure.fixed_for(unit, problem.tours.calendar)
                )
        memo = None if measure.same_as else Memo(measure, problem)
        return Term(_SPANS[measure.per], _SOURCES[measure.same_as], problem.fleet is not None, memo, fixed)

    def refresh(self) -> bool:
        """Take in what the functions have read of units. Returns whether they had read anything new."""
        edition, pool = sum(memo.edition for memo in self.memos), self.problem.pool
        if edition == self._edition:
            return False
        self.kind: Ints = self.kinds_now()
        self.alike: bool = pool.interchangeable and not self.kind.any()
        self._edition = edition
        return True

    def kinds_now(self) -> Ints:
        """What `kind` would be after a `refresh`."""
        pool, marks = self.problem.pool, [memo.unit_class for memo in self.memos]
        fixed = [term.fixed for term in self.terms if term.fixed is not None]
        marks += (tally.of_unit for tally in self.problem.tallies)
        if self._by_name or any(limit.counts for limit in self.problem.limits):
            marks.append(np.minimum(np.arange(len(pool)), len(pool.named)))
        return kinds_by(pool.kind, *marks, *fixed)

    def tally(self, assignments: Ints) -> tuple[Floats, Flags]:
        """For each row of assignments: the parts of each measure, padded with NaN, and whether it
        breaks a rule or a limit. A plan that does may lack some parts.
        """
        problem = self.problem
        kinds = problem.pool.kind[: max(len(problem.pool.named), assignments.max() + 1)]
        found = np.full((len(assignments), len(self.terms), max(assignments.shape[1], len(kinds))), np.nan)
        broken, ends = np.zeros(len(assignments), np.bool_), np.empty(len(kinds), np.int64)
        with Callback(problem, self.terms, self.rules) as oracle:
            evaluation.tally(self.table, oracle, kinds, np.array(assignments, np.int32), ends, found, broken)
        if problem.limits:
            broken |= [not problem.keeps_limits(each) for each in assignments]
        return found, broken

    def look_up(
        self, term: Term, units: Ints, stretches: Ints, give_up: Callable[[], bool] = never
    ) -> Floats | None:
        """A remembered term's part for each unit with its row of tour numbers; None if that is given up."""
        found, callback = np.empty(len(units)), Callback(self.problem, [term], (), give_up)
        arrays = np.array(units, np.int32), np.array(stretches, np.int32, order="C")
        with callback as oracle:
            evaluation.look_up(self.table, oracle, 0, *arrays, found)
        return None if callback.halted else found


def kinds_by(kind: Ints, *marks: np.ndarray) -> Ints:
    """Split the kinds of unit, so that the units of each agree in every mark."""
    telling = [each for each in marks if (each != each[0]).any()]
    if not telling:
        return kind
    return np.unique(np.column_stack([kind, *telling]), axis=0, return_inverse=True)[1].ravel()


def whole_plan(problem: Problem, assignment: Ints) -> Plan | None:
    """The plan of a construction; None if it left a tour open, or breaks a limit or a user's rule."""
    if (assignment == OPEN).any() or not problem.keeps_limits(assignment):
        return None
    return (
        None
        if problem.rules and Evaluator(problem).tally(assignment[None])[1][0]
        else Plan(problem, assignment)
    )
