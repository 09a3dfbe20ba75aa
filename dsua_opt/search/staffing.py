"""A first complete plan with few units, where units are not interchangeable."""

from __future__ import annotations

import numpy as np

from ..construct.compiled import OPEN
from ..construct.ordering import FIRST_FIT, Ordering
from ..construct.repair import Repair, without_a_unit
from ..model.arrays import Ints
from ..model.plan import Plan
from ..model.problem import Problem
from .clock import Clock

ROUND = 500_000  # rosters looked at between two looks at the clock
PATIENCE = 60  # rounds without progress before giving up, where no time limit says when
QUICK = 4  # likewise, for a first try or a what-if
_THRIFTY = Ordering(fresh=-2, rest=-1)


def staff(problem: Problem, clock: Clock, rng: np.random.Generator, patience: float = PATIENCE) -> Ints:
    """The most complete assignment found with the whole pool. Tours with no unit are OPEN."""
    orderings = (_THRIFTY, FIRST_FIT) if problem.fleet else (FIRST_FIT,)  # spare units never run out
    drafts = (each.assign(problem, len(problem.pool)) for each in orderings)
    draft = min(drafts, key=lambda assignment: int(problem.tours.length[assignment == OPEN].sum()))
    return mend(problem, draft, len(problem.pool), clock, rng, patience)


def mend(
    problem: Problem, draft: Ints, units: int, clock: Clock, rng: np.random.Generator, patience: float
) -> Ints:
    """Place the open tours of a draft with at most so many units, as far as can be."""
    if not (draft == OPEN).any():
        return draft
    repair, idle = Repair(problem, draft, units), 0
    while repair.loss and idle < patience:
        before = repair.loss
        repair.run(ROUND, rng)
        idle = 0 if repair.loss < before else idle + 1
        if clock.expired:
            break
    return repair.best


def shrink(plan: Plan, clock: Clock, rng: np.random.Generator, patience: float = PATIENCE) -> Plan:
    """Do without one unit after another, down to the bound or until that fails."""
    problem = plan.problem
    while plan.units > problem.fewest_units and not clock.expired:
        draft = without_a_unit(problem, plan.assignment, rng)
        if (
            draft is None
            or ((mended := mend(problem, draft, plan.units - 1, clock, rng, patience)) == OPEN).any()
        ):
            break
        plan = Plan(problem, mended)
    return plan
