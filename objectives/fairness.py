"""The standard deviation of time on tour, in periods: over the whole fleet, or else the units used."""

from dsua_opt import Tour, Unit, per_unit


@per_unit(total="spread")
def fairness(unit: Unit, tours: list[Tour]) -> int:
    return sum(tour.length for tour in tours)
