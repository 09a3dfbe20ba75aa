"""Sweeps: demands x lengths x dwell rules x methods, and x the sizes and rules of a fleet's groups."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import product
from pathlib import Path
from typing import Any

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Limit, NoPlanError, Policy, Problem, counted
from dsua_opt.model.lengths import every_length
from dsua_opt.model.plan import FIGURES
from dsua_opt.model.policy import parse_dwell
from dsua_opt.planning.inputs.limits import as_limits
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.inputs.sources import as_facts, as_fleet
from dsua_opt.planning.solve.stages import solve_problem
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    ObjectiveLike,
    RulesLike,
    is_installed,
    load_objectives,
    load_rules,
)
from dsua_opt.search.profile import Profile, profile_record
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.own_ordering import OwnOrdering
from dsua_opt.storage import records
from dsua_opt.storage.atomic import write_text
from dsua_opt.storage.folder import Folder

from ..digests import identity_of
from ..findings import (
    Findings,
    Reporter,
    Row,
    files_of,
    fingerprint,
    inputs_of_plugins,
    named_demands,
    uninterrupted,
)
from ..workers import Failure, Workers
from .answers import GOALS, answers, best_cells
from .fleet_variants import Dwells, Sizes, regrouped

CELL_VERSION = 3  # in which a history counts in the figures
GENERATIONS = 15
log = logging.getLogger("dsua_opt")
_EMPTY = dict.fromkeys(("tours", "conflicts", *FIGURES, "longest_dwell"))
_UNMET = ("unmet", "unmet_bound")
_TAKEN = ("demand", "length", "dwell", "method", "error", *_EMPTY, *_UNMET)
_CHARTS: list[Row] = [
    {"title": "Units needed, by tour length", "x": "length", "y": "units", "series": "dwell"},
    {
        "title": "Average dwell, by dwell rule",
        "x": "dwell",
        "y": "average_dwell",
        "series": "method",
        "goals": GOALS,
    },
    {"title": "Units needed, by dwell rule", "x": "dwell", "y": "units", "series": "method"},
    {
        "title": "Locations per unit, by tour length",
        "x": "length",
        "y": "locations_per_unit",
        "series": "method",
    },
]


def sweep(
    demands: object,
    *,
    lengths: Iterable[int] | None = None,
    dwells: Iterable[str | float | Fraction] | None = None,
    methods: Iterable[str] = ("search",),
    handover: int = 0,
    starts: str = "latest",
    fleet: object = None,
    generations: int | None = None,
    time_limit: float | None = None,
    seed: int = 0,
    profile: Profile | str | os.PathLike[str] | None = None,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Reporter = None,
    objectives: str | Iterable[ObjectiveLike] | None = None,
    rules: RulesLike = None,
    ordering: OwnOrdering | str | None = None,
    history: object = None,
    allow_unmet: bool = False,
    group_sizes: Sizes | None = None,
    group_dwells: Dwells | None = None,
    limits: object = None,
) -> Findings:
    """A row for each cell, with its plan of the fewest units and then the fewest pairs.

    With further `objectives`, each has a column, and the plan is the best in the first of them. It has the
    fewest units, unless there is a fleet and `units` is not an objective. Every plan keeps the `rules` and
    the `limits`.

    With a fleet, each row has its `unmet` demand, which fails the cell unless `allow_unmet` is set.
    `group_sizes` and `group_dwells`, such as {"reserve": [20, 30]}, vary the fleet's groups, and allow it
    too. A MARATHON fleet needs no `lengths` or `dwells`.

    A cell that fails has its `error` in its row. With `out`, each finished cell is kept there and not run
    again, and the table and page are saved. The budget is for each cell, and defaults to 15 generations.
    """
    budget = {
        "generations": GENERATIONS if generations is None and time_limit is None else generations,
        "time_limit": time_limit,
    }
    settings: dict[str, Any] = {"starts": starts, "seed": seed, **budget}
    settings |= {"allow_unmet": True} if allow_unmet or group_sizes or group_dwells else {}
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    goals, own = load_objectives(objectives or DEFAULT_OBJECTIVES), load_rules(rules)
    requests = [Request(**settings, method=method, profile=profile, ordering=ordering) for method in chosen]
    policies, given = _policies(lengths, dwells, handover, as_fleet(fleet))
    fleets = regrouped(given, group_sizes or {}, group_dwells or {})
    if not policies or not chosen or not fleets:
        raise InputError("a sweep needs at least one length, one dwell rule and one method.")
    if out is not None:
        Folder(out).claim(files_of("sweep"))
    tuning, usual = requests[0].tuning, load_objectives(DEFAULT_OBJECTIVES)
    further = {each.name: each.direction for each in goals if each not in usual}
    named = [each.name if is_installed(each, "objective") else each for each in goals]
    cells, jobs, needs = list[tuple[str, Row]](), dict[str, Callable[[], Row]](), named_demands(demands)
    kept = as_limits(limits)
    pasts = {name: as_facts(history, "history", demand.calendar) for name, demand in needs.items()}
    for (name, demand), (groups, units) in product(needs.items(), fleets):
        problem = partial(
            problem_of, demand, fleet=units, rules=own, limits=kept, history=(past := pasts[name])
        )
        if further or own or past or kept:  # a fault that every cell would share is bad input
            Scorer(goals).evaluator(problem(policies[0]))
        shared: list[object] = [
            settings,
            profile_record(tuning),
            units and records.fleet_record(units, with_data=False),
        ]
        if goals != usual or own or isinstance(tuning.ordering, OwnOrdering):
            shared.append(inputs_of_plugins(units, named, own, tuning.ordering))
        shared += [records.tours_record(past)] if past else []
        shared += [_digest_of(kept, units)] if kept else []
        digest = fingerprint(records.demand_record(demand, with_priorities="allow_unmet" in settings), shared)
        for policy, method in product(policies, chosen):
            key = fingerprint(digest, records.policy_record(policy), method)
            terms = {"length": policy.length, "dwell": float(policy.dwell), "method": method}
            cells.append((key, {"demand": name} | terms | groups))
            keywords = settings | {"method": method, "profile": tuning, "objectives": goals}
            jobs[key] = partial(_solve_cell, partial(problem, policy), keywords, list(further))
    with Workers(workers, scheduler) as pool:
        results = _run(jobs, pool, None if out is None else Path(out, "cells"), progress, history is not None)
    columns = {name: f"score_{name}" if name in _TAKEN else name for name in further}
    rows = [
        cell | _figures(results[key], columns, short=given is not None or bool(kept)) for key, cell in cells
    ]
    best = [
        line for name, column in columns.items() for line in best_cells(rows, name, column, further[name])
    ]
    varied = list(fleets[0][0])
    findings = Findings("sweep", rows, [*best, *answers(rows, varied)], _charts(rows, columns, varied))
    if out is not None:
        findings.save(out)
    return findings


def _digest_of(limits: Sequence[Limit], fleet: Fleet | None) -> object:
    """A limit may read a unit's group and further columns."""
    return [identity_of([replace(each, source="") for each in limits]), fleet and records.fleet_record(fleet)]


