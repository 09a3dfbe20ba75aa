"""The order in which a construction picks tours and units, as a family that can be tuned."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields
from typing import Literal

from dsua_opt.budget.clock import never
from dsua_opt.errors import InputError
from dsua_opt.model import Ints, Plan, Problem
from dsua_opt.terms.evaluator import whole_plan

from .first_fit import fill_by_unit
from .time_sweep import SweepWeights, sweep_by_time


@dataclass(frozen=True, kw_only=True)
class Ordering:
    """A way to build a plan with no local search. The defaults are the time sweep.

    The frame "unit" fills one unit after another with the earliest tour that fits, but waits up to
    `same_location` / `start` horizons for a tour at the unit's first location.

    The frame "time" staffs each period's tours in turn. Rested units are ranked by weights on their
    `rest`, on being `fresh`, against their `breadth` (locations served) and against the `scarcity` of
    units at the locations they know. Units within `same_location` of being chosen first take tours at
    locations they know, by `home_rest` and breadth; the best ranked take the remainder. Unless it is
    given a unit count, it uses the fewest units plus the share `spare` of the extra that FFL needs.
    """

    frame: Literal["unit", "time"] = "time"
    start: float = 1.0
    same_location: float = 10.0
    rest: float = 1.0
    home_rest: float = 1.0
    fresh: float = 0.0
    breadth: float = 0.0
    scarcity: float = 0.0
    spare: float = 1.0

    def __post_init__(self) -> None:
        if self.frame not in ("unit", "time"):
            raise InputError(f'an ordering\'s frame is "{self.frame}"; it must be "unit" or "time".')
        for field in fields(self)[1:]:
            value = getattr(self, field.name)
            if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
                raise InputError(f"an ordering's {field.name} is {value!r}; it must be a number.")
        if self.start <= 0 or not 0 <= self.spare <= 1:
            raise InputError("an ordering's start must be above 0, and its spare from 0 to 1.")

    def build(
        self, problem: Problem, units: int | None = None, *, give_up: Callable[[], bool] = never
    ) -> Plan | None:
        """The ordering's plan; None if it leaves a tour with no unit, as it may with a fleet or a rule."""
        return whole_plan(problem, self.assign(problem, units, give_up=give_up))

    def assign(
        self, problem: Problem, units: int | None = None, *, give_up: Callable[[], bool] = never
    ) -> Ints:
        """The unit of each tour, or -1 where no unit could take it.

        Once `give_up` says so, a user's rule is asked nothing more, and so bars what it has not allowed.
        """
        if self.frame == "unit":
            horizon = int(problem.tours.start[-1] - problem.tours.start[0]) + 1
            return fill_by_unit(problem, self.same_location / self.start * horizon, give_up)
        if units is None:
            units = problem.fewest_units + round(self.spare * (ffl_units(problem) - problem.fewest_units))
        weights = SweepWeights(*(float(getattr(self, name)) for name in SweepWeights._fields))
        return sweep_by_time(problem, weights, units, give_up)


FIRST_FIT = Ordering(frame="unit", same_location=0)
FFL = Ordering(frame="unit", same_location=1)
TIME_SWEEP = Ordering()
ROUND_ROBIN = Ordering(same_location=0)


def ffl_units(problem: Problem) -> int:
    """The units that FFL needs or, if it finds no plan, all that there are."""
    ffl = FFL.build(problem)
    return ffl.units if ffl else len(problem.pool)
