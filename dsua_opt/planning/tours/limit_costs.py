"""What a limit on many units costs in unmet demand, and what raising it would buy.

Each figure is that of a plan that was built.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.candidates.catalogue import units_of
from dsua_opt.dates.least_unmet import Target, fit
from dsua_opt.model import Plan, Problem, counted
from dsua_opt.model.named_tours import open_tours
from dsua_opt.model.results.run import BY_A_LIMIT

MOST_LIMITS = 3  # that are each raised in turn
UNPROVEN = "the least change found"


def raised(problem: Problem, at: int, most: int | None) -> Problem:
    """With another `most` for one limit, or without that limit."""
    limits = [replace(each, most=most or 0) if n == at else each for n, each in enumerate(problem.limits)]
    return replace(
        problem, limits=tuple(each for n, each in enumerate(limits) if n != at or most is not None)
    )


def tightest(plan: Plan | None, problem: Problem) -> list[int]:
    """The numbers of a few limits, those first that a plan most often reaches."""
    full = (
        [np.count_nonzero(each.counts(plan.assignment) == each.room) for each in plan.problem.tallies]
        if plan
        else []
    )
    return sorted(range(len(problem.limits)), key=lambda at: -full[at] if full else 0)[:MOST_LIMITS]


def limit_notes(plan: Plan, max_units: int | None, clock: Clock, rng: np.random.Generator) -> Iterator[str]:
    """For each limit without which less would be unmet."""

    def unmet_under(changed: Problem) -> int:
        candidates = Candidates(changed, spares=len(units_of(plan.problem, 0)))
        most = len(candidates.units) if max_units is None else max_units - len(candidates.in_use)
        known, part = [open_tours(plan, candidates.units)], clock.part(shares.Shortfall.ONE_TRY)
        return fit(candidates, Target(most, False), known, part, rng).schedule.unmet[-1]

    problem = plan.problem
    for at in tightest(plan, problem):
        limit = problem.limits[at]
        if clock.expired or (without := unmet_under(raised(problem, at, None))) >= plan.unmet:
            continue
        one_more = unmet_under(raised(problem, at, limit.most + 1))
        gain = f"With {limit.most + 1:,}, a plan leaves {_amount(one_more)}" if one_more < plan.unmet else ""
        lifted = f"ithout it, a plan leaves {_amount(without)}"
        ways = f"W{lifted}" if not gain else gain if one_more <= without else f"{gain}; w{lifted}"
        yield f"{BY_A_LIMIT} {limit.in_words()}. {ways}."


def _amount(unmet: int) -> str:
    return f"{counted(unmet, 'unit-period')} unmet" if unmet else "none unmet"


def limit_remedy(problem: Problem, at: int, works: Callable[[Problem], bool | None]) -> str:
    """The least raising of a limit that meets the demand, in words; "" if none is found to."""
    limit, ample = problem.limits[at], max(len(problem.pool), len(problem.tours))
    if not works(raised(problem, at, None)):
        return ""
    low, high, step, proven = limit.most, limit.most + ample, 1, True  # `high` works, and `low` does not
    found = None
    while high - low > 1:
        middle = min(low + step, (low + high) // 2)
        if answer := works(raised(problem, at, middle)):
            high = found = middle
        else:
            low, step, proven = middle, 2 * step, answer is False
    if found is None:
        return f"lifting {limit.in_words()}"
    return f"raising {limit.in_words()} to {found:,}{'' if proven else f' ({UNPROVEN})'}"
