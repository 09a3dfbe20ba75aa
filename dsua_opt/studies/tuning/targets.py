"""What can be tuned: how a trial's parameters make a profile, and how a profile is measured."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass, field, replace
from statistics import fmean
from typing import Any, NamedTuple

import moocore
import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Front, NoPlanError, Plan, Problem
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.solve.stages import solve_problem
from dsua_opt.planning.tours.staffing_attempt import attempt
from dsua_opt.plugins.loading import Objective
from dsua_opt.search.archive import ranges
from dsua_opt.search.profile import DEFAULT_SHARES, Profile
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.ordering import FFL, FIRST_FIT, TIME_SWEEP, Ordering
from dsua_opt.seeds.own_ordering import OwnOrdering

from ..findings import Row, uninterrupted

Figures = dict[str, float | None]
Scenario = Callable[[], Any]  # built where it is measured, so that it travels light
WEIGHT_STEP = 0.25
WEIGHT_SPANS = {"same_location": (0, 10), "spare": (0, 1), "scarcity": (-1, 4)} | dict.fromkeys(
    ("rest", "home_rest", "fresh", "breadth"), (-3, 3)
)
REFERENCE = 1.1  # the hypervolume's, in ranges of the seeds' costs


class Outcome(NamedTuple):
    """A trial's values, how far it is past its constraint, and figures for people."""

    values: list[float]
    excess: float
    figures: Row


class Match(NamedTuple):
    """An ordering's figures in one scenario beside FFL's, and how far it is past its constraint."""

    ours: Figures
    theirs: Figures
    excess: float


class Judge(NamedTuple):
    """A way to use orderings: the `weights` that matter, the constraint's name and what it `demands` of a
    trial.

    `match` gives None where an ordering has no plan.
    """

    weights: Sequence[str]
    constraint: str
    demands: str
    match: Callable[[Ordering | OwnOrdering, Any, Scorer], Match | None]


def _match(ordering: Ordering | OwnOrdering, scenario: Scenario, scorer: Scorer) -> Match | None:
    problem = scenario()
    ours, theirs = ordering.build(problem), _yardstick(problem)
    if ours is None:
        return None
    return Match(_figures(ours, scorer), _figures(theirs, scorer), ours.units - theirs.units)


def _yardstick(problem: Problem) -> Plan:
    """FFL's plan or, where a fleet or a rule leaves FFL with none, the first that `solve` finds."""
    plan = FFL.build(problem) or attempt(problem, Clock(), np.random.default_rng(0), dogged=True).plan
    if plan is None:
        raise NoPlanError(f"no way was found to staff {problem.origin}, which tuning needs; add units.")
    return plan


def _figures(plan: Plan, scorer: Scorer) -> Figures:
    return {"units": plan.units, "pairs": plan.pairs, "dwell": plan.average_dwell, **scorer.scores(plan)}


OFFLINE = Judge(tuple(WEIGHT_SPANS), "units above FFL", "staffed every scenario within FFL's units", _match)


@dataclass(frozen=True)
class OrderingTarget:
    """Orderings with no local search. Each value is the mean change in an objective against FFL."""

    objectives: Sequence[Objective]
    judge: Judge = field(default=OFFLINE, kw_only=True)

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

    @property
    def first_trials(self) -> list[dict[str, Any]]:
        by_unit = [{"frame": "unit", "patience": each.same_location} for each in (FIRST_FIT, FFL)]
        return [*by_unit, asdict(TIME_SWEEP)]

    def suggest(self, trial: Any) -> Profile:
        if trial.suggest_categorical("frame", ["time", "unit"]) == "unit":
            return Profile(
                ordering=Ordering(frame="unit", same_location=trial.suggest_float("patience", 0, 1))
            )
        weights = {
            name: trial.suggest_float(name, *WEIGHT_SPANS[name], step=WEIGHT_STEP)
            for name in self.judge.weights
        }
        return Profile(ordering=Ordering(**weights))

    def measure(self, profile: Profile, scenarios: Sequence[Scenario]) -> Outcome:
        matches = []
        for scenario in scenarios:
            if not (
                match := self.judge.match(profile.ordering or TIME_SWEEP, scenario, Scorer(self.objectives))
            ):
                return Outcome([0.0] * len(self.objectives), 1.0, {})
            matches.append(match)
        means = {
            name: fmean(_change(each.ours[name], each.theirs[name]) for each in matches)
            for name in matches[0].ours
        }
        return Outcome(
            [means[each.name] for each in self.objectives], max(each.excess for each in matches), means
        )


@dataclass(frozen=True)
class OwnOrderingTarget(OrderingTarget):
    """The parameters of a user's ordering, measured in the same way."""

    ordering: OwnOrdering

    @property
    def defaults(self) -> dict[str, Profile]:
        return super().defaults | {"untuned": Profile(ordering=self.ordering)}

    @property
    def first_trials(self) -> list[dict[str, Any]]:
        return [dict(self.ordering.values)]

    def suggest(self, trial: Any) -> Profile:
        values = {
            name: trial.suggest_int(name, span[0], span[-1], step=span.step)
            if isinstance(span, range)
            else trial.suggest_float(name, *span)
            for name, span in self.ordering.ranges.items()
        }
        return Profile(ordering=self.ordering.tuned(**values))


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
    judge = OFFLINE

    @property
    def defaults(self) -> dict[str, Profile]:
        return {"default mix": Profile()}

    @property
    def _operators(self) -> list[str]:
        plugins = Scorer(self.objectives).whole_plan
        return [name for name in (*DEFAULT_SHARES, "rematch", "swap") if name != "climb" or plugins]

    @property
    def first_trials(self) -> list[dict[str, Any]]:
        return [
            {name: DEFAULT_SHARES.get(name, 0.0) for name in self._operators} | {"tenure": Profile().tenure}
        ]

    def suggest(self, trial: Any) -> Profile:
        shares = {
            name: round(trial.suggest_float(name, 0.1 * (name == "anneal"), 10, step=0.1), 1)
            for name in self._operators
        }
        return Profile(shares=DEFAULT_SHARES | shares, tenure=trial.suggest_int("tenure", 1, 100, log=True))

    def measure(self, profile: Profile, scenarios: Sequence[Scenario]) -> Outcome:
        gains = []
        for scenario in scenarios:
            problem = scenario()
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
        return Outcome([fmean(gains)], 0, {self.names[0]: fmean(gains)})


def _costs(front: Front, scorer: Scorer) -> np.ndarray:
    return np.array([scorer.costs(plan) for plan in front])


def _hypervolume(scaled: np.ndarray) -> float:
    return float(
        moocore.hypervolume(
            np.column_stack([np.minimum(scaled, REFERENCE), np.zeros(len(scaled))]), ref=REFERENCE
        )
    )
