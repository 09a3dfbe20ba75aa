"""Sweeps: demands x lengths x dwell rules x methods."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import groupby, product
from operator import itemgetter
from pathlib import Path
from typing import Any

from ..construct.own_ordering import OwnOrdering
from ..files import records
from ..files.atomic import write_text
from ..files.folder import Folder
from ..files.toml_files import profile_record
from ..model.demand import Demand, counted
from ..model.errors import InputError
from ..model.fleet import Fleet
from ..model.policy import Policy, parse_dwell
from ..model.rules import Rule
from ..planning.inputs import as_fleet, problem_of
from ..planning.request import Request
from ..planning.solving import solve_problem
from ..report.words import amount
from ..search.clock import Progress
from ..search.plugins import (
    DEFAULT_OBJECTIVES,
    ObjectiveLike,
    RulesLike,
    is_installed,
    load_objectives,
    load_rules,
)
from ..search.profile import Profile
from ..search.scoring import Scorer
from .common import (
    Findings,
    Reporter,
    Row,
    files_of,
    fingerprint,
    inputs_of_plugins,
    named_demands,
    uninterrupted,
)
from .workers import Failure, Workers

CELL_VERSION = 2
GENERATIONS = 15
GOALS = (2, 3)
_FIGURES = (
    "units",
    "pairs",
    "locations_per_unit",
    "average_dwell",
    "unit_dwell",
    "min_dwell",
    "max_locations",
)
_EMPTY = dict.fromkeys(("tours", "conflicts", *_FIGURES, "longest_dwell"))
_TAKEN = ("demand", "length", "dwell", "method", "error", *_EMPTY)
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
    lengths: Iterable[int],
    dwells: Iterable[str | float | Fraction],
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
) -> Findings:
    """A row for each cell, with its plan of the fewest units and then the fewest pairs.

    With further `objectives`, each has a column, and the plan is the best in the first of them. It has the
    fewest units, unless there is a fleet and `units` is not an objective. Every plan keeps the `rules`.

    A cell that fails has its `error` in its row. With `out`, each finished cell is kept there and not run
    again, and the table and page are saved. The budget is for each cell, and defaults to 15 generations.
    """
    budget = {
        "generations": GENERATIONS if generations is None and time_limit is None else generations,
        "time_limit": time_limit,
    }
    settings: dict[str, Any] = {"starts": starts, "seed": seed, **budget}
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    aims, own = load_objectives(objectives or DEFAULT_OBJECTIVES), load_rules(rules)
    requests = [Request(**settings, method=method, profile=profile, ordering=ordering) for method in chosen]
    terms = product(dict.fromkeys(lengths), dict.fromkeys(map(parse_dwell, dwells)))
    policies, units = [Policy(length, dwell, handover=handover) for length, dwell in terms], as_fleet(fleet)
    if not policies or not chosen:
        raise InputError("a sweep needs at least one length, one dwell rule and one method.")
    if out is not None:
        Folder(out).claim(files_of("sweep"))
    tuning, usual = requests[0].tuning, load_objectives(DEFAULT_OBJECTIVES)
    further = {each.name: each.direction for each in aims if each not in usual}
    cells, jobs = list[tuple[str, Row]](), {}
    shared: list[object] = [
        settings,
        profile_record(tuning),
        units and records.fleet_record(units, with_data=False),
    ]
    if aims != usual or own or isinstance(tuning.ordering, OwnOrdering):
        named = [each.name if is_installed(each, "objective") else each for each in aims]
        shared.append(inputs_of_plugins(units, named, own, tuning.ordering))
    for name, demand in named_demands(demands).items():
        if further or own:  # a fault that every cell would share is bad input
            Scorer(aims).pricing(problem_of(demand, policies[0], fleet=units, rules=own))
        digest = fingerprint(records.demand_record(demand), shared)
        for policy, method in product(policies, chosen):
            key = fingerprint(digest, records.policy_record(policy), method)
            cells.append(
                (
                    key,
                    {"demand": name, "length": policy.length, "dwell": float(policy.dwell), "method": method},
                )
            )
            keywords = settings | {"method": method, "profile": tuning, "objectives": aims}
            jobs[key] = partial(_solve_cell, demand, policy, units, own, keywords, list(further))
    store = None if out is None else Path(out, "cells")
    results = {key: kept for key in jobs if store and (kept := _kept(store / f"{key}.json"))}
    with Workers(workers, scheduler) as pool:
        for key, result in pool.run({key: job for key, job in jobs.items() if key not in results}):
            failed = isinstance(result, Failure)
            results[key] = {"error": result.message} if failed else result
            if store and not failed:
                version = CELL_VERSION if further else 1  # the first that holds it
                write_text(store / f"{key}.json", json.dumps({"format_version": version, "figures": result}))
            if progress:
                progress(
                    Progress(f"Sweeping: {len(results)} of {len(jobs)} cells", len(results) / len(jobs), 0)
                )
    columns = {name: f"score_{name}" if name in _TAKEN else name for name in further}
    rows = [cell | _figures(results[key], columns) for key, cell in cells]
    charts = [
        {"title": f"{name}, by {words}", "x": x, "y": column, "series": series, "objective": name}
        for name, column in columns.items()
        for words, x, series in (("tour length", "length", "dwell"), ("dwell rule", "dwell", "method"))
    ]
    best = (
        answer
        for name, column in columns.items()
        for answer in _best_cells(rows, name, column, further[name])
    )
    findings = Findings("sweep", rows, [*best, *_answers(rows)], charts + _CHARTS)
    if out is not None:
        findings.save(out)
    return findings


def _solve_cell(
    demand: Demand,
    policy: Policy,
    fleet: Fleet | None,
    rules: tuple[Rule, ...],
    keywords: dict[str, Any],
    further: list[str],
) -> Row:
    any_units = further and fleet and not Scorer(keywords["objectives"]).units
    request = Request(**keywords, workers=1, extra_units=None if any_units else 0)
    front = uninterrupted(solve_problem(problem_of(demand, policy, fleet=fleet, rules=rules), request))
    best = front.best(further[0]) if further else front.fewest_units
    longest = max(
        (plan.average_dwell for plan in front if plan.units == best.units), key=lambda dwell: dwell or 0
    )
    figures = {"tours": len(best.problem.tours), "conflicts": best.problem.conflicts}
    figures |= {name: getattr(best, name) for name in _FIGURES}
    scores = {"scores": {name: front.scores_of(best)[name] for name in further}} if further else {}
    return {**figures, "longest_dwell": longest, **scores}


def _figures(result: Row, columns: dict[str, str]) -> Row:
    """A cell's columns, whether it finished or failed."""
    scores = {column: result.get("scores", {}).get(name) for name, column in columns.items()}
    return {name: result.get(name) for name in _EMPTY} | {"error": result.get("error")} | scores


