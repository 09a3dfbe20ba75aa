"""Tours for every future, which never use what cannot yet be known."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from itertools import accumulate
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from ..feasibility import Violation, unmet
from ..fleet import Fleet, Unit
from ..named_tours import plan_with
from ..plan import FIGURES, Plan
from ..problem import CHOSEN, Problem
from ..totals import rounded
from ..tours import Tour, Tours, unit_types
from ..wording import amount, figure
from .decisions import Case, cases_of
from .fan import Fan, fan_of
from .figures import tree_figure
from .risk import Rank, rank_of
from .tree import Tree

if TYPE_CHECKING:
    import pandas as pd


class Outcome(NamedTuple):
    """A plan's figures in one future. `unmet` is by priority."""

    unmet: tuple[int, ...]
    units: int = 0
    pairs: int = 0
    locations_per_unit: float | None = None
    average_dwell: float | None = None
    unit_dwell: float | None = None
    min_dwell: float | None = None
    max_locations: int = 0


class HedgedPlan:
    """`branches` has the tours, with their units, of each of the `tree`'s branches. The `problem` is for the
    futures' envelope, and its pins hold in every future.

    `units` are those that serve in any future, and `unmet` is the mean or the worst, as `risk` says. The
    other figures are weighted means over the futures. `plan["name"]` is one future's Plan, or None if it has
    no tour.
    """

    changes = 0

    def __init__(self, problem: Problem, tree: Tree, risk: str, branches: Iterable[Iterable[Tour]]) -> None:
        self.problem, self.tree, self.futures, self.risk = problem, tree, tree.futures, risk
        self.branches = tuple(tuple(own) for own in branches)
        self.pins = tuple(tour for tour in problem.tours if tour.unit)

    def _open_tours(self, future: int) -> list[Tour]:
        return [tour for branch in self.tree.path_of(future) for tour in self.branches[branch]]

    def tours(self, future: str) -> Tours:
        """One future's tours, which name their units."""
        return self.problem.tours.with_rows([*self.pins, *self._open_tours(self.futures.number_of(future))])

    def __getitem__(self, future: str) -> Plan | None:
        problem = self.problem_of(future)
        if problem.fleet is None:  # whose spare units would be named anew
            problem = replace(problem, fleet=self._fleet)
        return plan_with(self._open_tours(self.futures.number_of(future)), problem, CHOSEN)

    @cached_property
    def _fleet(self) -> Fleet:
        every = [*self.pins, *(self.problem.history or ()), *(tour for own in self.branches for tour in own)]
        return Fleet(Unit(name, kind) for name, kind in unit_types(every).items())

    def problem_of(self, future: str) -> Problem:
        """The rules, with one future's demand."""
        return replace(self.problem, demand=self.futures[future])

    def in_each_future(self) -> Iterator[tuple[Problem, Plan | None]]:
        """As the objectives see them: with no fleet, a unit that is idle in a future is no part of it."""
        outcomes = []
        for at, name in enumerate(self.futures):
            plan = plan_with(self._open_tours(at), problem := self.problem_of(name), CHOSEN)
            outcomes.append(_outcome(problem, plan))
            yield problem, plan
        vars(self)["outcomes"] = dict(zip(self.futures, outcomes, strict=True))

    @cached_property
    def outcomes(self) -> dict[str, Outcome]:
        """By future."""
        return dict(zip(self.futures, (_outcome(*each) for each in self.in_each_future()), strict=True))

    def violations(self) -> list[Violation]:
        """Every rule that the plan breaks in any future."""
        found = list[Violation]()
        for (problem, plan), name in zip(self.in_each_future(), self.futures, strict=True):
            found += (
                each._replace(message=f"in {name}, {each.message}") for each in broken_in(problem, plan)
            )
        label = self.problem.tours.calendar.label
        for branch, own in zip(self.tree.branches, self.branches, strict=True):
            for tour in (each for each in own if not branch.first <= each.start < branch.stop):
                message = f"the tour of unit {tour.unit} from {label(tour.start)} is ordered out of its time"
                found.append(Violation("foresight", tour.unit, tour.location, label(tour.start), message))
        return found

    @cached_property
    def units(self) -> int:
        return len({tour.unit for own in (self.pins, *self.branches) for tour in own})

    @cached_property
    def rank(self) -> Rank:
        """Of its unmet demand."""
        by_future = np.array([list(accumulate(each.unmet)) for each in self.outcomes.values()])
        return rank_of(by_future, self.futures.chances, self.risk)

    @property
    def unmet(self) -> float:
        return self.rank.risk[-1]

    @property
    def mean_unmet(self) -> float:
        return self.rank.means[-1]

    @property
    def worst_unmet(self) -> int:
        return max(sum(each.unmet) for each in self.outcomes.values())

    @property
    def chance_short(self) -> float:
        """Of a future in which any demand is unmet."""
        return rounded(self.futures.mean_of([any(each.unmet) for each in self.outcomes.values()]) or 0.0)

    def _mean(self, name: str) -> float | None:
        mean = self.futures.mean_of([getattr(each, name) for each in self.outcomes.values()])
        return None if mean is None else rounded(mean)

    @cached_property
    def pairs(self) -> float:
        return self._mean("pairs") or 0.0

    @cached_property
    def locations_per_unit(self) -> float:
        return self._mean("locations_per_unit") or 0.0

    @cached_property
    def average_dwell(self) -> float | None:
        return self._mean("average_dwell")

    @property
    def unit_dwell(self) -> float | None:
        return self._mean("unit_dwell")

    @property
    def min_dwell(self) -> float | None:
        return self._mean("min_dwell")

    @property
    def max_locations(self) -> float:
        return self._mean("max_locations") or 0.0

    def rows(self) -> list[dict[str, str]]:
        """A row for each tour of each future: unit, location, start, end, any type, and future."""
        label = self.problem.tours.calendar.label
        typed = any(self.futures.envelope.types)
        return [
            {"unit": tour.unit, "location": tour.location, "start": label(tour.start), "end": label(tour.end)}
            | ({"type": tour.type} if typed else {})
            | {"future": name}
            for at, name in enumerate(self.futures)
            for tour in sorted([*self.pins, *self._open_tours(at)], key=lambda tour: tour.start)
        ]

    @cached_property
    def cases(self) -> list[Case]:
        """What to order in each case. The first has the orders that are the same in every future."""
        return cases_of(self.tree, self.branches, self.pins)

    def fan(self) -> Fan:
        """Demand and cover over time."""
        needs = self.futures.needs[:, -1]
        cover = [self.problem.cover([*self.pins, *self._open_tours(at)]) for at in range(len(needs))]
        short = np.maximum(needs - np.array(cover), 0).sum(axis=1)
        return fan_of(self.futures.envelope, needs.sum(axis=1), short, self.futures.chances)

    def figure(self) -> Any:
        """A plotly figure of the tree, with its decisions."""
        return tree_figure(
            self.tree, self.cases, {name: sum(each.unmet) for name, each in self.outcomes.items()}
        )

    def to_frame(self) -> pd.DataFrame:
        """The `rows`, as a data frame."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def __repr__(self) -> str:
        dwell = figure(self.average_dwell)
        return f"<HedgedPlan: {self.units} units, {self.risk} unmet {amount(self.unmet)}, dwell {dwell}>"


def broken_in(problem: Problem, plan: Plan | None) -> list[Violation]:
    """The rules that one future's plan breaks. It may have no tour at all."""
    if plan is not None:
        return plan.violations()
    short = [] if problem.may_fall_short else unmet((), problem)
    found = [
        Violation("cover", "", cell.location, cell.period, f"{cell.location} has no unit") for cell in short
    ]
    return found + [
        Violation("rule", name, "", "", f"unit {name} needs a tour") for name in problem.owed_tours
    ]


def _outcome(problem: Problem, plan: Plan | None) -> Outcome:
    assert problem.demand is not None
    if plan is None:
        return Outcome(problem.demand.unmet(problem.cover(())))
    return Outcome(plan.problem.unmet, **{name: getattr(plan, name) for name in FIGURES})
