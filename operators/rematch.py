"""Cut every roster at one period, and match heads to tails anew as an assignment problem."""

from __future__ import annotations

import numpy as np
from scipy.optimize import linear_sum_assignment

from dsua_opt.model.arrays import Floats, Ints
from dsua_opt.model.plan import Plan
from dsua_opt.model.pool import BARRED, KEEPS
from dsua_opt.search.aim import Aim, AimedOperator, Term

MOST_UNITS = 250  # the assignment problem is cubic in these
CUTS = 4


class Rematch(AimedOperator):
    """At each of a few cuts, the best matching for pairs, dwell and changes, with ties broken at random."""

    name = "rematch"

    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        assignment = plan.assignment
        for cut in rng.choice(plan.problem.tours.start, CUTS).tolist():
            assignment = _rematched(plan, assignment, cut, rng, aim)
        return [Plan(plan.problem, assignment)]


def _rematched(plan: Plan, assignment: Ints, cut: int, rng: np.random.Generator, aim: Aim) -> Ints:
    units = rng.permutation(np.unique(assignment))[:MOST_UNITS]
    row_of = np.full(len(plan.problem.pool), -1)
    row_of[units] = np.arange(len(units))
    part = np.flatnonzero(row_of[assignment] >= 0)
    late = plan.problem.tours.start[part] >= cut
    heads, tails = part[~late], part[late]
    costs = _costs(plan, units, (heads, row_of[assignment[heads]]), (tails, row_of[assignment[tails]]), aim)
    _, takers = linear_sum_assignment(costs.T + rng.random(costs.shape) * 1e-6)
    rematched = assignment.copy()
    rematched[tails] = units[takers[row_of[assignment[tails]]]]
    return rematched


def _costs(plan: Plan, units: Ints, heads: tuple[Ints, Ints], tails: tuple[Ints, Ints], aim: Aim) -> Floats:
    """The cost of giving each unit (a row) each tail (a column). Heads and tails are (tours, their rows)."""
    problem, tours, pool, count = plan.problem, plan.problem.tours, plan.problem.pool, len(units)
    last, first = np.full(count, -1), np.full(count, len(tours))
    np.maximum.at(last, heads[1], heads[0])
    np.minimum.at(first, tails[1], tails[0])
    has_head, has_tail = (last >= 0)[:, None], first < len(tours)
    first[~has_tail] = 0

    wanted, column = np.unique(tours.location[tails[0]], return_inverse=True)
    needs, knows = np.zeros((count, len(wanted)), np.float32), pool.known[pool.kind[units]]
    needs[tails[1], column] = 1
    knows[heads[1], tours.location[heads[0]]] = True
    new_pairs = np.einsum("ul,tl->ut", (~knows[:, wanted]).astype(np.float32), needs)
    dwell = (tours.start[first] - tours.end[last][:, None] - 1) / tours.length[last][:, None]
    costs = aim.terms.get(Term.PAIRS, 0) * new_pairs - aim.terms.get(Term.DWELL, 0) * dwell * (
        has_head & has_tail
    )
    costs[
        (has_head & has_tail & (problem.ready[last][:, None] > tours.start[first])) | (~has_head & ~has_tail)
    ] = np.inf
    if not pool.interchangeable:
        fit = pool.fits[np.ix_(pool.kind[units], tours.slot[tails[0]])]
        price = np.where(fit == BARRED, np.inf, -aim.terms.get(Term.CHANGES, 0) * (fit == KEEPS))
        np.add.at(costs.T, tails[1], price.T)
    return np.asarray(costs, dtype=np.float64)
