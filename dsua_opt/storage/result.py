"""result.json: a whole front, with all that is needed to export it and report on it."""

from __future__ import annotations

import os
from dataclasses import replace

from dsua_opt.model import Baseline, Bounds, Calendar, Fleet, FreeStarts, Front, Plan, Problem, Unit
from dsua_opt.model.periods.own_calendar import FOUR_WEEKS
from dsua_opt.model.periods.rounding import days_in
from dsua_opt.model.results.run import OWN_ORDERING

from . import records
from .records import Record, optional
from .saved_runs import FRONT_FORMAT, opened, record_text, run_from, run_record, scores_from

FORMAT_VERSION = 4
_SINCE_VERSION_2 = {
    "run": ("rules",),
    "bounds": ("objectives", "unmet", "units_on_any_dates", "changes"),
    "problem": ("history", "may_fall_short"),
}
_UNIT_FIELDS_1 = {"name", "type", "allowed_locations", "available_from", "away", "known_locations"}


def result_text(front: Front) -> str:
    """Plans name their tours by a place in `tour_sets`, whose first is the problem's own.

    It is written in the first version that holds it, so that earlier releases open what they can.
    """
    problem, bounds = front.problem, front.bounds
    every = [*front, *(baseline.plan for baseline in front.baselines.values() if baseline.plan)]
    problems = {
        each: at for at, each in enumerate(dict.fromkeys([problem, *(plan.problem for plan in every)]))
    }

    def plan_record(plan: Plan) -> Record:
        figures = {"units": plan.units, "pairs": plan.pairs, "average_dwell": plan.average_dwell}
        return figures | {"tour_set": problems[plan.problem], "assignment": records.packed_plan(plan)}

    run = run_record(front.run)
    stored_bounds = vars(bounds) | {
        "pairs_by_units": list(bounds.pairs_by_units.items()),
        "dwell": list(bounds.dwell.items()),
        "dwell_by_pairs": [[*at, top] for at, top in bounds.dwell_by_pairs.items()],
        "free_starts": optional(FreeStarts._asdict, bounds.free_starts),
        "objectives": {name: list(by_units.items()) for name, by_units in bounds.objectives.items()},
    }
    record: Record = {
        "format": FRONT_FORMAT,
        "format_version": FORMAT_VERSION,
        "run": run,
        "notes": front.notes,
        "objectives": dict(front.objectives),
        "problem": {
            "policy": records.policy_record(problem.policy),
            "demand": optional(records.demand_record, problem.demand),
            "fleet": optional(records.fleet_record, problem.fleet),
            "current": optional(records.tours_record, problem.current),
            "now": problem.now,
            "history": optional(records.tours_record, problem.history),
            "may_fall_short": problem.may_fall_short,
        },
        "tour_sets": [
            {"origin": each.origin, "tours": records.tours_record(each.tours)}
            | ({"left_out": records.tours_record(each.left_out)} if each.left_out else {})
            for each in problems
        ],
        "bounds": stored_bounds,
        "baselines": {
            name: baseline._asdict() | {"plan": optional(plan_record, baseline.plan)}
            for name, baseline in front.baselines.items()
        },
        "plans": [
            {"id": name, "scores": scores} | plan_record(plan)
            for name, plan, scores in zip(front.ids, front, front.scores, strict=True)
        ],
    }
    if _needs_version_4(front):
        record["problem"] |= {
            "history_is_scored": problem.history_is_scored,
            "limits": records.limits_record(problem.limits),
            "current_ids": problem.current_ids,
        }
        return record_text(record)
    del run["limits"], stored_bounds["on_any_dates"]
    if any(map(_needs_version_3, problems)):
        record["format_version"] = 3
        record["problem"]["history_is_scored"] = problem.history_is_scored
    elif not _fits_version_1(front):
        record["format_version"] = 2
    else:
        record["format_version"] = 1
        for part, names in _SINCE_VERSION_2.items():
            record[part] = {name: value for name, value in record[part].items() if name not in names}
    return record_text(record)


def _needs_version_4(front: Front) -> bool:
    """For bounds on any dates, limits, lengths in a range, ids of tours, and periods of four weeks."""
    problem = front.problem
    terms = (problem.policy, *(unit.terms(problem.policy) for unit in problem.fleet or ()))
    added = (
        front.bounds.on_any_dates,
        front.run.limits,
        problem.current_ids,
        problem.tours.calendar.value == FOUR_WEEKS,
    )
    return any(added) or any(each.has_ranges for each in terms)


