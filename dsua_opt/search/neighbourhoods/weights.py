"""The direction in which one variation tries to improve a plan."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.model import Floats, Plan
from dsua_opt.plugins.loading import score

from ..archive import SubFront
from ..profile import Profile
from ..scoring import UNDEFINED, Scored, Scorer, cost_of
from .date_space import DateSpace
from .scales import Scale

WEIGHTS = (0.02, 12.0)  # the range of a random weight, beside the leading objective's 1
AT_AN_END = 0.15  # the share of draws in which one objective outweighs the others
SLIGHT = 0.03  # a weight that only breaks ties, in the finest changes of the objective that outweighs it
OVERWHELMING = 100.0
RANGE_IN_UNITS = 0.2  # an objective that is not linear spans so many steps for each unit of a plan
FINEST_LEVEL = 0.25  # in steps, the least distance between two levels of a trade-off


@dataclass(frozen=True)
class SearchState:
    """What all the weights of one batch share.

    `subfronts` hold the best plans so far by unit count, and `spreads` the range of each cost on them.
    There is a `space` of candidate tours where dates are chosen, or limits tell units apart.
    """

    scorer: Scorer
    scales: Mapping[str, Scale]
    profile: Profile = field(default_factory=Profile)
    unit_counts: range = range(1, 1 << 31)
    subfronts: Mapping[int, SubFront] = field(default_factory=dict)
    leading_counts: Sequence[int] = ()
    spreads: Floats | None = None
    give_up: Callable[[], bool] = never
    space: DateSpace | None = None

    @property
    def dates_may_move(self) -> bool:
        """They may outside any search, too."""
        return not self.space.candidates.fixed_dates if self.space else not self.subfronts

    def space_for(self, plan: Plan) -> DateSpace:
        """The search's candidate tours or else those of the plan's problem."""
        return self.space or DateSpace(
            Candidates(plan.problem, fixed_dates=not self.dates_may_move, spares=plan.units + 1),
            self.scorer,
            plan.problem.unmet,
        )

    @cached_property
    def linear(self) -> list[str]:
        """The linear objectives. The first leads: it has the coarsest changes of those that need heat."""
        names = [name for name, scale in self.scales.items() if scale.linear]
        return sorted(names, key=lambda name: (self.scales[name].smooth, -self.scales[name].finest))

    @property
    def level_width(self) -> float:
        """The steps of the leading objective in one level of a trade-off."""
        return max(FINEST_LEVEL, self.scales[self.linear[0]].finest)

    def in_steps(self, name: str, plans: SubFront | Scored, pivot: float = 0.0) -> Floats:
        """A linear objective of one plan, or of each of a subfront. A mean's parts count from the `pivot`."""
        at = list(self.scorer.directions).index(name)
        defined = np.where(plans.costs[..., at] < UNDEFINED, plans.costs[..., at], 0.0)
        return np.asarray((defined - pivot) * plans.counts[..., at] / self.scales[name].step)

    def draw_weights(self, rng: np.random.Generator) -> Weights:
        """Random weights, wide enough apart to reach both ends of every trade-off."""
        names, scales = [each.name for each in self.scorer.besides_units], self.scales
        drawn = np.exp(rng.uniform(math.log(WEIGHTS[0]), math.log(WEIGHTS[1]), len(names))).tolist()
        weights = dict(zip(names, drawn, strict=True)) | dict.fromkeys(self.linear[:1], 1.0)
        if names and rng.random() < AT_AN_END:
            end = names[rng.integers(len(names))]
            if end in scales and not scales[end].smooth:
                weights = dict.fromkeys(names, SLIGHT * scales[end].finest) | {end: 1.0}
            else:
                weights[end] = OVERWHELMING
        # Heats suit a weight of 1, so that goes to the heaviest of the objectives that most need heat.
        rugged = [name for name, scale in scales.items() if not scale.smooth]
        heated = [name for name in rugged if scales[name].linear] or rugged or names
        heaviest = max((weights[name] for name in heated), default=1.0)
        second = self.linear[rng.integers(1, len(self.linear))] if len(self.linear) > 1 else None
        return Weights(self, {name: weight / heaviest for name, weight in weights.items()}, second)


