"""Audit any plan, hand-made or historical."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.dates.latest_starts import LATEST, latest_tours
from dsua_opt.errors import InputError
from dsua_opt.exact.quick_bounds import quick_bounds
from dsua_opt.model import (
    Bounds,
    Fleet,
    Plan,
    Policy,
    Problem,
    Rule,
    Tour,
    Tours,
    Unit,
    Unmet,
    Violation,
    any_unit,
)
from dsua_opt.model.feasibility import unmet
from dsua_opt.model.named_tours import adopt
from dsua_opt.model.tours import unit_types
from dsua_opt.plugins.loading import RulesLike, load_rules

from .inputs.history_and_pins import past_of, pinned, with_history, with_pins, without_history
from .inputs.limits import with_limits
from .inputs.names import check_tour_names
from .inputs.problem import checked_inputs
from .inputs.rules_on_record import with_rules_on_record
from .inputs.sources import as_demand, as_facts, as_plan, as_terms, as_tours
from .inputs.tour_types import typed

_ON_TIME = ("overlap", "rest", "available", "away")
OWN = "the plan's own tours"


@dataclass(frozen=True)
class Audit:
    """Every rule that a plan breaks, and its figures.

    `bounds` hold for the plan's own tours, and `latest_bounds` for the demand's tours with latest starts,
    where the demand and a tour length are given. `plan` is None unless the plan is feasible. `unmet` has the
    cells that are short, and `past` says what went wrong before `now`, which breaks no rule.
    """

    violations: tuple[Violation, ...]
    tours: int
    units: int
    pairs: int
    average_dwell: float | None
    unit_dwell: float | None
    min_dwell: float | None
    bounds: Bounds
    latest_bounds: Bounds | None
    plan: Plan | None
    unmet: tuple[Unmet, ...] = field(default=(), kw_only=True)
    past: tuple[str, ...] = field(default=(), kw_only=True)

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def locations_per_unit(self) -> float:
        return self.pairs / self.units


class Examined(NamedTuple):
    """An audit, the plan that it is of, whatever that breaks, and the problem as it was given."""

    audit: Audit
    plan: Plan
    given: Problem


@signals_passed_on()
def check(
    plan: object,
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    now: str | int | None = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    allow_unmet: bool = False,
    limits: object = None,
) -> Audit:
    """Audit a plan (a Plan, a file or a data frame) against demand or fixed `tours`, a policy and a fleet.

    Tour lengths are checked if the policy has one. With `now`, the past is noted and not judged, and a tour
    whose unit is lost ends there. With `allow_unmet`, unmet demand breaks no rule. The rest is as for
    `solve`.
    """
    audit, _, given = examine(
        plan, demand, policy, tours=tours, fleet=fleet, now=now, rules=rules, history=history, pins=pins,
        allow_unmet=allow_unmet, limits=limits,
    )  # fmt: skip
    needs, terms, units = given.demand, given.policy, given.fleet
    one_length = terms.length and not terms.has_ranges and not (units and units.has_own_terms)
    if needs is None or not one_length or given.history:
        return audit
    latest = Problem(latest_tours(needs, terms), terms, needs, units, LATEST, rules=given.rules)
    counts = [audit.units] if audit.units >= latest.fewest_units else []
    return replace(audit, latest_bounds=quick_bounds(latest, counts))


def examine(
    plan: object,
    demand: object,
    policy: Policy | None,
    *,
    tours: object = None,
    fleet: object = None,
    now: str | int | None = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    allow_unmet: bool = False,
    limits: object = None,
) -> Examined:
    """`check`, without the bounds on other tours than the plan's."""
    if demand is not None and tours is not None:
        raise InputError("give demand or fixed tours (--tours), and not both.")
    needs, fixed = None if demand is None else as_demand(demand), None if tours is None else as_tours(tours)
    given = as_plan(plan, needs.calendar if needs else fixed.calendar if fixed else None)
    terms, units = as_terms(policy, fleet, need_length=False, calendar=given.calendar)
    period, calendar = None if now is None else given.calendar.period(now, "now"), given.calendar
    frame = fixed or Tours(given.open_rows, calendar, needs.locations if needs else ())
    problem = Problem(
        frame, terms, needs, units, now=period, rules=load_rules(rules), may_fall_short=allow_unmet
    )
    problem = with_limits(checked_inputs(problem), limits)
    check_tour_names(given, problem, "the plan")
    touched = given.touched
    problem = with_history(problem, as_facts(history, "history", calendar))
    given, said = typed(without_history(given, problem), problem), list[str]()
    if period is not None:
        past = past_of(given, problem)
        said += [*past.endings, *(f"{each.rule}: {each.message}" for each in past.breaches)]
        problem, given = past.problem, past.plan
    if not len(given):
        raise InputError("the plan has no tours but those of the history, or of units that are lost.")
    locks = pinned(as_facts(pins, "pins", calendar), replace(problem, current=given))
    as_given, judged = replace(problem, fleet=units), _with_the_past(given, problem)
    said += [f"{each.rule}: {each.breach}" for each in judged.waivers]
    problem = replace(problem, rules=judged.rules)
    audit, built = _audit_and_plan(given, problem, fixed, locks)
    audit = replace(audit, past=tuple(said))
    if touched is not None:  # a unit is not free in a period that it serves only in part
        known = {each[:2] for each in audit.violations}
        outer = audit_of(typed(without_history(touched, problem), problem), problem, None, [])
        if further := [each for each in outer.violations if each.rule in _ON_TIME and each[:2] not in known]:
            audit = replace(audit, violations=(*audit.violations, *further), plan=None)
    return Examined(audit, built, as_given)


