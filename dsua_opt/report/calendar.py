"""A plan as an iCalendar file, with an all-day event for each tour."""

from __future__ import annotations

from datetime import UTC, datetime

from icalendar import Calendar, Event

from dsua_opt.errors import InputError
from dsua_opt.model import Plan, Tour
from dsua_opt.model.results.tour_ids import ids_before, ids_of

EPOCH = datetime(2025, 1, 1, tzinfo=UTC)  # an event's sequence is the seconds since, so a later file wins


def calendar_bytes(plan: Plan, unit: str | None = None, location: str | None = None) -> bytes:
    """For every tour, or those of one unit or location. Those that a replan took away are marked as
    cancelled.
    """
    periods, now = plan.problem.tours.calendar, datetime.now(UTC).replace(microsecond=0)
    if unit is not None and unit not in plan.problem.pool.names:
        raise InputError(f'there is no unit "{unit}".')
    if location is not None and location not in plan.problem.tours.locations:
        raise InputError(f'there is no location "{location}".')

    def chosen(tours: dict[str, Tour]) -> dict[str, Tour]:
        return {
            uid: t for uid, t in tours.items() if unit in (None, t.unit) and location in (None, t.location)
        }

    calendar, tours = Calendar(), chosen(dict(zip(ids_of(plan), plan.to_tours(), strict=True)))
    calendar.add("prodid", "-//dsua-opt//rotation plan//EN")
    calendar.add("version", "2.0")
    for uid, tour in (chosen(ids_before(plan)) | tours).items():
        try:
            first, after = periods.first_day(tour.start), periods.first_day(tour.end + 1)
        except ValueError as error:
            raise InputError(
                f"a calendar needs dates, but {str(error).rstrip('.')}. Solve with periods such as 2031-07."
            ) from None
        event = Event()
        summary = f"{tour.unit} at {tour.location}{f' ({tour.type})' if tour.type else ''}"
        for name, value in {
            "uid": f"{uid}@dsua-opt",
            "dtstamp": now,
            "sequence": int((now - EPOCH).total_seconds()),
            "dtstart": first,
            "dtend": after,
            "summary": summary,
            "location": tour.location,
            "status": "CONFIRMED" if uid in tours else "CANCELLED",
            "transp": "TRANSPARENT",
        }.items():
            event.add(name, value)
        calendar.add_component(event)
    return bytes(calendar.to_ical())