def _policies(
    lengths: Iterable[int] | None,
    dwells: Iterable[str | float | Fraction] | None,
    handover: int,
    fleet: Fleet | None,
) -> tuple[list[Policy], Fleet | None]:
    """What is not given is the MARATHON workbook's."""
    if (theirs := fleet and fleet.policy) is None and (lengths is None or dwells is None):
        raise InputError("a sweep needs tour lengths and dwell rules; give --length and --dwell.")
    fleet = fleet and fleet.overridden(length=lengths is not None, dwell=dwells is not None)
    if theirs and lengths is None:
        lengths, handover = [every_length(theirs.length or 1)[-1]], handover or theirs.handover
    rules = [theirs.dwell] if theirs and dwells is None else map(parse_dwell, dwells or ())
    terms = product(dict.fromkeys(() if lengths is None else lengths), dict.fromkeys(rules))
    return [Policy(length, dwell, handover=handover) for length, dwell in terms], fleet


def _run(
    jobs: dict[str, Callable[[], Row]],
    pool: Workers,
    store: Path | None,
    progress: Reporter,
    has_history: bool,
) -> dict[str, Row]:
    """Each cell's result, from the store if it is there."""
    results = {key: kept for key in jobs if store and (kept := _kept(store / f"{key}.json"))}
    if has_history and (old := sum(kept["version"] < CELL_VERSION for kept in results.values())):
        log.warning(
            "%s in %s, from an earlier release, leave the history out of dwell and costs; delete that folder "
            "to work them out again.", f"The figures of {counted(old, 'cell')}", store,
        )  # fmt: skip
    for key, result in pool.run({key: job for key, job in jobs.items() if key not in results}):
        results[key] = result = {"error": result.message} if isinstance(result, Failure) else result
        if store and "error" not in result:
            further = result.keys() - _EMPTY.keys()
            version = CELL_VERSION if has_history else 2 if further else 1  # the first that holds it
            write_text(store / f"{key}.json", json.dumps({"format_version": version, "figures": result}))
        if progress:
            progress(Progress(f"Sweeping: {len(results)} of {len(jobs)} cells", len(results) / len(jobs), 0))
    return results


