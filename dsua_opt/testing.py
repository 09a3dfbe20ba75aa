"""Hypothesis strategies, and contract checks for your own plug-ins.

from dsua_opt.testing import check_operator
from my_moves import MyOperator

def test_my_operator():
    check_operator(MyOperator())
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np

try:
    from hypothesis import HealthCheck, given, note, settings
    from hypothesis import strategies as st
except ImportError as error:
    raise ImportError(
        'dsua_opt.testing needs Hypothesis; install the extra with: pip install ".[testing]"'
    ) from error

from .construct.starts import latest_tours
from .model.demand import Demand
from .model.errors import PluginError
from .model.fleet import Fleet, Unit
from .model.plan import Plan
from .model.policy import LengthRule, Policy
from .model.problem import Problem
from .model.tours import Tour, Tours
from .planning.adoption import adopt
from .search.plugins import ObjectiveLike, OperatorLike, load_objectives, load_operators, name_of, score, vary

__all__ = ["check_objective", "check_operator", "demands", "plans", "policies"]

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


def _for_plans(check: Callable[[Plan, int], None], examples: int, fleets: bool) -> None:
    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @given(plans(fleets=fleets), st.integers(0, 2**32))
    def run(plan: Plan, seed: int) -> None:
        note(f"{plan.problem.policy.describe()}; the plan given: {plan.by_unit()}")
        try:
            check(plan, seed)
        except PluginError as error:
            raise AssertionError(str(error)) from error

    run()


def check_operator(operator: OperatorLike, *, examples: int = 200, fleets: bool = True) -> None:
    """Raise AssertionError, with a small example, unless the operator keeps plans feasible and a
    seed repeats it.

    Pass `fleets=False` for an operator that is meant only for interchangeable units and one tour length.
    """
    (loaded,) = load_operators([operator])

    def check(plan: Plan, seed: int) -> None:
        first, second = (vary(loaded, plan, np.random.default_rng(seed)) for _ in range(2))
        if not np.array_equal(first.assignment, second.assignment):
            raise PluginError(
                f'operator "{name_of(loaded)}" gave two plans for one seed; draw only from `rng`.'
            )

    _for_plans(check, examples, fleets)


def check_objective(objective: ObjectiveLike, *, examples: int = 200, fleets: bool = True) -> None:
    """Raise AssertionError, with a small example, unless the objective gives one finite number (or
    None) for a plan.
    """
    (loaded,) = load_objectives([objective])

    def check(plan: Plan, _: int) -> None:
        if score(loaded, plan) != score(loaded, Plan(plan.problem, plan.assignment)):
            raise PluginError(f'objective "{loaded.name}" gave two values for one plan.')

    _for_plans(check, examples, fleets)
