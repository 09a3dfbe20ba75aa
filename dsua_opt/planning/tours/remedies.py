"""What would let a fleet that is too small meet the demand, on any dates, or staff fixed tours.

Each remedy is backed by a plan that was built. It says so where a smaller one is not ruled out.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.dates.latest_starts import latest_around
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Fleet, Problem, Tour, Unit, any_unit, counted
from dsua_opt.model.named_tours import plan_with
from dsua_opt.model.policy import spell_dwell

from ..inputs.request import Request
from .limit_costs import UNPROVEN, limit_remedy, tightest
from .staffing_attempt import Attempt, attempt

MOST_GROUPS = 3  # whose own dwell rules are loosened in turn


def remedies(
    tried: Attempt, tours: list[Tour], request: Request, clock: Clock, rng: np.random.Generator
) -> Iterator[str]:
    """A higher limit, more units, or a looser dwell rule. `tours` are the open tours of the best partial
    plan.
    """
    problem = tried.problem

    def works(changed: Problem, part: Clock) -> bool | None:
        """None where neither that nor the opposite is shown."""
        if changed.demand is None:
            again = attempt(changed, part.part(shares.Shortfall.ONE_TRY), rng)
            return True if again.plan else False if again.cause else None
        candidates = Candidates(changed, one_level=True)
        most = (
            len(candidates.units) if request.max_units is None else request.max_units - len(candidates.in_use)
        )
        found = fit(
            candidates, Target(max(0, most), False, True), [tours], part.part(shares.Shortfall.ONE_TRY), rng
        )
        return True if not found.schedule.unmet[0] else False if found.unmet_bounds[0] else None

    for at in tightest(plan_with(tours, problem, problem.origin), problem) if problem.limits else ():
        part = clock.part(shares.Shortfall.HIGHER_LIMIT)
        if not clock.interrupted and (higher := limit_remedy(problem, at, partial(works, part=part))):
            yield higher
    if problem.fleet and not clock.interrupted:
        part = clock.part(shares.Shortfall.MORE_UNITS)
        if problem.demand is None:
            extra, proven = _more_for_fixed(tried, partial(works, part=part))
        else:
            extra, proven = _more_on_any_dates(problem, tours, part, rng)
        if extra:
            yield _units_words(problem, extra, proven, request.max_units)
    for group in _dwell_groups(problem) if not clock.interrupted else ():
        part = clock.part(shares.Shortfall.LOOSER_DWELL)
        if looser := _loosest_needed(problem, group, partial(works, part=part)):
            yield looser


def _new_units(problem: Problem, types: list[str]) -> list[Unit]:
    """With no limits, and with the further columns of the fleet's first unit, which a rule may read."""
    like, stem = problem.pool.named[0], "+" * max(len(unit.name) for unit in problem.pool.named)
    return [Unit(f"{stem}{at}", kind, group=like.group, data=like.data) for at, kind in enumerate(types)]


def _enough_alone(left: list[Tour], problem: Problem) -> Counter[str]:
    """New units of each type that could take these tours by themselves."""
    if problem.rules or problem.limits:
        return Counter(tour.type for tour in left)
    return Counter(Problem(problem.tours.with_rows(left), problem.policy).type_peaks)


def _more_on_any_dates(
    problem: Problem, tours: list[Tour], clock: Clock, rng: np.random.Generator
) -> tuple[Counter[str], bool]:
    assert problem.demand is not None
    kept = [*(tour for tour in problem.tours if tour.unit), *tours]
    enough = _enough_alone([tour for tour in latest_around(problem, kept) if not tour.unit], problem)
    mixed = "" in problem.demand.types or any(unit.also_fills for unit in problem.pool.named)
    if mixed and any(problem.demand.types):  # a unit of one type may free a unit for another
        enough = Counter(dict.fromkeys(problem.demand.types, enough.total()))
    if not (extra := _new_units(problem, list(enough.elements()))):
        return Counter(), False
    found = fit(
        Candidates(problem, extra=extra, one_level=True), Target(len(extra), True, True), [tours], clock, rng
    )
    used = {tour.unit for tour in found.schedule.tours} if not found.schedule.unmet[0] else set()
    return Counter(
        unit.type for unit in extra if unit.name in used
    ), found.schedule.units <= found.units_bound


