"""The plans that no other plan found beats in every objective."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import TYPE_CHECKING, Any

from ..plan import FIGURES, Plan, figures_in_words
from ..problem import Problem
from ..totals import Direction
from ..views.tables import html_table
from ..views.trade_off import Dot, trade_off_figure
from .bounds import UNPROVEN, Bounds, Gap, ObjectiveGap, objective_gap
from .choices import ALWAYS_SHOWN, Choices
from .run import Baseline, Run, Scores
from .status import status_of

if TYPE_CHECKING:
    import pandas as pd

_BARE_STATUS = ("1.0.", "1.1.")  # results of these releases keep the status that they were saved with


@dataclass(frozen=True, eq=False, repr=False)
class Front(Choices[Plan]):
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

    @property
    def _others(self) -> dict[str, Plan]:
        return {name: baseline.plan for name, baseline in self.baselines.items() if baseline.plan}

    def _unmet_rank(self, plan: Plan) -> tuple[int, ...]:
        return plan.problem.unmet

    def _is_wasteful(self, plan: Plan) -> bool:
        return plan.problem.current is not None and bool(plan.problem.needless)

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
    def _usual(self) -> bool:
        """Whether the objectives are locations and dwell, with or without the units."""
        return {"units", *(self._figures.get(name) for name in self.objectives)} == set(ALWAYS_SHOWN)

    @cached_property
    def _scores_of(self) -> dict[Plan, Scores]:
        others = {baseline.plan: baseline.scores for baseline in self.baselines.values() if baseline.plan}
        return others | dict(zip(self.plans, self.scores, strict=True))

    def rows(self) -> list[dict[str, Any]]:
        """The rows of front.csv. Objectives that have no column of their own come last, then their bounds."""
        own = [name for name in self.objectives if self._figures.get(name) not in FIGURES]
        bounded = [name for name in self.further_objectives if name in self.bounds.objectives]
        rows = []
        for name, plan, scores in zip(self.ids, self.plans, self.scores, strict=True):
            gap, gaps = self.gap(plan), self.objective_gaps(plan)
            row = {"plan": name} | {figure: getattr(plan, figure) for figure in (*ALWAYS_SHOWN, *FIGURES)}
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
