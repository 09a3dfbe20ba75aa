"""The further tours that one unit could have, as trials for mending a rule.

Where they are few, all are listed. Otherwise the shortest come first, and then random ones.
"""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from random import Random
from typing import NamedTuple

import numpy as np

from dsua_opt.model import Policy, Problem, Tour, any_unit, by_unit
from dsua_opt.model.feasibility import objections

DRAWS = 20  # for the next tour of a random set


class _Option(NamedTuple):
    start: int
    ready: int
    tour: Tour


class FurtherTours:
    """They are among the problem's open tours or, where there is demand, on any dates."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._planned = problem, by_unit(problem.current or ())
        self._options_on = cache(self._every_option)
        self.listed_all = False  # in the last call of `of` that ran to its end

    def of(
        self, number: int, fixed: Sequence[Tour], trials: int, also: Sequence[Tour] = ()
    ) -> Iterator[tuple[Tour, ...]]:
        """About so many sets of tours that a unit could take beside its `fixed` ones, the planned first.

        It may `also` take these, whatever their length.
        """
        problem, unit = self._problem, self._problem.pool.unit(number)
        terms = unit.terms(problem.policy)
        taken, options = self._rested(fixed, terms), self._options_on(terms)
        options = sorted([*options, *self._rested(also, terms)]) if also else options
        opens = max((each.ready for each in taken if each.tour.has_begun(problem.now)), default=-np.inf)

        @cache
        def may(option: _Option) -> bool:
            apart = all(option.ready <= each.start or each.ready <= option.start for each in taken)
            return option.start >= opens and apart and not any(objections(problem, number, option.tour))

        planned = set(any_unit(self._planned.get(unit.name, ())))
        own = [each for each in options if each.tour in planned and may(each)] if planned else []
        yield from islice(_shortest_first(own), trials)
        lazily = _shortest_first(options, may)
        yield from islice(lazily, trials)
        self.listed_all = next(lazily, None) is None
        if not self.listed_all:
            yield from islice(_at_random(options, may, Random(0), trials), trials)

    def _every_option(self, terms: Policy) -> list[_Option]:
        problem, demand = self._problem, self._problem.demand
        tours = {tour for tour in problem.tours if not tour.unit}
        if demand is not None and terms.length is not None:
            starts = np.arange(max(demand.first, problem.now or demand.first), demand.periods[-1] + 1)
            for location, kind in demand.row_of:
                spans = terms.tours_at(location, starts, demand.calendar)
                tours.update(Tour(location, start, end, "", kind) for start, end in spans)
        return self._rested([t for t in tours if problem.now is None or t.start >= problem.now], terms)

    def _rested(self, tours: Sequence[Tour], terms: Policy) -> list[_Option]:
        ends, lengths = np.array([(tour.end, tour.length) for tour in tours], int).reshape(-1, 2).T
        ready = terms.ready_after(ends, lengths, self._problem.tours.calendar).tolist()
        return sorted(_Option(tour.start, each, tour) for tour, each in zip(tours, ready, strict=True))


def _shortest_first(
    options: list[_Option], may: Callable[[_Option], bool] = bool
) -> Iterator[tuple[Tour, ...]]:
    begun: list[tuple[tuple[Tour, ...], int]] = [((), 0)]
    for chosen, first in begun:  # which grows
        for option in filter(may, islice(options, first, None)):
            begun.append(((*chosen, option.tour), bisect_left(options, (option.ready,))))
            yield begun[-1][0]


def _at_random(
    options: list[_Option], may: Callable[[_Option], bool], rng: Random, sets: int
) -> Iterator[tuple[Tour, ...]]:
    """Each set grows a tour at a time. Some wait little between tours, and some keep to one location."""
    places = sorted({option.tour.location for option in options})
    at_place = cache(lambda place: [option for option in options if option.tour.location == place])
    for _ in range(sets):
        pool = at_place(rng.choice(places)) if rng.random() < 1 / 2 else options
        reach, first, chosen = 1 + int(len(pool) ** rng.random()), 0, list[Tour]()
        while near := pool[first : first + reach]:
            if option := next(filter(may, rng.sample(near, min(DRAWS, len(near)))), None):
                chosen.append(option.tour)
                yield tuple(chosen)
            first = bisect_left(pool, (option.ready,)) if option else first + reach
