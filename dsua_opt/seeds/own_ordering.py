"""An ordering of a user's own: a function that scores each unit for a tour."""

from __future__ import annotations

import inspect
import math
import numbers
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, overload

import numpy as np

from dsua_opt.budget.clock import never
from dsua_opt.errors import InputError, PluginError
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import AnyCalendar, Floats, Ints, Plan, Problem, Tour, Unit, groups
from dsua_opt.model.user_functions import BadReturnError, Roster, ask_about_roster, name_for
from dsua_opt.plugins.loading import load_plugin, name_of
from dsua_opt.terms.evaluator import whole_plan
from dsua_opt.user_code.pickling import Decorated

from .ordering import ffl_units

Score = Callable[..., Any]
Span = tuple[float, float] | range


@dataclass(frozen=True)
class OwnOrdering(Decorated):
    """What `@ordering` makes. `values` has a value for each parameter in `ranges`.

    One that was read from a profile has only its name and values, since a profile holds no code.
    """

    role = "ordering"
    function: Score | None
    name: str
    ranges: Mapping[str, Span]
    values: Mapping[str, float]

    def __call__(self, unit: Unit, tours: Sequence[Tour], tour: Tour, **values: float) -> Any:
        if self.function is None:
            raise InputError(f'ordering "{self.name}" came from a profile, which holds none of its code.')
        return self.function(unit, Roster(tours), tour, **{**self.values, **values})

    def checked(self, unit: Unit, roster: Sequence[Tour], calendar: AnyCalendar) -> float:
        """The score for the last tour of a roster, with any failure as a PluginError."""
        return float(ask_about_roster(f'ordering "{self.name}"', self._evaluate, unit, roster, calendar))

    def _evaluate(self, unit: Unit, roster: Sequence[Tour]) -> float:
        score = self(unit, roster[:-1], roster[-1])
        if not isinstance(score, numbers.Real | np.bool_) or not -math.inf < float(score) <= math.inf:
            raise BadReturnError(score, "return a number, or math.inf to pass the unit over")
        return float(score)

    def tuned(self, /, **values: float) -> OwnOrdering:
        """The same ordering with other values for some of its parameters."""
        for name, value in values.items():
            if name not in self.ranges:
                choices = ", ".join(self.ranges) or "none"
                raise InputError(f'ordering "{self.name}" has no parameter "{name}"; it has {choices}.')
            if not _is_number(value):
                raise InputError(f'ordering "{self.name}": {name} is {value!r}; give a number.')
        return replace(self, values={**self.values, **values})

    def build(
        self, problem: Problem, units: int | None = None, *, give_up: Callable[[], bool] = never
    ) -> Plan | None:
        """The ordering's plan with at most so many units, by default as many as FFL needs.

        None if it leaves a tour with no unit, as it may with a fleet or a rule, or if it is given up.
        """
        sweep = _Sweep(self, problem, ffl_units(problem) if units is None else units)
        for starting in groups(problem.tours.start):
            if give_up() or not sweep.staff(starting):
                return None
        return whole_plan(problem, sweep.assignment)

    def __repr__(self) -> str:
        values = ", ".join(f"{name}={value:g}" for name, value in self.values.items())
        return f"<Ordering: {self.name}({values})>"


