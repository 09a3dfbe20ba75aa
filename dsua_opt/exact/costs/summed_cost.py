"""What the exact methods for a user's cost have in common."""

from __future__ import annotations

from dataclasses import dataclass, field

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan, groups
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.objectives import Measure
from dsua_opt.terms.callback import Term
from dsua_opt.terms.evaluator import Evaluator, kinds_by


@dataclass
class CostProof:
    """Plans for one objective, which may break a rule, and by unit count a value that no plan betters."""

    plans: list[Plan] = field(default_factory=list)
    bounds: dict[int, float] = field(default_factory=dict)

    def add(self, other: CostProof, sign: int) -> None:
        """Take in the plans, and the tighter of each two bounds. `sign` is -1 where high is better."""
        self.plans += other.plans
        for units, bound in other.bounds.items():
            self.bounds[units] = sign * max(sign * bound, sign * self.bounds.get(units, bound))


class SummedCost:
    """One priced objective as a sum of costs to be lowered, whatever its direction."""

    def __init__(self, evaluator: Evaluator, at: int) -> None:
        self.evaluator, self.problem, self._at = evaluator, evaluator.problem, at
        self.measure: Measure = evaluator.measures[at]
        self.term: Term = evaluator.terms[at]
        self.sign = 1 if self.measure.direction == "min" else -1
        self.fixed: Floats = self.sign * (
            np.zeros(len(self.problem.pool)) if self.term.fixed is None else self.term.fixed
        )

    @property
    def is_provable(self) -> bool:
        return self.measure.per != "unit"

    @property
    def edition(self) -> int:
        """Changes if the function reads something new, and so may tell more units apart."""
        assert self.term.memo is not None
        return self.term.memo.edition

    def classes(self, *marks: np.ndarray) -> list[Ints]:
        """The units, in groups that the function has never told apart and that agree in each mark."""
        assert self.term.memo is not None
        return groups(kinds_by(self.term.memo.unit_class.copy(), *marks))

    def of_stretches(self, units: Ints | int, stretches: Ints, clock: Clock) -> Floats | None:
        """The cost of each row of tour numbers to its unit. None if the time runs out, or for a mean that
        leaves some out, which is then no multiple of a sum.
        """
        parts = self.evaluator.look_up(
            self.term, np.broadcast_to(units, len(stretches)), stretches, clock.has_expired
        )
        if parts is None or clock.expired or (self.measure.total == "mean" and np.isnan(parts).any()):
            return None
        return self.sign * np.nan_to_num(parts)

    def of_rosters(self, plan: Plan, used: Ints, starts: Ints) -> Floats:
        """What each used unit adds to a plan's cost. `starts` is where each begins in the tours by unit."""
        parts = self.sign * np.nan_to_num(self.evaluator.tally(plan.assignment[None])[0][0, self._at])
        if self.measure.per != "unit":
            return np.asarray(np.add.reduceat(parts[: len(plan.assignment)], starts) + self.fixed[used])
        counted = used if self.term.idle else np.intersect1d(used, self.problem.histories.units)
        if (idle := self.of_stretches(counted, np.empty((len(counted), 0), int), Clock())) is not None:
            parts[counted] -= idle
        return np.asarray(parts[used] + self.fixed[used])

    def value(self, cost: float, parts: int) -> float:
        """The objective's bound, from one on the cost of a plan with so many parts."""
        total = self.sign * cost / (parts if self.measure.total == "mean" else 1) + self.measure.plus
        return float(total if total == round(total) else rounded(total)) + 0.0
