"""How plans and fronts show themselves in a notebook: data frames, figures and HTML."""

from __future__ import annotations

from html import escape
from typing import TYPE_CHECKING, Any

import numpy as np

from ..model.arrays import groups
from . import words

if TYPE_CHECKING:
    import pandas as pd

    from ..model.front import Front
    from ..model.plan import Plan
    from ..model.run import Scores

# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#333333")
SHOWN_UNITS = 12


def colours(plan: Plan) -> list[str]:
    """A colour for each location.

    The busiest take the palette, and the others lighter and darker shades of it.
    """
    tours = plan.problem.tours
    busy = np.bincount(tours.location, tours.length, len(tours.locations))
    shades = []
    for rank in np.argsort(np.argsort(-busy, kind="stable")).tolist():
        toward, share = ((0, 0.0), (255, 0.55), (0, 0.4))[rank // len(PALETTE) % 3]
        parts = bytes.fromhex(PALETTE[rank % len(PALETTE)][1:])
        shades.append("#" + bytes(round(part + (toward - part) * share) for part in parts).hex())
    return shades


def rosters_in_order(plan: Plan) -> list[np.ndarray]:
    """Each unit's tour numbers; units by the location where they serve longest, then by first tour."""
    tours = plan.problem.tours
    return sorted(
        groups(plan.assignment),
        key=lambda own: (np.bincount(tours.location[own], tours.length[own]).argmax(), own[0]),
    )


def plain(name: str) -> str:
    """A user's text for plotly, which reads tags and %{...} in labels."""
    return escape(name, quote=False).replace("%{", "%&#123;")


def plan_rows(plan: Plan) -> list[dict[str, Any]]:
    """A row for each tour, unit by unit."""
    label, typed = plan.problem.tours.calendar.label, any(tour.type for tour in plan.problem.tours)
    group_of = {unit.name: unit.group for unit in plan.problem.fleet or () if unit.group}
    return [
        {"unit": unit, "location": tour.location, "start": label(tour.start), "end": label(tour.end)}
        | ({"type": tour.type} if typed else {})
        | {"length": tour.length, "rest_before": tour.start - tours[at - 1].end - 1 if at else None}
        | ({"group": group_of.get(unit, "")} if group_of else {})
        for unit, tours in plan.by_unit().items()
        for at, tour in enumerate(tours)
    ]


def plan_frame(plan: Plan) -> pd.DataFrame:
    import pandas as pd

    return pd.DataFrame(plan_rows(plan)).astype({"rest_before": "Int64"})


def plan_figure(plan: Plan) -> Any:
    import plotly.graph_objects as go

    tours, names, rosters = plan.problem.tours, plan.problem.pool.names, rosters_in_order(plan)
    row, label, shades = np.empty(len(tours), int), tours.calendar.label, colours(plan)
    for at, roster in enumerate(rosters):
        row[roster] = at
    figure = go.Figure()
    for part in groups(tours.location):
        place = int(tours.location[part[0]])
        name = plain(tours.locations[place])
        hovers = [
            f"{plain(names[plan.assignment[i]])}: {name}, {label(tours.start[i])} to {label(tours.end[i])}"
            for i in part
        ]
        figure.add_bar(
            base=tours.start[part], x=tours.length[part], y=row[part], orientation="h", width=0.9, name=name,
            marker={"color": shades[place], "line_width": 0}, hovertext=hovers, hoverinfo="text",
        )  # fmt: skip
    ticks = np.unique(np.linspace(tours.start[0], tours.end.max(), 9).astype(int))
    named = np.arange(0, len(rosters), len(rosters) // 40 + 1)
    return figure.update_layout(
        title=_figures(plan),
        template="plotly_white",
        barmode="overlay",
        height=min(900, 220 + 16 * len(rosters)),
        xaxis={"tickvals": ticks + 0.5, "ticktext": [label(tick) for tick in ticks]},
        yaxis={
            "autorange": "reversed",
            "showgrid": False,
            "zeroline": False,
            "tickvals": named,
            "ticktext": [plain(names[plan.assignment[rosters[at][0]]]) for at in named],
        },
    )


def front_figure(front: Front) -> Any:
    """Units against the first further objective or, with none, against dwell."""
    import plotly.graph_objects as go

    further = next(iter(front.further_objectives), None)
    defined = any(plan.average_dwell is not None for plan in front)

    def place(figures: Any, scores: Scores) -> Any:
        if further:
            return scores.get(further)
        return figures.average_dwell if defined else figures.locations_per_unit

    figure = go.Figure()
    bounds = front.bounds.objectives.get(further, {}) if further else front.bounds.dwell if defined else {}
    if top := {units: bound for units, bound in bounds.items() if units <= front[-1].units}:
        figure.add_scatter(
            x=list(top),
            y=list(top.values()),
            mode="lines",
            line={"color": "grey", "dash": "dash"},
            name="bound" if further else "highest dwell possible",
        )
    figure.add_scatter(
        x=[plan.units for plan in front],
        y=[place(*each) for each in zip(front, front.scores, strict=True)],
        mode="markers",
        name="front",
        hovertext=[
            f"{name}: {plain(_figures(plan, front))}" for name, plan in zip(front.ids, front, strict=True)
        ],
        hoverinfo="text",
        marker={
            "color": [plan.locations_per_unit for plan in front],
            "colorscale": "Viridis",
            "colorbar": {"title": "locations<br>per unit"},
        },
    )
    for (name, baseline), symbol in zip(
        front.baselines.items(), ("x", "cross", "square", "diamond", "star", "pentagon"), strict=False
    ):
        figure.add_scatter(
            x=[baseline.units],
            y=[place(baseline, baseline.scores)],
            name=name,
            mode="markers",
            marker={"symbol": f"{symbol}-open", "size": 11, "color": PALETTE[5]},
        )
    return figure.update_layout(
        template="plotly_white",
        xaxis_title="units",
        yaxis_title=plain(further) if further else "average dwell" if defined else "locations per unit",
        legend={"orientation": "h", "y": 1.12},
    )


def _figures(plan: Plan, front: Front | None = None) -> str:
    dwell = "undefined" if plan.average_dwell is None else f"{plan.average_dwell:.3f}"
    parts = [f"{plan.units} units", *(words.further_words(front, front.scores_of(plan)) if front else ())]
    if plan.unmet and not (front and "unmet" in front.objectives):
        parts.append(f"{plan.unmet:,} unmet")
    new = "new " if plan.problem.pool.known.any() else ""
    return f"{', '.join(parts)}, {plan.locations_per_unit:.3f} {new}locations per unit, average dwell {dwell}"


def _table(caption: str, rows: list[tuple[str, str]]) -> str:
    cells = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(text)}</td></tr>'
        for name, text in rows
    )
    return (
        '<div class="tex2jax_ignore '
        f'mathjax_ignore"><p><b>{escape(caption)}</b></p><table>{cells}</table></div>'
    )


def plan_html(plan: Plan) -> str:
    label, rosters = plan.problem.tours.calendar.label, list(plan.by_unit().items())
    rows = [
        (unit, "; ".join(f"{t.location} {label(t.start)} to {label(t.end)}" for t in tours))
        for unit, tours in rosters[:SHOWN_UNITS]
    ]
    if len(rosters) > SHOWN_UNITS:
        rows.append(("...", f"and {len(rosters) - SHOWN_UNITS} more units; see to_frame() and figure()"))
    return _table(f"Plan: {_figures(plan)}", rows)


def front_html(front: Front) -> str:
    rows = [
        (f"{name} ({front.id_of(plan)})", _figures(plan, front)) for name, plan in front.highlights.items()
    ]
    rows += [
        (name, _figures(baseline.plan, front)) for name, baseline in front.baselines.items() if baseline.plan
    ]
    caption = (
        f"Front of {len(front)} plans; {front.bounds.holds_for} need at least {front.bounds.units} units"
    )
    return _table(caption, rows + [("note", note) for note in front.notes])
