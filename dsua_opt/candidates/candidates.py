"""The tours that units could take around those that are fixed, and the demand that each would cover."""

from __future__ import annotations

import copy
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from fractions import Fraction
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from dsua_opt.model import Flags, Ints, Problem, Tour, Unit, any_unit, by_unit
from dsua_opt.model.history import KIND, LAST_END, LAST_LENGTH
from dsua_opt.model.sizes import ALWAYS

from .catalogue import catalogue_of, planned_tours, starts_of, units_of
from .room import Room

NO_ROW = -1  # of a locked tour, whose cover is already taken off the needs
Goal = int | Literal["units", "changes", "peaks"]  # a number is the unmet demand down to that level


class Schedule(NamedTuple):
    """Open tours that name their units, the unit-periods then unmet in each level and those before it, and
    how many of their units count. Of two, the lower `rank` is better.
    """

    tours: list[Tour]
    unmet: tuple[int, ...]
    units: int

    @property
    def rank(self) -> tuple[int, ...]:
        return (*self.unmet, self.units)

    def value(self, goal: Goal) -> int:
        return self.unmet[goal] if isinstance(goal, int) else self.units


class Candidates:
    """A *candidate* is the number of one of the `catalogue`'s tours. Periods count from `first`.

    `needs` is what the locked tours and the history leave, by level, row and column. A candidate covers the
    columns of its `row` from `cover_from` to before `cover_to`. On any dates, those are rows of the demand
    and periods. With `fixed_dates`, each distinct tour is a row of one column, whose `weight` is its length.

    `allowed` says by `kind` of unit which candidates it may take, and `ready` by its terms when it is then
    rested. Only `counted` units add to those `in_use` for locked or `owed` tours. `planned` are the current
    plan's tours that are not fixed, and `usual` counts the problem's own open tours.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        fixed_dates: bool = False,
        spares: int = 0,
        extra: Sequence[Unit] = (),
        one_level: bool = False,
    ) -> None:
        """With `extra` units, only those are counted."""
        self.problem, self.calendar = problem, problem.tours.calendar
        self.fixed_dates = fixed_dates or problem.demand is None
        starts = None if self.fixed_dates else starts_of(problem)
        self.catalogue = catalogue_of(problem, [*units_of(problem, spares), *extra], starts)
        self.tours, pool = self.catalogue.tours, self.catalogue.pool
        starts = starts or range(int(self.tours.start[0]), int(self.tours.start[-1]) + 1)
        self.first, self.width, self.start = starts[0], len(starts), self.tours.start - starts[0]
        self.index = {tour: at for at, tour in enumerate(self.tours)}
        self.units, self.number, self.kind, self.terms_of = pool.named, pool.number, pool.kind, pool.terms_of
        self.ready: Ints = self.catalogue.readies - self.first
        self.locked = [tour for tour in problem.tours if tour.unit]
        self._locked_of = by_unit(self.locked)
        self.owed = dict(problem.owed_tours)
        self.in_use = {*self.owed, *self._locked_of}
        counted = {unit.name for unit in extra or self.units} - self.in_use
        self.counted: Flags = np.array([unit.name in counted for unit in self.units], np.bool_)
        self.taking_part: Flags = np.ones(len(self.units), np.bool_)
        self.usual: Ints = np.bincount(
            self.numbers(t for t in problem.tours if not t.unit), minlength=len(self)
        )
        self._lay_out_fixed() if self.fixed_dates else self._lay_out_demand(one_level)
        self._allow()
        self.room = Room(self.catalogue, self.allowed)
        self.planned = Counter(planned_tours(problem))
        self.planned_slots = Counter(any_unit(planned_tours(problem)))
        self._set_aside([tour for tour in self.locked if not tour.has_begun(problem.now)])

    def __len__(self) -> int:
        return len(self.tours)

    def _lay_out_fixed(self) -> None:
        is_open = self.catalogue.pool.lock < 0
        self.row: Ints = np.where(is_open, np.arange(len(self)), NO_ROW)
        self.cover_from: Ints = np.zeros(len(self), int)
        self.cover_to: Ints = is_open.astype(int)
        self.weight: Ints = self.tours.length
        self.needs: Ints = self.usual.reshape(1, -1, 1)

    def _lay_out_demand(self, one_level: bool) -> None:
        problem, demand = self.problem, self.problem.demand
        assert demand is not None
        rows = dict(demand.row_of)
        self.row = np.array(
            [NO_ROW if t.unit else rows.setdefault((t.location, t.type), len(rows)) for t in self.tours]
        )
        stop = np.minimum(self.start + self.tours.length - problem.policy.handover, self.width)
        self.cover_from, self.cover_to = np.maximum([self.start, stop], 0) * (self.row != NO_ROW)
        self.weight = np.ones(len(rows), int)
        left = np.maximum(demand.needs[-1 if one_level else 0 :] - problem.cover(self.locked), 0)
        early, late = max(0, demand.first - self.first), max(0, self.first - demand.first)
        self.needs = np.zeros((len(left), len(rows), self.width), np.int32)
        self.needs[:, : left.shape[1], early : early + left.shape[2] - late] = left[:, :, late:]

    def _allow(self, opens: Ints | None = None) -> None:
        """Work out `allowed` and, by kind, the first period in which it `opens`."""
        pool, examples = self.catalogue.pool, np.unique(self.kind, return_index=True)[1]
        if opens is None:
            own = (self.units[unit].opens(self.calendar) for unit in examples)
            opens = np.array([0 if each is None else max(0, each - self.first) for each in own])
        self.opens, self.allowed = opens, (pool.fits != 0) & (self.row != NO_ROW)
        for at in np.flatnonzero(self.row == NO_ROW).tolist():
            kind = self.kind[pool.lock[at]]
            ready = self.ready[self.terms_of[kind]]
            if self.catalogue.past[at]:
                opens[kind] = max(opens[kind], ready[at])
            else:
                self.allowed[kind] &= (ready <= self.start[at]) | (self.start >= ready[at])
        self.allowed &= self.start >= opens[:, None]

    def _set_aside(self, tours: Sequence[Tour]) -> None:
        self.planned = self.planned - Counter(tours)
        self.planned_slots = self.planned_slots - Counter(any_unit(tours))

    def _copy(self) -> Candidates:
        other = copy.copy(self)
        vars(other).pop("may", None)
        return other

    def around(self, settled: Sequence[Tour], without: Container[str]) -> Candidates:
        """With some more tours fixed, and some units taking no part."""
        other, units = self._copy(), [self.number[tour.unit] for tour in settled]
        other.taking_part = np.array([unit.name not in without for unit in self.units], np.bool_)
        other.counted = self.counted & other.taking_part
        other.owed = {name: tours for name, tours in self.owed.items() if name not in without}
        other.in_use = self.in_use | {tour.unit for tour in settled}
        other.needs = np.maximum(self.needs - self.cover(self.numbers(settled)), 0)
        other.room = self.room.after(units, self.numbers(settled))
        other._set_aside(settled)
        return other

    def with_needs(self, needs: Ints) -> Candidates:
        """For one future, of those that the demand is the envelope of."""
        other = self._copy()
        other.needs = needs
        return other

    def from_here(self, needs: Ints, ready: Ints, left: Ints) -> Candidates:
        """Part of the way through a future: with what it still `needs`, the period in which each unit is
        `ready`, and the room that is `left`.
        """
        other = self.with_needs(needs)
        other.kind, other.terms_of = np.arange(len(self.units)), self.terms_of[self.kind]
        other.allowed, other.opens = self.allowed[self.kind] & (self.start >= ready[:, None]), ready
        other.room = copy.copy(self.room)
        other.room.left = left
        return other

    def with_least_dwell(self, dwell: Fraction) -> Candidates:
        """Under one more dwell rule, which also holds for the rest after a history."""

        def rested(end: Ints, length: Ints) -> Ints:
            return end + 1 - self.first - (-length.astype(np.int64) * dwell.numerator) // dwell.denominator

        other, last, opens = self._copy(), self.catalogue.histories.table, self.opens.copy()
        other.ready = np.maximum(self.ready, rested(self.tours.end, self.tours.length))
        after_history = np.where(last[:, KIND], rested(last[:, LAST_END], last[:, LAST_LENGTH]), -ALWAYS)
        np.maximum.at(opens, self.kind, after_history)
        other._allow(opens)
        return other

    @cached_property
    def may(self) -> Flags:
        """By kind, the allowed candidates that cover some need."""
        needed = np.pad((self.needs[-1] > 0).cumsum(axis=1), ((0, 0), (1, 0)))
        return np.asarray(
            self.allowed & (needed[self.row, self.cover_to] > needed[self.row, self.cover_from])
        )

    def numbers(self, tours: Iterable[Tour]) -> Ints:
        """The candidates of those tours that are any, whatever their units."""
        found = (self.index.get(Tour(t.location, t.start, t.end, "", t.type)) for t in tours)
        return np.array([each for each in found if each is not None], np.int64)

    def tour(self, unit: int, candidate: int) -> Tour:
        location, start, end, _, kind = self.tours[candidate]
        return Tour(location, start, end, self.units[unit].name, kind)

    def rosters(self, tours: Iterable[Tour]) -> dict[int, list[int]]:
        """By unit, in order of start, the candidates of those tours that it could take, each by itself."""
        rosters: dict[int, list[int]] = {}
        for location, start, end, name, kind in tours:
            unit, candidate = self.number.get(name), self.index.get(Tour(location, start, end, "", kind))
            if unit is None or candidate is None:
                continue
            if self.taking_part[unit] and self.allowed[self.kind[unit], candidate]:
                rosters.setdefault(unit, []).append(candidate)
        return {unit: sorted(roster) for unit, roster in rosters.items()}

    def takeable(self, tours: Iterable[Tour]) -> list[Tour]:
        """Those of the tours that their units could take, each by itself."""
        return [self.tour(unit, each) for unit, roster in self.rosters(tours).items() for each in roster]

    def lawful(self, tours: Iterable[Tour], *, rules: bool = True) -> list[Tour]:
        """The tours without any that break a limit or a rule, or the user's `rules`. Of two, the earlier
        stays.

        A unit that is left with none gets any that it is owed.
        """
        kept, room = list[Tour](), self.room.after()
        for unit, candidates in self.rosters(tours).items():
            roster, ready, rested = list[int](), self.ready[self.terms_of[self.kind[unit]]], 0
            for candidate in candidates:
                if self.start[candidate] >= rested and room.admits(unit, candidate):
                    roster.append(candidate)
                    rested = ready[candidate]
            while rules and roster and not self.keeps_rules(unit, roster):
                roster.pop()
            for candidate in roster:
                room.take(unit, candidate)
                kept.append(self.tour(unit, candidate))
        served = {tour.unit for tour in kept} if rules else self.owed
        return kept + [tour for name, owed in self.owed.items() if name not in served for tour in owed]

    def every_roster(self, unit: int, among: Flags | None = None) -> Iterator[tuple[int, ...]]:
        """Each run of allowed candidates, `among` some, for which a unit would be rested."""
        kind = self.kind[unit]
        tours = np.flatnonzero(self.allowed[kind] if among is None else self.allowed[kind] & among)
        following = np.searchsorted(self.start[tours], self.ready[self.terms_of[kind], tours]).tolist()
        stack: list[tuple[tuple[int, ...], int]] = [((), 0)]
        while stack:
            before, first = stack.pop()
            for at, tour in enumerate(tours[first:].tolist(), first):
                stack.append(((*before, tour), following[at]))
                yield stack[-1][0]

    def keeps_rules(self, unit: int, roster: Sequence[int]) -> bool:
        """Whether the user's rules let a unit have these candidates beside its locked tours."""
        if not self.problem.rules:
            return True
        who, tours = self.units[unit], self.record_of(unit, roster)
        return all(rule.checked(who, tours, self.calendar) for rule in self.problem.rules)

    def record_of(self, unit: int, roster: Sequence[int]) -> list[Tour]:
        """These candidates and the unit's locked tours, as objectives and rules see them."""
        locked = (self.index[tour] for tour in self._locked_of.get(self.units[unit].name, ()))
        return [self.tours.open_rows[at] for at in sorted([*locked, *roster])]

    def cover(self, taken: Ints) -> Ints:
        """By row and column, the units that these candidates give."""
        steps = np.zeros(np.add(self.needs.shape[1:], (0, 1)), np.int32)
        np.add.at(steps, (self.row[taken], self.cover_from[taken]), 1)
        np.add.at(steps, (self.row[taken], self.cover_to[taken]), -1)
        return steps.cumsum(axis=1, dtype=np.int32)[:, :-1]

    def unmet(self, cover: Ints) -> Ints:
        """In each level and those before it."""
        return np.asarray(np.maximum(self.needs - cover, 0).sum(axis=2) @ self.weight)

    def schedule(self, tours: Iterable[Tour]) -> Schedule:
        rows = list(tours)
        used = [self.number[name] for name in {tour.unit for tour in rows}]
        unmet = self.unmet(self.cover(self.numbers(rows)))
        return Schedule(rows, tuple(unmet.tolist()), int(self.counted[used].sum()))
