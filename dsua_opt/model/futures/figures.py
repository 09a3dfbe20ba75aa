"""Figures of uncertain demand: the tree of a hedged plan, the fan of demand, and risk against units."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from ..views.timeline import PALETTE, plain
from .decisions import Case
from .fan import Fan
from .tree import Tree

BLUE, ORANGE, RED, INK = PALETTE[0], PALETTE[1], PALETTE[5], PALETTE[7]
NAMED_LEAVES, TICKS = 45, 10
WIDTHS = ((0.0, 1.2), (0.05, 2.5), (0.2, 4.5), (0.5, 7))  # of a branch's line, from some chance on


def _figure(x: str, y: str) -> Any:
    import plotly.graph_objects as go

    legend = {"orientation": "h", "x": 0, "y": 1, "yanchor": "bottom"}
    margin = dict.fromkeys("lrb", 10) | {"t": 30}
    figure = go.Figure().update_layout(template="plotly_white", legend=legend, margin=margin)
    return figure.update_xaxes(title=plain(x), automargin=True).update_yaxes(title=plain(y), automargin=True)


def _with_periods(figure: Any, labels: Sequence[str], first: int = 0) -> Any:
    step = -(-len(labels) // TICKS)
    return figure.update_xaxes(
        tickvals=list(range(first, first + len(labels), step)), ticktext=labels[::step], zeroline=False
    )


def tree_figure(tree: Tree, cases: Sequence[Case], unmet: Mapping[str, int]) -> Any:
    """Each branch runs over the periods in which its tours are ordered. `unmet` is by future."""
    figure = _figure("period in which orders are given", "")
    label = tree.futures.envelope.calendar.label
    height = {leaf: float(at) for at, leaf in enumerate(tree.leaves)}
    for at, children in reversed(list(enumerate(tree.children))):
        height.setdefault(at, float(np.mean([height[each] for each in children] or [0])))
    lines: dict[float, tuple[list[float | None], list[float | None]]] = {
        width: ([], []) for _, width in WIDTHS
    }
    for at, branch in enumerate(tree.branches):
        x, y = lines[max(width for chance, width in WIDTHS if cases[at].chance >= chance)]
        x += [branch.first - tree.lead, branch.first - tree.lead, branch.stop - tree.lead, None]
        y += [height.get(branch.parent, height[at]), height[at], height[at], None]
    for width, (x, y) in lines.items():
        figure.add_scatter(
            x=x, y=y, mode="lines", line={"color": BLUE, "width": width}, hoverinfo="skip", showlegend=False
        )
    is_small = len(tree.leaves) <= NAMED_LEAVES
    figure.add_scatter(
        x=[branch.first - tree.lead for branch in tree.branches],
        y=[height[at] for at in range(len(cases))],
        mode="markers+text" if is_small else "markers",
        name="a case opens (thicker lines are likelier)",
        text=[case.name for case in cases],
        textposition="top right",
        textfont={"size": 10},
        marker={
            "color": ORANGE,
            "size": 8 if is_small else 4,
            "symbol": "diamond",
            "line": {"color": INK, "width": 1},
        },
        hovertext=[plain(_case_in_words(case, label)) for case in cases],
        hoverinfo="text",
    )
    ends = [cases[leaf].futures for leaf in tree.leaves]
    names = [
        plain(f"{own[0][:24]}{' and others' * (len(own) > 1)}: {max(map(unmet.__getitem__, own)):,} unmet")
        for own in ends
    ]
    figure.update_yaxes(
        range=[len(names) - 0.5, -1], side="right", showgrid=False, zeroline=False, showticklabels=is_small
    )
    figure.update_yaxes(tickvals=list(range(len(names))), ticktext=names, tickfont={"size": 11})
    figure.update_layout(height=min(900, 140 + 22 * len(names)), showlegend=True)
    return _with_periods(
        figure, [label(period - tree.lead) for period in tree.periods], tree.periods[0] - tree.lead
    )


def _case_in_words(case: Case, label: Any) -> str:
    when = f"; decide by {label(case.decide_by)}" if case.decide_by is not None else ""
    return (
        f"{case.name}: {case.sign or 'every future'} ({case.chance:.0%}){when}; {len(case.orders):,} orders"
    )


def fan_figure(fan: Fan) -> Any:
    figure = _figure("period", "units, at all locations")
    x = list(range(len(fan.periods)))
    for low, high, shade, name in ((0, 4, 0.15, "demand in 90% of futures"), (1, 3, 0.25, "in 50%")):
        figure.add_scatter(
            x=[*x, *x[::-1]], y=[*fan.demand[high], *fan.demand[low][::-1]], fill="toself", mode="none",
            fillcolor=f"rgba(0, 114, 178, {shade})", name=name, hoverinfo="skip",
        )  # fmt: skip
    for name, y, line in (
        ("median demand", fan.demand[2], {"color": BLUE, "width": 2}),
        ("median covered", fan.covered[2], {"color": INK, "width": 1.5, "dash": "dot"}),
        ("95th percentile covered", fan.covered[4], {"color": RED, "width": 1.5, "dash": "dash"}),
    ):
        figure.add_scatter(
            x=x, y=y, mode="lines", name=name, line=line, text=fan.periods, hovertemplate="%{text}: %{y}"
        )
    figure.add_bar(
        x=x,
        y=fan.short,
        name="mean short",
        marker={"color": RED},
        hovertext=fan.periods,
        hovertemplate="%{hovertext}: %{y}",
    )
    return _with_periods(figure, fan.periods)


def _units_axis(group: str) -> str:
    return f"units in group {group}" if group else "units"


def _estimates(
    figure: Any, rows: Sequence[Mapping[str, Any]], column: str, name: str, joined: bool, **marker: object
) -> None:
    """With the confidence intervals, if there are any."""
    y = np.array([row[column] for row in rows], float)
    low, high = (np.array([row[f"{column}_{end}"] for row in rows], float) for end in ("low", "high"))
    bars = {
        "array": np.nan_to_num(high - y).tolist(),
        "arrayminus": np.nan_to_num(y - low).tolist(),
        "thickness": 1.2,
    }
    figure.add_scatter(
        x=[row["units"] for row in rows], y=y.tolist(), name=name,
        mode="lines+markers" if joined else "markers",
        marker={"size": 8, **marker}, error_y=bars | {"visible": bool(np.isfinite(low).any())},
    )  # fmt: skip


def risk_figure(
    rows: Sequence[Mapping[str, Any]], curve: Mapping[int, float], group: str, level: float
) -> Any:
    figure = _figure(_units_axis(group), "chance of falling short")
    if curve:
        line = {"color": BLUE, "shape": "hv"}
        figure.add_scatter(
            x=list(curve), y=list(curve.values()), mode="lines", name="at every size", line=line
        )
    _estimates(figure, rows, "chance_short", "sizes that were staffed", not curve, color=INK)
    figure.add_hline(
        level,
        line={"color": RED, "dash": "dash", "width": 1},
        annotation_text=f"{level:.0%}",
        annotation_position="top left",
    )
    return figure.update_yaxes(tickformat=".0%", rangemode="tozero")


def unmet_figure(rows: Sequence[Mapping[str, Any]], group: str) -> Any:
    figure = _figure(_units_axis(group), "unit-periods unmet")
    _estimates(figure, rows, "unmet_mean", "mean", True, color=BLUE)
    _estimates(figure, rows, "unmet_p95", "95th percentile", True, color=RED, symbol="square")
    return figure.update_yaxes(rangemode="tozero")
