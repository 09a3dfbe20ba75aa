"""Why a tour has its unit and no other, and why no unit meets some demand."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Front, Plan, Rule, Tour, Unmet
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.totals import agree
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.plugins.cap import cap
from dsua_opt.plugins.installed import installed
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    Objective,
    ObjectiveLike,
    RulesLike,
    load_objectives,
    load_rules,
)
from dsua_opt.search.scoring import Scorer

from .inputs.limits import with_limits
from .inputs.rules_on_record import with_rules_on_record
from .inputs.sources import loaded_if_result
from .rosters import Rosters


class Candidate(NamedTuple):
    """A unit that could take the `tour`, and what each objective would then gain or lose in value.

    An effect is None where a value is undefined.
    """

    unit: str
    tour: Tour
    effects: Mapping[str, float | None]


class Bar(NamedTuple):
    """A unit that cannot take the `tour`. The `rule` has the name that `check` gives it."""

    unit: str
    tour: Tour
    rule: str
    reason: str


@dataclass(frozen=True)
class Explanation:
    """About one tour, or one cell of `unmet` demand. `candidates` are ranked objective by objective."""

    subject: str
    candidates: tuple[Candidate, ...]
    barred: tuple[Bar, ...]
    unmet: Unmet | None = None
    notes: tuple[str, ...] = ()


@signals_passed_on()
def explain(
    source: object,
    period: str | int,
    *,
    unit: str | None = None,
    location: str | None = None,
    type: str | None = None,
    plan: str | None = None,
    objectives: str | Iterable[ObjectiveLike] | None = None,
    rules: RulesLike = None,
    limits: object = None,
) -> Explanation:
    """Explain the tour that a `unit` is on in a period, or the demand that is unmet at a `location` then.

    The source is a Plan, or a Front or its folder with the name of a `plan` (the recommended one, if none).
    A stored result holds no code, so give it your own `objectives` and `rules` again, and any `limits` that
    have a function.
    """
    explainer = Explainer(loaded_if_result(source), plan, objectives, rules, limits)
    return explainer.explain(period, unit, location, type)


class Explainer:
    def __init__(
        self,
        source: object,
        name: str | None,
        objectives: str | Iterable[ObjectiveLike] | None,
        rules: RulesLike,
        limits: object = None,
    ) -> None:
        if not isinstance(source, Plan | Front):
            raise InputError(
                "give a Plan, a Front or a result's folder; check(...).plan makes a Plan of a file."
            )
        front = source if isinstance(source, Front) else None
        plan = source if isinstance(source, Plan) else source[name or "recommended"]
        self.plan = _under(plan, load_rules(rules), front.run.rules if front else ())
        self.plan = _within(self.plan, limits, front.run.limits if front else ())
        self._problem, self._notes = self.plan.problem, list[str]()
        if objectives is None and front:
            self._scorer = Scorer(list(self._installed_of(front, front.scores_of(plan))))
        else:
            self._scorer = Scorer(load_objectives(objectives or DEFAULT_OBJECTIVES))
        self._rosters = Rosters(self.plan)

    def _installed_of(self, front: Front, scores: Mapping[str, float | None]) -> Iterator[Objective]:
        """The front's objectives that are installed, and so give the values that it holds."""
        for name in front.objectives:
            objective = None
            with suppress(DsuaError):  # a user's own may have the name of one that does not apply here
                for each in load_objectives([name]) if name in installed("objective") else ():
                    value = Scorer([each]).scores(self.plan)[name]
                    objective = each if agree(value, scores.get(name, value)) else None
            if objective:
                yield objective
            else:
                self._notes.append(f"For the effect on {name}, give it again with --objectives.")

    def explain(
        self, label: str | int, unit: str | None, location: str | None, kind: str | None
    ) -> Explanation:
        calendar, names = self._problem.tours.calendar, self._problem.pool.names
        period = calendar.period(label)
        if unit is None and location is None:
            raise InputError("name the unit whose tour is meant, or the location whose demand is unmet.")
        if location is not None and location not in self._problem.tours.locations:
            raise InputError(f'there is no location "{location}".')
        if unit is not None and unit not in names:
            raise InputError(f'there is no unit "{unit}".')
        asked = calendar.label(period)
        for cell in self.unmet_cells() if unit is None else ():
            if (cell.location, cell.period) == (location, asked) and kind in (None, cell.type):
                return self.of_unmet(cell)
        found = [
            (at, names[self.plan.assignment[at]])
            for at, tour in enumerate(self._problem.tours)
            if tour.start <= period <= tour.end
            and location in (None, tour.location)
            and kind in (None, tour.type)
        ]
        found = [(at, name) for at, name in found if unit in (None, name)]
        if len(found) == 1:
            return self.of_tour(found[0][0])
        if unit is not None:
            own = tours_in_words(self._rosters.of(self._problem.pool.number[unit]), calendar)
            raise InputError(f"unit {unit} has no such tour in {asked}; it has {own or 'none at all'}.")
        there = f"; name one of the units there: {', '.join(name for _, name in found)}" if found else ""
        raise InputError(f"no demand is unmet at {location} in {asked}{there or ', and no unit is there'}.")

    def unmet_cells(self) -> list[Unmet]:
        return unmet(self._problem.tours, self._problem)

    def of_tour(self, at: int) -> Explanation:
        holder, tour = int(self.plan.assignment[at]), self._problem.tours[at]
        names, calendar = self._problem.pool.names, self._problem.tours.calendar
        others, before = self._rosters.without([at]), self._scorer.scores(self.plan)
        tied = others.broken_rule(holder, others.of(holder))
        ranked, barred = [], []
        for number in (each for each in self._units() if each != holder):
            named = tour._replace(unit=names[number])
            if why := others.objection(number, tour):
                barred.append(Bar(named.unit, named, *why))
            elif tied:
                barred.append(
                    Bar(named.unit, named, tied.name, f"would leave {names[holder]} breaking {tied.name}")
                )
            else:
                scored = self._scorer.scored(self.plan.moved({at: number}))
                effects = {name: _effect(value, before[name]) for name, value in scored.scores.items()}
                ranked.append((scored.costs.tolist(), number, Candidate(named.unit, named, effects)))
        subject = f"the tour of {names[holder]} at {tours_in_words([tour], calendar)}"
        return Explanation(
            subject, tuple(each for *_, each in sorted(ranked)), tuple(barred), None, tuple(self._notes)
        )

    def of_unmet(self, cell: Unmet) -> Explanation:
        """A unit is barred if no start lets it cover the cell. The reason is that of the latest start."""
        candidates, barred, problem = [], [], self._problem
        short = {
            problem.tours.calendar.period(each.period)
            for each in self.unmet_cells()
            if (each.location, each.type) == (cell.location, cell.type)
        }
        for number in self._units():
            name = problem.pool.names[number]
            tried = [(tour, self._rosters.objection(number, tour)) for tour in self._tours_for(number, cell)]
            gains = {
                tour: len(short.intersection(range(tour.start, tour.end + 1 - problem.policy.handover)))
                for tour, why in tried
                if why is None
            }
            if gains:
                best = max(gains, key=gains.__getitem__)
                candidates.append(Candidate(name, best._replace(unit=name), {"unmet": -gains[best]}))
            elif tried and (why := tried[0][1]):
                barred.append(Bar(name, tried[0][0]._replace(unit=name), *why))
        candidates.sort(key=lambda each: each.effects["unmet"] or 0)
        kind = f" of type {cell.type}" if cell.type else ""
        subject = f"{cell.location} in {cell.period}, which is {cell.short:,} short of {cell.demand:,}{kind}"
        return Explanation(subject, tuple(candidates), tuple(barred), cell)

    def _tours_for(self, number: int, cell: Unmet) -> list[Tour]:
        """Each tour by which a unit might cover the cell, the latest first."""
        problem, calendar = self._problem, self._problem.tours.calendar
        period = calendar.period(cell.period)
        if problem.demand is None:
            there = (t for t in problem.left_out or () if (t.location, t.type) == (cell.location, cell.type))
            return [tour for tour in there if tour.start <= period <= tour.end][::-1]
        terms = problem.pool.unit(number).terms(problem.policy)
        starts = np.arange(period, max(problem.demand.first, problem.now or -np.inf) - 1, -1).astype(int)
        spans = terms.tours_at(cell.location, starts, calendar)
        return [
            Tour(cell.location, *span, "", cell.type) for span in spans if span[1] - terms.handover >= period
        ]

    def _units(self) -> list[int]:
        """The named and the used units and, with no fleet, one more of each type."""
        pool = self._problem.pool
        spares = {
            kind: number
            for number, kind in reversed(list(enumerate(pool.spare_types, len(pool.named))))
            if not self._rosters.of(number)
        }
        return sorted({*range(len(pool.named)), *self.plan.assignment.tolist(), *spares.values()})


