"""The units that a problem can draw on, as arrays."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from itertools import count

import numpy as np

from dsua_opt.errors import InputError

from .arrays import Flags, Ints, frozen, groups
from .fleet import Fleet, Unit
from .history import after_history
from .policy import Policy
from .sizes import MAX_FLEET_CELLS, within
from .tours import Tour, Tours, any_unit, by_unit, unit_types

BARRED, FITS, KEEPS = 0, 1, 2  # KEEPS: the unit fits the tour, and has it in the current plan


class Pool:
    """The fleet or, without one, the units that tours name and a spare unit for every other tour.

    Units that nothing tells apart share a `kind`. `fits[kind, slot]` and `known[kind, location]`
    describe each kind, so that anonymous units cost one row however many they are. `terms[terms_of[kind]]`
    is the `policy` as it holds for a kind. With `own_lengths`, a unit fits only tours of its length.

    `named` are the units as the `history` leaves them. A tour that is locked and has begun by `now` fits its
    unit, whatever the unit's limits. Where that unit has left the fleet, it is among the `departed`, which
    follow the fleet's units.
    """

    def __init__(
        self,
        tours: Tours,
        fleet: Fleet | None,
        current: Tours | None,
        *,
        policy: Policy | None = None,
        check_lengths: bool = False,
        history: Tours | None = None,
        now: int | None = None,
    ) -> None:
        self._tours, policy = tours, policy or Policy()
        held: dict[str, set[Tour]] = defaultdict(set)
        for tour in current or ():
            held[tour.unit].add(tour._replace(unit=""))
        locked = {tour.unit for tour in tours if tour.unit}
        named = _named_units([*tours, *(current or ()), *(history or ())]) if fleet is None else fleet.units
        gone = _departed(tours, named, now)
        self.departed, named = range(len(named), len(named) + len(gone)), (*named, *gone)
        pasts = {name: tuple(any_unit(own)) for name, own in by_unit(history or ()).items()}
        self._has_history = any(unit.name in pasts for unit in named)
        self.named = named if history is None else after_history(named, history, policy)
        if strangers := locked - {unit.name for unit in self.named}:
            raise InputError(f'a tour is locked to unit "{min(strangers)}", which is not in the fleet.')
        self._units = dict(enumerate(self.named))
        self.spare_types = [] if fleet else sorted(tour.type for tour in tours if not tour.unit)

        typed = any(tour.type for tour in tours)
        self.own_lengths = check_lengths and any(unit.length is not None for unit in self.named)
        kinds: dict[object, tuple[int, Unit]] = {}
        kind = []
        for unit in self.named:
            own = unit.name if unit.name in locked or unit.name in held else None
            limits = unit.allowed_locations, unit.available_from, unit.available_until, unit.away
            key = (own, typed and (unit.type, unit.also_fills), *limits, unit.terms(policy))
            kind.append(
                kinds.setdefault((key, unit.known_locations, pasts.get(unit.name)), (len(kinds), unit))[0]
            )
        for name in dict.fromkeys(self.spare_types):
            kinds[name] = (len(kinds), Unit(next(self.spare_names()), type=name))
        kind += [kinds[name][0] for name in self.spare_types]
        within(len(kinds) * len(tours.slot_tours), MAX_FLEET_CELLS, "unit-tour choices", "split the problem")

        self.kind: Ints = frozen(kind)
        examples = [unit for _, unit in kinds.values()]
        numbers: dict[Policy, int] = {}
        self.terms_of: Ints = frozen(
            [numbers.setdefault(unit.terms(policy), len(numbers)) for unit in examples]
        )
        self.terms, fits = list(numbers), np.array(list(_fits(examples, tours, held)))
        if self.own_lengths:
            fits *= np.array([of_its_length(each, tours) for each in self.terms])[self.terms_of]
        for slot, at in enumerate(tours.slot_tours.tolist()) if now is not None else ():
            if tours[at].has_begun(now):
                fits[kind[self.number[tours[at].unit]], slot] = FITS
        self.fits: Ints = frozen(fits, np.uint8)
        self.known: Flags = frozen([_among(tours, unit.known_locations) for unit in examples], np.bool_)

    def __len__(self) -> int:
        return len(self.kind)

    @cached_property
    def interchangeable(self) -> bool:
        """Whether any unit can take any tour, to the same effect."""
        one_rule = len({(each.dwell, each.dwells) for each in self.terms}) == 1
        return bool((self.fits == FITS).all() and not self.known.any() and one_rule and not self._has_history)

    @cached_property
    def names(self) -> tuple[str, ...]:
        """The name of each unit. Spare units are U1, U2 and so on, or take their type's name."""
        spares = {name: self.spare_names(name) for name in set(self.spare_types)}
        return (*(unit.name for unit in self.named), *(next(spares[name]) for name in self.spare_types))

    def unit(self, number: int) -> Unit:
        """One unit, named or spare."""
        if number not in self._units:
            self._units[number] = Unit(self.names[number], type=self.spare_types[number - len(self.named)])
        return self._units[number]

    @cached_property
    def units(self) -> tuple[Unit, ...]:
        """Every unit, named or spare."""
        return tuple(map(self.unit, range(len(self))))

    @cached_property
    def number(self) -> dict[str, int]:
        """The number of each unit, by name."""
        return {name: index for index, name in enumerate(self.names)}

    @cached_property
    def lock(self) -> Ints:
        """The unit that each tour is locked to, or -1."""
        return frozen([self.number[tour.unit] if tour.unit else -1 for tour in self._tours])

    def spare_names(self, kind: str = "") -> Iterator[str]:
        """Names for spare units of a type."""
        taken, prefix = {unit.name for unit in self.named}, f"{kind}-" if kind else "U"
        return (name for name in (f"{prefix}{n}" for n in count(1)) if name not in taken)


