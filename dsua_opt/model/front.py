"""The plans that no other plan found beats in every objective."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, Literal, NamedTuple, overload

import numpy as np

from .bounds import Bounds, Gap
from .errors import InputError
from .plan import Plan
from .problem import Problem
from .shortfall import NoPlanError

if TYPE_CHECKING:
    import pandas as pd

Direction = Literal["min", "max"]
Scores = Mapping[str, float | None]
PAPER_METHODS = ("first-fit", "first-fit-swap", "ffl", "ffl-swap")
START = "start"  # the name of the plan that the user started from
_FIGURES = (
    "units", "locations_per_unit", "average_dwell", "pairs", "unit_dwell", "min_dwell", "max_locations"
)  # fmt: skip


class OperatorStats(NamedTuple):
    """How often an operator ran, how often it added a plan to the archive, and its time."""

    calls: int
    improvements: int
    seconds: float


class Baseline(NamedTuple):
    """A plan for comparison. `plan` is None for a user's plan that breaks `broken_rules` rules."""

    units: int
    pairs: int
    locations_per_unit: float
    average_dwell: float | None
    scores: Scores
    plan: Plan | None
    broken_rules: int = 0


@dataclass(frozen=True)
class Run:
    """How a front was made."""

    method: str = "search"
    starts: str = "latest"
    seed: int = 0
    max_units: int = 0
    time_limit: float | None = None
    generation_limit: int | None = None
    generations: int = 0
    seconds: float = 0.0
    interrupted: bool = False
    operators: Mapping[str, OperatorStats] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Feasible plans by units and then pairs, with the ids p1, p2 and so on.

    `front[0]`, `front["p1"]`, `front["recommended"]` and `front["ffl"]` all give a plan. `scores`
    has each plan's value in each of `objectives`. `baselines` are the paper's methods and any plan
    that the search started from. A plan may have other tours than `problem`, and then no `gap`.
    """

    problem: Problem
    plans: Sequence[Plan]
    objectives: Mapping[str, Direction]
    scores: Sequence[Scores]
    bounds: Bounds
    baselines: Mapping[str, Baseline] = field(default_factory=dict)
    run: Run = field(default_factory=Run)
    notes: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        object.__setattr__(self, "ids", self.ids or tuple(f"p{number + 1}" for number in range(len(self))))

    def __len__(self) -> int:
        return len(self.plans)

    def __iter__(self) -> Iterator[Plan]:
        return iter(self.plans)

    @overload
    def __getitem__(self, key: int | str) -> Plan: ...

    @overload
    def __getitem__(self, key: slice) -> Sequence[Plan]: ...

    def __getitem__(self, key: int | str | slice) -> Plan | Sequence[Plan]:
        if not isinstance(key, str):
            return self.plans[key]
        others = {name: baseline.plan for name, baseline in self.baselines.items() if baseline.plan}
        named = self.highlights | others
        if plan := (named | dict(zip(self.ids, self.plans, strict=True))).get(key.strip().lower()):
            return plan
        raise InputError(
            f'there is no plan "{key}"; choose from {self.ids[0]} to {self.ids[-1]}, or {", ".join(named)}.'
        )

    def id_of(self, plan: Plan) -> str:
        """The id of a plan of the front, or the name of a baseline."""
        return self._names.get(plan, "plan")

    @cached_property
    def _names(self) -> dict[Plan, str]:
        others = {baseline.plan: name for name, baseline in self.baselines.items() if baseline.plan}
        return others | dict(zip(self.plans, self.ids, strict=True))

    def gap(self, plan: Plan) -> Gap | None:
        """The plan beside the bounds; None if it has other tours than they hold for."""
        return self.bounds.gap(plan) if plan.problem is self.problem else None

    @cached_property
    def highlights(self) -> dict[str, Plan]:
        """The recommended plan and the ends of the front, by name."""

        def dwell(plan: Plan) -> float:
            return -1 if plan.average_dwell is None else plan.average_dwell

        named = {
            "recommended": self._balanced(),
            "fewest-units": min(self, key=lambda p: (p.units, p.pairs, -dwell(p))),
            "fewest-locations": min(self, key=lambda p: (p.locations_per_unit, p.units, -dwell(p))),
            "longest-dwell": min(self, key=lambda p: (-dwell(p), p.units, p.pairs)),
        }
        if self.problem.current is not None:
            named["fewest-changes"] = min(self, key=lambda p: (p.changes, p.units, p.pairs, -dwell(p)))
        return named

    @property
    def recommended(self) -> Plan:
        """The plan nearest to the best of every objective at once, each scaled by its range."""
        return self.highlights["recommended"]

    @property
    def fewest_units(self) -> Plan:
        """Of the plans with the fewest units, the one with the fewest pairs."""
        return self.highlights["fewest-units"]

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C ended the run early."""
        return self.run.interrupted

    def narrowed(
        self,
        *,
        max_units: int | None = None,
        max_locations: float | None = None,
        min_dwell: float | None = None,
    ) -> Front:
        """The plans within limits on units, locations per unit and average dwell. They keep their ids."""
        inside = [
            index
            for index, plan in enumerate(self)
            if (max_units is None or plan.units <= max_units)
            and (max_locations is None or plan.locations_per_unit <= max_locations)
            and (min_dwell is None or (plan.average_dwell is not None and plan.average_dwell >= min_dwell))
        ]
        if not inside:
            best = self.highlights
            raise NoPlanError(
                f"no plan of the front meets these limits together. It reaches {self.fewest_units.units} "
                f"units, {best['fewest-locations'].locations_per_unit:.4f} locations per unit and an average "
                f"dwell of {best['longest-dwell'].average_dwell or 0:.4f}, each in a plan of its own."
            )
        plans, scores = [self.plans[i] for i in inside], [self.scores[i] for i in inside]
        return replace(self, plans=plans, scores=scores, ids=tuple(self.ids[i] for i in inside))

    def rows(self) -> list[dict[str, Any]]:
        """The rows of front.csv. Scores of objectives that have no column of their own come last."""
        shown = ("units", "locations", "dwell", "unit-dwell", "min-dwell", "max-locations")
        rows = []
        for name, plan, scores in zip(self.ids, self.plans, self.scores, strict=True):
            gap = self.gap(plan)
            row = {"plan": name} | {figure: getattr(plan, figure) for figure in _FIGURES}
            row |= {column: gap and getattr(gap, column) for column in Gap._fields if column != "proven"}
            row["status"] = gap.status if gap else "best found"
            extra = {key: value for key, value in scores.items() if key not in shown}
            rows.append(row | {f"score_{key}" if key in row else key: extra[key] for key in extra})
        return rows

    def to_frame(self) -> pd.DataFrame:
        """A row for each plan, as in front.csv."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def figure(self) -> Any:
        """A plotly figure of the front, with the paper's methods and the bounds."""
        from .views import front_figure

        return front_figure(self)

    def _repr_html_(self) -> str:
        from .views import front_html

        return front_html(self)

    def __repr__(self) -> str:
        return f"<Front: {len(self)} plans, {self.plans[0].units} to {self.plans[-1].units} units>"

    def _balanced(self) -> Plan:
        sign = np.array([1 if direction == "min" else -1 for direction in self.objectives.values()])
        costs = sign * np.array([[each[name] for name in self.objectives] for each in self.scores], float)
        best, worst = np.fmin.reduce(costs), np.fmax.reduce(costs)
        regret = np.nan_to_num((costs - best) / np.where(worst > best, worst - best, 1), nan=1.0)
        return self.plans[int((regret**2).sum(axis=1).argmin())]
