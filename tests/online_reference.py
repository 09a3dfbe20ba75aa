"""The online time sweep for like units, written plainly and apart from the product."""

import math


def staff_online(demand, units, length, dwell, stays=True):
    """`demand` is by location and period. Returns the unmet, the pairs and the mean dwell.

    The longest rested go first and, if a unit `stays`, to a location that it knows.
    """
    periods, rest = len(demand[0]), math.ceil(length * dwell)
    ready, last_end, known = [0] * units, [None] * units, [set() for _ in range(units)]
    cover = [[0] * (periods + length) for _ in demand]
    unmet, dwells = 0, []

    def send(unit, location, period):
        if last_end[unit] is not None:
            dwells.append((period - last_end[unit] - 1) / length)
        last_end[unit], ready[unit] = period + length - 1, period + length + rest
        known[unit].add(location)
        for each in range(period, period + length):
            cover[location][each] += 1

    for period in range(periods):
        lacking = [max(0, needs[period] - cover[at][period]) for at, needs in enumerate(demand)]
        rested = [unit for unit in range(units) if ready[unit] <= period]
        rested.sort(key=lambda unit: -periods if last_end[unit] is None else ready[unit] - period)
        for location in range(len(demand)) if stays else ():
            for unit in rested:
                if not lacking[location]:
                    break
                if location in known[unit] and ready[unit] <= period:
                    send(unit, location, period)
                    lacking[location] -= 1
        left = [unit for unit in rested if ready[unit] <= period]
        for location, count in enumerate(lacking):
            for unit in left[:count]:
                send(unit, location, period)
            unmet += max(0, count - len(left))
            left = left[count:]
    return unmet, sum(map(len, known)), sum(dwells) / len(dwells) if dwells else None
