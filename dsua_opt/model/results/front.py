"""The plans that no other plan found beats in every objective."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import TYPE_CHECKING, Any, overload

import numpy as np

from dsua_opt.errors import InputError

from ..arrays import Floats
from ..plan import FIGURES, Plan, figures_in_words
from ..problem import Problem
from ..totals import Direction, agree
from ..views.tables import html_table
from ..views.trade_off import Dot, trade_off_figure
from .bounds import UNPROVEN, Bounds, Gap, ObjectiveGap, objective_gap
from .run import Baseline, Run, Scores
from .shortfall import NoPlanError
from .status import status_of

if TYPE_CHECKING:
    import pandas as pd

# The objectives whose values every plan reports, chosen or not.
_FIGURE_OF: dict[tuple[str, Direction], str] = {
    ("units", "min"): "units",
    ("locations", "min"): "locations_per_unit",
    ("dwell", "max"): "average_dwell",
    ("unit-dwell", "max"): "unit_dwell",
    ("min-dwell", "max"): "min_dwell",
    ("max-locations", "min"): "max_locations",
    ("changes", "min"): "changes",
    ("unmet", "min"): "unmet",
}
_ALWAYS_SHOWN = ("units", "locations_per_unit", "average_dwell")
_COMPARED_PLANS = 50
_BARE_STATUS = ("1.0.", "1.1.")  # results of these releases keep the status that they were saved with


@dataclass(frozen=True, eq=False, repr=False)
class Front:
    """Feasible plans by units and then pairs, with the ids p1, p2 and so on.

    `front[0]`, `front["p1"]`, `front["recommended"]` and `front["ffl"]` all give a plan. `scores`
    has each plan's value in each of `objectives`. `baselines` are the paper's methods and any plan
    that the search started from. A plan may have other tours than `problem`.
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
        named = {"least-unmet": self.fewest_units} | self.highlights | others
        every = named | dict(zip(self.ids, self.plans, strict=True))
        if plan := every.get(key.strip()) or every.get(key.strip().lower()):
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

    def scores_of(self, plan: Plan) -> Scores:
        """The values of a plan of the front, or of a baseline, by objective. Other plans have none."""
        return self._scores_of.get(plan, {})

    def bounds_hold_for(self, plan: Plan) -> bool:
        """Whether the plan has the tours of the bounds or, if they hold on any dates, as little unmet."""
        if self.bounds.on_any_dates:
            return plan.problem.unmet == self.problem.unmet
        return plan.problem is self.problem

    def gap(self, plan: Plan) -> Gap | None:
        """The plan beside the bounds on units, pairs and dwell; None if they do not hold for it.

        It is `proven` only on a front of those objectives.
        """
        if not self.bounds_hold_for(plan):
            return None
        gap = self.bounds.gap(plan)
        return gap if self._usual else gap._replace(proven=False)

    def objective_gaps(self, plan: Plan) -> dict[str, ObjectiveGap]:
        """A plan of the front, or a baseline, beside the bound on each further objective that has one."""
        gaps, scores = {}, self.scores_of(plan) if self.bounds_hold_for(plan) else {}
        for name in self.further_objectives:
            value, bound = scores.get(name), self.bounds.objectives.get(name, {}).get(plan.units)
            if value is not None and bound is not None:
                gaps[name] = objective_gap(value, bound)
        return gaps

    def status(self, plan: Plan) -> str:
        """What is proven of a plan. It speaks of the front's objectives, and of no others.

        A proof holds on any dates, unless the status says that it is for these tours.
        """
        claim = self._claim(plan)
        if claim == UNPROVEN or self.run.versions.get("dsua-opt", "").startswith(_BARE_STATUS):
            return claim
        if not self.bounds.on_any_dates:
            return f"{claim} for these tours"
        return f"{claim} with no more unmet" if plan.unmet or "unmet" in self.objectives else claim

    def _claim(self, plan: Plan) -> str:
        if (gap := self.gap(plan)) is None:
            return UNPROVEN
        if self._usual:
            return gap.status
        met = [name for name, each in self.objective_gaps(plan).items() if each.gap == 0]
        words = [f"{'lowest' if self.objectives[name] == 'min' else 'highest'} {name}" for name in met]
        chosen = [self._figures.get(name) for name in self.objectives]
        return status_of(plan, self.bounds, chosen, words)

    @cached_property
    def further_objectives(self) -> tuple[str, ...]:
        """The objectives other than units, locations per unit and average dwell."""
        return tuple(name for name in self.objectives if self._figures.get(name) not in _ALWAYS_SHOWN)

    @cached_property
    def _figures(self) -> dict[str, str]:
        """The figure of a plan that each objective is, if any. A user's may have a built-in's name."""
        stride = len(self) // _COMPARED_PLANS + 1
        return {
            name: figure
            for name, direction in self.objectives.items()
            if (figure := _FIGURE_OF.get((name, direction)))
            and all(
                agree(scores[name], getattr(plan, figure))
                for plan, scores in zip(self.plans[::stride], self.scores[::stride], strict=True)
            )
        }

    @cached_property
    def _usual(self) -> bool:
        """Whether the objectives are locations and dwell, with or without the units."""
        return {"units", *(self._figures.get(name) for name in self.objectives)} == set(_ALWAYS_SHOWN)

    @cached_property
    def _scores_of(self) -> dict[Plan, Scores]:
        others = {baseline.plan: baseline.scores for baseline in self.baselines.values() if baseline.plan}
        return others | dict(zip(self.plans, self.scores, strict=True))

    def best(self, objective: str, *then: str) -> Plan:
        """The best plan in an objective. Ties go by those in `then`, and then by the front's others.

        Each is one of the front's objectives, or a figure that every plan has, such as "min-dwell".
        """
        ranked = [objective, *then, *self.objectives]
        return self.plans[int(np.lexsort([self._costs_in(name) for name in reversed(ranked)])[0])]

    def _values_of(self, name: str) -> tuple[Floats, Direction]:
        """Each plan's value in an objective or a figure, with NaN for an undefined one."""
        if name in self.objectives:
            return np.array([scores[name] for scores in self.scores], float), self.objectives[name]
        for (known, direction), figure in _FIGURE_OF.items():
            if name in (known, figure):
                return np.array([getattr(plan, figure) for plan in self], float), direction
        names = dict.fromkeys([*self.objectives, *(known for known, _ in _FIGURE_OF)])
        raise InputError(f'"{name}" is not among the objectives or figures: {", ".join(names)}.')

    def _costs_in(self, name: str) -> Floats:
        values, direction = self._values_of(name)
        if self._figures.get(name, name) == "unmet":  # no later priority makes up for an earlier one
            by_priority = np.array([plan.problem.unmet for plan in self])
            return np.unique(by_priority, axis=0, return_inverse=True)[1].ravel().astype(float)
        return np.nan_to_num(values if direction == "min" else -values, nan=np.inf)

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
        if self.problem.may_fall_short:
            named["least-unmet"] = min(self, key=lambda p: (p.problem.unmet, p.units, p.pairs, -dwell(p)))
        if self.problem.current is not None:
            named["fewest-changes"] = min(self, key=lambda p: (p.changes, p.units, p.pairs, -dwell(p)))
        for name in self.further_objectives:
            if self._figures.get(name) not in ("changes", "unmet"):
                named[f"best-{name}"] = self.best(name)
        return named

    @property
    def recommended(self) -> Plan:
        """The plan nearest to the best of every objective at once, each scaled by its range.

        Where there is a current plan, it is one that cancels every tour that no demand needs.
        """
        return self.highlights["recommended"]

    @property
    def fewest_units(self) -> Plan:
        """Of the plans with the fewest units, the one with the fewest pairs."""
        return self.highlights["fewest-units"]

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C, or the caller's `stop`, ended the run early."""
        return self.run.interrupted

    def narrowed(
        self,
        *,
        max_units: int | None = None,
        max_locations: float | None = None,
        min_dwell: float | None = None,
        at_most: Mapping[str, float] | None = None,
        at_least: Mapping[str, float] | None = None,
    ) -> Front:
        """The plans within limits on units, locations per unit and average dwell. They keep their ids.

        `at_most` and `at_least` limit any objective or figure that `best` takes, by its name.
        """
        usual = (
            ("units", max_units, 1),
            ("locations_per_unit", max_locations, 1),
            ("average_dwell", min_dwell, -1),
        )
        limits = [
            *((name, limit, side) for name, limit, side in usual if limit is not None),
            *((name, limit, 1) for name, limit in (at_most or {}).items()),
            *((name, limit, -1) for name, limit in (at_least or {}).items()),
        ]
        within, reached = np.ones(len(self), np.bool_), list[str]()
        for name, limit, side in limits:
            if not isinstance(limit, Real) or math.isnan(limit):
                raise InputError(f"the limit on {name} is {limit!r}; give a number.")
            values = side * self._values_of(name)[0]
            within &= values <= side * limit
            best = side * np.fmin.reduce(values)
            spelled = "undefined" if math.isnan(best) else f"{best:,.6g}"
            reached.append(f"{spelled} units" if name == "units" else f"{name.replace('_', ' ')} {spelled}")
        if not (inside := np.flatnonzero(within).tolist()):
            raise NoPlanError(
                f"no plan of the front meets these limits together. It reaches {', '.join(reached)}"
                + (", each in a plan of its own." if len(limits) > 1 else ".")
            )
        plans, scores = [self.plans[i] for i in inside], [self.scores[i] for i in inside]
        return replace(self, plans=plans, scores=scores, ids=tuple(self.ids[i] for i in inside))

    def rows(self) -> list[dict[str, Any]]:
        """The rows of front.csv. Objectives that have no column of their own come last, then their bounds."""
        own = [name for name in self.objectives if self._figures.get(name) not in FIGURES]
        bounded = [name for name in self.further_objectives if name in self.bounds.objectives]
        rows = []
        for name, plan, scores in zip(self.ids, self.plans, self.scores, strict=True):
            gap, gaps = self.gap(plan), self.objective_gaps(plan)
            row = {"plan": name} | {figure: getattr(plan, figure) for figure in (*_ALWAYS_SHOWN, *FIGURES)}
            row |= {column: gap and getattr(gap, column) for column in Gap._fields if column != "proven"}
            row["status"] = self.status(plan)
            further = [(each, scores[each]) for each in own]
            for each in bounded:
                further += zip((f"{each}_bound", f"{each}_gap"), gaps.get(each, (None, None)), strict=True)
            for column, value in further:
                row[f"score_{column}" if column in row else column] = value
            if self.problem.may_fall_short:
                row |= self._unmet_columns(plan, "unmet" in row and self._figures.get("unmet") != "unmet")
            rows.append(row)
        return rows

    def _unmet_columns(self, plan: Plan, name_taken: bool) -> dict[str, int]:
        levels = self.problem.demand.levels if self.problem.demand else ()
        by_level = zip(levels, plan.problem.unmet, strict=True) if len(levels) > 1 else ()
        total = {"unmet_demand" if name_taken else "unmet": plan.unmet}
        return total | {f"unmet_priority_{level}": short for level, short in by_level}

    def to_frame(self) -> pd.DataFrame:
        """A row for each plan, as in front.csv."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def figure(self) -> Any:
        """A plotly figure of the front, with the paper's methods and the bounds."""
        further = next(iter(self.further_objectives), None)
        usual = (
            "average_dwell" if any(plan.average_dwell is not None for plan in self) else "locations_per_unit"
        )

        def dot(label: str, plan: Plan | Baseline, scores: Scores) -> Dot:
            height = scores.get(further) if further else getattr(plan, usual)
            return Dot(label, plan.units, height, plan.locations_per_unit)

        dots = [
            dot(f"{self.id_of(plan)}: {self._in_words(plan)}", plan, self.scores_of(plan)) for plan in self
        ]
        baselines = [dot(name, each, each.scores) for name, each in self.baselines.items()]
        if further:
            return trade_off_figure(
                dots, baselines, further, self.bounds.objectives.get(further, {}), "bound"
            )
        top = self.bounds.dwell if usual == "average_dwell" else {}
        return trade_off_figure(dots, baselines, usual.replace("_", " "), top, "highest dwell possible")

    def _in_words(self, plan: Plan) -> str:
        return figures_in_words(
            plan, {name: self.scores_of(plan).get(name) for name in self.further_objectives}
        )

    def _repr_html_(self) -> str:
        rows = [
            (f"{name} ({self.id_of(plan)})", self._in_words(plan)) for name, plan in self.highlights.items()
        ]
        rows += [(name, self._in_words(each.plan)) for name, each in self.baselines.items() if each.plan]
        caption = (
            f"Front of {len(self)} plans; {self.bounds.holds_for} need at least {self.bounds.units} units"
        )
        return html_table(caption, rows + [("note", note) for note in self.notes])

    def __repr__(self) -> str:
        return f"<Front: {len(self)} plans, {self.plans[0].units} to {self.plans[-1].units} units>"

    def _balanced(self) -> Plan:
        costs = costs_of(self)
        best, worst = np.fmin.reduce(costs), np.fmax.reduce(costs)
        regret = np.nan_to_num((costs - best) / np.where(worst > best, worst - best, 1), nan=1.0)
        wasteful = [plan.problem.current is not None and bool(plan.problem.needless) for plan in self]
        return self.plans[int(np.lexsort([(regret**2).sum(axis=1), wasteful])[0])]


def costs_of(front: Front) -> Floats:
    """The scores as things to be lowered, with NaN for an undefined one."""
    signs = [1 if direction == "min" else -1 for direction in front.objectives.values()]
    values = [[each[name] for name in front.objectives] for each in front.scores]
    return np.asarray(np.array(values, float) * signs)
