"""The figure of a front: units against one other objective."""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any, NamedTuple

from .timeline import PALETTE, plain

SYMBOLS = ("x", "cross", "square", "diamond", "star", "pentagon")


class Dot(NamedTuple):
    label: str
    units: int
    height: float | None
    locations_per_unit: float


def trade_off_figure(
    plans: Sequence[Dot], baselines: Sequence[Dot], axis: str, bounds: Mapping[int, float], bound_name: str
) -> Any:
    import plotly.graph_objects as go

    figure = go.Figure()
    if top := {units: bound for units, bound in bounds.items() if units <= plans[-1].units}:
        dashed = {"color": "grey", "dash": "dash"}
        figure.add_scatter(x=list(top), y=list(top.values()), mode="lines", line=dashed, name=bound_name)
    labels, units, heights, shades = zip(*plans, strict=True)
    marker: dict[str, object] = {
        "color": shades,
        "colorscale": "Viridis",
        "colorbar": {"title": "locations<br>per unit"},
    }
    hovers = list(map(plain, labels))
    figure.add_scatter(
        x=units, y=heights, mode="markers", name="front", hovertext=hovers, hoverinfo="text", marker=marker
    )
    for dot, symbol in zip(baselines, cycle(SYMBOLS)):
        marker = {"symbol": f"{symbol}-open", "size": 11, "color": PALETTE[5]}
        figure.add_scatter(x=[dot.units], y=[dot.height], name=dot.label, mode="markers", marker=marker)
    legend = {"orientation": "h", "y": 1.12}
    return figure.update_layout(
        template="plotly_white", xaxis_title="units", yaxis_title=plain(axis), legend=legend
    )
