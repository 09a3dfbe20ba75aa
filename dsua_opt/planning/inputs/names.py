"""Names that one input takes from another: lists as people type them, and near misses."""

from __future__ import annotations

import logging
import re
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from difflib import get_close_matches
from functools import cache

from dsua_opt.errors import InputError
from dsua_opt.model import AnyCalendar, Fleet, Problem, Tours
from dsua_opt.model.periods.rounding import begins_on, days_in, ends_on
from dsua_opt.reading.grid.counts_and_names import folded

log = logging.getLogger("dsua_opt")
SHOWN, NEARNESS = 5, 0.75
_EVERY = ("all", "any", "*", "anywhere", "everywhere", "all locations", "all sites", "all types")
_BETWEEN = re.compile(r"(\s*[,;/&+]\s*(?:and\s+)?|\s+(?:and|or)\s+)")


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """` (did you mean "North"?)`, or nothing."""
    alike = {folded(each): each for each in known}
    near = get_close_matches(folded(name), alike, 1, NEARNESS)
    return f' (did you mean "{alike[near[0]]}"?)' if near else ""


def _types_of(problem: Problem) -> set[str]:
    return {*(problem.demand.types if problem.demand else (tour.type for tour in problem.tours))} - {""}


def _split(text: str, known: Collection[str]) -> Iterator[str]:
    """The names in a list, of which some may themselves hold a comma."""
    pieces, at, alike = _BETWEEN.split(text), 0, set(map(folded, known))
    while at < len(pieces):
        stop = next(
            (stop for stop in range(len(pieces), at, -2) if folded("".join(pieces[at:stop])) in alike), at + 1
        )
        yield "".join(pieces[at:stop])
        at = stop + 1


def _spelled_out(names: tuple[str, ...], known: tuple[str, ...], every: tuple[str, ...]) -> tuple[str, ...]:
    found, alike = list[str](), set(map(folded, known))
    for name in names:
        if folded(name) in _EVERY and folded(name) not in alike:
            return every
        parts = [name] if name in known else [part for part in _split(name, known) if part]
        found += parts if alike.intersection(map(folded, parts)) else [name]
    return tuple(found)


def with_lists_spelled_out(problem: Problem) -> Problem:
    """The fleet's "North, Coast" and "All", where they are no names themselves."""
    if (fleet := problem.fleet) is None:
        return problem
    places, spelled = problem.tours.locations, cache(_spelled_out)
    types = tuple(sorted((_types_of(problem) | {unit.type for unit in fleet}) - {""}))
    units = []
    for unit in fleet:
        lists = (
            spelled(unit.allowed_locations, places, ()),
            spelled(unit.known_locations, places, places),
            spelled(unit.also_fills, types, types),
        )
        same = lists == (unit.allowed_locations, unit.known_locations, unit.also_fills)
        units.append(
            unit
            if same
            else replace(unit, allowed_locations=lists[0], known_locations=lists[1], also_fills=lists[2])
        )
    return problem if tuple(units) == fleet.units else replace(problem, fleet=Fleet(units))


def check_names(problem: Problem) -> None:
    """A fleet that spells a location or a type its own way would be held to the wrong rules."""
    if problem.fleet is None:
        return
    places = (name for unit in problem.fleet for name in (*unit.allowed_locations, *unit.known_locations))
    _warn(
        "The fleet names locations that have no demand",
        _unmatched(places, problem.tours.locations, "location"),
        problem.tours.locations,
    )
    needed, held = _types_of(problem), {unit.type for unit in problem.fleet} - {""}
    further = {kind for unit in problem.fleet for kind in unit.also_fills}
    asked = {tour.type for tour in problem.tours} - {""}
    _unmatched(held, needed, "type")
    for name in sorted(set(_unmatched(further, needed, "type")) - held):
        unit = next(unit for unit in problem.fleet if name in unit.also_fills)
        raise InputError(
            f'unit "{unit.name}" also fills "{name}", '
            f"a type that no demand or unit has{did_you_mean(name, needed)}; the demand has "
            f"{', '.join(sorted(needed)) or 'no types'}."
        )
    if asked and not held | further:
        raise InputError("the demand asks for types of unit, but the fleet has no type column; add one.")
    _warn("No unit of the fleet fills these types of demand", sorted(asked - held - further), held)
    _say_rounding(problem.fleet, problem.tours.calendar)


def check_tour_names(tours: Tours, problem: Problem, what: str) -> None:
    """Warn of a plan's, a history's or pins' names that nearly match those of the demand or the fleet."""
    units = [unit.name for unit in problem.fleet or ()]
    places = problem.demand.locations if problem.demand else problem.tours.locations
    for noun, names, known in (
        ("locations that have no demand", tours.locations, places),
        ("units that are not in the fleet", [t.unit for t in tours], units),
    ):
        strange = sorted(set(names) - set(known))[: 10 * SHOWN]
        _warn(f"There are {noun} in {what}", [name for name in strange if did_you_mean(name, known)], known)


def _warn(words: str, names: list[str], known: Collection[str]) -> None:
    if names:
        listed = ", ".join(name + did_you_mean(name, known) for name in names[:SHOWN])
        log.warning("%s: %s%s.", words, listed, ", ..." if len(names) > SHOWN else "")


def _unmatched(names: Iterable[str], known: Iterable[str], what: str) -> list[str]:
    alike = {folded(name): name for name in known}
    strange = sorted(set(names) - set(known))
    for name in strange:
        if folded(name) in alike:
            raise InputError(
                f'the fleet has {what} "{name}" and the demand "{alike[folded(name)]}"; spell them alike.'
            )
    return strange


def _say_rounding(fleet: Fleet, calendar: AnyCalendar) -> None:
    def is_inside(label: str | int | None, side: int) -> bool:
        days = None if label is None else days_in(calendar, label)
        return bool(days and not (begins_on, ends_on)[side](calendar, days[side]))

    rounded = []
    for unit in fleet:
        if is_inside(unit.available_from, 0):
            rounded.append(
                f"{unit.name} is available from {calendar.label(unit.opens(calendar) or 0)}, "
                f"for {unit.available_from}"
            )
        if is_inside(unit.available_until, 1) and str(unit.available_until) < "9999":
            rounded.append(
                f"{unit.name} is available until {calendar.label(unit.closes(calendar) or 0)}, "
                f"for {unit.available_until}"
            )
        for (leaves, returns), span in zip(unit.away, unit.absences(calendar), strict=True):
            if is_inside(leaves, 0) or is_inside(returns, 1):
                periods = "..".join(
                    "" if label is None else calendar.label(period)
                    for label, period in zip((leaves, returns), span, strict=True)
                )
                rounded.append(f"{unit.name} is away {periods}, for {leaves or ''}..{returns or ''}")
    if rounded:
        more = f"; and {len(rounded) - SHOWN:,} more" if len(rounded) > SHOWN else ""
        log.warning(
            "The fleet's dates inside a %s are rounded: %s%s.", calendar, "; ".join(rounded[:SHOWN]), more
        )
