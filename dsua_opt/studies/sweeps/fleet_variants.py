"""Fleets that differ in the size or the dwell rule of a group."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import count, cycle, islice, product

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Unit, whole
from dsua_opt.model.policy import parse_dwell
from dsua_opt.model.sizes import MAX_UNITS

from ..findings import Row

Sizes = Mapping[str, Iterable[int]]
Dwells = Mapping[str, Iterable[str | float | Fraction]]


def members_of(fleet: Fleet | None, group: str) -> list[Unit]:
    """A group's units, of which there must be some."""
    if not (members := [unit for unit in fleet or () if unit.group == group]):
        names = ", ".join(dict.fromkeys(unit.group for unit in fleet or () if unit.group))
        mend = f"it has {names}" if names else "give a fleet with a group column"
        raise InputError(f'the fleet has no group "{group}"; {mend}.')
    return members


def regrouped(fleet: Fleet | None, sizes: Sizes, dwells: Dwells) -> list[tuple[Row, Fleet | None]]:
    """A fleet for each combination, with its cells in the columns GROUP_size and GROUP_dwell."""
    axes: list[list[tuple[str, str, int | Fraction]]] = [
        [(group, "size", whole(n, f"the size of {group}", 0, MAX_UNITS)) for n in each]
        for group, each in sizes.items()
    ]
    axes += [[(group, "dwell", parse_dwell(rule)) for rule in each] for group, each in dwells.items()]
    members = {group: members_of(fleet, group) for group in (*sizes, *dwells)}
    if fleet is None or not axes:
        return [({}, fleet)]
    found: list[tuple[Row, Fleet | None]] = []
    for choice in product(*map(dict.fromkeys, axes)):
        units = list(fleet)
        for group, what, value in choice:
            if what == "size":
                units = resized(units, members[group], int(value))
            else:
                units = [
                    replace(unit, dwell=value, dwells=()) if unit.group == group else unit for unit in units
                ]
        cells = {
            f"{group}_{what}": value if what == "size" else float(value) for group, what, value in choice
        }
        found.append((cells, Fleet(units)))
    return found


def resized(units: list[Unit], members: list[Unit], size: int) -> list[Unit]:
    """The last members go. New ones are like each member in turn, but always available and with nothing
    known.
    """
    gone, taken = {unit.name for unit in members[size:]}, {unit.name for unit in units}
    names = (name for number in count(1) if (name := f"{members[0].group or 'new'}+{number}") not in taken)
    new = (
        replace(like, name=name, available_from=None, available_until=None, away=(), known_locations=())
        for name, like in zip(names, cycle(members), strict=False)
    )
    return [*(unit for unit in units if unit.name not in gone), *islice(new, max(0, size - len(members)))]
