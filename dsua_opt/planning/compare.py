"""Set two plans, or two fronts, side by side."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Floats, Front, Plan, Policy, Problem, Tours, Unit
from dsua_opt.model.plan import FIGURES
from dsua_opt.model.results.changes import Change, changes_between
from dsua_opt.model.results.choices import costs_of

from .inputs.sources import loaded_if_result, one_plan

SAME = 1e-9


@dataclass(frozen=True)
class PlanComparison:
    """The `changes` that turn the first plan into the second, and each figure's value in both."""

    changes: tuple[Change, ...]
    figures: Mapping[str, tuple[float | None, float | None]]


class Trailing(NamedTuple):
    """How far one front trails another: for each plan of the other, it has one that is worse by at most this
    `percent` in every objective. The other's `plan` is the hardest to match, and `objective` the one at
    fault.
    """

    percent: float
    plan: str
    objective: str


@dataclass(frozen=True)
class FrontComparison:
    """How far the `first` front trails the second, and the `second` the first, in the `objectives`."""

    first: Trailing
    second: Trailing
    objectives: tuple[str, ...]
    same_inputs: bool


def compare(first: object, second: object) -> PlanComparison | FrontComparison:
    """Compare two fronts (each a Front or a result's folder), or two plans (a Plan, a file or a data frame).

    A front that is compared with a plan stands for its recommended plan.
    """
    one, other = (loaded_if_result(each) for each in (first, second))
    if isinstance(one, Front) and isinstance(other, Front):
        return compare_fronts(one, other)
    return compare_plans(one, other)


def compare_plans(
    first: Any, second: Any, names: tuple[str | None, str | None] = (None, None), **keywords: Any
) -> PlanComparison:
    """`names` choose among several plans, and the `keywords` are those of the readers."""
    given = [
        each[name or "recommended"] if isinstance(each, Front) else each
        for each, name in zip((first, second), names, strict=True)
    ]
    problems = [each.problem for each in given if isinstance(each, Plan)]
    calendar = problems[0].tours.calendar if problems else None
    before = one_plan(given[0], calendar, names[0], **keywords)
    after = one_plan(given[1], before.calendar, names[1], **keywords)
    if before.calendar != after.calendar:
        raise InputError(f"one plan has {before.calendar}s for periods, and the other {after.calendar}s.")
    known = {unit.name: unit.known_locations for problem in problems for unit in problem.pool.named}
    history = next((each.history for each in problems if each.histories), None)
    plans = [
        each if isinstance(each, Plan) else _bare(tours, known, history)
        for each, tours in zip(given, (before, after), strict=True)
    ]
    short = ["unmet"] if len(problems) == 2 and any(plan.unmet for plan in plans) else []
    figures = {name: (getattr(plans[0], name), getattr(plans[1], name)) for name in (*FIGURES, *short)}
    return PlanComparison(
        tuple(changes_between(before, after)), {"tours": (len(before), len(after))} | figures
    )


def _bare(tours: Tours, known: Mapping[str, tuple[str, ...]], history: Tours | None) -> Plan:
    """The tours as a plan under no rules, for its figures alone."""
    names = dict.fromkeys(tour.unit for tour in tours)
    fleet = Fleet(Unit(name, known_locations=known.get(name, ())) for name in names)
    problem = Problem(tours.unlocked(), Policy(), fleet=fleet, history=history)
    return Plan(problem, [problem.pool.number[tour.unit] for tour in tours])


def compare_fronts(first: Front, second: Front) -> FrontComparison:
    if dict(first.objectives) != dict(second.objectives):
        raise InputError(
            f"one front is of {', '.join(first.objectives)} and the other of {', '.join(second.objectives)}; "
            "solve both for the same objectives, or compare two of their plans with --plan."
        )
    names = tuple(first.objectives)
    one, other = first.problem, second.problem
    same = (one.demand or one.tours) == (other.demand or other.tours) and first.run.rules == second.run.rules
    same &= all(getattr(one, part) == getattr(other, part) for part in ("policy", "fleet", "history"))
    return FrontComparison(_trailing(first, second, names), _trailing(second, first, names), names, same)


def _costs(front: Front, names: tuple[str, ...]) -> Floats:
    """An undefined value is the worst."""
    return np.nan_to_num(costs_of(front)[:, list(map(list(front.objectives).index, names))], nan=np.inf)


def _trailing(front: Front, leader: Front, names: tuple[str, ...]) -> Trailing:
    ours, worst = _costs(front, names), Trailing(0.0, "", "")
    for name, target in zip(leader.ids, _costs(leader, names), strict=True):
        with np.errstate(divide="ignore", invalid="ignore"):
            behind = np.where(ours > target, (ours - target) / np.abs(target), 0)
        nearest = behind[behind.max(axis=1).argmin()]
        if nearest.max() > max(SAME, worst.percent / 100):
            worst = Trailing(100 * float(nearest.max()), name, names[int(nearest.argmax())])
    return worst


def trailing_words(who: str, whom: str, trailing: Trailing) -> str:
    if not trailing.percent:
        return f"{who} matches or beats every plan of {whom}."
    by = "without limit" if trailing.percent == np.inf else f"by {trailing.percent:.3g}%"
    return f"{who} trails {whom} {by}, in {trailing.objective}, against its plan {trailing.plan}."
