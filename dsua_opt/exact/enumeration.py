"""Where there are few enough plans, try them all. That holds for any priced objectives and any rules."""

from __future__ import annotations

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.model import Ints, Plan, Problem, groups
from dsua_opt.model.totals import totals_of
from dsua_opt.search.archive import unbeaten
from dsua_opt.search.scoring import UNDEFINED, Scorer, sign_of

MOST_TOURS, MOST_UNITS, MOST_PLANS = 24, 40, 200_000
MOST_SCORED_PLANS = 2000  # where an objective is of a whole plan, and so must be asked about each
PLANS_A_CHUNK = 5000


def every_plan(problem: Problem, scorer: Scorer, clock: Clock) -> list[Plan] | None:
    """Of all the plans that keep every rule, one for each point that none with as many units beats.

    None where there are too many plans, or the time runs out.
    """
    if len(problem.tours) > MOST_TOURS or len(problem.pool) > MOST_UNITS:
        return None
    evaluator = scorer.evaluator(problem)
    evaluator.refresh()
    kind = evaluator.kind
    assignments = _assignments(problem, kind, MOST_SCORED_PLANS if scorer.whole_plan else MOST_PLANS)
    if assignments is None:
        return None
    kept = [assignments[:0]]
    for first in range(0, len(assignments), PLANS_A_CHUNK):
        if clock.expired:
            return None
        kept.append(_leaders(problem, scorer, assignments[first : first + PLANS_A_CHUNK]))
    if evaluator.refresh() and not np.array_equal(kind, evaluator.kind):  # units that seemed alike are not
        return every_plan(problem, scorer, clock)
    return [Plan(problem, each) for each in _leaders(problem, scorer, np.vstack(kept))]


def _assignments(problem: Problem, kind: Ints, most: int) -> Ints | None:
    """Each way to give the tours to rested units that may take them, but for the order of like units."""
    pool, tours, units = problem.pool, problem.tours, len(kind)
    before = np.full(units, units)  # the unit of the same kind that must be used first, or one always used
    for like in groups(kind):
        before[like[1:]] = like[:-1]
    never = np.iinfo(np.int32).min
    ready, assignments = np.full((1, units + 1), never, np.int32), np.empty((1, 0), np.int8)
    ready[:, units] = 0
    for tour in range(len(tours)):
        may = (ready[:, :units] <= tours.start[tour]) & (ready[:, before] != never)
        may &= pool.fits[pool.kind, tours.slot[tour]] != 0
        if tour and tours.slot[tour] == tours.slot[tour - 1]:  # equal tours take their units in order
            may &= np.arange(units) > assignments[:, -1:]
        plan, unit = np.nonzero(may)
        if len(plan) > most:
            return None
        ready, assignments = ready[plan], np.column_stack([assignments[plan], unit.astype(np.int8)])
        ready[np.arange(len(plan)), unit] = problem.ready_of(unit, tour)
    return assignments


def _leaders(problem: Problem, scorer: Scorer, assignments: Ints) -> Ints:
    """Those that keep every rule, and that no other with as many units beats."""
    if not len(assignments):
        return assignments
    evaluator = scorer.evaluator(problem)
    parts, broken = evaluator.tally(assignments)
    parts, assignments = parts[~broken], assignments[~broken]
    if scorer.whole_plan or not len(assignments):
        return assignments
    used = np.zeros((len(assignments), len(problem.pool)), np.bool_)
    used[np.arange(len(assignments))[:, None], assignments] = True
    costs = np.empty(parts.shape[:2])
    for at, (measure, term) in enumerate(zip(evaluator.measures, evaluator.terms, strict=True)):
        totals = totals_of(parts[:, at], measure.total) + (0 if term.fixed is None else used @ term.fixed)
        costs[:, at] = np.nan_to_num(sign_of(measure) * totals, nan=UNDEFINED)
    return np.vstack([assignments[alike[unbeaten(costs[alike])]] for alike in groups(used.sum(axis=1))])
