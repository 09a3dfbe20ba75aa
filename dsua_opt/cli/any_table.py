"""Read a table of any kind, and tell which kind it is if that is not said."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar
from dsua_opt.reading import fleet, limits, tours
from dsua_opt.reading.demand.find import demand_layout
from dsua_opt.reading.demand.read import demand_from
from dsua_opt.reading.futures.demand import futures_and_layout
from dsua_opt.reading.futures.events import events_from, events_layout
from dsua_opt.reading.futures.plans import hedged_plans
from dsua_opt.reading.grid.sources import NoTableError, SeveralFuturesError, replayable
from dsua_opt.reading.layout.description import Layout
from dsua_opt.reading.options import read_options
from dsua_opt.storage import clean_tables
from dsua_opt.storage.clean_tables import Rows

from .inputs import Inputs
from .options import Reading

TRIED_IN_TURN = ("plan", "demand", "tours", "limits", "fleet")
LAYOUT_OF: dict[str, Callable[..., Layout]] = {
    "plan": tours.plan_layout,
    "demand": demand_layout,
    "tours": tours.tours_layout,
    "fleet": fleet.fleet_layout,
    "limits": limits.limits_layout,
    "events": events_layout,
}


class Table(NamedTuple):
    kind: str
    layout: Layout
    rows: Rows


def read_any(file: str, kind: str | None, demand: str | None, reading: Reading) -> Table:
    """A plan or a fleet is read in the periods of the `demand`."""
    scenario = demand if (demand or "").lower().endswith(".toml") else None
    sheet = reading.fleet_sheet or reading.plan_sheet or reading.sheet
    periods = Reading(
        periods=reading.periods, fiscal_start=reading.fiscal_start, date_order=reading.date_order
    )
    keywords = Inputs(scenario, reading).main | {"sheet": sheet}
    needs = Inputs(demand, periods).demand()
    reader = _Reader(file, keywords, needs.calendar if needs else None)
    kind = kind or ("fleet" if reading.fleet_sheet else "plan" if reading.plan_sheet else None)
    return reader.read_as(kind) if kind else reader.detected()


class _Reader:
    def __init__(self, file: str, keywords: dict[str, Any], calendar: AnyCalendar | None) -> None:
        self._source = replayable(file)
        self._keywords = keywords
        self._calendar = calendar

    def read_as(self, kind: str) -> Table:
        if kind == "futures":
            futures, layout = futures_and_layout(self._source(), read_options(self._keywords))
            return Table(kind, layout, futures.rows())
        layout = self._layout(kind)
        rows: dict[str, Callable[[], Rows]] = {
            "plan": lambda: self._plan_rows(layout),
            "demand": lambda: clean_tables.demand_rows(demand_from(layout)),
            "tours": lambda: clean_tables.fixed_tour_rows(tours.tours_from(layout)),
            "fleet": lambda: clean_tables.fleet_rows(fleet.fleet_from(layout, self._calendar)),
            "limits": lambda: clean_tables.limit_rows(limits.limits_from(layout)),
            "events": lambda: clean_tables.event_rows(events_from(layout)),
        }
        return Table(kind, layout, rows[kind]())

    def detected(self) -> Table:
        lacking = {}
        for kind in TRIED_IN_TURN:
            try:
                return self.read_as(kind)
            except tours.UnstaffedTourError:
                return self.read_as("tours")
            except SeveralFuturesError:
                return self.read_as("futures")
            except NoTableError as error:
                lacking[kind] = error
            except InputError:
                if self._has_events():
                    return self.read_as("events")
                if kind == "demand" and self._is_plainly_a_fleet():
                    return self.read_as("fleet")
                raise
        if self._has_events():
            return self.read_as("events")
        raise InputError(f"{lacking['demand']} If this is not demand, say what it is with --as.")

    def _layout(self, kind: str) -> Layout:
        return LAYOUT_OF[kind](self._source(), read_options(self._keywords, kind))

    def _plan_rows(self, layout: Layout) -> Rows:
        try:
            return clean_tables.tour_rows(tours.plans_from(layout, self._calendar))
        except SeveralFuturesError:
            return clean_tables.hedged_tour_rows(hedged_plans(layout, self._calendar))

    def _has_events(self) -> bool:
        """Their columns may also look like a faulty plan's."""
        with suppress(InputError):
            return bool(self._layout("events"))
        return False

    def _is_plainly_a_fleet(self) -> bool:
        """Its dates and figures may also look like a faulty cross table."""
        with suppress(InputError):
            layout = self._layout("fleet")
            return len(layout.place) > max(len(layout.unused()), 1)
        return False
