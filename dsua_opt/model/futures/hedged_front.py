"""The hedged plans that no other plan found beats in every objective."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, NamedTuple

from ..plan import FIGURES
from ..problem import Problem
from ..results.bounds import UNPROVEN
from ..results.choices import ALWAYS_SHOWN, Choices
from ..results.run import Run, Scores
from ..totals import Direction, agree
from ..views.tables import html_table
from ..views.trade_off import Dot, trade_off_figure
from ..wording import amount, counted, figure
from .futures import Futures
from .hedged_plan import HedgedPlan
from .risk import Rank
from .tree import Tree

if TYPE_CHECKING:
    import pandas as pd


@dataclass(frozen=True)
class HedgeBounds:
    """On any dates. `unmet` is by the most units: no plan's `Rank.risk` is below it, priority by priority.

    The others hold for the plans that leave no more unmet than the front's least: their `units`, their mean
    `pairs`, and each of some `objectives` by the number of units. If the front `is_complete`, every plan was
    tried.
    """

    units: int
    unmet: Mapping[int, tuple[float, ...]] = field(default_factory=dict)
    pairs: float | None = None
    objectives: Mapping[str, Mapping[int, float]] = field(default_factory=dict)
    is_complete: bool = False


@dataclass(frozen=True)
class Comparison:
    """With so many `units`: the risk, by priority, of planning for the `likeliest` future and replanning, and
    a bound on it `if_known` from the start. No fewer than `units_if_known` would then cover every future.

    What the time did not allow is None.
    """

    units: int
    likeliest: tuple[float, ...] | None = None
    if_known: tuple[float, ...] | None = None
    units_if_known: int | None = None


class UnmetGap(NamedTuple):
    """At the first `priority` whose `risk`, with those before it, is above its `bound`, or else the last."""

    priority: int
    risk: float
    bound: float

    @property
    def gap(self) -> float:
        return 0.0 if self.risk <= self.bound or agree(self.risk, self.bound) else 1 - self.bound / self.risk


@dataclass(frozen=True, eq=False, repr=False)
class HedgedFront(Choices[HedgedPlan]):
    """Feasible hedged plans by units and then pairs, which are chosen as a Front's are.

    `scores` has each plan's value in each of the `objectives`. For `units` and `unmet` that is the plan's own
    figure, and for any other the weighted mean over the futures.
    """

    problem: Problem
    plans: Sequence[HedgedPlan]
    objectives: Mapping[str, Direction]
    scores: Sequence[Scores]
    bounds: HedgeBounds
    comparison: Comparison | None = None
    run: Run = field(default_factory=Run)
    notes: tuple[str, ...] = ()
    ids: tuple[str, ...] = ()
    least_unmet: Rank | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "least_unmet", self.least_unmet or min(plan.rank for plan in self))

    @property
    def tree(self) -> Tree:
        return self.plans[0].tree

    @property
    def futures(self) -> Futures:
        return self.tree.futures

    def _unmet_rank(self, plan: HedgedPlan) -> Rank:
        return plan.rank

    def id_of(self, plan: HedgedPlan) -> str:
        return dict(zip(self.plans, self.ids, strict=True)).get(plan, "plan")

    def scores_of(self, plan: HedgedPlan) -> Scores:
        return dict(zip(self.plans, self.scores, strict=True)).get(plan, {})

    def unmet_gap(self, plan: HedgedPlan) -> UnmetGap:
        """The plan's unmet demand beside the least that its number of units could leave."""
        levels, known = self.futures.envelope.levels, self.bounds.unmet
        least = max([(0.0,) * len(levels), *(each for units, each in known.items() if units >= plan.units)])
        gaps = [UnmetGap(*each) for each in zip(levels, plan.rank.risk, least, strict=True)]
        return next((each for each in gaps if each.gap), gaps[-1])

    def _bound_on(self, name: str, plan: HedgedPlan) -> float | None:
        return self.bounds.objectives.get(name, {}).get(plan.units) if plan.rank == self.least_unmet else None

    def status(self, plan: HedgedPlan) -> str:
        """What is proven of a plan, on any dates and for these futures."""
        claims, scores = list[str](), self.scores_of(plan)
        if not plan.rank.covers_all and not self.unmet_gap(plan).gap:
            claims.append(f"least {plan.risk} unmet")
        for name, direction in self.objectives.items():
            if (bound := self._bound_on(name, plan)) is not None and agree(bound, scores.get(name)):
                claims.append(f"{'lowest' if direction == 'min' else 'highest'} {name}")
        said = [f"{' and '.join(claims)} proven at {counted(plan.units, 'unit')}"] if claims else []
        if plan.rank == self.least_unmet and plan.units == self.bounds.units:
            said.append("fewest units proven" if plan.rank.covers_all else "fewer units leave more unmet")
        return "; ".join(said) or UNPROVEN

    def rows(self) -> list[dict[str, Any]]:
        """The rows of front.csv. Objectives that have no column of their own come last, with any bounds."""
        rows, levels = [], self.futures.envelope.levels
        for name, plan, scores in zip(self.ids, self.plans, self.scores, strict=True):
            gap, is_least = self.unmet_gap(plan), plan.rank == self.least_unmet
            row: dict[str, Any] = {"plan": name}
            row |= {each: getattr(plan, each) for each in (*ALWAYS_SHOWN, *FIGURES, *_UNMET_FIGURES)}
            row |= {"unmet_bound": float(gap.bound), "unmet_gap": gap.gap}
            row["units_bound"] = self.bounds.units if is_least else None
            row["pairs_bound"] = self.bounds.pairs if is_least else None
            row["status"] = self.status(plan)
            if len(levels) > 1:
                row["unmet_bound_priority"] = gap.priority
                row |= {
                    f"unmet_to_priority_{at}": risk for at, risk in zip(levels, plan.rank.risk, strict=True)
                }
            for each in self.further_objectives:
                if each not in self._figures:
                    row[f"score_{each}" if each in row else each] = scores[each]
                if each in self.bounds.objectives:
                    row[f"{each}_bound"] = self._bound_on(each, plan)
            rows.append(row)
        return rows

    def to_frame(self) -> pd.DataFrame:
        """A row for each plan, as in front.csv."""
        import pandas as pd

        return pd.DataFrame(self.rows())

    def figure(self) -> Any:
        """A plotly figure of units against unmet demand if that varies, or else another objective."""
        if len({plan.unmet for plan in self}) > 1:
            name, title = "unmet", f"{self.plans[0].risk} unmet unit-periods"
            bounds = {units: each[-1] for units, each in sorted(self.bounds.unmet.items()) if len(each) == 1}
        else:
            name = next((each for each in self.further_objectives if each != "unmet"), "average_dwell")
            title = name.replace("_", " ")
            bounds = dict(self.bounds.objectives.get(name, {}))
        dots = [
            Dot(f"{self.id_of(plan)}: {self.in_words(plan)}", plan.units, height, plan.locations_per_unit)
            for plan, height in zip(self, self._values_of(name)[0].tolist(), strict=True)
        ]
        has_one_size = self.plans[0].units == self.plans[-1].units
        drawn = trade_off_figure(dots, [], title, {} if has_one_size else bounds, "bound")
        if has_one_size:
            drawn.update_traces(x=[plan.locations_per_unit for plan in self], marker_showscale=False)
            drawn.update_xaxes(title="locations per unit")
        return drawn.update_traces(marker_size=9).update_layout(margin={"t": 40, "b": 50})

    def in_words(self, plan: HedgedPlan) -> str:
        """A plan's figures."""
        scores = self.scores_of(plan)
        further = (each for each in self.further_objectives if each != "unmet")
        parts = [
            counted(plan.units, "unit"),
            *([] if plan.rank.covers_all else [f"{plan.risk} unmet {amount(plan.unmet)}"]),
            *(f"{name} {amount(scores.get(name))}" for name in further),
            f"{plan.locations_per_unit:.3f} locations per unit",
            f"average dwell {figure(plan.average_dwell, 3)}",
        ]
        return ", ".join(parts)

    def _repr_html_(self) -> str:
        rows = [
            (f"{name} ({self.id_of(plan)})", self.in_words(plan)) for name, plan in self.highlights.items()
        ]
        caption = f"Front of {counted(len(self), 'hedged plan')} for {counted(len(self.futures), 'future')}"
        return html_table(caption, rows + [("note", note) for note in self.notes])

    def __repr__(self) -> str:
        units = f"{self.plans[0].units} to {self.plans[-1].units} units"
        return f"<HedgedFront: {len(self)} plans for {len(self.futures)} futures, {units}>"


_UNMET_FIGURES = ("mean_unmet", "worst_unmet", "chance_short")