def _solve_cell(make_problem: Callable[[], Problem], keywords: dict[str, Any], further: list[str]) -> Row:
    problem = make_problem()
    any_units = further and problem.fleet and not Scorer(keywords["objectives"]).units
    request = Request(**keywords, workers=1, extra_units=None if any_units else 0)
    try:
        front = uninterrupted(solve_problem(problem, request))
    except NoPlanError as failure:
        if failure.shortfall and failure.shortfall.interrupted:
            raise KeyboardInterrupt from None
        return {"error": str(failure), "unmet": failure.shortfall and failure.shortfall.unit_periods}
    best = front.best(further[0]) if further else front.fewest_units
    longest = max(
        (plan.average_dwell for plan in front if plan.units == best.units), key=lambda dwell: dwell or 0
    )
    figures: Row = {"tours": len(best.problem.tours), "conflicts": best.problem.conflicts}
    figures |= {name: getattr(best, name) for name in FIGURES} | {"longest_dwell": longest}
    if further:
        figures["scores"] = {name: front.scores_of(best)[name] for name in further}
    if best.unmet:
        figures |= {"unmet": best.unmet, "unmet_bound": front.bounds.unmet[-1]}
    return figures


def _charts(rows: list[Row], columns: dict[str, str], varied: list[str]) -> list[Row]:
    charts: list[Row] = [
        {"title": f"{name}, by {words}", "x": x, "y": column, "series": series, "objective": name}
        for name, column in columns.items()
        for words, x, series in (("tour length", "length", "dwell"), ("dwell rule", "dwell", "method"))
    ]
    axes = [column for column in (*varied, "dwell", "length") if len({row[column] for row in rows}) > 1]
    for x in axes if varied or any(row.get("unmet") for row in rows) else ():
        series, words = next((other for other in axes if other != x), "method"), x.replace("_", " ")
        charts.append({"title": f"Unmet unit-periods, by {words}", "x": x, "y": "unmet", "series": series})
        if x in varied:
            charts.append(
                {"title": f"Average dwell, by {words}", "x": x, "y": "average_dwell", "series": series}
            )
    return charts + _CHARTS


def _figures(result: Row, columns: dict[str, str], *, short: bool) -> Row:
    """A cell's columns, whether it finished or failed. It has those of unmet demand if it may be `short`."""
    scores = {column: result.get("scores", {}).get(name) for name, column in columns.items()}
    unmet = {name: result.get(name, None if "error" in result else 0) for name in _UNMET if short}
    return {name: result.get(name) for name in _EMPTY} | {"error": result.get("error")} | scores | unmet


def _kept(path: Path) -> Row | None:
    """A finished cell; None if there is none, or it is damaged."""
    with suppress(OSError, json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError):
        record = json.loads(path.read_bytes())
        records.check_version(record, CELL_VERSION, path)
        figures = record["figures"]
        unmet = {name: figures.get(name, 0) for name in _UNMET}
        more = {"scores": dict(figures.get("scores", {})), "version": record["format_version"]}
        return {name: figures[name] for name in _EMPTY} | unmet | more
    return None
