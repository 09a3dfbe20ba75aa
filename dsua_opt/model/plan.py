"""A plan gives each tour to a unit."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from dsua_opt.errors import InputError

from .arrays import Floats, Ints, frozen, successions
from .feasibility import Violation, violations
from .history import LAST_END, LAST_LENGTH
from .problem import Problem
from .totals import DIGITS
from .tours import Tour, Tours
from .views.tables import rosters_html, tour_rows
from .views.timeline import timeline_figure
from .wording import amount, figure

if TYPE_CHECKING:
    import pandas as pd

FIGURES = (
    "units",
    "pairs",
    "locations_per_unit",
    "average_dwell",
    "unit_dwell",
    "min_dwell",
    "max_locations",
)


class Plan:
    """`assignment[i]` is the number of the unit that takes `problem.tours[i]`. Plans never change.

    The dwell figures count the rest after a unit's history too. They are None where there is no rest.
    """

    def __init__(self, problem: Problem, assignment: ArrayLike) -> None:
        given, size = np.asarray(assignment), len(problem.pool)
        if given.shape != (len(problem.tours),) or given.dtype.kind not in "iu":
            raise InputError(f"a plan needs a whole unit number for each of the {len(problem.tours)} tours.")
        if given.min() < 0 or given.max() >= size:
            raise InputError(f"a plan's unit numbers must run from 0 to {size - 1}.")
        self._problem = problem
        self._assignment: Ints = frozen(given)

    def __reduce__(self) -> tuple[object, ...]:
        return Plan, (self._problem, self._assignment)

    @property
    def problem(self) -> Problem:
        return self._problem

    @property
    def assignment(self) -> Ints:
        return self._assignment

    def moved(self, moves: Mapping[int, int]) -> Plan:
        """A copy in which each tour number in `moves` has the given unit. It may be infeasible."""
        assignment = self.assignment.copy()
        assignment[list(moves)] = list(moves.values())
        return Plan(self.problem, assignment)

    def violations(self) -> list[Violation]:
        """Every rule that the plan breaks."""
        return violations(self.problem, self.assignment)

    @property
    def feasible(self) -> bool:
        return not self.violations()

    @cached_property
    def units(self) -> int:
        """The units that have a tour."""
        return int(np.count_nonzero(np.bincount(self.assignment)))

    @property
    def pairs(self) -> int:
        """Distinct (unit, location) pairs, leaving out locations that a unit already knew."""
        return self._pair_figures[0]

    @property
    def locations_per_unit(self) -> float:
        return self.pairs / self.units

    @property
    def max_locations(self) -> int:
        """The most pairs that any one unit has."""
        return self._pair_figures[1]

    @property
    def average_dwell(self) -> float | None:
        """The mean, over all rests, of the rest divided by the length of the tour before it."""
        return self._dwell_figures[0]

    @property
    def unit_dwell(self) -> float | None:
        """The mean, over units that have a rest, of each unit's own mean dwell."""
        return self._dwell_figures[2]

    @property
    def min_dwell(self) -> float | None:
        """The dwell of the worst rest."""
        return self._dwell_figures[1]

    @cached_property
    def changes(self) -> int:
        """When replanning, the tours added, cancelled or given to another unit."""
        return self.problem.changes(self.assignment)

    @property
    def unmet(self) -> int:
        """The unit-periods of demand left unmet. `problem.unmet` has them by priority."""
        return sum(self.problem.unmet)

    def successions(self) -> tuple[Ints, Ints]:
        """For each rest between two of the plan's tours, the numbers of the tours before and after it."""
        return successions(self.assignment)

    def dwells(self) -> Floats:
        """For each of the `successions`, the rest divided by the length of the tour before it."""
        tours, (before, after) = self.problem.tours, self.successions()
        return _dwell(tours.end[before], tours.length[before], tours.start[after])

    def time_deployed(self) -> Ints:
        """The periods on tour of each unit that has a tour."""
        totals = np.bincount(self.assignment, self.problem.tours.length).astype(np.int64)
        return totals[totals > 0]

    def by_unit(self) -> dict[str, list[Tour]]:
        """Each unit's tours in order of time, by the unit's name."""
        rosters: dict[int, list[Tour]] = {}
        for unit, tour in zip(self.assignment.tolist(), self.problem.tours, strict=True):
            rosters.setdefault(unit, []).append(tour)
        names = self.problem.pool.names
        return {names[unit]: rosters[unit] for unit in sorted(rosters)}

    def to_tours(self) -> Tours:
        """The plan as tours that name their units."""
        rows = (tour._replace(unit=name) for name, tours in self.by_unit().items() for tour in tours)
        return self.problem.tours.with_rows(rows)

    def to_frame(self) -> pd.DataFrame:
        """A row for each tour: unit, location, start, end, and the rest before it."""
        import pandas as pd

        return pd.DataFrame(tour_rows(self.problem, self.by_unit())).astype({"rest_before": "Int64"})

    def figure(self) -> Any:
        """A plotly timeline of units, coloured by location."""
        return timeline_figure(
            self.problem.tours, self.assignment, self.problem.pool.names, figures_in_words(self)
        )

    def _repr_html_(self) -> str:
        return rosters_html(f"Plan: {figures_in_words(self)}", self.problem, self.by_unit())

    def __repr__(self) -> str:
        dwell = figure(self.average_dwell)
        return f"<Plan: {self.units} units, {self.locations_per_unit:.4f} locations per unit, dwell {dwell}>"

    @cached_property
    def _dwell_figures(self) -> tuple[float | None, float | None, float | None]:
        unit, dwells = every_dwell(self)
        if not len(unit):
            return None, None, None
        rests, totals = np.bincount(unit), np.bincount(unit, dwells)
        by_unit = totals[rests > 0] / rests[rests > 0]
        return round(float(dwells.mean()), DIGITS), float(dwells.min()), round(float(by_unit.mean()), DIGITS)

    @cached_property
    def _pair_figures(self) -> tuple[int, int]:
        pool, tours = self.problem.pool, self.problem.tours
        codes = self.assignment.astype(np.int64) * len(tours.locations) + tours.location
        if not pool.interchangeable:
            codes = codes[~pool.known[pool.kind[self.assignment], tours.location]]
        codes.sort()
        first = np.ones(len(codes), np.bool_)
        first[1:] = codes[1:] != codes[:-1]
        units = codes[first] // len(tours.locations)
        return len(units), int(np.bincount(units).max(initial=0))