class _Sweep:
    """Period by period, the tours that start go to the rested units for the lowest total score."""

    def __init__(self, ordering: OwnOrdering, problem: Problem, units: int) -> None:
        self._ordering, self._problem, pool = ordering, problem, problem.pool
        self.assignment, self._rosters = pool.lock.copy(), dict[int, list[Tour]]()
        self._ready = np.full(len(pool), -np.inf)
        self._fresh = ~np.isin(np.arange(len(pool)), pool.lock)
        self._allowance = units - np.count_nonzero(~self._fresh)

    def staff(self, starting: Ints) -> bool:
        """Staff the tours of one period. Returns whether each has found a unit."""
        from scipy.optimize import linear_sum_assignment

        locked = self.assignment[starting] != OPEN
        for tour in starting[locked].tolist():
            self._take(int(self.assignment[tour]), tour)
        if not len(tours := starting[~locked]):
            return True
        units = self._candidates(tours)
        fresh, scores = self._fresh[units], self._scores(tours, units)
        held_back = np.tile(np.where(fresh, 0, np.inf), (max(0, fresh.sum() - max(0, self._allowance)), 1))
        if len(tours) + len(held_back) > len(units):
            return False
        try:
            takers = linear_sum_assignment(np.vstack([scores, held_back]))[1]
        except ValueError:  # no matching avoids an infinite score
            return False
        for tour, unit in zip(tours.tolist(), units[takers].tolist(), strict=False):
            self._take(unit, tour)
        return True

    def _candidates(self, tours: Ints) -> Ints:
        """The rested units. Of spare ones that have not served, each kind needs only one for each tour."""
        pool = self._problem.pool
        rested = self._ready <= self._problem.tours.start[tours[0]]
        spare = np.flatnonzero(self._fresh & (np.arange(len(pool)) >= len(pool.named)))
        for like in groups(pool.kind[spare]):
            rested[spare[like[len(tours) :]]] = False
        return np.flatnonzero(rested)

    def _scores(self, tours: Ints, units: Ints) -> Floats:
        problem = self._problem
        slots, first, which = np.unique(problem.tours.slot[tours], return_index=True, return_inverse=True)
        scores, due = np.full((len(slots), len(units)), np.inf), self._next_locks(tours[-1])[units]
        for row, tour in enumerate(tours[first].tolist()):
            fits = (problem.pool.fits[problem.pool.kind[units], slots[row]] != 0) & (
                problem.ready_of(units, tour) <= due
            )
            scores[row, fits] = [self._score(unit, tour) for unit in units[fits].tolist()]
        return scores[which]

    def _next_locks(self, after: int) -> Floats:
        """By unit, the start of its next locked tour."""
        lock, due = self._problem.pool.lock, np.full(len(self._problem.pool), np.inf)
        later = after + np.flatnonzero(lock[after:] != OPEN)
        np.minimum.at(due, lock[later], self._problem.tours.start[later])
        return due

    def _score(self, number: int, tour: int) -> float:
        problem, calendar = self._problem, self._problem.tours.calendar
        unit = problem.pool.unit(number)
        roster = [*self._rosters.get(number, ()), problem.tours.open_rows[tour]]
        if not all(rule.checked(unit, roster, calendar) for rule in problem.rules):
            return math.inf
        return self._ordering.checked(unit, roster, calendar)

    def _take(self, unit: int, tour: int) -> None:
        self._allowance -= self._fresh[unit]
        self.assignment[tour], self._fresh[unit] = unit, False
        self._ready[unit] = self._problem.ready_of(unit, tour)
        self._rosters.setdefault(unit, []).append(self._problem.tours.open_rows[tour])


def _is_number(value: object) -> bool:
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and math.isfinite(value)


def _default(function: Score, ordering_name: str, name: str, span: Any) -> float:
    """The function's own default for a parameter, or else the middle of its range."""
    pair = isinstance(span, tuple | list) and len(span) == 2 and all(map(_is_number, span))
    if not ((pair and span[0] < span[1]) or (isinstance(span, range) and span and span.step > 0)):
        raise InputError(
            f'ordering "{ordering_name}": the range of {name} is {span!r}; give (low, high), or a rising '
            "range() of whole numbers."
        )
    parameters = inspect.signature(function).parameters
    if name not in parameters and all(each.kind != each.VAR_KEYWORD for each in parameters.values()):
        raise InputError(f'ordering "{ordering_name}" has a range for {name}, but takes no such parameter.')
    default: Any = parameters[name].default if name in parameters else inspect.Parameter.empty
    if default is inspect.Parameter.empty:
        return float((span[0] + span[1]) / 2) if pair else int(span[len(span) // 2])
    if not _is_number(default) or not (span[0] <= default <= span[1] if pair else default in span):
        raise InputError(f'ordering "{ordering_name}": the default of {name} is outside its range, {span!r}.')
    return float(default) if pair else int(default)


@overload
def ordering(function: Score, /, *, name: str | None = None, **ranges: Span) -> OwnOrdering: ...


@overload
def ordering(*, name: str | None = None, **ranges: Span) -> Callable[[Score], OwnOrdering]: ...


def ordering(
    function: Score | None = None, /, *, name: str | None = None, **ranges: Span
) -> OwnOrdering | Callable[[Score], OwnOrdering]:
    """Make an ordering of a function `(unit, tours, tour, **parameters)`; `tours` are the unit's so far.

    It scores the unit for the tour, and lower is better. Each further keyword names a parameter for
    `tune`, with its range as `(low, high)`, or as a `range()` of whole numbers.
    """

    def make(score: Score) -> OwnOrdering:
        chosen = name_for(score, name, "ordering")
        values = {each: _default(score, chosen, each, span) for each, span in ranges.items()}
        return OwnOrdering(score, chosen, ranges, values)

    return make if function is None else make(function)


def load_ordering(wanted: str | OwnOrdering) -> OwnOrdering:
    """An ordering from an installed name, a `file.py:name` reference, or itself."""
    loaded = load_plugin(wanted, "ordering")
    if not isinstance(loaded, OwnOrdering):
        raise PluginError(f'ordering "{name_of(loaded)}" must be a function decorated with @ordering.')
    return loaded
