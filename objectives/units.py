"""The units that have a tour."""

from dsua_opt import Tour, Unit, per_unit


@per_unit(same_as="used")
def units(unit: Unit, tours: list[Tour]) -> bool:
    return bool(tours)
