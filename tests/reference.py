"""Plain second implementations, which share no logic with the code under test."""

from collections import Counter, defaultdict
from dataclasses import replace
from fractions import Fraction
from itertools import combinations, pairwise
from statistics import fmean, pstdev
from zlib import crc32

# (units, pairs, average dwell) of the toy with tours of 2 and a dwell of 1, by enumeration.
TOY_FRONT = [
    (7, 9, 1.5833), (8, 9, 1.9), (9, 9, 2.0), (9, 10, 2.125), (9, 11, 2.25),
    (10, 10, 2.3333), (10, 11, 2.5), (11, 11, 2.75), (12, 12, 3.0),
]  # fmt: skip


def clash(a, b, dwell):
    first, second = sorted([a, b], key=lambda tour: tour.start)
    return second.start - first.end - 1 < Fraction(dwell) * (first.end - first.start + 1)


def may_take(unit, tour, calendar):
    periods = set(range(tour.start, tour.end + 1))
    away = {p for first, last in unit.away for p in range(calendar.period(first), calendar.period(last) + 1)}
    return (
        tour.type in ("", unit.type)
        and (not unit.allowed_locations or tour.location in unit.allowed_locations)
        and (unit.available_from is None or calendar.period(unit.available_from) <= tour.start)
        and not periods & away
    )


def keeps_rules(rosters, problem):
    """Every rule but cover, for tours by unit name."""
    units = {unit.name: unit for unit in problem.fleet or problem.pool.units}
    return all(
        name in units
        and all(
            tour.unit in ("", name) and may_take(units[name], tour, problem.tours.calendar) for tour in tours
        )
        and not any(clash(a, b, problem.policy.dwell) for a, b in combinations(tours, 2))
        and all(rule(units[name], as_rules_see(tours)) for rule in problem.rules if tours)
        for name, tours in rosters.items()
    )


def as_rules_see(tours):
    return sorted((tour._replace(unit="") for tour in tours), key=lambda tour: tour.start)


def dice(*things, sides=10):
    """An entry of a random table."""
    return crc32(repr(things).encode()) % sides


def value(measure, rosters, problem):
    """An objective of tours, rests or units, for tours by unit name."""
    parts, fixed = [], 0
    for unit in problem.fleet or [unit for unit in problem.pool.units if unit.name in rosters]:
        tours = as_rules_see(rosters.get(unit.name, ()))
        stretches = {"tour": zip(tours), "rest": pairwise(tours), "unit": [[tours]]}[measure.per]
        parts += [measure.function(unit, *stretch) for stretch in stretches]
        fixed += measure.fixed(unit) if measure.fixed and tours else 0
    parts = [part for part in parts if part is not None]
    if measure.total == "sum":
        return sum(parts) + fixed
    return {"mean": fmean, "min": min, "max": max, "spread": pstdev}[measure.total](parts) if parts else None


def unmet(tours, demand, handover=0, since=None):
    present = Counter((t.location, t.type, p) for t in tours for p in range(t.start, t.end + 1 - handover))
    return sum(
        max(0, needed - present[location, kind, period])
        for location, kind, row in zip(demand.locations, demand.types, demand.counts.tolist(), strict=True)
        for period, needed in zip(demand.periods, row, strict=True)
        if since is None or period >= since
    )


def feasible(plan):
    problem, rosters = plan.problem, plan.by_unit()
    tours = [tour for each in rosters.values() for tour in each]
    covered = problem.demand is None or not unmet(tours, problem.demand, problem.policy.handover, problem.now)
    return covered and sorted(tours) == sorted(problem.tours) and keeps_rules(rosters, problem)


def figures(rosters, fleet=None):
    """Units, pairs and average dwell."""
    known = {unit.name: set(unit.known_locations) for unit in fleet or ()}
    pairs = sum(len({t.location for t in tours} - known.get(name, set())) for name, tours in rosters.items())
    dwells = [
        Fraction(b.start - a.end - 1, a.end - a.start + 1)
        for tours in rosters.values()
        for a, b in pairwise(sorted(tours, key=lambda tour: tour.start))
    ]
    return len(rosters), pairs, round(float(sum(dwells) / len(dwells)), 4) if dwells else None


def point(plan):
    return plan.units, plan.pairs, None if plan.average_dwell is None else round(plan.average_dwell, 4)


def largest_clique(tours, dwell):
    """Tours that all clash are all blocking when the last of them starts."""
    return max(
        sum(other.start <= tour.start and clash(other, tour, dwell) for other in tours) for tour in tours
    )


def every_point(tours, dwell):
    """The figures of every plan of interchangeable units."""
    tours, found = list(tours), set()

    def extend(rosters, at):
        if at == len(tours):
            found.add(figures(dict(enumerate(rosters))))
            return
        for index, roster in enumerate(rosters):
            if not clash(roster[-1], tours[at], dwell):
                extend([*rosters[:index], [*roster, tours[at]], *rosters[index + 1 :]], at + 1)
        extend([*rosters, [tours[at]]], at + 1)

    extend([], 0)
    return found


def pareto(points):
    def cost(point):
        return point[0], Fraction(point[1], point[0]), 1 if point[2] is None else -point[2]

    def beats(a, b):
        return a != b and all(x <= y for x, y in zip(cost(a), cost(b), strict=True))

    return sorted(a for a in points if not any(beats(b, a) for b in points))


def staffings(problem):
    """Every feasible way to give the tours to a fleet, or to units with no names, as rosters by name."""
    tours, lax = list(problem.tours), replace(problem, rules=())

    def extend(rosters, at):
        if at == len(tours):
            if keeps_rules(rosters, problem):
                yield rosters
            return
        for unit in problem.fleet or problem.pool.units[: len(rosters) + 1]:
            roster = [*rosters.get(unit.name, ()), tours[at]]
            if keeps_rules({unit.name: roster}, lax):
                yield from extend(rosters | {unit.name: roster}, at + 1)

    return extend({}, 0)


def by_unit(tours):
    rosters = defaultdict(list)
    for tour in tours:
        rosters[tour.unit].append(tour)
    return rosters


def first_fit(tours, dwell, by_location):
    """Algorithm 1 of the paper, on its sets of vertices. Returns each tour's colour."""
    tours, colours = list(tours), {}
    while len(colours) < len(tours):
        colour, free = len(set(colours.values())), [v for v in range(len(tours)) if v not in colours]
        home = tours[free[0]].location
        while free:
            v = next((v for v in free if by_location and tours[v].location == home), free[0])
            colours[v] = colour
            free = [w for w in free if w != v and not clash(tours[v], tours[w], dwell)]
    return [colours[v] for v in range(len(tours))]


def swapped(tours, colours, dwell):
    """The paper's swap, with its checks made on the whole plan."""
    tours, colours, everyone = list(tours), list(colours), range(len(colours))

    def pairs(trial):
        return len({(colour, tour.location) for colour, tour in zip(trial, tours, strict=True)})

    improved = True
    while improved:
        improved = False
        for v, stray, local in ((v, s, w) for v in everyone for s in everyone for w in everyone):
            same_unit = colours[v] == colours[stray] != colours[local]
            if same_unit and tours[stray].location != tours[v].location == tours[local].location:
                trial = list(colours)
                trial[stray], trial[local] = colours[local], colours[stray]
                fits = not any(
                    trial[a] == trial[b] and clash(tours[a], tours[b], dwell)
                    for a, b in combinations(everyone, 2)
                )
                if fits and pairs(trial) < pairs(colours):
                    colours, improved = trial, True
    return colours
