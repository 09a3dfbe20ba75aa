"""Audit any plan, hand-made or historical."""

from __future__ import annotations

from collections import Counter
from collections.abc import Container, Iterator
from dataclasses import dataclass, replace

from ..construct.starts import LATEST, latest_tours
from ..exact.bounds import quick_bounds
from ..model.bounds import Bounds
from ..model.errors import InputError
from ..model.feasibility import Violation
from ..model.fleet import Fleet, Unit
from ..model.plan import Plan
from ..model.policy import Policy
from ..model.problem import Problem
from ..model.rules import Rule
from ..model.tours import Tours, unit_types
from ..search.plugins import RulesLike, load_rules
from .adoption import typed
from .inputs import as_demand, as_fleet, as_plan, as_policy, as_tours, check_inputs

OWN = "the plan's own tours"


@dataclass(frozen=True)
class Audit:
    """Every rule that a plan breaks, and its figures.

    `bounds` hold for the plan's own tours, and `latest_bounds` for the demand's tours with latest starts,
    where the demand and a tour length are given. `plan` is None unless the plan is feasible.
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

    @property
    def feasible(self) -> bool:
        return not self.violations

    @property
    def locations_per_unit(self) -> float:
        return self.pairs / self.units


def check(
    plan: object,
    demand: object = None,
    policy: Policy | None = None,
    *,
    tours: object = None,
    fleet: object = None,
    now: str | int | None = None,
    rules: RulesLike = None,
) -> Audit:
    """Audit a plan (a Plan, a file or a data frame) against demand or fixed `tours`, a policy and a fleet.

    Tour lengths are checked if the policy has one. With `now`, demand and lengths before it are not.
    `rules` are the user's own, as for `solve`.
    """
    terms = as_policy(policy)
    if demand is not None and tours is not None:
        raise InputError("give demand or fixed tours (--tours), and not both.")
    needs, fixed = None if demand is None else as_demand(demand), None if tours is None else as_tours(tours)
    given = as_plan(plan, needs.calendar if needs else fixed.calendar if fixed else None)
    period = None if now is None else given.calendar.period(now, "now")
    frame = Tours(given.unlocked(), given.calendar, needs.locations if needs else ())
    problem = Problem(fixed or frame, terms, needs, as_fleet(fleet), now=period, rules=load_rules(rules))
    check_inputs(problem)
    audit = audit_of(typed(given, problem), problem, fixed)
    if needs is None or terms.length is None:
        return audit
    latest = Problem(latest_tours(needs, terms), terms, needs, problem.fleet, LATEST, rules=problem.rules)
    return replace(
        audit, latest_bounds=quick_bounds(latest, [audit.units] if audit.units >= latest.fewest_units else [])
    )


def audit_of(plan: Tours, problem: Problem, fixed: Tours | None) -> Audit:
    """Audit a plan under a problem's demand and rules, and against fixed tours if there are any."""
    known = {unit.name: unit for unit in problem.fleet or ()}
    units = known | {name: Unit(name, kind) for name, kind in unit_types(plan).items() if name not in known}
    rules = (
        tuple(_only_for(known, rule) for rule in problem.rules)
        if 0 < len(known) < len(units)
        else problem.rules
    )
    own = replace(problem, tours=plan.unlocked(), fleet=Fleet(units.values()), origin=OWN, rules=rules)
    built = Plan(own, [own.pool.number[tour.unit] for tour in plan])
    label, strangers = (
        plan.calendar.label,
        {t.unit: t for t in reversed(list(plan)) if known and t.unit not in known},
    )
    broken = [
        *(
            Violation("fleet", name, t.location, label(t.start), f"unit {name} is not in the fleet")
            for name, t in strangers.items()
        ),
        *built.violations(),
        *(_differences(plan, fixed) if fixed else ()),
    ]
    return Audit(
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
    )


def _only_for(known: Container[str], rule: Rule) -> Rule:
    """A unit that is not in the fleet has none of the data that a rule may ask for."""
    return Rule(lambda unit, tours: unit.name not in known or rule(unit, tours), rule.name)


def _differences(plan: Tours, fixed: Tours) -> Iterator[Violation]:
    """The plan must have each fixed tour, with its unit if it is locked, and no other."""
    label, locked = plan.calendar.label, Counter(tour for tour in fixed if tour.unit)
    wanted, got = Counter(fixed.unlocked()), Counter(plan.unlocked())
    for rule, tours, words in (
        ("lock", locked - Counter(plan), "is locked to unit {}, which does not take it"),
        ("cover", wanted - got, "has no unit"),
        ("cover", got - wanted, "is not among the fixed tours"),
    ):
        for tour in tours.elements():
            where = f"the tour at {tour.location} from {label(tour.start)} to {label(tour.end)}"
            yield Violation(
                rule, tour.unit, tour.location, label(tour.start), f"{where} {words.format(tour.unit)}"
            )
