"""What was read, as rows of the plainest layout, which the readers read back unchanged."""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import Any

from dsua_opt.model import Demand, Fleet, Limit, Tours
from dsua_opt.model.futures.events import Amount, Event, ends_of
from dsua_opt.model.lengths import spell_length
from dsua_opt.model.policy import spell_dwell

Rows = list[dict[str, Any]]


def _without_empty_columns(rows: Rows) -> Rows:
    used = {name for row in rows for name, cell in row.items() if cell not in ("", None)}
    return [{name: cell for name, cell in row.items() if name in used} for row in rows]


def demand_rows(demand: Demand) -> Rows:
    """A row for each location, type and priority, and a column for each period."""
    labels, ranked = [demand.calendar.label(period) for period in demand.periods], demand.levels != (1,)
    ending = getattr(demand.calendar, "by_last_day", False) and demand.calendar.value != "quarter"
    corner = f"location ({demand.calendar} ending)" if ending else "location"
    layers, rows = demand.layers, []
    for at, (location, kind) in enumerate(demand.row_of):
        for level, counts in zip(demand.levels, layers[:, at].tolist(), strict=True):
            if any(counts) or (level == demand.levels[0] and not layers[:, at].any()):
                about = {corner: location, "type": kind, "priority": level if ranked else None}
                rows.append(about | dict(zip(labels, counts, strict=True)))
    return _without_empty_columns(rows)


def event_rows(events: Sequence[Event]) -> Rows:
    def spelled(amount: Amount) -> str:
        return "..".join(map(str, dict.fromkeys(ends_of(amount))))

    return _without_empty_columns(
        [
            {"event": each.name, "location": each.location, "rate": repr(each.rate)}
            | {"duration": spelled(each.duration), "demand": spelled(each.demand)}
            | {name: getattr(each, name) for name in ("first", "last", "type", "priority")}
            for each in events
        ]
    )


def hedged_tour_rows(plans: Iterable[tuple[str, dict[str, Tours]]]) -> Rows:
    """From each plan's name and its tours by future."""
    return _without_empty_columns(
        [row | {"plan": name, "future": row["plan"]} for name, own in plans for row in tour_rows(own)]
    )


def limit_rows(limits: Sequence[Limit]) -> Rows:
    names = ("of", "most", "group", "location", "first", "last", "each")
    return [{name: getattr(limit, name) for name in names} for limit in limits] or [dict.fromkeys(names)]


def fleet_rows(fleet: Fleet) -> Rows:
    if any(unit.lengths or unit.dwells for unit in fleet):
        logging.getLogger("dsua_opt").warning(
            "Policies that change over time are read, but a table shows only the first."
        )
    rows = [
        {
            "unit": unit.name,
            "type": unit.type,
            "group": unit.group,
            "length": unit.length and spell_length(unit.length),
            "dwell": None if unit.dwell is None else spell_dwell(Fraction(unit.dwell)),
            "also_fills": "|".join(unit.also_fills),
            "allowed_locations": "|".join(unit.allowed_locations),
            "known_locations": "|".join(unit.known_locations),
            "available_from": unit.available_from,
            "available_until": unit.available_until,
            "away": "|".join(
                "..".join("" if end is None else str(end) for end in span) for span in unit.away
            ),
            **unit.data,
        }
        for unit in fleet
    ]
    return _without_empty_columns(rows)


def tour_rows(plans: dict[str, Tours]) -> Rows:
    return _without_empty_columns(
        [
            {"plan": name, "unit": tour.unit, "location": tour.location}
            | {
                "start": tours.calendar.label(tour.start),
                "end": tours.calendar.label(tour.end),
                "type": tour.type,
            }
            for name, tours in plans.items()
            for tour in tours
        ]
    )


def fixed_tour_rows(tours: Tours) -> Rows:
    """The unit comes last, where an empty one cannot be taken for the one above it."""
    return [dict(sorted(row.items(), key=lambda cell: cell[0] == "unit")) for row in tour_rows({"": tours})]
