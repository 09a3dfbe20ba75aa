"""What the exact methods for a user's cost have in common."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Floats, Ints, Plan, groups
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.objectives import Measure
from dsua_opt.terms.callback import Term
from dsua_opt.terms.evaluator import Evaluator, kinds_by

from ..highs import rounded_up

ROUNDING = 1e-9  # of the usual cost, by which a solver's bound may miss what it stands for


@dataclass
class CostProof:
    """Plans for one objective, which may break a rule, and by unit count a value that no plan betters."""

    plans: list[Plan] = field(default_factory=list)
    bounds: dict[int, float] = field(default_factory=dict)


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
        idle = self.of_stretches(used, np.empty((len(used), 0), int), Clock()) if self.term.idle else None
        return np.asarray(parts[used] + self.fixed[used] - (0 if idle is None else idle))

    def value(self, cost: float, parts: int, *, whole: bool, usual: float) -> float:
        """The objective's bound, from one on the cost of a plan with so many parts."""
        cost = rounded_up(cost) if whole else 0.0 if abs(cost) < ROUNDING * usual else cost
        total = self.sign * cost / (parts if self.measure.total == "mean" else 1)
        return rounded(float(total + self.measure.plus)) + 0.0


def is_whole(*costs: Floats) -> bool:
    return all((each == np.rint(each)).all() for each in costs)


def usual_size(costs: Floats) -> float:
    """What to divide costs by, so that a solver's tolerances suit them."""
    sizes = np.abs(costs[:: len(costs) // 10_000 + 1])
    return 2.0 ** round(math.log2(np.median(sizes[sizes > 0]))) if sizes.any() else 1.0
