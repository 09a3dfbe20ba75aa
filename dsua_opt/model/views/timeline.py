"""Who is where, when: the colours of locations, the order of units, and the figure."""

from collections.abc import Sequence
from html import escape
from typing import Any

import numpy as np

from ..arrays import Ints, groups
from ..tours import Tours

# Okabe and Ito's colours, which colour-blind readers can tell apart.
PALETTE = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#f0e442", "#333333")


def colours(tours: Tours) -> list[str]:
    """A colour for each location.

    The busiest take the palette, and the others lighter and darker shades of it.
    """
    busy = np.bincount(tours.location, tours.length, len(tours.locations))
    shades = []
    for rank in np.argsort(np.argsort(-busy, kind="stable")).tolist():
        toward, share = ((0, 0.0), (255, 0.55), (0, 0.4))[rank // len(PALETTE) % 3]
        parts = bytes.fromhex(PALETTE[rank % len(PALETTE)][1:])
        shades.append("#" + bytes(round(part + (toward - part) * share) for part in parts).hex())
    return shades


def rosters_in_order(tours: Tours, assignment: Ints) -> list[Ints]:
    """Each unit's tour numbers; units by the location where they serve longest, then by first tour."""
    return sorted(
        groups(assignment),
        key=lambda own: (np.bincount(tours.location[own], tours.length[own]).argmax(), own[0]),
    )


def plain(name: str) -> str:
    """A user's text for plotly, which reads tags and %{...} in labels."""
    return escape(name, quote=False).replace("%{", "%&#123;")


def timeline_figure(tours: Tours, assignment: Ints, names: Sequence[str], title: str) -> Any:
    import plotly.graph_objects as go

    rosters = rosters_in_order(tours, assignment)
    row, label, shades = np.empty(len(tours), int), tours.calendar.label, colours(tours)
    for at, roster in enumerate(rosters):
        row[roster] = at
    figure = go.Figure()
    for part in groups(tours.location):
        place = int(tours.location[part[0]])
        name = plain(tours.locations[place])
        hovers = [
            f"{plain(names[assignment[i]])}: {name}, {label(tours.start[i])} to {label(tours.end[i])}"
            for i in part
        ]
        figure.add_bar(
            base=tours.start[part], x=tours.length[part], y=row[part], orientation="h", width=0.9, name=name,
            marker={"color": shades[place], "line_width": 0}, hovertext=hovers, hoverinfo="text",
        )  # fmt: skip
    ticks = np.unique(np.linspace(tours.start[0], tours.end.max(), 9).astype(int))
    named = np.arange(0, len(rosters), len(rosters) // 40 + 1)
    return figure.update_layout(
        title=title,
        template="plotly_white",
        barmode="overlay",
        height=min(900, 220 + 16 * len(rosters)),
        xaxis={"tickvals": ticks + 0.5, "ticktext": [label(tick) for tick in ticks]},
        yaxis={
            "autorange": "reversed",
            "showgrid": False,
            "zeroline": False,
            "tickvals": named,
            "ticktext": [plain(names[assignment[rosters[at][0]]]) for at in named],
        },
    )
