"""The type of demand that each tour of a plan fills, where the plan does not say."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.exact.highs import INFINITY, Program, incidence, intervals
from dsua_opt.model import Problem, Tour, Tours, numbered

SECONDS = 10


def typed(plan: Tours, problem: Problem) -> Tours:
    """Give tours with no type the best match of their units to the types needed where they serve."""
    demand, asked = problem.demand, defaultdict[str, dict[str, None]](dict)
    for location, kind in demand.row_of if demand else ((t.location, t.type) for t in problem.tours):
        asked[location][kind] = None
    units, stated = {unit.name: unit for unit in problem.fleet or ()}, any(tour.type for tour in plan)

    def choices(tour: Tour) -> list[str]:
        """The likeliest first."""
        kinds, unit = asked[tour.location], units.get(tour.unit)
        if tour.type or (stated and "" in kinds):
            return [tour.type]
        own = unit.type if unit else ""
        fitting = [kind for kind in kinds if unit is None or unit.fills(kind)]
        fitting.sort(key=lambda kind: (kind != own, kind != ""))
        return fitting or ([*kinds] if len(kinds) == 1 else [own if kinds else ""])

    if not stated and not any(map(any, asked.values())):  # nothing has a type
        return Tours(plan, plan.calendar, problem.tours.locations)
    options = [choices(tour) for tour in plan]
    tours = [tour._replace(type=kinds[0]) for tour, kinds in zip(plan, options, strict=True)]
    if any(len(kinds) > 1 for kinds in options):
        tours = _matched(tours, options, problem) if demand else _as_fixed(tours, options, problem)
    return Tours(tours, plan.calendar, problem.tours.locations)


def _matched(tours: list[Tour], options: list[list[str]], problem: Problem) -> list[Tour]:
    """The choice that leaves least unmet, by priority. A unit that is in no fleet has one type."""
    demand = problem.demand
    assert demand is not None
    if not any(demand.unmet(problem.cover(tours), problem.now)) and problem.fleet:
        return tours
    free = [at for at, kinds in enumerate(options) if len(kinds) > 1]
    picks = [(at, tours[at]._replace(type=kind)) for at in free for kind in options[at]]
    settled = problem.cover(tour for tour, kinds in zip(tours, options, strict=True) if len(kinds) == 1)
    needs, width = np.maximum(demand.needs - settled, 0), len(demand.periods)
    needs[:, :, : 0 if problem.now is None else max(0, problem.now - demand.first)] = 0
    level, cell = np.nonzero(needs.reshape(len(needs), -1))
    row, start, end = np.array([(demand.row_of[t.location, t.type], t.start, t.end) for _, t in picks]).T
    first = np.clip(start - demand.first, 0, width)
    stop = np.clip(end + 1 - problem.policy.handover - demand.first, first, width)
    cover = sparse.csr_array(intervals(row * width + first, row * width + stop, demand.counts.size))[cell]

    program, clock = Program(integer=True), Clock(SECONDS)
    program.add_columns(np.zeros(len(picks) + len(cell)), 0, INFINITY)
    program.add_rows(incidence(numbered(at for at, _ in picks), len(free)), 1, 1)
    program.add_rows(
        sparse.hstack([cover, sparse.eye_array(len(cell))]),
        needs.reshape(len(needs), -1)[level, cell],
        INFINITY,
    )
    if problem.fleet is None:
        _one_type_each(
            program,
            [tour for _, tour in picks],
            [t for t, k in zip(tours, options, strict=True) if len(k) == 1],
        )
    unusual = [float(tour != tours[at]) for at, tour in picks]
    goals = [*(np.r_[np.zeros(len(picks)), level == each] for each in range(len(needs))), np.array(unusual)]
    chosen = list(tours)
    for goal in goals:
        program.set_cost(cost := np.pad(goal, (0, program.columns - len(goal))))
        if (solution := program.solve(clock)).values is None:
            break
        program.add_rows(cost[None], -INFINITY, solution.objective + 0.5)
        for (at, tour), value in zip(picks, solution.values, strict=False):
            chosen[at] = tour if value > 0.5 else chosen[at]
    return chosen


def _one_type_each(program: Program, picks: list[Tour], settled: list[Tour]) -> None:
    """Add a column for each unit and type. A unit whose other tours have several types may take any."""
    held = {(tour.unit, tour.type) for tour in settled if tour.type}
    typed_picks = [at for at, tour in enumerate(picks) if tour.type and (tour.unit, tour.type) not in held]
    keys = [(picks[at].unit, picks[at].type) for at in typed_picks]
    pairs, first, having = list(dict.fromkeys(keys)), program.columns, {unit for unit, _ in held}
    program.add_columns(np.zeros(len(pairs)), 0, [unit not in having for unit, _ in pairs])
    chosen, of_pair = incidence(np.array(typed_picks, int), first).T, incidence(numbered(keys), len(pairs)).T
    program.add_rows(sparse.hstack([chosen, -of_pair]), -INFINITY, 0)
    owners = numbered(unit for unit, _ in pairs)
    program.add_rows(incidence(owners, len(set(owners.tolist()))), -INFINITY, 1, first)


def _as_fixed(tours: list[Tour], options: list[list[str]], problem: Problem) -> list[Tour]:
    """Match the tours to the problem's fixed tours on the same dates."""
    from scipy.optimize import linear_sum_assignment

    ours, wanted = defaultdict[Tour, list[int]](list), defaultdict[Tour, list[str]](list)
    for at, tour in enumerate(tours):
        ours[tour._replace(unit="", type="")].append(at)
    for tour in problem.tours:
        wanted[tour._replace(unit="", type="")].append(tour.type)
    chosen = list(tours)
    for dates, numbers in ours.items():
        fits = np.array([[kind in options[at] for kind in wanted[dates]] for at in numbers], np.bool_)
        for row, column in zip(*linear_sum_assignment(fits, maximize=True), strict=True):
            if fits[row, column]:
                chosen[numbers[row]] = tours[numbers[row]]._replace(type=wanted[dates][column])
    return chosen