def _more_for_fixed(tried: Attempt, works: Callable[[Problem], bool | None]) -> tuple[Counter[str], bool]:
    problem = tried.problem

    def works_with(extra: Counter[str]) -> bool | None:
        return works(
            replace(problem, fleet=Fleet([*(problem.fleet or ()), *_new_units(problem, [*extra.elements()])]))
        )

    extra = _enough_alone(
        any_unit(t for t, unit in zip(problem.tours, tried.best, strict=True) if unit == OPEN), problem
    )
    if (problem.rules or problem.limits) and not works_with(extra):
        return Counter(), False
    proven = len(problem.type_peaks) == 1 or not (
        "" in problem.type_peaks or any(u.also_fills for u in problem.pool.named)
    )
    for kind in list(extra):
        low = 0
        while low < extra[kind]:
            fewer = extra.copy()
            fewer[kind] = (low + extra[kind]) // 2
            answer = works_with(fewer)
            low, extra, proven = (
                (low, fewer, proven) if answer else (fewer[kind] + 1, extra, proven and answer is False)
            )
    return +extra, proven


def _units_words(problem: Problem, extra: Counter[str], proven: bool, max_units: int | None) -> str:
    fleet = problem.pool.named
    words = ", ".join(
        counted(n, "more unit") + (f" of type {kind}" if kind else "") for kind, n in sorted(extra.items())
    )
    limited = (u.allowed_locations or u.available_from or u.available_until or u.away for u in fleet)
    terms = ["free to serve anywhere, at any time"] if any(limited) else []
    if any(unit.length is not None or unit.dwell is not None for unit in fleet):
        terms.append(f"with {problem.policy.describe()}")
    if (problem.rules or problem.limits_tell_units_apart) and any(unit.data or unit.group for unit in fleet):
        terms.append(f"otherwise like {fleet[0].name}")
    if max_units is not None and max_units < len(fleet) + extra.total():
        terms.append(f"with --max-units {len(fleet) + extra.total()}")
    terms += [] if proven else [UNPROVEN]
    return f"{words} ({'; '.join(terms)})" if terms else words


def _dwell_groups(problem: Problem) -> list[tuple[str, Fraction] | None]:
    """None for the units under the policy's rule, and the largest groups that have one plain rule of their
    own.
    """
    units = problem.fleet or [Unit("any")]
    own = Counter((u.group, Fraction(u.dwell)) for u in units if u.dwell and not u.dwells)
    shared = any(unit.dwell is None for unit in units)
    return [*([None] if shared else []), *(group for group, _ in own.most_common(MOST_GROUPS))]


def _loosest_needed(
    problem: Problem, group: tuple[str, Fraction] | None, works: Callable[[Problem], bool | None]
) -> str:
    """The strictest dwell rule that works for a group, in words; "" if none is found to."""

    def belongs(unit: Unit) -> bool:
        return unit.dwell is None if group is None else (unit.group, unit.dwell) == group and not unit.dwells

    def with_dwell(dwell: Fraction) -> Problem:
        if group is None or problem.fleet is None:
            return replace(problem, policy=problem.policy.but(dwell=dwell))
        return replace(
            problem, fleet=Fleet(replace(u, dwell=dwell) if belongs(u) else u for u in problem.fleet)
        )

    members = [unit for unit in problem.fleet or [Unit("any")] if belongs(unit)]
    terms = {unit.terms(problem.policy) for unit in members}
    rule = group[1] if group else problem.policy.dwell
    lengths = {
        tour.length for tour in (*problem.tours, *(problem.history or ())) if tour.unit or not problem.demand
    }
    if problem.demand:
        lengths |= {length for each in terms for length in each.all_lengths()}
    rules = sorted({Fraction(rest, length) for length in lengths for rest in range(math.ceil(rule * length))})
    low, high, proven = -1, len(rules), True  # the rule at `low` works, and the one at `high` does not
    while high - low > 1:
        middle = (low + high) // 2
        answer = works(with_dwell(rules[middle]))
        low, high, proven = (middle, high, proven) if answer else (low, middle, answer is False)
    if low < 0:
        return ""
    spelled, longest = spell_dwell(rules[low]), max(lengths)
    rest = (
        f"a rest of {math.ceil(rules[low] * longest)} after a tour of "
        f"{longest}{'' if proven else f'; {UNPROVEN}'}"
    )
    if group is None:
        return f"a dwell rule of {spelled} (--dwell {spelled}: {rest})"
    who = f"{counted(len(members), 'unit')}{f' of group {group[0]}' if group[0] else ''}"
    return f"a dwell of {spelled} in the fleet, for the {who} with {spell_dwell(rule)} ({rest})"
