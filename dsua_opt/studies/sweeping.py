"""Sweeps: demands x lengths x dwell rules x methods."""

from __future__ import annotations

import json
import os
from collections.abc import Iterable, Iterator
from contextlib import suppress
from fractions import Fraction
from functools import partial
from itertools import groupby, product
from pathlib import Path
from typing import Any

from ..files import records
from ..files.atomic import write_text
from ..files.folder import Folder
from ..files.toml_files import profile_record
from ..model.demand import Demand
from ..model.errors import InputError
from ..model.fleet import Fleet
from ..model.policy import Policy, parse_dwell
from ..planning.inputs import as_fleet, problem_of
from ..planning.request import Request
from ..planning.solving import solve_problem
from ..search.clock import Progress
from ..search.profile import Profile
from .common import Findings, Reporter, Row, files_of, fingerprint, named_demands, uninterrupted
from .workers import Failure, Workers

CELL_VERSION = 1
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
) -> Findings:
    """A row for each cell, with its plan of the fewest units and then the fewest pairs.

    A cell that fails has its `error` in its row. With `out`, each finished cell is kept there and not run
    again, and the table and page are saved. The budget is for each cell, and defaults to 15 generations.
    """
    budget = {
        "generations": GENERATIONS if generations is None and time_limit is None else generations,
        "time_limit": time_limit,
    }
    settings: dict[str, Any] = {"starts": starts, "seed": seed, **budget}
    chosen = list(dict.fromkeys([methods] if isinstance(methods, str) else methods))
    tunings = [Request(**settings, method=method, profile=profile).tuning for method in chosen]
    rules = product(dict.fromkeys(lengths), dict.fromkeys(map(parse_dwell, dwells)))
    policies, units = [Policy(length, dwell, handover=handover) for length, dwell in rules], as_fleet(fleet)
    if not policies or not chosen:
        raise InputError("a sweep needs at least one length, one dwell rule and one method.")
    if out is not None:
        Folder(out).claim(files_of("sweep"))
    cells, jobs = list[tuple[str, Row]](), {}
    shared = settings, profile_record(tunings[0]), units and records.fleet_record(units)
    for name, demand in named_demands(demands).items():
        digest = fingerprint(records.demand_record(demand), shared)
        for policy, method in product(policies, chosen):
            key = fingerprint(digest, records.policy_record(policy), method)
            cells.append(
                (
                    key,
                    {"demand": name, "length": policy.length, "dwell": float(policy.dwell), "method": method},
                )
            )
            jobs[key] = partial(
                _solve_cell, demand, policy, units, settings | {"method": method, "profile": tunings[0]}
            )
    store = None if out is None else Path(out, "cells")
    results = {key: kept for key in jobs if store and (kept := _kept(store / f"{key}.json"))}
    with Workers(workers, scheduler) as pool:
        for key, result in pool.run({key: job for key, job in jobs.items() if key not in results}):
            failed = isinstance(result, Failure)
            results[key] = {"error": result.message} if failed else result
            if store and not failed:
                write_text(
                    store / f"{key}.json", json.dumps({"format_version": CELL_VERSION, "figures": result})
                )
            if progress:
                progress(
                    Progress(f"Sweeping: {len(results)} of {len(jobs)} cells", len(results) / len(jobs), 0)
                )
    rows = [cell | _EMPTY | {"error": None} | results[key] for key, cell in cells]
    findings = Findings("sweep", rows, list(_answers(rows)), _CHARTS)
    if out is not None:
        findings.save(out)
    return findings


def _solve_cell(demand: Demand, policy: Policy, fleet: Fleet | None, settings: dict[str, Any]) -> Row:
    request = Request(**settings, workers=1, extra_units=0)
    front = uninterrupted(solve_problem(problem_of(demand, policy, fleet=fleet), request))
    best, problem = front.fewest_units, front.fewest_units.problem
    longest = max(
        (plan.average_dwell for plan in front if plan.units == best.units), key=lambda dwell: dwell or 0
    )
    figures = {name: getattr(best, name) for name in _FIGURES}
    return {"tours": len(problem.tours), "conflicts": problem.conflicts, **figures, "longest_dwell": longest}


def _kept(path: Path) -> Row | None:
    """A finished cell; None if there is none, or it is damaged."""
    with suppress(OSError, json.JSONDecodeError, UnicodeError, KeyError, TypeError, AttributeError):
        record = json.loads(path.read_bytes())
        records.check_version(record, CELL_VERSION, path)
        return {name: record["figures"][name] for name in _EMPTY}
    return None


def _by(rows: list[Row], *columns: str) -> Iterator[list[Row]]:
    def key(row: Row) -> list[Any]:
        return [row[column] for column in columns]

    return (list(group) for _, group in groupby(sorted(rows, key=key), key))


def _answers(rows: list[Row]) -> Iterator[str]:
    """For the search if it was swept, and else for the first method: what lengths cost, and which
    rule meets each goal.
    """
    method = next((row["method"] for row in rows if row["method"] in ("search", "exact")), rows[0]["method"])
    good = [row for row in rows if row["error"] is None and row["method"] == method]
    for group in _by(good, "demand", "dwell"):
        least = min(row["units"] for row in group)
        costs = (
            f"{row['units']:,}{f' (+{more})' * bool(more)} for tours of {row['length']}"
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
