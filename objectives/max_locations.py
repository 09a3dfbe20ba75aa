"""The most locations that any one unit has to learn."""

from dsua_opt import Tour, Unit, per_unit


@per_unit(name="max-locations", total="max", same_as="pairs")
def max_locations(unit: Unit, tours: list[Tour]) -> int | None:
    if not tours:
        return None
    return len({tour.location for tour in tours}.difference(unit.known_locations))