def _needs_version_3(problem: Problem) -> bool:
    """For a history that counts in the scores, units that have left, and pins, which have any length."""
    pins = problem.demand and any(tour.unit and not tour.has_begun(problem.now) for tour in problem.tours)
    return bool(problem.histories or problem.pool.departed or pins)


def _fits_version_1(front: Front) -> bool:
    problem, demand = front.problem, front.problem.demand
    added = (
        getattr(getattr(front, part), name) for part, names in _SINCE_VERSION_2.items() for name in names
    )
    units = records.fleet_record(problem.fleet) if problem.fleet else []
    return (
        all(value is None or value is False or value in ((), {}) for value in added)
        and all(unit.keys() <= _UNIT_FIELDS_1 for unit in units)
        and not any(None in span for unit in problem.fleet or () for span in unit.away)
        and (demand is None or demand.levels == (1,))
        and not problem.policy.dwells
        and isinstance(calendar := problem.tours.calendar, Calendar)
        and not any(
            days_in(calendar, label) for unit in problem.fleet or () for label in unit.periods_named()
        )
        and problem.now is None  # since version 1 would judge the past
        and OWN_ORDERING not in front.baselines
    )


def load(path: str | os.PathLike[str]) -> Front:
    """Open a saved front, from its folder or its result.json. Every plan is checked again."""
    return opened(path, FRONT_READER)


def _as_in_version_1(unit: Unit, calendar: Calendar) -> Unit:
    """There, a date stood for the whole period that holds it."""

    def whole(label: str | int | None) -> str | int | None:
        return calendar.label(calendar.period(label)) if label and days_in(calendar, label) else label

    away = tuple((whole(first), whole(last)) for first, last in unit.away)
    return replace(unit, available_from=whole(unit.available_from), away=away)


def _front(record: Record) -> Front:
    shared, bounds = record["problem"], record["bounds"]
    policy, demand = records.policy_from(shared["policy"]), optional(records.demand_from, shared["demand"])
    fleet = optional(records.fleet_from, shared["fleet"])
    current = optional(records.tours_from, shared["current"])
    if fleet and record["format_version"] == 1:
        calendar = Calendar(record["tour_sets"][0]["tours"]["calendar"])
        fleet = Fleet(_as_in_version_1(unit, calendar) for unit in fleet)
    history = optional(records.tours_from, shared.get("history"))
    limits = records.limits_from(shared.get("limits", ()))
    problems = [
        Problem(
            records.tours_from(each["tours"]),
            policy,
            demand,
            fleet,
            each["origin"],
            current,
            shared["now"],
            history=history,
            limits=limits,
            current_ids=tuple(map(str, shared.get("current_ids", ()))),
            may_fall_short=bool(shared.get("may_fall_short")),
            history_is_scored=bool(shared.get("history_is_scored")),
            left_out=optional(records.tours_from, each.get("left_out")),
        )
        for each in record["tour_sets"]
    ]

    def plan_from(stored: Record) -> Plan:
        problem = problems[stored["tour_set"]]
        plan = Plan(problem, records.unpack(stored["assignment"], len(problem.tours)))
        if broken := plan.violations():
            raise ValueError(broken[0].message)
        return plan

    return Front(
        problems[0],
        [plan_from(each) for each in record["plans"]],
        record["objectives"],
        scores_from(record),
        Bounds(
            **bounds
            | {
                "forcing_tours": tuple(bounds["forcing_tours"]),
                "pairs_by_units": dict(bounds["pairs_by_units"]),
                "dwell": dict(bounds["dwell"]),
                "dwell_by_pairs": {(units, pairs): top for units, pairs, top in bounds["dwell_by_pairs"]},
                "free_starts": optional(lambda r: FreeStarts(**r), bounds["free_starts"]),
                "notes": tuple(bounds["notes"]),
                "unmet": tuple(map(int, bounds.get("unmet", ()))),
                "objectives": {
                    name: {int(units): float(bound) for units, bound in by_units}
                    for name, by_units in bounds.get("objectives", {}).items()
                },
            }
        ),
        {
            name: Baseline(**each | {"plan": optional(plan_from, each["plan"])})
            for name, each in record["baselines"].items()
        },
        run_from(record["run"]),
        tuple(record["notes"]),
        tuple(each["id"] for each in record["plans"]),
    )


FRONT_READER = {FRONT_FORMAT: (FORMAT_VERSION, _front)}