def _named_units(tours: list[Tour]) -> tuple[Unit, ...]:
    return tuple(Unit(name, type=kind) for name, kind in unit_types(tours).items())


def _departed(tours: Tours, named: tuple[Unit, ...], now: int | None) -> list[Unit]:
    if now is None:
        return []
    names, until = {unit.name for unit in named}, tours.calendar.label(now - 1)
    gone = unit_types(tour for tour in tours if tour.has_begun(now) and tour.unit not in names)
    return [Unit(name, kind, available_until=until) for name, kind in gone.items()]


def _among(tours: Tours, names: tuple[str, ...]) -> Flags:
    wanted = set(names)
    return np.array([name in wanted for name in tours.locations], dtype=np.bool_)


def of_its_length(terms: Policy, tours: Tours) -> Flags:
    """By slot, whether the tour lasts as long as these terms say, if they say. A pin has any length."""
    first = tours.slot_tours
    right = np.full(len(first), terms.length is None)
    for part in groups(tours.location[first]) if terms.length is not None else ():
        name, own = tours.locations[tours.location[first[part[0]]]], first[part]
        shortest, longest = terms.length_ranges_at(name, tours.start[own], tours.calendar)
        right[part] = (shortest <= tours.length[own]) & (tours.length[own] <= longest)
    right[[bool(tours[at].unit) for at in first.tolist()]] = True
    return right


def _fits(units: list[Unit], tours: Tours, held: dict[str, set[Tour]]) -> Iterator[Ints]:
    first = tours.slot_tours
    slots = [tours[index] for index in first.tolist()]
    location, start, end = tours.location[first], tours.start[first], tours.end[first]
    types, locks = np.array([t.type for t in slots]), np.array([t.unit for t in slots])
    open_slot = {tour: index for index, tour in enumerate(slots) if not tour.unit}
    any_unit = locks == ""
    for unit in units:
        fits = np.isin(types, ["", unit.type, *unit.also_fills]) & (any_unit | (locks == unit.name))
        if unit.allowed_locations:
            fits &= _among(tours, unit.allowed_locations)[location]
        if (opens := unit.opens(tours.calendar)) is not None:
            fits &= start >= opens
        for leaves, returns in unit.barred_spans(tours.calendar):
            fits &= (end < leaves) | (start > returns)
        row = fits.astype(np.uint8)
        row[[open_slot[tour] for tour in held.get(unit.name, ()) if tour in open_slot]] *= KEEPS
        yield row
