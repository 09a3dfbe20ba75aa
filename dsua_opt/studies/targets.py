"""What can be tuned: how a trial's parameters make a profile, and how a profile is measured."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from statistics import fmean
from typing import Any, NamedTuple

import moocore
import numpy as np

from ..construct.ordering import FFL, FIRST_FIT, TIME_SWEEP, Ordering
from ..model.demand import Demand
from ..model.front import Front
from ..model.plan import Plan
from ..model.policy import Policy
from ..planning.inputs import problem_of
from ..planning.request import Request
from ..planning.solving import solve_problem
from ..search.aim import term_of
from ..search.archive import ranges
from ..search.plugins import Objective
from ..search.profile import DEFAULT_SHARES, Profile
from ..search.scoring import Scorer
from .common import Row, uninterrupted

Scenario = tuple[Demand, Policy]


class Measure(NamedTuple):
    """A trial's values, how far it is past its constraint, and figures for people."""

    values: list[float]
    excess: float
    figures: Row


@dataclass(frozen=True)
class OrderingTarget:
    """Orderings with no local search. Each value is the mean change in an objective against FFL, and no
    scenario may need more units than FFL does."""

    objectives: Sequence[Objective]

    @property
    def directions(self) -> list[str]:
        return [f"{each.direction}imize" for each in self.objectives]

    @property
    def names(self) -> list[str]:
        return [f"{each.name} against FFL" for each in self.objectives]

    @property
    def defaults(self) -> dict[str, Profile]:
        named = {"first-fit": FIRST_FIT, "ffl": FFL, "time sweep": TIME_SWEEP}
        return {name: Profile(ordering=each) for name, each in named.items()}

    def parameters(self, profile: Profile) -> dict[str, Any]:
        assert profile.ordering is not None
        weights = asdict(profile.ordering)
        return (
            {"frame": "unit", "patience": weights["same_location"]} if weights["frame"] == "unit" else weights
        )

    def suggest(self, trial: Any) -> Profile:
        if trial.suggest_categorical("frame", ["time", "unit"]) == "unit":
            return Profile(
                ordering=Ordering(frame="unit", same_location=trial.suggest_float("patience", 0, 1))
            )
        spans = {"same_location": (0, 10), "spare": (0, 1), "scarcity": (-1, 4)}
        spans |= dict.fromkeys(("rest", "home_rest", "fresh", "breadth"), (-3, 3))
        return Profile(
            ordering=Ordering(
                **{name: trial.suggest_float(name, *span, step=0.25) for name, span in spans.items()}
            )
        )

    def measure(self, profile: Profile, scenarios: Sequence[Scenario]) -> Measure:
        scorer, changes, extra = Scorer(self.objectives), [], []
        for demand, policy in scenarios:
            problem = problem_of(demand, policy)
            ours, theirs = (each.build(problem) for each in (profile.ordering or TIME_SWEEP, FFL))
            if ours is None or theirs is None:
                return Measure([0.0] * len(self.objectives), 1.0, {})
            changes.append(
                [
                    _change(a, b)
                    for a, b in zip(*(_figures(plan, scorer) for plan in (ours, theirs)), strict=True)
                ]
            )
            extra.append(ours.units - theirs.units)
        means = [fmean(column) for column in zip(*changes, strict=True)]
        names = ["units", "pairs", "dwell", *scorer.directions]
        return Measure(means[3:], max(extra), dict(zip(names, means, strict=True)))


def _figures(plan: Plan, scorer: Scorer) -> list[float | None]:
    return [plan.units, plan.pairs, plan.average_dwell, *scorer.scores(plan).values()]


def _change(ours: float | None, theirs: float | None) -> float:
    return 0.0 if ours is None or theirs is None else (ours - theirs) / (abs(theirs) or 1)


@dataclass(frozen=True)
class SearchTarget:
    """The operator mix and the tabu tenure.

    The value is the mean gain in hypervolume over the seeds alone.
    """

    objectives: Sequence[Objective]
    budget: dict[str, Any]
    directions = ("maximize",)
    names = ("hypervolume gain",)

    @property
    def defaults(self) -> dict[str, Profile]:
        return {"default mix": Profile()}

    @property
    def _operators(self) -> list[str]:
        plugins = not all(map(term_of, self.objectives))
        return [name for name in (*DEFAULT_SHARES, "rematch", "swap") if name != "climb" or plugins]

    def parameters(self, profile: Profile) -> dict[str, Any]:
        return {name: profile.shares.get(name, 0.0) for name in self._operators} | {"tenure": profile.tenure}

    def suggest(self, trial: Any) -> Profile:
        shares = {
            name: round(trial.suggest_float(name, 0.1 * (name == "anneal"), 10, step=0.1), 1)
            for name in self._operators
        }
        return Profile(shares=DEFAULT_SHARES | shares, tenure=trial.suggest_int("tenure", 1, 100, log=True))

    def measure(self, profile: Profile, scenarios: Sequence[Scenario]) -> Measure:
        gains = []
        for demand, policy in scenarios:
            problem = problem_of(demand, policy)
            seeding = Request(objectives=self.objectives, generations=0, workers=1)
            searching = Request(
                objectives=self.objectives, profile=replace(profile, polish=False), workers=1, **self.budget
            )
            seeds, front = (
                _costs(uninterrupted(solve_problem(problem, each)), seeding.scorer)
                for each in (seeding, searching)
            )
            low, high = ranges(seeds)
            span = np.where(high > low, high - low, np.abs(high) + 1)
            before, after = (_hypervolume((costs - low) / span) for costs in (seeds, front))
            gains.append(after / before - 1 if before else 0.0)
        return Measure([fmean(gains)], 0, {self.names[0]: fmean(gains)})


def _costs(front: Front, scorer: Scorer) -> np.ndarray:
    return np.array([scorer.costs(plan) for plan in front])


def _hypervolume(scaled: np.ndarray) -> float:
    return float(
        moocore.hypervolume(np.column_stack([np.minimum(scaled, 1.1), np.zeros(len(scaled))]), ref=1.1)
    )
