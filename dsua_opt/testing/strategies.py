"""Hypothesis strategies for demand, policies and feasible plans."""

from __future__ import annotations

from dataclasses import replace
from zlib import crc32

import numpy as np
from hypothesis import strategies as st

from dsua_opt.dates.latest_starts import latest_tours
from dsua_opt.model import Demand, Fleet, LengthRule, Limit, Plan, Policy, Problem, Rule, Tour, Tours, Unit
from dsua_opt.model.limits import ON_TOUR, STARTS
from dsua_opt.model.named_tours import adopt

_PLACES = "ABCDEFGHIJKLMNOPQRSTUVWXYZ"


@st.composite
def demands(
    draw: st.DrawFn, *, locations: int = 3, periods: int = 10, most: int = 2, types: bool = False
) -> Demand:
    """Demand with up to so many locations, periods and units in a cell, and at least one unit somewhere."""
    rows, width = draw(st.integers(1, locations)), draw(st.integers(1, periods))
    cells = st.lists(st.integers(0, most), min_size=rows * width, max_size=rows * width)
    counts = np.reshape(draw(cells), (rows, width))
    counts[0, 0] += not counts.any()
    kinds = [draw(st.sampled_from(["", "heavy", "light"])) if types else "" for _ in range(rows)]
    return Demand(counts, [_PLACES[row % 26] * (row // 26 + 1) for row in range(rows)], types=kinds)


@st.composite
def policies(draw: st.DrawFn, *, varying: bool = False) -> Policy:
    """Short tours and any dwell from 0 to 2. If `varying`, maybe a handover and other lengths too."""
    length, dwell = draw(st.integers(1, 3)), draw(st.sampled_from(["1", "0", "0.5", "1.1", "2"]))
    if not varying:
        return Policy(length, dwell)
    handover = draw(st.integers(0, length - 1))
    other = st.integers(handover + 1, 4)
    rules = st.builds(LengthRule, other, st.just("A")) | st.builds(
        LengthRule, other, first=st.integers(1, 4), last=st.integers(4, 7)
    )
    return Policy(length, dwell, handover=handover, lengths=draw(st.lists(rules, max_size=2)))


@st.composite
def plans(
    draw: st.DrawFn, *, fleets: bool = True, locations: int = 3, periods: int = 10, most: int = 2
) -> Plan:
    """Feasible plans. With `fleets`, their problems may have any of the rules that tell units apart.

    The plan is drawn first and the rules are drawn to fit it, so that every problem has a plan.
    """
    demand = draw(
        demands(locations=locations, periods=periods, most=most, types=fleets and draw(st.booleans()))
    )
    policy = draw(policies(varying=fleets and draw(st.booleans())))
    problem = Problem(latest_tours(demand, policy), policy, demand)
    staffed = _staffed(draw, problem)
    if fleets:
        if draw(st.booleans()):
            problem = replace(problem, fleet=_fleet(draw, staffed))
        if draw(st.booleans()):
            locks = (tour if draw(st.integers(0, 3)) == 3 else tour._replace(unit="") for tour in staffed)
            problem = replace(problem, tours=staffed.with_rows(locks))
        if draw(st.integers(0, 3)) == 3:
            problem = replace(problem, current=staffed)
    return adopt(staffed, problem, problem.origin)


def _staffed(draw: st.DrawFn, problem: Problem) -> Tours:
    """Give each tour to some rested unit of its type, or to a new one."""
    units, rows = list[tuple[str, int]](), list[Tour]()
    for tour, ready in zip(problem.tours, problem.ready.tolist(), strict=True):
        rested = [at for at, (kind, since) in enumerate(units) if kind == tour.type and since <= tour.start]
        unit = draw(st.sampled_from([*rested, len(units)]))
        units[unit : unit + 1] = [(tour.type, ready)]
        rows.append(tour._replace(unit=f"unit {unit}"))
    return problem.tours.with_rows(rows)


def _fleet(draw: st.DrawFn, plan: Tours) -> Fleet:
    """The plan's units and a few idle ones, each under limits that the plan keeps."""
    rosters: dict[str, list[Tour]] = {f"idle {at}": [] for at in range(draw(st.integers(0, 2)))}
    for tour in plan:
        rosters.setdefault(tour.unit, []).append(tour)
    some_places, rules = st.sets(st.sampled_from(plan.locations)), draw(st.sets(st.integers(0, 3)))
    last, units = int(plan.end.max()), []
    for name, tours in rosters.items():
        home = [period for period in range(1, last + 2) if not any(t.start <= period <= t.end for t in tours)]
        units.append(
            Unit(
                name,
                tours[0].type if tours else draw(st.sampled_from(["", "heavy"])),
                tuple(sorted(draw(some_places) | {tour.location for tour in tours})) if 0 in rules else (),
                draw(st.integers(1, tours[0].start if tours else last)) if 1 in rules else None,
                tuple((at, at) for at in draw(st.lists(st.sampled_from(home), max_size=2)))
                if 2 in rules
                else (),
                tuple(sorted(draw(some_places))) if 3 in rules else (),
            )
        )
    return Fleet(units)


@st.composite
def plans_like(draw: st.DrawFn, demand: Demand | None, fleet: Fleet | None, fleets: bool) -> Plan:
    """Small plans that have a user's own locations, calendar and units, which a function may need.

    Of the units' limits none is kept, so that any plan is feasible.
    """
    plan = draw(plans(fleets=fleets and not fleet))
    if demand is None and fleet is None:
        return plan
    calendar, shift, places = plan.problem.tours.calendar, 0, list(plan.problem.tours.locations)
    if demand:
        calendar, shift = demand.calendar, draw(st.sampled_from(demand.periods)) - 1
        places = [draw(st.sampled_from(demand.locations)) for _ in places]
    place_of, rosters = dict(zip(plan.problem.tours.locations, places, strict=True)), plan.by_unit()
    units = [Unit(name) for name in rosters]
    if fleet:
        chosen = st.lists(st.sampled_from(fleet.units), min_size=1, max_size=len(units) + 2, unique=True)
        units = [
            replace(unit, allowed_locations=(), available_from=None, available_until=None, away=())
            for unit in draw(chosen)
        ]
        units = [replace(unit, dwell=None, dwells=()) for unit in units]
    rows = [
        Tour(place_of[tour.location], tour.start + shift, tour.end + shift, unit.name)
        for unit, tours in zip(units, rosters.values(), strict=False)
        for tour in tours
    ]
    staffed, policy = Tours(rows, calendar), Policy(dwell=plan.problem.policy.dwell)
    problem = Problem(staffed.unlocked(), policy, fleet=Fleet(units) if fleet else None)
    return adopt(staffed, problem, problem.origin)


@st.composite
def ruled(draw: st.DrawFn, plan: Plan) -> Plan:
    """The plan under a rule that it keeps, and that allows other rosters at random."""
    held = {tuple(tours) for _, tours in plan.problem.rosters(plan.assignment)}
    salt = draw(st.integers(0, 99))

    def allows(_: Unit, tours: list[Tour]) -> bool:
        return not tours or tuple(tours) in held or crc32(repr((salt, tours)).encode()) % 3 > 0

    return Plan(replace(plan.problem, rules=(Rule(allows, "a random rule"),)), plan.assignment)


@st.composite
def limited(draw: st.DrawFn, plan: Plan) -> Plan:
    """The plan under one or two limits on many units, which it just keeps."""
    problem, limits = plan.problem, []
    if problem.fleet:
        units = (replace(unit, group=draw(st.sampled_from(["active", "reserve"]))) for unit in problem.fleet)
        problem = replace(problem, fleet=Fleet(units))
    groups = sorted({"", *(unit.group for unit in problem.fleet or ())})
    for _ in range(draw(st.integers(1, 2))):
        limit = Limit(
            draw(st.sampled_from([STARTS, ON_TOUR])),
            0,
            draw(st.sampled_from(groups)),
            draw(st.sampled_from(["", *problem.tours.locations])),
            each=draw(st.sampled_from(["", "location", *(["group"] if problem.fleet else [])])),
        )
        (tally,) = replace(problem, limits=(limit,)).tallies
        limits.append(replace(limit, most=int(tally.counts(plan.assignment).max())))
    return Plan(replace(problem, limits=tuple(limits)), plan.assignment)


@st.composite
def with_ranges(draw: st.DrawFn, plan: Plan) -> Plan:
    """The plan under a policy that also allows tours a little longer or shorter."""
    policy = plan.problem.policy
    if not isinstance(policy.length, int):
        return plan
    lengths = draw(st.integers(policy.handover + 1, policy.length)), policy.length + draw(st.integers(0, 2))
    return Plan(replace(plan.problem, policy=policy.but(length=lengths)), plan.assignment)
