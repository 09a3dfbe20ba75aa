"""A user's file, for the tests that load one."""

MINE = """
from functools import cache
from zlib import crc32

from dsua_opt import ordering, per_rest, per_tour, rule


@cache
def distance(one, other):
    return abs(crc32(one.encode()) % 100 - crc32(other.encode()) % 100)


@per_rest
def retraining(unit, before, after):
    return distance(before.location, after.location)


@per_tour
def travel(unit, tour):
    return distance(unit.data["base"], tour.location)


@rule
def no_return(unit, tours):
    return sum(tour.location in ("A", "Alpha") for tour in tours) <= 2


@ordering(stay=(0, 10), rest=range(-2, 3))
def stay_put(unit, tours, tour, stay=0, rest=1):
    if not tours:
        return 100
    return stay * distance(tours[-1].location, tour.location) - rest * (tour.start - tours[-1].end)
"""