def _kept(path: Path) -> Row | None:
    """A finished cell; None if there is none, or it is damaged."""
    with suppress(OSError, json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError):
        record = json.loads(path.read_bytes())
        records.check_version(record, CELL_VERSION, path)
        figures = record["figures"]
        return {name: figures[name] for name in _EMPTY} | {"scores": dict(figures.get("scores", {}))}
    return None


def _by(rows: list[Row], *columns: str) -> Iterator[list[Row]]:
    def key(row: Row) -> list[Any]:
        return [row[column] for column in columns]

    return (list(group) for _, group in groupby(sorted(rows, key=key), key))


def _best_cells(rows: list[Row], name: str, column: str, direction: str) -> Iterator[str]:
    """For each demand, where an objective is at its best."""
    best, word = (min, "lowest") if direction == "min" else (max, "highest")
    for group in _by([row for row in rows if row[column] is not None], "demand"):
        row = best(group, key=itemgetter(column))
        yield (
            f"{row['demand']}: of the cells swept, the {word} {name} found is {amount(row[column])}, with "
            f"tours of {row['length']}, a dwell rule of {row['dwell']:g} and "
            f"{counted(row['units'], 'unit')} ({row['method']})."
        )


def _answers(rows: list[Row]) -> Iterator[str]:
    """For the search if it was swept, and else for the first method: what lengths cost, and which
    rule meets each goal.
    """
    method = next((row["method"] for row in rows if row["method"] in ("search", "exact")), rows[0]["method"])
    good = [row for row in rows if row["error"] is None and row["method"] == method]
    for group in _by(good, "demand", "dwell"):
        least = min(row["units"] for row in group)
        costs = (
            f"{row['units']:,}{f' (+{more})' if more else ''} for tours of {row['length']}"
            for row in group
            for more in [row["units"] - least]
        )
        yield (
            f"{group[0]['demand']}, dwell rule {group[0]['dwell']:g}, {method}: units needed are "
            f"{', '.join(costs)}."
        )
    for group in _by(good, "demand", "length") if len({row["dwell"] for row in good}) > 1 else ():
        parts = []
        for goal in GOALS:
            first = min(
                (row for row in group if (row["average_dwell"] or 0) >= goal),
                key=lambda row: row["dwell"],
                default=None,
            )
            reached = (
                f"first reached at a rule of {first['dwell']:g} ({first['units']:,} units)"
                if first
                else "not reached"
            )
            parts.append(f"a 1:{goal} average is {reached}")
        yield (
            f"{group[0]['demand']}, tours of {group[0]['length']}, {method}: of the rules swept, "
            f"{'; '.join(parts)}."
        )
    for row in rows:
        if row["error"] is not None:
            yield (
                f"Failed: {row['demand']}, length {row['length']}, dwell {row['dwell']:g}, "
                f"{row['method']}: {row['error']}"
            )