def _with_the_past(plan: Tours, problem: Problem) -> Problem:
    """The problem whose rules know the history and the plan's begun tours, which others might follow."""
    if not problem.rules:
        return problem
    tours = [*(tour for tour in plan if tour.has_begun(problem.now)), *any_unit([*problem.tours, *plan])]
    return with_rules_on_record(replace(problem, tours=plan.with_rows(dict.fromkeys(tours)), current=plan))


def audit_of(plan: Tours, problem: Problem, fixed: Tours | None, pins: Sequence[Tour] | None = None) -> Audit:
    """Audit a plan under a problem's demand and rules, and against fixed tours if there are any.

    The pins are the problem's, unless they are given.
    """
    if pins is None:
        pins = [tour for tour in problem.tours if tour.unit and fixed is None]
    return _audit_and_plan(plan, problem, fixed, pins)[0]


def _audit_and_plan(
    plan: Tours, problem: Problem, fixed: Tours | None, pins: Sequence[Tour]
) -> tuple[Audit, Plan]:
    known = {unit.name: unit for unit in problem.fleet or ()}
    departed = {tour.unit for tour in plan if known and tour.has_begun(problem.now)} - known.keys()
    named = unit_types([*plan, *(() if known else problem.history or ())])
    others = {
        name: Unit(name, kind) for name, kind in named.items() if not (name in known or name in departed)
    }
    rules = tuple(_only_for(known, rule) for rule in problem.rules) if known and others else problem.rules
    held = {pin for pin in pins if pin.unit in known or pin.unit in others}
    tours = plan.with_rows(t if t.has_begun(problem.now) or t in held else t._replace(unit="") for t in plan)
    own = replace(
        problem,
        tours=tours,
        fleet=Fleet((known | others).values()),
        origin=OWN,
        rules=rules,
        current=None,
        owed_tours={},
    )
    if fixed and problem.may_fall_short:
        own = replace(
            own, left_out=fixed.with_rows((Counter(fixed.open_rows) - Counter(plan.open_rows)).elements())
        )
    built = adopt(plan, own, OWN)
    label = plan.calendar.label
    strangers = {t.unit: t for t in reversed(list(plan)) if known and t.unit in others}
    broken = [
        *(
            Violation("fleet", name, t.location, label(t.start), f"unit {name} is not in the fleet")
            for name, t in strangers.items()
        ),
        *built.violations(),
        *_differences(plan, fixed, pins, problem.may_fall_short),
    ]
    audit = Audit(
        tuple(broken),
        len(plan),
        built.units,
        built.pairs,
        built.average_dwell,
        built.unit_dwell,
        built.min_dwell,
        quick_bounds(own, [built.units] if built.units >= own.fewest_units else []),
        None,
        None if broken else built,
        unmet=tuple(unmet(own.tours, own)),
    )
    return audit, built


def _only_for(known: Container[str], rule: Rule) -> Rule:
    """A unit that is not in the fleet has none of the data that a rule may ask for."""
    return Rule(lambda unit, tours: unit.name not in known or rule(unit, tours), rule.name)


def _differences(
    plan: Tours, fixed: Tours | None, pins: Sequence[Tour], may_fall_short: bool
) -> Iterator[Violation]:
    """The plan must have each pin and each fixed tour, with its unit if it is locked, and no other."""
    label, locked = plan.calendar.label, Counter(tour for tour in fixed or () if tour.unit)
    wanted, got = (
        Counter(each.open_rows if fixed and each else ()) for each in (fixed and with_pins(fixed, pins), plan)
    )
    for rule, tours, words in (
        ("lock", locked - Counter(plan), "is locked to unit {}, which does not take it"),
        ("lock", Counter(pins) - Counter(plan), "is pinned to unit {}, which does not take it"),
        ("cover", Counter() if may_fall_short else wanted - got, "has no unit"),
        ("cover", got - wanted, "is not among the fixed tours"),
    ):
        for tour in tours.elements():
            where = f"the tour at {tour.location} from {label(tour.start)} to {label(tour.end)}"
            yield Violation(
                rule, tour.unit, tour.location, label(tour.start), f"{where} {words.format(tour.unit)}"
            )
