"""The plan that is being worked on: its audit, what would bar an edit, and the plan after one."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cached_property, partial
from typing import Any, NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Plan, Policy, Problem, Tour, Tours, Unit
from dsua_opt.planning.check import examine
from dsua_opt.planning.inputs.history_and_pins import in_whole_periods
from dsua_opt.planning.rosters import Objection, Rosters

from .tables import Table

EDITED = "edited"


class Edit(NamedTuple):
    """The tour that `was` in the plan gives way to the one that is there `now`. Either may be None.

    An edit that is `firm` pins the new tour, may move or cancel a pinned one, and cancels those in its way.
    """

    was: Tour | None
    now: Tour | None
    firm: bool = False


class BarredError(InputError):
    """An edit would break a rule."""

    def __init__(self, rule: str, reason: str) -> None:
        super().__init__(reason)
        self.rule = rule


class Draft:
    """Unmet demand breaks no rule here. After a change of the data, a draft may break others too."""

    def __init__(self, name: str, tours: Tours, terms: Mapping[str, Any]) -> None:
        self.name, self.terms = name, terms
        self.audit, self.plan, _ = examine(in_whole_periods(tours, "the plan"), allow_unmet=True, **terms)
        self.problem = self.plan.problem

    @classmethod
    def of(cls, table: Table, terms: Mapping[str, Any]) -> Draft:
        """Its name is in the table's column `plan`, if there is one."""
        tours = table.checked()
        first_row = next(table.layout.rows())[1] if table.layout and "plan" in table.layout.place else {}
        return cls(first_row.get("plan") or EDITED, tours, terms)

    @cached_property
    def rows(self) -> list[Tour]:
        """The problem's tours in their order, each with the name of its unit."""
        names = self.problem.pool.names
        return [
            Tour(tour.location, tour.start, tour.end, names[unit], tour.type)
            for tour, unit in zip(self.problem.tours, self.plan.assignment.tolist(), strict=True)
        ]

    @cached_property
    def tours(self) -> Tours:
        return self.problem.tours.with_rows(self.rows)

    @property
    def pins(self) -> list[Tour]:
        return list(self.terms["pins"] or ())

    @cached_property
    def spares(self) -> list[Unit]:
        """Without a fleet, there is always one more unit of each type."""
        if self.terms["fleet"] is not None:
            return []
        kinds = self.problem.demand.types if self.problem.demand else [tour.type for tour in self.rows]
        return [Unit(next(self.problem.pool.spare_names(kind)), kind) for kind in dict.fromkeys(kinds)]

    @cached_property
    def with_spares(self) -> Plan:
        """The plan, among all the units that could be given a tour."""
        if not self.spares:
            return self.plan
        fleet = Fleet([*(self.problem.fleet or ()), *self.spares])
        return Plan(replace(self.problem, fleet=fleet), self.plan.assignment)

    @cached_property
    def _rosters(self) -> Rosters:
        return Rosters(self.with_spares)

    def index(self, tour: Tour) -> int:
        try:
            return self.rows.index(tour)
        except ValueError:
            raise InputError(
                "that tour is no longer in the plan; the page now shows the plan as it is."
            ) from None

    def objections(self, edit: Edit, units: Sequence[int]) -> list[Objection | None]:
        """For each of these units, the first rule that would be broken if it had the edit's new tour."""
        assert edit.now is not None
        if for_all := self._objection_to_tour(edit):
            return [for_all for _ in units]
        tour, names = edit.now, self.with_spares.problem.pool.names
        rosters = self._rosters.without(self._leaving(edit))
        holder = None if edit.was is None else self._number(edit.was.unit)
        left_broken = None if holder is None else rosters.broken_rule(holder, rosters.of(holder))

        def objection(number: int) -> Objection | None:
            name = names[number]
            if why := rosters.objection(number, tour._replace(unit=name if edit.firm else "")):
                rule, reason = why
                return rule, reason if reason.startswith("that tour") else f"{name} {reason}"
            if left_broken and holder is not None and number != holder:
                return left_broken.name, f"{names[holder]} would be left breaking {left_broken.name}"
            return None

        return list(map(objection, units))

    def _is_pinned(self, tour: Tour) -> bool:
        return bool(self.problem.tours[self.index(tour)].unit)

    def _objection_to_tour(self, edit: Edit) -> Objection | None:
        """What is wrong with the new tour, whichever unit has it."""
        assert edit.now is not None
        problem, was, tour = self.problem, edit.was, edit.now._replace(unit="")
        if was and self._is_pinned(was) and not edit.firm:
            return "lock", f"the tour is pinned to {was.unit}"
        if (fixed := self.terms["tours"]) is not None:
            if was and was in fixed:
                return "lock", f"the fixed tours lock it to {was.unit}"
            is_fixed = (was and was._replace(unit="") == tour) or tour in (problem.left_out or ())
            return None if is_fixed else ("cover", "it is not among the fixed tours")
        policy = Policy() if edit.firm or problem.pool.own_lengths else problem.policy  # a pin has any length
        alone = Problem(problem.tours.with_rows([tour]), policy, problem.demand, may_fall_short=True)
        for broken in Plan(alone, [0]).violations():
            reason = broken.message.rpartition(", but ")[2]
            return broken.rule, f"the tour {reason}" if broken.rule == "length" else reason
        return None

    def in_the_way(self, edit: Edit) -> list[Tour]:
        """The unit's tours that the new one would overlap or leave without rest, and that are not pinned."""
        if (new := edit.now) is None:
            return []
        number = self._number(new.unit)
        ready = partial(self._rosters.ready, number)
        unpinned = [tour._replace(unit=new.unit) for tour in self._rosters.of(number) if not tour.unit]
        clashing = [tour for tour in unpinned if tour.start < ready(new) and new.start < ready(tour)]
        return [tour for tour in clashing if tour != edit.was]

    def _number(self, unit: str) -> int:
        if (number := self.with_spares.problem.pool.number.get(unit)) is None:
            raise InputError(f'there is no unit "{unit}".')
        return number

    def after(self, edit: Edit) -> Draft:
        """The draft with the edit made, unless that would break a rule."""
        if edit.now and (why := self.objections(edit, [self._number(edit.now.unit)])[0]):
            raise BarredError(*why)
        if edit.was and self._is_pinned(edit.was) and not edit.firm:
            raise BarredError("lock", f"the tour is pinned to {edit.was.unit}")
        leaving = self._leaving(edit)
        coming = [edit.now] if edit.now else []
        rows = [tour for at, tour in enumerate(self.rows) if at not in leaving] + coming
        if not rows:
            raise InputError("a plan needs at least one tour.")
        pins = self._pins_but(edit.was) + coming if edit.firm else self.pins
        return self._with(rows, pins, EDITED)

    def _leaving(self, edit: Edit) -> list[int]:
        """The numbers of the tours that the edit takes out of the plan."""
        tours = [edit.was] if edit.was else []
        if edit.firm:
            tours += self.in_the_way(edit)
        return [self.index(tour) for tour in dict.fromkeys(tours)]

    def with_pins(self, tours: Sequence[Tour], pinned: bool) -> Draft:
        """The draft with these of its tours pinned, or no longer pinned."""
        for tour in tours:
            self.index(tour)
        return self._with(self.rows, [*self._pins_but(*tours), *(tours if pinned else ())], self.name)

    def _pins_but(self, *tours: Tour | None) -> list[Tour]:
        """A pin need not say its type."""
        gone = {each for tour in tours if tour for each in (tour, tour._replace(type=""))}
        return [pin for pin in self.pins if pin not in gone]

    def _with(self, rows: list[Tour], pins: list[Tour], name: str) -> Draft:
        """Whatever was asked before, `check` has the last word."""
        like = self.problem.tours.with_rows
        draft = Draft(name, like(rows), {**self.terms, "pins": like(pins) if pins else None})
        if self.audit.feasible and not draft.audit.feasible:
            raise BarredError(draft.audit.violations[0].rule, draft.audit.violations[0].message)
        return draft
