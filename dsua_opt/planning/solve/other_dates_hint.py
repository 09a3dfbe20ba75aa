"""What `--starts any` would gain in objectives that a program can express, where that is quick to find."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.free_starts import QUICK_CELLS
from dsua_opt.errors import DsuaError
from dsua_opt.model import PAPER_METHODS, Plan, counted
from dsua_opt.model.results.run import OTHER_DATES
from dsua_opt.model.wording import amount
from dsua_opt.search.neighbourhoods.date_space import DateSpace

from ..inputs.request import Request
from ..tours.choice import Choice, candidates_for, default_max_units
from .date_proofs import DateProofs
from .work import Work


class OtherDates:
    """Its plans are found before the search, and set beside the best of that afterwards."""

    def __init__(self, choice: Choice, request: Request, clock: Clock) -> None:
        problem, self._scorer, self._plans = choice.tour_sets[0].problem, request.scorer, list[Plan]()
        further = set(self._scorer.besides_units) - {self._scorer.pairs, self._scorer.dwell}
        if (
            not further
            or request.method in PAPER_METHODS
            or not problem.demand
            or problem.demand.counts.size > QUICK_CELLS
        ):
            return
        clock.tell("Finding what other dates would gain")
        clock = clock.part(shares.Saving.HINT, most=shares.Saving.HINT_SECONDS)
        most = request.max_units or default_max_units(problem, problem.fewest_units)
        with suppress(DsuaError):  # a user's function need know nothing of dates that were not asked for
            space = DateSpace(candidates_for(problem, request), self._scorer, problem.unmet)
            most = min(most, len(space.candidates.units))
            jobs = DateProofs(space, self._scorer, range(most, most + 1)).jobs(clock)
            for at, job in enumerate(jobs.values()):
                found = [plan for each in job(clock.part(1 / (len(jobs) - at))) for plan in each.plans]
                self._plans += [plan for plan in found if not self._scorer.scored(plan).broken]

    def notes(self, work: Work) -> Iterator[str]:
        scorer, plans = self._scorer, [plan for plan in self._plans if plan.units <= work.max_units]
        for at, objective in enumerate(scorer.objectives if plans else ()):
            theirs, ours = (
                min(each, key=lambda plan: scorer.costs(plan)[at]) for each in (plans, work.archive.plans())
            )
            is_further = objective not in (scorer.units, scorer.pairs, scorer.dwell)
            if is_further and scorer.costs(theirs)[at] < scorer.costs(ours)[at]:
                better, worse = (amount(scorer.scores(plan)[objective.name]) for plan in (theirs, ours))
                units = counted(theirs.units, "unit")
                yield f"{OTHER_DATES} would give {objective.name} {better} in place of {worse}, with {units}."
