"""A plan's tours as rows, and tables in HTML."""

from collections.abc import Iterable, Iterator, Mapping
from html import escape
from typing import Any

from ..problem import Problem
from ..tours import Tour

SHOWN_UNITS = 12


def tour_rows(problem: Problem, rosters: Mapping[str, list[Tour]]) -> Iterator[dict[str, Any]]:
    """A row for each tour, unit by unit."""
    label, typed = problem.tours.calendar.label, any(tour.type for tour in problem.tours)
    group_of = {unit.name: unit.group for unit in problem.fleet or () if unit.group}
    for unit, tours in rosters.items():
        past = problem.histories.of(unit)
        for before, tour in zip([past[-1] if past else None, *tours], tours, strict=False):
            row: dict[str, Any] = {
                "unit": unit,
                "location": tour.location,
                "start": label(tour.start),
                "end": label(tour.end),
            }
            row |= {"type": tour.type} if typed else {}
            row |= {"length": tour.length, "rest_before": before and tour.start - before.end - 1}
            yield row | ({"group": group_of.get(unit, "")} if group_of else {})


def html_table(caption: str, rows: Iterable[tuple[str, str]]) -> str:
    cells = "".join(
        f'<tr><th>{escape(name)}</th><td style="text-align:left">{escape(text)}</td></tr>'
        for name, text in rows
    )
    table = f"<p><b>{escape(caption)}</b></p><table>{cells}</table>"
    return f'<div class="tex2jax_ignore mathjax_ignore">{table}</div>'


def rosters_html(caption: str, problem: Problem, rosters: Mapping[str, list[Tour]]) -> str:
    label = problem.tours.calendar.label
    rows = [
        (unit, "; ".join(f"{t.location} {label(t.start)} to {label(t.end)}" for t in tours))
        for unit, tours in list(rosters.items())[:SHOWN_UNITS]
    ]
    if len(rosters) > SHOWN_UNITS:
        rows.append(("...", f"and {len(rosters) - SHOWN_UNITS} more units; see to_frame() and figure()"))
    return html_table(caption, rows)
