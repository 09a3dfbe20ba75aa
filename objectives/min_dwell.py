"""The dwell of the worst rest."""

from dsua_opt import Tour, Unit, per_rest


@per_rest(name="min-dwell", direction="max", total="min", same_as="dwell")
def min_dwell(unit: Unit, before: Tour, after: Tour) -> float:
    return (after.start - before.end - 1) / before.length
