"""The tours that are filled by a unit of another type than the demand asks for."""

from dsua_opt import Tour, Unit, per_tour


@per_tour
def substitutions(unit: Unit, tour: Tour) -> bool:
    return tour.type not in ("", unit.type)
