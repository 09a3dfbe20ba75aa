"""A CP-SAT model of choosing dates for like units. Building it is not timed.

It counts tours by pool, as our own program does, so it has no symmetry between units. For pairs there is a
pool for each set of one or two locations, and the least unmet demand is given to it.
"""

from __future__ import annotations

import os
from collections import defaultdict
from itertools import combinations

from ortools.sat.python import cp_model

from dsua_opt import Tour


def by_cp_sat(case, seed: int) -> list[Tour]:
    demand, model, size = case.demand, cp_model.CpModel(), len(case.fleet)
    places = [demand.locations]
    if case.goal == "pairs":
        places = [*combinations(demand.locations, 1), *combinations(demand.locations, 2)]
    used, counts, cover = [model.new_int_var(0, size, "") for _ in places], [], defaultdict(list)
    for units, own in zip(used, places, strict=True):
        counts.append(
            {tour: model.new_int_var(0, size, "") for tour in case.candidates() if tour.location in own}
        )
        for period in demand.periods:
            model.add(
                sum(n for tour, n in counts[-1].items() if tour.start <= period < case.ready(tour)) <= units
            )
        for tour, count in counts[-1].items():
            for period in range(tour.start, tour.end + 1):
                cover[tour.location, period].append(count)
    short = []
    for place, row in zip(demand.locations, demand.counts.tolist(), strict=True):
        for period, needed in zip(demand.periods, row, strict=True):
            short.append(model.new_int_var(0, needed if case.unmet else 0, ""))
            model.add(sum(cover[place, period]) + short[-1] >= needed)
    model.add(sum(short) <= case.unmet)
    model.add(sum(used) <= size)
    if case.goal == "season":
        model.minimize(sum(case.price(tour) * count for tour, count in counts[0].items()))
    else:
        model.minimize(
            sum(
                units * (len(own) if case.goal == "pairs" else 1)
                for units, own in zip(used, places, strict=True)
            )
        )
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = case.seconds, seed
    solver.parameters.num_workers = os.cpu_count()
    if solver.solve(model) not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return []
    names = iter(unit.name for unit in case.fleet)
    pools = ([tour for tour, count in own.items() for _ in range(solver.value(count))] for own in counts)
    return [tour for own in pools for tour in case.dealt(own, names)]
