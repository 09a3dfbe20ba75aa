"""The demand of sampled futures, and the like units that each needs."""

from __future__ import annotations

from dsua_opt.model import Ints

from .cover import COVER_TO, NONE
from .jit import U, hot


@hot
def add_events(needs: Ints, begun: Ints, first: int, level: int, row: int) -> None:
    """`needs` are by future from the `first`, period, level and row. Each event that has `begun` is a future,
    a start, a duration and a demand.
    """
    futures, periods, levels, _ = needs.shape
    for event in range(begun.shape[1]):
        future, start = begun[0, event] - first, begun[1, event]
        if 0 <= future < futures:
            for period in range(start, min(start + begun[2, event], periods)):
                for own in range(level, levels):
                    needs[U(future), U(period), U(own), U(row)] += begun[3, event]


@hot
def count_needed(
    tours: Ints, ready: Ints, choice: Ints, given: Ints, needs: Ints, changes: Ints, needed: Ints
) -> None:
    """By future, the like units that its latest starts need: the most that are on tour or resting at once.

    `needs` are by future, period, level and row, and the cover that is `given` by period and row. `changes`
    is room for the cover of each row and then for the units, in a period more than there are.
    """
    _, periods, levels, rows = needs.shape
    for future in range(len(needs)):
        for period in range(periods + 1):
            for row in range(rows + 1):
                changes[period, row] = 0
        for period in range(periods):
            now, later, own = changes[period], changes[period + 1], needs[future, period, levels - 1]
            for row in range(rows):
                tour, starts = choice[period, row, 0], own[row] - given[period, row] - now[row]
                if starts > 0 and tour != NONE:
                    now[row] += starts
                    now[rows] += starts
                    changes[U(tours[U(tour), COVER_TO]), row] -= starts
                    changes[U(min(ready[U(tour)], periods)), rows] -= starts
            needed[future] = max(needed[future], now[rows])
            for row in range(rows + 1):
                later[row] += now[row]