class Point(NamedTuple):
    """A plan on a trade-off: its first objective in levels, and its second in steps. Lower is better."""

    plan: Plan
    level: float
    second: float


class Weights:
    """Weights on the objectives, and the best plans so far. The search makes one for each variation.

    Weights are on *steps*, a step being a usual change in an objective, so that they do not depend on
    what it is measured in. Where two or more objectives are sums or means, there is also a *trade-off*
    between two of them.
    """

    def __init__(self, terrain: SearchState, weights: Mapping[str, float], second: str | None = None) -> None:
        self._search, self._weights, self._second = terrain, weights, second

    @property
    def weights(self) -> Mapping[str, float]:
        """By the objective's name. The units have none, since plans are compared within a unit count."""
        return self._weights

    @property
    def profile(self) -> Profile:
        return self._search.profile

    @property
    def unit_counts(self) -> range:
        """The numbers of units that a plan may use."""
        return self._search.unit_counts

    @property
    def front_counts(self) -> Sequence[int]:
        """The numbers of units that the plans of the front so far use, in order."""
        return self._search.leading_counts

    @property
    def prices_pairs(self) -> bool:
        """Whether the unit-location pairs are among the objectives."""
        return self._search.scorer.pairs is not None

    @property
    def has_whole_plan_objective(self) -> bool:
        """Whether there is one, which no neighbourhood can see."""
        return bool(self._search.scorer.whole_plan)

    @property
    def expired(self) -> bool:
        """Whether the search has run out of time."""
        return self._search.give_up()

    def cost(self, plan: Plan, like: Plan | None = None) -> float:
        """The weighted cost. To compare two plans, price both `like` the same one."""
        return float(self._search.scorer.costs(plan) @ self._prices(like or plan))

    def whole_plan_cost(self, plan: Plan, like: Plan | None = None) -> float:
        """The share of `cost` that comes from whole-plan objectives, which a `Neighbourhood` cannot see."""
        scorer = self._search.scorer
        return sum(
            self._weights[each.name] * self._worth(scorer.objectives.index(each), like or plan)
            * cost_of(each, score(each, plan))
            for each in scorer.whole_plan
        )  # fmt: skip

    def best(self, units: int) -> Plan:
        """Of the best plans so far with so many units, the cheapest. See `front_counts`."""
        subfront = self._search.subfronts[units]
        return subfront.plans[int((subfront.costs @ self._prices(subfront.plans[0])).argmin())]

    def trade_off(self, units: int) -> list[Point]:
        """The best plans so far with so many units, by level; none if there is no trade-off.

        They go up to where one more level buys less than the finest change in the second objective.
        """
        if self._second is None or (subfront := self._search.subfronts.get(units)) is None:
            return []
        search = self._search
        levels = search.in_steps(search.linear[0], subfront) / search.level_width
        second = search.in_steps(self._second, subfront)
        order = np.argsort(levels, kind="stable")
        last = int(np.argmin((levels + second / search.scales[self._second].finest)[order]))
        return [Point(subfront.plans[at], levels[at], second[at]) for at in order[: last + 1].tolist()]

    def sloped(self, slope: float = SLIGHT) -> Weights:
        """The weights by which a step of the second objective is worth so many levels of the first."""
        if self._second is None:
            return self
        pair = {self._search.linear[0]: 1.0, self._second: slope * self._search.level_width}
        return Weights(self._search, {**self._weights, **pair}, self._second)

    def with_effort(self, factor: float) -> Weights:
        """The same weights, for an operator that works so many times as long."""
        profile = replace(self.profile, effort=max(100, min(int(self.profile.effort * factor), 10**7)))
        return Weights(replace(self._search, profile=profile), self._weights, self._second)

    def _prices(self, like: Plan) -> Floats:
        names = self._search.scorer.directions
        return np.array([self._weights.get(n, 0.0) * self._worth(at, like) for at, n in enumerate(names)])

    def _worth(self, at: int, like: Plan) -> float:
        """The steps in one unit of an objective."""
        search = self._search
        scale = search.scales.get(search.scorer.objectives[at].name)
        if scale and scale.linear:
            return float(search.scorer.scored(like).counts[at] / scale.step)
        if search.spreads is None or not search.spreads[at]:
            return 1.0
        return float(RANGE_IN_UNITS * like.units / search.spreads[at])
