"""Bounds in words, and what free starts would save."""

from __future__ import annotations

from collections.abc import Iterator

from dsua_opt.model import Bounds, counted


def bound_words(bounds: Bounds, units: int, *, only_units: bool = False) -> list[str]:
    """The bounds at one unit count, the tours that they hold for, and what free starts would save."""
    top, free = bounds.highest_dwell(units), bounds.free_starts
    short = " that leave as little unmet" if bounds.on_any_dates and bounds.unmet else ""
    dwell = "" if top is None else f", and an average dwell of at most {top:.4f}"
    pairs = counted(bounds.fewest_pairs(units), "unit-location pair")
    others = "" if only_units else f"; with {counted(units, 'unit')}, at least {pairs}{dwell}"
    words = [
        f"Bounds for {bounds.holds_for}{short}: at least "
        f"{counted(bounds.units, 'unit')}{_reason(bounds)}{others}.",
        *bounds.notes,
        *saving_words(bounds),
    ]
    if free and free.latest == free.found == free.bound and bounds.units_on_any_dates is None:
        words.append("Moving tour starts earlier, with no extra tour, would save no units.")
    return words


def _reason(bounds: Bounds) -> str:
    if bounds.on_any_dates:
        return ""
    if len(bounds.forcing_tours) < bounds.units:
        return " (given which units may take which tours)"
    tours = counted(len(bounds.forcing_tours), "tour")
    return f" ({tours} under way or being rested from in period {bounds.busiest_period})"


def saving_words(bounds: Bounds) -> Iterator[str]:
    """A sentence, if free starts save any units."""
    if (free := bounds.free_starts) is None or free.found == free.latest:
        return
    saved = f"{counted(free.latest - free.found, 'unit')}: {free.found:,}"
    floor = (
        "the fewest possible"
        if free.found == free.bound
        else f"and no such move can get below {free.bound:,}"
    )
    if bounds.units_on_any_dates is not None:
        yield f"Free starts save {saved}, where latest starts need {free.latest:,} or more."
    elif bounds.units < free.latest:
        yield f"Free starts save {saved} in place of {free.latest:,} with no extra tour, {floor}."
    else:
        yield f"Free starts (--starts free) would save {saved} with no extra tour, {floor}."
