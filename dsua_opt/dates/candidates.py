"""Every tour that some units could take, on any dates, around the tours that are fixed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterable, Sequence
from typing import Literal, NamedTuple

import numpy as np

from dsua_opt.model import Flags, Ints, Policy, Problem, Tour, Unit, any_unit, by_unit

MOST_CELLS = 200_000_000  # kinds of unit times cells of demand
Goal = int | Literal["units", "changes"]  # a number stands for the unmet demand down to that level
Cell = tuple[int, int]  # a row and a period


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


class _Limits(NamedTuple):
    """All that tells one kind of unit from another. Periods count from the first."""

    terms: int
    rows: tuple[bool, ...]
    opens: int
    barred: tuple[tuple[int, int], ...]
    pinned: tuple[tuple[int, int], ...]  # the start of each, and when the unit is rested from it


class Candidates:
    """Tables by row and period, for a tour that would start there. Periods count from `first`.

    The problem's locked tours and its history are fixed, as are any `settled` tours, and `needs` is what
    they leave, by level. `length`, `stop` (the period after the cover) and `ready` have a table for each of
    the units' distinct terms. Only `counted` units add to those `in_use` for fixed or `owed` tours.
    `planned` are the current plan's other tours, and `usual` counts the starts of the problem's open tours.
    """

    def __init__(
        self,
        problem: Problem,
        *,
        settled: Sequence[Tour] = (),
        without: Container[str] = (),
        extra: Sequence[Unit] | None = None,
        one_level: bool = False,
    ) -> None:
        """The units `without` take no part. With `extra` units, only those are counted."""
        self.problem, self.calendar = problem, problem.tours.calendar
        self.locked = [tour for tour in problem.tours if tour.unit]
        self.units = [unit for unit in (*_units_of(problem), *(extra or ())) if unit.name not in without]
        self.number = {unit.name: at for at, unit in enumerate(self.units)}
        self.owed = {name: tours for name, tours in problem.owed_tours.items() if name in self.number}
        self.in_use = {*self.owed, *(tour.unit for tour in (*self.locked, *settled))}
        self.counted: Flags = np.array([unit.name not in self.in_use for unit in self.units], np.bool_)
        if extra is not None:
            self.counted[: -len(extra)] = False
        self._rosters = by_unit(self.locked)
        self._lay_out_demand([*self.locked, *settled], one_level)
        self._lay_out_units()

    def _lay_out_demand(self, fixed: list[Tour], one_level: bool) -> None:
        problem, demand, now = self.problem, self.problem.demand, self.problem.now
        assert demand is not None
        planned = [tour for tour in problem.current or () if not tour.has_begun(now)]
        self.planned = Counter(planned) - Counter(fixed)
        self.planned_slots = Counter(any_unit(planned)) - Counter(
            any_unit(t for t in fixed if not t.has_begun(now))
        )
        self.rows = list(dict.fromkeys([*demand.row_of, *((tour.location, tour.type) for tour in planned)]))
        self.row_of = {key: row for row, key in enumerate(self.rows)}
        starts, longest = [tour.start for tour in planned], max(map(_longest, problem.pool.terms))
        self.first = demand.first if now is None else max(now, min([demand.first - longest + 1, *starts]))
        self.width = max([demand.periods[-1], *starts]) - self.first + 1
        left = np.maximum(demand.needs[-1 if one_level else 0 :] - problem.cover(fixed), 0)
        early, late = max(0, demand.first - self.first), max(0, self.first - demand.first)
        self.needs: Ints = np.zeros((len(left), len(self.rows), self.width), np.int32)
        self.needs[:, : left.shape[1], early : early + left.shape[2] - late] = left[:, :, late:]
        self.usual: Ints = np.zeros(self.needs.shape[1:], np.int32)
        for cell in filter(None, (self.cell_of(tour) for tour in problem.tours if not tour.unit)):
            self.usual[cell] += 1

    def _lay_out_units(self) -> None:
        terms, kinds, policy = dict[Policy, int](), dict[_Limits, int](), self.problem.policy
        limits = (self._limits(unit, terms.setdefault(unit.terms(policy), len(terms))) for unit in self.units)
        self.kind: Ints = np.array([kinds.setdefault(each, len(kinds)) for each in limits], np.int64)
        self.kinds, periods = list(kinds), np.arange(self.width)
        self.terms_of: Ints = np.array([each.terms for each in kinds], np.int64)
        self.length: Ints = np.array(
            [
                [each.lengths_at(name, self.first + periods, self.calendar) for name, _ in self.rows]
                for each in terms
            ]
        )
        self.stop: Ints = np.minimum(periods + self.length - policy.handover, self.width)
        ends = self.first + periods + self.length - 1
        rested = [each.ready_after(ends[at], self.length[at], self.calendar) for each, at in terms.items()]
        self._rested = np.array(rested) - self.first
        self.ready: Ints = np.minimum(self._rested, self.width)
        needed = np.pad((self.needs[-1] > 0).cumsum(axis=1), ((0, 0), (1, 0)))
        self.useful: Flags = np.array(
            [np.take_along_axis(needed, own, 1) > needed[:, :-1] for own in self.stop]
        )

    def _limits(self, unit: Unit, terms: int) -> _Limits:
        allowed, first, opens, pinned = unit.allowed_locations, self.first, unit.opens(self.calendar), []
        opens = first if opens is None else max(first, opens)
        for tour in self._rosters.get(unit.name, ()):
            own = unit.terms(self.problem.policy)
            ready = int(own.ready_after(np.array([tour.end]), np.array([tour.length]), self.calendar)[0])
            if tour.has_begun(self.problem.now):
                opens = max(opens, ready)
            else:
                pinned.append((tour.start - first, ready - first))
        return _Limits(
            terms,
            tuple(unit.fills(kind) and (not allowed or location in allowed) for location, kind in self.rows),
            opens - first,
            tuple((leaves - first, back - first) for leaves, back in unit.barred_spans(self.calendar)),
            tuple(pinned),
        )

    @property
    def is_too_large(self) -> bool:
        return len(self.kinds) * self.usual.size > MOST_CELLS

    def allowed(self, kind: int) -> Flags:
        """Where a kind of unit may start a tour."""
        limits, periods = self.kinds[kind], np.arange(self.width)
        allowed = np.array(limits.rows)[:, None] & (periods >= limits.opens)
        for leaves, returns in limits.barred:
            allowed &= (periods + self.length[limits.terms] <= leaves) | (periods > returns)
        for start, ready in limits.pinned:
            allowed &= (self._rested[limits.terms] <= start) | (periods >= ready)
        return np.asarray(allowed)

    def may(self, kind: int) -> Flags:
        """Where it may start one that covers some need."""
        return np.asarray(self.allowed(kind) & self.useful[self.terms_of[kind]])

    def cell_of(self, tour: Tour) -> Cell | None:
        row, start = self.row_of.get((tour.location, tour.type)), tour.start - self.first
        return (row, start) if row is not None and 0 <= start < self.width else None

    def tour(self, unit: int, row: int, start: int) -> Tour:
        (location, kind), first = self.rows[row], self.first + start
        length = int(self.length[self.terms_of[self.kind[unit]], row, start])
        return Tour(location, first, first + length - 1, self.units[unit].name, kind)

    def takeable(self, tours: Iterable[Tour]) -> list[Tour]:
        """Those of the tours that their units could take, each by itself."""
        allowed, kept = dict[int, Flags](), []
        for tour in tours:
            unit, cell = self.number.get(tour.unit), self.cell_of(tour)
            if unit is not None and cell and self.tour(unit, *cell) == tour:
                if (kind := int(self.kind[unit])) not in allowed:
                    allowed[kind] = self.allowed(kind)
                kept += [tour] if allowed[kind][cell] else []
        return kept

    def lawful(self, tours: Iterable[Tour]) -> list[Tour]:
        """The tours without any that break a rule. Of a unit's tours that clash, the earlier stays.

        A unit that is left with none gets any that it is owed.
        """
        kept: list[Tour] = []
        for name, own in by_unit(sorted(self.takeable(tours), key=lambda tour: tour.start)).items():
            unit, roster, ready = self.number[name], [], 0
            for tour in own:
                row, start = self.row_of[tour.location, tour.type], tour.start - self.first
                if start >= ready:
                    roster.append(tour)
                    ready = self.ready[self.terms_of[self.kind[unit]], row, start]
            while roster and not self.keeps_rules(unit, roster):
                roster.pop()
            kept += roster
        served = {tour.unit for tour in kept}
        return kept + [tour for name, owed in self.owed.items() if name not in served for tour in owed]

    def keeps_rules(self, unit: int, roster: Sequence[Tour]) -> bool:
        """Whether the user's rules let a unit have these tours, in order, beside its locked ones."""
        if not self.problem.rules:
            return True
        who = self.units[unit]
        tours = any_unit(sorted([*self._rosters.get(who.name, ()), *roster], key=lambda tour: tour.start))
        return all(rule.checked(who, tours, self.calendar) for rule in self.problem.rules)

    def cover(self, tours: Iterable[Tour]) -> Ints:
        cover = np.zeros(self.usual.shape, np.int32)
        for tour in tours:
            stop = tour.end + 1 - self.problem.policy.handover
            cover[self.row_of[tour.location, tour.type], tour.start - self.first : stop - self.first] += 1
        return cover

    def schedule(self, tours: Iterable[Tour]) -> Schedule:
        rows = list(tours)
        used = [self.number[name] for name in {tour.unit for tour in rows}]
        unmet = np.maximum(self.needs - self.cover(rows), 0).sum(axis=(1, 2))
        return Schedule(rows, tuple(unmet.tolist()), int(self.counted[used].sum()))


def _longest(terms: Policy) -> int:
    return max([terms.length or 1, *(rule.length for rule in terms.lengths)])


def _units_of(problem: Problem) -> list[Unit]:
    """The named units and, of each type, as many spare ones as the problem's tours could need."""
    pool, wanted = problem.pool, Counter(problem.type_peaks)
    units = list(pool.named)
    for number, kind in enumerate(pool.spare_types, len(pool.named)):
        if problem.rules or wanted[kind] > 0:
            wanted[kind] -= 1
            units.append(pool.unit(number))
    return units
