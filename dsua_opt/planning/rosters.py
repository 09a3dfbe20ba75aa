"""What would bar a unit from one more tour, given all the others of a plan."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from copy import copy
from functools import cache

import numpy as np

from dsua_opt.model import Plan, Rule, Tour, any_unit
from dsua_opt.model.feasibility import objections, too_soon
from dsua_opt.model.history import last_owed
from dsua_opt.model.tallies import UNCOUNTED

Objection = tuple[str, str]  # the name that `check` gives a rule, and the reason


class Rosters:
    """Each unit's tours in order of time, and the room that they leave under each limit."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._problem = plan, plan.problem
        self._calendar, pool = plan.problem.tours.calendar, plan.problem.pool
        self._room = [each.room - each.counts(plan.assignment) for each in plan.problem.tallies]
        self._terms_of: list[int] = pool.terms_of[pool.kind].tolist()
        self._ready_under = cache(self._work_out_ready)
        self._tours: dict[int, list[Tour]] = {}
        for number, tour in zip(plan.assignment.tolist(), plan.problem.tours, strict=True):
            self._tours.setdefault(number, []).append(tour)

    def of(self, number: int) -> list[Tour]:
        return self._tours.get(number, [])

    def without(self, tours: Iterable[int]) -> Rosters:
        """The rosters once these of the plan's tours are given up."""
        left = copy(self)
        left._tours, left._room = dict(self._tours), [room.copy() for room in self._room]
        for at in tours:
            holder, tour = int(self._plan.assignment[at]), self._problem.tours[at]
            left._tours[holder] = roster = list(left._tours[holder])
            roster.remove(tour)
            for tally, room in zip(self._problem.tallies, left._room, strict=True):
                if (
                    tally.of_tour[at] != UNCOUNTED
                    and (counter := tally.counter_of(holder, tour)) != UNCOUNTED
                ):
                    room[counter, tally.periods_of(tour)] += 1
        return left

    def ready(self, number: int, tour: Tour) -> int:
        """The period from which a unit would be rested after a tour."""
        return self._ready_under(self._terms_of[number], tour.start, tour.end)

    def _work_out_ready(self, terms: int, start: int, end: int) -> int:
        return last_owed([Tour("", start, end)], self._problem.pool.terms[terms], self._calendar)[1]

    def objection(self, number: int, tour: Tour) -> Objection | None:
        """The first rule that the unit would break by taking the tour besides its own."""
        if why := next(objections(self._problem, number, tour), None):
            return why
        roster, label = self.of(number), self._calendar.label
        place = bisect_right(roster, tour.start, key=lambda each: each.start)
        earlier, later = roster[:place], roster[place:]
        if earlier:
            binding = max(earlier, key=lambda each: self.ready(number, each))
            if tour.start < (ready := self.ready(number, binding)):
                return too_soon(tour, binding, ready, self._calendar)
        if later and later[0].start < (ready := self.ready(number, tour)):
            starts = f"starts at {later[0].location} in {label(later[0].start)}"
            if later[0].start <= tour.end:
                return "overlap", starts
            rests = f"{later[0].start - tour.end - 1} of {ready - tour.end - 1}"
            return "rest", f"{starts}, and would have rested {rests} periods"
        broken = self.broken_rule(number, [*earlier, tour, *later])
        return (broken.name, f"would break {broken.name}") if broken else self._full_limit(number, tour)

    def broken_rule(self, number: int, roster: list[Tour]) -> Rule | None:
        """The first of the user's own rules that a unit would break with these tours."""
        unit, rules = self._problem.pool.unit(number), self._problem.rules
        return next(
            (rule for rule in rules if not rule.checked(unit, any_unit(roster), self._calendar)), None
        )

    def _full_limit(self, number: int, tour: Tour) -> Objection | None:
        for tally, room in zip(self._problem.tallies, self._room, strict=True):
            if (counter := tally.counter_of(number, tour)) == UNCOUNTED:
                continue
            if len(full := np.flatnonzero(room[counter, periods := tally.periods_of(tour)] <= 0)):
                when = self._calendar.label(tally.origin + periods.start + int(full[0]))
                return "limit", f"would pass {tally.limit.in_words()} in {when}"
        return None
