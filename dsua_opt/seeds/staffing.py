"""A first complete plan with few units, where no sweep is sure to find one."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Ints, Plan, Problem

from .ejection import Repair, without_a_unit
from .ordering import FIRST_FIT, ROUND_ROBIN, Ordering
from .rule_repair import repair_rules, without_breaches

ROUND = 500_000  # rosters looked at between two looks at the clock
ROUND_A_PAIR = 500  # and no more than so many for each pair of tours
ROUNDS_A_TURN = 20  # with such rules, what one turn at ejecting and then exchanging counts for
PATIENCE = 60  # rounds without progress before giving up, where no time limit says when
QUICK = 4  # likewise, for a first try or a what-if
_THRIFTY = Ordering(fresh=-2, rest=-1)
_RESTFUL = Ordering(fresh=-2, same_location=0)


def staff(problem: Problem, clock: Clock, rng: np.random.Generator, patience: float = PATIENCE) -> Ints:
    """The most complete assignment found with the whole pool. Tours with no unit are OPEN."""
    if problem.rules:  # which the longest rested unit is the likeliest to keep
        orderings = [_RESTFUL, ROUND_ROBIN] if problem.fleet else [_RESTFUL]
    else:
        orderings = [_THRIFTY, FIRST_FIT] if problem.fleet else [FIRST_FIT]  # spare units never run out
    drafts = (without_breaches(problem, each.assign(problem, len(problem.pool))) for each in orderings)
    draft = min(drafts, key=lambda assignment: int(problem.tours.length[assignment == OPEN].sum()))
    return mend(problem, draft, len(problem.pool), clock, rng, patience)


def mend(
    problem: Problem, draft: Ints, units: int, clock: Clock, rng: np.random.Generator, patience: float
) -> Ints:
    """Place the open tours of a draft with at most so many units, as far as can be, keeping every rule.

    Ejection adds one tour at a time, so it cannot keep a rule such as "no tour or two". Where it fails, the
    tours are placed with no regard to the user's rules, and then exchanged until those hold.
    """
    if not problem.rules:
        return by_ejection(problem, draft, units, clock, rng, patience)
    lax, best, idle = replace(problem, rules=()), without_breaches(problem, draft), 0
    while (left := np.count_nonzero(best == OPEN)) and idle * ROUNDS_A_TURN < patience:
        best = by_ejection(problem, best, units, clock.part(shares.Staffing.A_TURN), rng, 1 + idle)
        best = without_breaches(problem, best) if problem.owed_tours else best
        whole = by_ejection(lax, best, units, clock, rng, 1)
        if (best == OPEN).any() and (whole != OPEN).all():
            nearest = repair_rules(
                problem, whole, units, rng, 1 + idle, clock.part(shares.Staffing.A_TURN).has_expired
            )
            best = min(
                best, without_breaches(problem, nearest), key=lambda each: np.count_nonzero(each == OPEN)
            )
        idle = 0 if np.count_nonzero(best == OPEN) < left else idle + 1
        if clock.expired:
            break
    return best


def by_ejection(
    problem: Problem, draft: Ints, units: int, clock: Clock, rng: np.random.Generator, patience: float
) -> Ints:
    """Place open tours. A roster that keeps the user's rules goes on keeping them."""
    if not (draft == OPEN).any():
        return draft
    repair, idle = Repair(problem, draft, units), 0
    effort = min(ROUND, ROUND_A_PAIR * len(draft) ** 2)
    while repair.loss and idle < patience:
        before = repair.loss
        repair.run(effort, rng, clock.has_expired)
        clock.tick()
        idle = 0 if repair.loss < before else idle + 1
        if clock.expired:
            break
    return repair.best


def fewer_units(
    plan: Plan, clock: Clock, rng: np.random.Generator, patience: float = PATIENCE, *, down_to: int = 0
) -> Iterator[Plan]:
    """The plan, and then each with a unit less: down to the bound or to so many, or until that fails."""
    problem = plan.problem
    yield plan
    while plan.units > max(down_to, problem.fewest_units) and not clock.expired:
        draft = without_a_unit(problem, plan.assignment, rng)
        if draft is None:
            break
        mended = mend(problem, draft, plan.units - 1, clock, rng, patience)
        if (mended == OPEN).any() or len(np.unique(mended)) >= plan.units or not problem.keeps_limits(mended):
            break
        yield (plan := Plan(problem, mended))
