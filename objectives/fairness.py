"""The standard deviation of time on tour with any history: over the fleet, or else the units that served."""

from dsua_opt import Tour, Unit, per_unit


@per_unit(total="spread")
def fairness(unit: Unit, tours: list[Tour]) -> int:
    return sum(tour.length for tour in tours)
