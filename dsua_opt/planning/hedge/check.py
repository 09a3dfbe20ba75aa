"""Audit a hedged plan: each future's tours, and that none was ordered with what could not be known."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from dsua_opt.errors import InputError
from dsua_opt.model import Policy, Tour, Tours, Violation
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.tree import Tree
from dsua_opt.model.problem import cover_of
from dsua_opt.model.totals import rounded
from dsua_opt.plugins.loading import RulesLike, load_rules
from dsua_opt.reading.futures.plans import futures_named, hedged_plans
from dsua_opt.reading.options import ReadOptions
from dsua_opt.reading.tours import plan_layout

from ..check import Audit, check
from ..inputs.limits import as_limits
from ..inputs.sources import as_facts, as_fleet, as_plan, is_table
from .api import as_futures


@dataclass(frozen=True)
class HedgedAudit:
    """Every rule that a hedged plan breaks; using what could not be known breaks the rule "foresight".

    `units` serve in any future. By future, `unmet` has the unit-periods, and `audits` those that have tours.
    """

    violations: tuple[Violation, ...]
    units: int
    mean_unmet: float
    unmet: Mapping[str, int]
    audits: Mapping[str, Audit]

    @property
    def feasible(self) -> bool:
        return not self.violations


def check_hedged(
    plan: object,
    futures: object,
    policy: Policy | None = None,
    *,
    notice: int = 0,
    lead: int = 0,
    fleet: object = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    limits: object = None,
    allow_unmet: bool = False,
) -> HedgedAudit:
    """Audit a HedgedPlan, a table with the column `future`, or tours by future. The rest is as in `hedge`."""
    tree = Tree(known := as_futures(futures), notice, lead)
    tours, calendar = _by_future(plan, known), known.envelope.calendar
    pinned = as_facts(pins, "pins", calendar)
    past = as_facts(history, "history", calendar)
    given: dict[str, Any] = {
        "fleet": as_fleet(fleet, calendar),
        "rules": load_rules(rules),
        "limits": as_limits(limits),
    }
    audits = {
        name: check(own, known[name], policy, history=past, pins=pinned, allow_unmet=allow_unmet, **given)
        for name, own in tours.items()
    }
    broken, unmet = list(_foresight(tours, tree)), dict[str, int]()
    for name, demand in known.items():
        if name in audits:
            unmet[name] = sum(cell.short for cell in audits[name].unmet)
            broken += (
                each._replace(message=f"in {name}, {each.message}") for each in audits[name].violations
            )
            continue
        unmet[name] = sum(demand.unmet(cover_of(past or (), demand, policy.handover if policy else 0)))
        if pinned or (unmet[name] and not allow_unmet):
            broken.append(Violation("lock" if pinned else "cover", "", "", "", f"{name} has no tours"))
    units = len({tour.unit for own in tours.values() for tour in own})
    return HedgedAudit(
        tuple(broken), units, rounded(known.mean_of(list(unmet.values())) or 0.0), unmet, audits
    )


def _by_future(plan: Any, futures: Futures) -> dict[str, Tours]:
    calendar = futures.envelope.calendar
    if isinstance(plan, HedgedPlan):
        plan = {name: plan.tours(name) for name in plan.futures}
    elif is_table(plan):
        if not futures_named(layout := plan_layout(plan, ReadOptions(table="plan"))):
            raise InputError("a hedged plan needs a column `future`; add one, or use check for one future.")
        (_, plan), *others = hedged_plans(layout, calendar)
        if others:
            raise InputError("the file holds several plans; export one alone.")
    if not isinstance(plan, Mapping):
        raise InputError(f"the plan is {plan!r}; give a HedgedPlan, a table, or tours by future.")
    for name in plan:
        futures.number_of(name)
    return {name: as_plan(own, calendar) for name, own in plan.items() if own}


def _foresight(tours: Mapping[str, Tours], tree: Tree) -> Iterator[Violation]:
    """For each future that departs from the first of a branch, the first tour in which it does."""
    names = tree.futures.names
    label = tree.futures.envelope.calendar.label
    named = set[tuple[int, int]]()
    for branch in tree.branches:
        stop = None if branch.parting is None else branch.stop
        model, *others = branch.futures
        usual = _before(tours.get(names[model]), stop, tree)
        for other in (each for each in others if (model, each) not in named):
            own = _before(tours.get(names[other]), stop, tree)
            if differing := sorted((usual - own) + (own - usual), key=lambda tour: tour.start):
                named.add((model, other))
                tour = differing[0]
                has, lacks = (model, other) if usual[tour] > own[tour] else (other, model)
                message = (
                    f"unit {tour.unit} starts at {tour.location} in {label(tour.start)} in {names[has]} and "
                    f"not in {names[lacks]}, but the two cannot be told apart when that is ordered"
                )
                yield Violation("foresight", tour.unit, tour.location, label(tour.start), message)


def _before(tours: Tours | None, stop: int | None, tree: Tree) -> Counter[Tour]:
    """With no `stop`, those of the whole horizon. Futures that are told apart from the first have none."""
    if stop == tree.periods[0]:
        return Counter()
    return Counter(tour for tour in tours or () if tour.start < (tree.periods.stop if stop is None else stop))
