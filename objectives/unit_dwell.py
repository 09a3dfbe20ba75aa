"""The mean of each unit's own mean dwell. It rewards overworking a few units so that many rest long."""

from itertools import pairwise

from dsua_opt import Tour, Unit, per_unit


@per_unit(name="unit-dwell", direction="max", total="mean", same_as="dwell")
def unit_dwell(unit: Unit, tours: list[Tour]) -> float | None:
    dwells = [(after.start - before.end - 1) / before.length for before, after in pairwise(tours)]
    return sum(dwells) / len(dwells) if dwells else None
