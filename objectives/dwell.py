"""The mean, over all rests, of the rest divided by the length of the tour before it."""

from dsua_opt import Tour, Unit, per_rest


@per_rest(direction="max", total="mean", same_as="dwell")
def dwell(unit: Unit, before: Tour, after: Tour) -> float:
    return (after.start - before.end - 1) / before.length