def _effect(after: float | None, before: float | None) -> float | None:
    if after is None or before is None:
        return None
    return 0.0 if agree(after, before) else after - before


def _within(plan: Plan, given: object, kept: tuple[str, ...]) -> Plan:
    """The plan within further limits, which must include any that a stored result `kept` in code."""
    held = plan.problem.limits
    limits = tuple(dict.fromkeys((*held, *with_limits(plan.problem, given).limits)))
    if lacking := [each for each in kept if each not in {limit.describe() for limit in limits}]:
        raise InputError(
            f"the result keeps a limit of {lacking[0]}, and holds none of its code; give it to explain() "
            "as limits."
        )
    if limits == held:
        return plan
    within = Plan(replace(plan.problem, limits=limits), plan.assignment)
    if broken := within.violations():
        raise InputError(f"the plan breaks a rule as it stands: {broken[0].message}.")
    return within


def _under(plan: Plan, given: tuple[Rule, ...], kept: tuple[str, ...]) -> Plan:
    """The plan under further rules, and under those that a stored result says it `kept`."""
    rules = {rule.name: rule for rule in given}
    held = {rule.name for rule in plan.problem.rules}
    for name in kept:
        if found := re.fullmatch("cap ([0-9]+)/([0-9]+)", name):
            rules.setdefault(name, cap(int(found[1]), int(found[2])))
        elif name not in held and name not in rules:
            raise InputError(
                f'the result keeps the rule "{name}" and holds none of its code; give --rules FILE.py:{name}.'
            )
    if not (new := tuple(rule for name, rule in rules.items() if name not in held)):
        return plan
    added = with_rules_on_record(replace(plan.problem, rules=new, current=plan.to_tours())).rules
    under = Plan(replace(plan.problem, rules=(*plan.problem.rules, *added)), plan.assignment)
    if broken := under.violations():
        raise InputError(f"the plan breaks a rule as it stands: {broken[0].message}.")
    return under
