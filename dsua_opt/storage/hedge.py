"""result.json of a hedge: a whole front of hedged plans, with the futures and the rules."""

from __future__ import annotations

import math
import os
from dataclasses import asdict
from fractions import Fraction
from typing import Any

import numpy as np

from dsua_opt.model import Front, Problem, Tour
from dsua_opt.model.demand import layered
from dsua_opt.model.futures.futures import Futures
from dsua_opt.model.futures.hedged_front import Comparison, HedgeBounds, HedgedFront
from dsua_opt.model.futures.hedged_plan import HedgedPlan
from dsua_opt.model.futures.risk import Rank, check_risk
from dsua_opt.model.futures.tree import Tree

from . import records
from .records import Record, optional
from .result import FRONT_READER
from .saved_runs import HEDGE_FORMAT, opened, record_text, run_from, run_record, scores_from

FORMAT_VERSION = 1


def hedge_text(front: HedgedFront) -> str:
    """A plan has three lists of numbers: each tour's branch, and its places in `slots` and in `units`."""
    problem, futures, bounds = front.problem, front.futures, front.bounds
    slots, units = dict[Tour, int](), dict[str, int]()

    def plan_record(plan: HedgedPlan) -> Record:
        numbers = [
            (
                branch,
                slots.setdefault(Tour(*tour[:3], "", tour.type), len(slots)),
                units.setdefault(tour.unit, len(units)),
            )
            for branch, own in enumerate(plan.branches)
            for tour in own
        ]
        return {
            "tours": len(numbers),
            "orders": records.pack(np.array(numbers, int).reshape(-1, 3).T.ravel()),
        }

    plans = [
        {"id": name, "scores": scores} | plan_record(plan)
        for name, plan, scores in zip(front.ids, front, front.scores, strict=True)
    ]
    return record_text(
        {
            "format": HEDGE_FORMAT,
            "format_version": FORMAT_VERSION,
            "run": run_record(front.run),
            "notes": front.notes,
            "objectives": dict(front.objectives),
            "tree": {"notice": front.tree.notice, "lead": front.tree.lead, "risk": front[0].risk},
            "futures": futures_record(futures),
            "problem": {
                "tours": records.tours_record(problem.tours),
                "policy": records.policy_record(problem.policy),
                "fleet": optional(records.fleet_record, problem.fleet),
                "history": optional(records.tours_record, problem.history),
                "limits": records.limits_record(problem.limits),
                "may_fall_short": problem.may_fall_short,
            },
            "bounds": vars(bounds)
            | {
                "unmet": list(bounds.unmet.items()),
                "objectives": {name: list(each.items()) for name, each in bounds.objectives.items()},
            },
            "least_unmet": front.least_unmet,
            "comparison": optional(asdict, front.comparison),
            "plans": plans,
            "slots": list(slots),
            "units": list(units),
        }
    )


def load_hedge(path: str | os.PathLike[str]) -> HedgedFront:
    """Open a saved hedge, from its folder or its result.json. Every plan is checked again in every future."""
    return opened(path, {HEDGE_FORMAT: (FORMAT_VERSION, hedge_from)})


def load_either(path: str | os.PathLike[str]) -> Front | HedgedFront:
    """The result of a solve or of a hedge."""
    readers: dict[str, Any] = {HEDGE_FORMAT: (FORMAT_VERSION, hedge_from), **FRONT_READER}
    return opened(path, readers)  # type: ignore[no-any-return]


def hedge_from(record: Record) -> HedgedFront:
    futures = futures_from(record["futures"])
    shared = record["problem"]
    bounds = record["bounds"]
    tree, risk = Tree(futures, record["tree"]["notice"], record["tree"]["lead"]), record["tree"]["risk"]
    check_risk(risk)
    problem = Problem(
        records.tours_from(shared["tours"]),
        records.policy_from(shared["policy"]),
        futures.envelope,
        optional(records.fleet_from, shared["fleet"]),
        history=optional(records.tours_from, shared["history"]),
        limits=records.limits_from(shared["limits"]),
        may_fall_short=bool(shared["may_fall_short"]),
    )
    slots, units = [Tour(*each) for each in record["slots"]], record["units"]

    def plan_from(stored: Record) -> HedgedPlan:
        branches: list[list[Tour]] = [[] for _ in tree.branches]
        orders = records.unpack(stored["orders"], 3 * stored["tours"]).reshape(3, -1)
        for branch, slot, unit in orders.T.tolist():
            branches[branch].append(Tour(*slots[slot][:3], units[unit], slots[slot].type))
        if broken := (plan := HedgedPlan(problem, tree, risk, branches)).violations():
            raise ValueError(broken[0].message)
        return plan

    comparison = record["comparison"] and {
        name: tuple(each) if isinstance(each, list) else each for name, each in record["comparison"].items()
    }
    least, means, weightless = record["least_unmet"]
    return HedgedFront(
        problem,
        [plan_from(each) for each in record["plans"]],
        record["objectives"],
        scores_from(record),
        HedgeBounds(
            int(bounds["units"]),
            {int(count): tuple(map(float, each)) for count, each in bounds["unmet"]},
            optional(float, bounds["pairs"]),
            {
                name: {int(n): float(bound) for n, bound in each}
                for name, each in bounds["objectives"].items()
            },
            bool(bounds["is_complete"]),
        ),
        Comparison(**comparison) if comparison else None,
        run_from(record["run"]),
        tuple(record["notes"]),
        tuple(each["id"] for each in record["plans"]),
        Rank(tuple(least), tuple(means), weightless),
    )


def futures_record(futures: Futures) -> Record:
    return {
        "weights": {name: str(each) for name, each in zip(futures, futures.weights, strict=True)},
        "envelope": records.demand_record(futures.envelope, with_priorities=False),
        "levels": futures.envelope.levels,
        "needs": records.pack(futures.needs.ravel()),
    }


def futures_from(record: Record) -> Futures:
    like, weights = records.demand_from(record["envelope"]), record["weights"]
    shape = len(weights), len(record["levels"]), *like.counts.shape
    layers = np.diff(
        records.unpack(record["needs"], math.prod(shape)).reshape(shape).astype(int), axis=1, prepend=0
    )
    demands = (layered(own, record["levels"], like) if own.any() else None for own in layers)
    return Futures(
        dict(zip(weights, demands, strict=True)), {name: Fraction(each) for name, each in weights.items()}
    )
