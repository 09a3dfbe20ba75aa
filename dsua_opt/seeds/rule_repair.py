"""From an assignment that breaks a user's rules to one that keeps them."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.kernels import local_search
from dsua_opt.kernels.exchange_arrays import FIRST_TERM, Annealing
from dsua_opt.kernels.exchanges import EVERY_SHAPE
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import Ints, Problem, groups
from dsua_opt.terms.callback import Callback, rule_terms
from dsua_opt.terms.evaluator import Evaluator
from dsua_opt.terms.workspace import Workspace, idle_units, no_records

STEPS_A_UNIT, MOST_STEPS = 100, 20_000  # in one round
HEATS = (0.05, 0.25)  # in broken rules
LEAN = 0.3  # how far, at most, a round prefers that a roster which breaks a rule be short, or be long


def without_breaches(problem: Problem, assignment: Ints) -> Ints:
    """Open the tours of each roster that breaks a user's rule, last first and locked ones after the others,
    until it keeps them all. While a unit that is owed tours has none, the last tour is open too.
    """
    if not problem.rules:
        return assignment
    result, rows, calendar = assignment.copy(), problem.tours.open_rows, problem.tours.calendar
    for roster in groups(assignment):
        if assignment[roster[0]] == OPEN:
            continue
        unit, kept = problem.pool.unit(int(assignment[roster[0]])), roster.tolist()
        while kept and not all(
            rule.checked(unit, [rows[t] for t in kept], calendar) for rule in problem.rules
        ):
            last = max(kept, key=lambda tour: (not problem.tours[tour].unit, tour))
            kept.remove(last)
            result[last] = OPEN
    if (result != OPEN).all() and problem.idle_but_owing(result):
        result[-1] = OPEN
        return without_breaches(problem, result)
    return result


def repair_rules(
    problem: Problem,
    assignment: Ints,
    units: int,
    rng: np.random.Generator,
    patience: float,
    give_up: Callable[[], bool] = never,
) -> Ints:
    """Anneal a complete assignment, with at most so many units, on the number of rules that rosters break.

    Returns the one that broke fewest, after `patience` rounds with no progress.
    """
    evaluator, best, fewest, idle = Evaluator(problem), assignment, np.inf, 0
    steps = min(MOST_STEPS, STEPS_A_UNIT * len(np.unique(assignment)))
    while fewest and idle < patience and not give_up():
        evaluator.refresh()
        used = np.append(np.unique(assignment), problem.idle_but_owing(assignment)).astype(int)
        spare = idle_units(evaluator.kind, used, int(np.clip(units - len(used), 0, len(used) + 1)), rng)
        lean = rng.uniform(-LEAN, LEAN)
        rules = rule_terms(problem, 1 - min(0.0, lean) * np.bincount(assignment).max(), lean)
        space = Workspace(
            problem, assignment, np.concatenate([used, spare]), Callback(problem, (), rules, give_up),
            np.zeros(FIRST_TERM), rng, alike=evaluator.alike, mending=True,
        )  # fmt: skip
        space.run(
            local_search.anneal, no_records(), EVERY_SHAPE, Annealing(steps, rng.uniform(*HEATS), HEATS[0])
        )
        assignment, broken = space.assignment(), int(np.count_nonzero(space.state.figures[:, FIRST_TERM:]))
        best, fewest, idle = (assignment, broken, 0) if broken < fewest else (best, fewest, idle + 1)
    return best