def every_dwell(plan: Plan) -> tuple[Ints, Floats]:
    """The unit and the dwell of each rest, with those between a history and the plan."""
    tours, histories, (before, after) = plan.problem.tours, plan.problem.histories, plan.successions()
    units = plan.assignment[before]
    dwells = _dwell(tours.end[before], tours.length[before], tours.start[after])
    if not histories:
        return units, dwells
    used, first = np.unique(plan.assignment, return_index=True)
    back = np.isin(used, histories.units)
    last = histories.table[used[back]]
    opening = _dwell(last[:, LAST_END], last[:, LAST_LENGTH], tours.start[first[back]])
    return np.append(units, used[back]), np.append(dwells, opening)


def _dwell(end: Ints, length: Ints, next_start: Ints) -> Floats:
    return np.divide(next_start - end - 1, length, dtype=np.float64)


def figures_in_words(plan: Plan, further: Mapping[str, float | None] | None = None) -> str:
    """With the values of any `further` objectives."""
    values = ({"unmet": plan.unmet} if plan.unmet else {}) | dict(further or {})
    new = "new " if plan.problem.pool.known.any() else ""
    parts = [f"{plan.units} units", *(f"{name} {amount(value)}" for name, value in values.items())]
    parts += [
        f"{plan.locations_per_unit:.3f} {new}locations per unit",
        f"average dwell {figure(plan.average_dwell, 3)}",
    ]
    return ", ".join(parts)


def tidy(plan: Plan, kind: Ints | None = None) -> Plan:
    """Renumber units within each kind, so that the first of the kind are used, in order of first tour.

    `kind` is for objectives and rules that tell more units apart than the pool does.
    """
    kind = plan.problem.pool.kind if kind is None else kind
    if not kind.any() and np.diff(np.maximum.accumulate(plan.assignment), prepend=-1).max() == 1:
        return plan
    first_tour = np.full(len(kind), len(plan.assignment))
    np.minimum.at(first_tour, plan.assignment, np.arange(len(plan.assignment)))
    used = np.flatnonzero(first_tour < len(plan.assignment))
    order = np.lexsort((first_tour[used], kind[used]))
    kinds = kind[used][order]
    rank = np.arange(len(used)) - np.searchsorted(kinds, kinds)
    by_kind = np.argsort(kind, kind="stable")
    renamed = np.empty(len(kind), dtype=np.int32)
    renamed[used[order]] = by_kind[np.searchsorted(kind[by_kind], kinds) + rank]
    tidied = Plan(plan.problem, renamed[plan.assignment])
    vars(tidied).update(vars(plan) | vars(tidied))  # the figures already worked out still hold
    return tidied
