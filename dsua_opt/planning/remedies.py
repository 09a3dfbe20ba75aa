"""What would let a fleet that is too small staff the tours.

Each remedy is backed by a plan that was built.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from ..exact.free_starts import QUICK_CELLS, free_starts
from ..kernels.rosters import OPEN
from ..model.arrays import Ints
from ..model.demand import counted
from ..model.fleet import Fleet, Unit
from ..model.policy import Policy, spell_dwell
from ..model.problem import Problem
from ..search.clock import Clock
from ..search.staffing import QUICK, staff


def remedies(problem: Problem, best: Ints, clock: Clock, rng: np.random.Generator) -> Iterator[str]:
    """More units, a looser dwell rule, or free starts."""

    def works(changed: Problem) -> bool:
        enough = len(changed.pool) >= changed.fewest_units
        return enough and bool((staff(changed, clock.part(0.1), rng, QUICK) != OPEN).all())

    if problem.fleet and (wanted := _more_units(problem, best, works)):
        yield wanted

    longest = int(problem.tours.length.max())
    low, high = -1, problem.policy.rest_after(longest)  # a rest of `low` works, and one of `high` does not
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (
            (middle, high) if works(_with_dwell(problem, Fraction(middle, longest))) else (low, middle)
        )
    if low >= 0:
        rule = spell_dwell(Fraction(low, longest))
        yield f"a dwell rule of {rule} (--dwell {rule}: a rest of {low} after a tour of {longest})"

    if problem.demand is not None and problem.current is None and problem.demand.counts.size <= QUICK_CELLS:
        tours, found = free_starts(problem.demand, problem.policy, clock.part(0.5), tidy=False)
        if found.found < problem.fewest_units and works(replace(problem, tours=tours)):
            needs = "" if problem.rules else f", which needs {counted(found.found, 'unit')}"
            yield f"moving tour starts (--starts free){needs}"


def _more_units(problem: Problem, best: Ints, works: Callable[[Problem], bool]) -> str:
    left = problem.tours.with_rows(
        tour for tour, unit in zip(problem.tours, best, strict=True) if unit == OPEN
    )
    extra = Counter(Problem(left, problem.policy).type_peaks)  # enough to take every open tour by themselves
    if problem.rules:  # unless a rule says otherwise
        extra = Counter(tour.type for tour in left)
        if not works(_with_units(problem, extra)):
            return ""
    for kind in list(extra):
        low = 0
        while low < extra[kind]:
            fewer = extra.copy()
            fewer[kind] = (low + extra[kind]) // 2
            low, extra = (low, fewer) if works(_with_units(problem, fewer)) else (fewer[kind] + 1, extra)
    words = ", ".join(
        counted(count, "more unit") + (f" of type {kind}" if kind else "")
        for kind, count in extra.items()
        if count
    )
    terms = [] if problem.pool.interchangeable else ["free to serve anywhere, at any time"]
    if problem.rules and any(unit.data or unit.group for unit in problem.pool.named):
        terms.append(f"otherwise like {problem.pool.named[0].name}")
    return f"{words} ({'; '.join(terms)})" if words and terms else words


def _with_units(problem: Problem, extra: Counter[str]) -> Problem:
    units = problem.pool.named
    stem = "+" * max(len(unit.name) for unit in units)  # longer than any name in use
    added = (
        Unit(f"{stem}{number}", kind, group=units[0].group, data=units[0].data)
        for number, kind in enumerate(extra.elements())
    )
    return replace(problem, fleet=Fleet([*units, *added]))


def _with_dwell(problem: Problem, dwell: Fraction) -> Problem:
    policy = problem.policy
    return replace(
        problem, policy=Policy(policy.length, dwell, handover=policy.handover, lengths=policy.lengths)
    )
