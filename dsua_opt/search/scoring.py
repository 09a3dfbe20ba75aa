"""A plan's value in each objective, and as costs to be lowered."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple, cast
from weakref import WeakKeyDictionary

import numpy as np

from dsua_opt.model import Floats, Plan, Problem, Scores, Tour
from dsua_opt.model.results.choices import FIGURE_OF
from dsua_opt.model.totals import Direction
from dsua_opt.plugins.loading import Objective, is_installed, score
from dsua_opt.plugins.objectives import Measure, ProblemMeasure
from dsua_opt.terms.evaluator import Evaluator

UNDEFINED = 1e100  # the cost of an undefined value: worse than any other, yet never NaN in a difference
LINEAR_TOTALS = ("sum", "mean")


def sign_of(objective: Objective) -> int:
    """What turns a value into something to be lowered."""
    return 1 if objective.direction == "min" else -1


def cost_of(objective: Objective, value: float | None) -> float:
    """A value as something to be lowered."""
    return UNDEFINED if value is None else sign_of(objective) * value


class Scored(NamedTuple):
    """By objective, a plan's values, its costs, and how many parts each mean is of (1 for other totals).

    A plan that breaks a rule or a limit is `broken`, and has no values.
    """

    scores: Scores
    costs: Floats
    counts: Floats
    broken: bool


class Scorer:
    """Scores each plan once.

    The `priced` objectives are totals of parts, and the others are functions of a `whole_plan`. `units`,
    `pairs` and `dwell` are the objectives, if any, that promise to be those figures of a plan.
    """

    def __init__(self, objectives: Sequence[Objective]) -> None:
        self.objectives = objectives
        self.directions = {each.name: cast(Direction, each.direction) for each in objectives}
        self.priced = [each for each in objectives if isinstance(each, Measure | ProblemMeasure)]
        self.whole_plan = [each for each in objectives if not isinstance(each, Measure | ProblemMeasure)]
        self.units = self._same_as("unit", "used", "min", ("sum",))
        self.pairs = self._same_as("unit", "pairs", "min", LINEAR_TOTALS)
        self.dwell = self._same_as("rest", "dwell", "max", LINEAR_TOTALS)
        self.besides_units = [each for each in objectives if each is not self.units]
        self.counts_changes = any(
            each.name == "changes" and is_installed(each, "objective") for each in objectives
        )
        self._scored: WeakKeyDictionary[Plan, Scored] = WeakKeyDictionary()

    def _same_as(self, per: str, figure: str, direction: str, totals: Sequence[str]) -> Objective | None:
        for each in self.priced:
            promise = isinstance(each, Measure) and (each.per, each.same_as, each.direction, each.total)
            if promise in [(per, figure, direction, total) for total in totals]:
                return each
        return None

    def figure_of(self, objective: Objective) -> str | None:
        """The figure of every plan that is the objective's value, if there is one."""
        if objective is self.units:
            return "units"
        key = objective.name, self.directions[objective.name]
        return FIGURE_OF.get(key) if is_installed(objective, "objective") else None

    def evaluator(self, problem: Problem) -> Evaluator:
        """The priced objectives, in order, as they apply to a problem."""
        if (evaluator := problem.memory.get(self)) is None:
            measures = [each.for_problem(problem) for each in self.priced]
            evaluator = problem.memory.setdefault(
                self, Evaluator(problem, measures, by_name=bool(self.whole_plan))
            )
        return cast(Evaluator, evaluator)

    def kept_tours(self, problem: Problem) -> frozenset[Tour]:
        """The tours that it would be a change to cancel, if changes count."""
        return frozenset(problem.current or () if self.counts_changes else ())

    def scored(self, plan: Plan) -> Scored:
        if (known := self._scored.get(plan)) is None:
            known = self._scored[plan] = self._score(plan)
        return known

    def scores(self, plan: Plan) -> Scores:
        return self.scored(plan).scores

    def costs(self, plan: Plan) -> Floats:
        return self.scored(plan).costs

    def _score(self, plan: Plan) -> Scored:
        evaluator = self.evaluator(plan.problem)
        (parts,), (broken,) = evaluator.tally(plan.assignment[None])
        values: dict[str, float | None] = dict.fromkeys(self.directions)
        counts = dict.fromkeys(self.directions, 1)
        if not broken:
            for measure, term, own in zip(evaluator.measures, evaluator.terms, parts, strict=True):
                own = own[~np.isnan(own)]
                fixed = own[:0] if term.fixed is None else term.fixed[np.unique(plan.assignment)]
                values[measure.name] = measure.value(own, fixed)
                counts[measure.name] = len(own) if measure.total == "mean" else 1
            values |= {each.name: score(each, plan) for each in self.whole_plan}
        costs = np.array([cost_of(each, values[each.name]) for each in self.objectives])
        return Scored(values, costs, np.array(list(counts.values()), float), bool(broken))
