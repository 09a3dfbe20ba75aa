"""The locations that a unit has to learn, as a mean over the units used."""

from dsua_opt import Tour, Unit, per_unit


@per_unit(total="mean", same_as="pairs")
def locations(unit: Unit, tours: list[Tour]) -> int | None:
    if not tours:
        return None
    return len({tour.location for tour in tours}.difference(unit.known_locations))
