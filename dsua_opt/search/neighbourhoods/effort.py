"""How much one operator does, and on which of a plan's units."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from dsua_opt.kernels.evaluation import WHOLE
from dsua_opt.model import Ints, Plan, Problem
from dsua_opt.terms.callback import Term

from ..profile import Profile

USUAL_TOURS, MOST_GROWTH = 1000, 3  # the profile's effort is for so many tours, and grows up to so many times
USUAL_ROSTER = 12  # steps on longer rosters take longer, so there are fewer
SLOWER = 3  # how many times longer a step takes with terms to price
REMEMBERED_ROSTER = 4  # a longer one is both less often remembered, and slower for a function to read
STEPS_A_TOUR = 3  # a neighbourhood has no more tours than can each get about so many steps
SIZE_FACTORS = (0.3, 1.7)  # the range by which that number of tours varies
LEAST_UNITS = 8


def effort_for(plan: Plan, profile: Profile, terms: Sequence[Term]) -> int:
    """The pairs of units that an operator looks at in this plan, with these terms to price."""
    tours = len(plan.assignment)
    roster = tours / plan.units
    effort = profile.effort * min(MOST_GROWTH, max(1, tours / USUAL_TOURS)) * min(1, USUAL_ROSTER / roster)
    if terms:
        effort /= SLOWER
    if any(term.memo and term.span == WHOLE for term in terms):
        effort *= min(1, REMEMBERED_ROSTER / roster) ** 2
    return int(effort) + 1


def some_units(plan: Plan, rng: np.random.Generator, effort: int, first: Sequence[int] = ()) -> Ints:
    """As many units as the effort can do justice to, mostly serving a few locations, and those in `first`."""
    tours, used = plan.problem.tours, np.flatnonzero(np.bincount(plan.assignment))
    count = int(effort / STEPS_A_TOUR * rng.uniform(*SIZE_FACTORS) * len(used) / len(tours)) + LEAST_UNITS
    if count >= len(used):
        return used
    order = rng.permutation(len(tours.locations))
    share = np.bincount(tours.location, minlength=len(order))[order] / len(tours)
    place = np.empty(len(order))
    place[order] = share.cumsum() - share / 2
    key = np.full(len(plan.problem.pool), np.inf)
    np.minimum.at(key, plan.assignment, place[tours.location])
    key[list(first)] -= 10
    key = key[used] + rng.random(len(used)) * rng.random()
    return np.sort(used[np.argpartition(key, count)[:count]])


def counted_alike(problem: Problem, units: Ints, rng: np.random.Generator) -> Ints:
    """Those that the limits count as they do one of them, so that no exchange breaks one. All, if few are."""
    marks = np.array([tally.of_unit[units] for tally in problem.tallies]).T
    alike = units[(marks == marks[rng.integers(len(units))]).all(axis=1)]
    return alike if len(alike) >= LEAST_UNITS else units
