"""Rolling horizons: replan as demand is revealed, and compare with knowing it all."""

from __future__ import annotations

import os
from collections.abc import Iterable
from functools import partial
from typing import Any

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Policy, Tours, whole
from dsua_opt.planning.check import check
from dsua_opt.planning.inputs.limits import as_limits
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.planning.inputs.replan_problem import replan_problem
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.inputs.sources import as_demand, as_terms
from dsua_opt.planning.solve.stages import solve_problem
from dsua_opt.plugins.loading import RulesLike, load_rules
from dsua_opt.storage.folder import Folder

from .findings import Findings, Reporter, Row, files_of, uninterrupted
from .workers import Failure, Workers

_FIGURES = ("units", "pairs", "locations_per_unit", "average_dwell")


def rolling_horizon(
    demand: object,
    policy: Policy,
    *,
    foresights: Iterable[int] = (3, 6, 12, 24),
    step: int = 3,
    fleet: object = None,
    generations: int = 3,
    seed: int = 0,
    out: str | os.PathLike[str] | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Reporter = None,
    rules: RulesLike = None,
    limits: object = None,
) -> Findings:
    """Every `step` periods, see demand for `foresight` periods from now, and plan those for the
    fewest units and pairs.

    Tours that have begun stay. There is a row for each foresight, and a last for full knowledge,
    which is planned once, with the generations of all the steps together.
    """
    needs = as_demand(demand)
    terms, units = as_terms(policy, fleet, need_length=True, calendar=needs.calendar)
    inputs: dict[str, Any] = {"fleet": units, "rules": load_rules(rules), "limits": as_limits(limits)}
    problem_of(needs, terms, **inputs)
    horizon, step = len(needs.periods), whole(step, "step", 1)
    seen = sorted({whole(each, "a foresight", 1) for each in foresights})
    if not seen or seen[0] < step:
        raise InputError(
            f"each foresight must be at least the step of {step}, or demand would arrive unseen."
        )
    Request(generations=generations, seed=seed)
    if out is not None:
        Folder(out).claim(files_of("rolling"))
    jobs = {
        each: partial(_roll, needs, terms, inputs, each, step, generations, seed)
        for each in seen
        if each < horizon
    }
    jobs[horizon] = partial(
        _roll, needs, terms, inputs, horizon, horizon, generations * -(-horizon // step), seed
    )
    results: dict[int, Row] = {}
    with Workers(workers, scheduler) as pool:
        for foresight, result in pool.run(jobs):
            results[foresight] = dict.fromkeys(_FIGURES) | (
                {"error": result.message} if isinstance(result, Failure) else result
            )
            if progress:
                progress(
                    Progress(
                        f"Rolling: {len(results)} of {len(jobs)} foresights", len(results) / len(jobs), 0
                    )
                )
    rows, full = [{"foresight": each} | results[each] for each in jobs], results[horizon]
    charts = [
        {"title": title, "x": "foresight", "y": name, "level": full[name] and [full[name], "full knowledge"]}
        for title, name in (
            ("Unit-location pairs", "pairs"),
            ("Average dwell", "average_dwell"),
            ("Units", "units"),
        )
    ]
    findings = Findings("rolling", rows, [_answer(row, full, horizon) for row in rows], charts)
    if out is not None:
        findings.save(out)
    return findings


def _roll(
    demand: Demand,
    policy: Policy,
    inputs: dict[str, Any],
    foresight: int,
    step: int,
    generations: int,
    seed: int,
) -> Row:
    request = Request(generations=generations, seed=seed, workers=1, extra_units=0, keeps_dates=True)
    plan = None
    for column in range(0, len(demand.periods), step):
        if not demand.counts[:, column : column + foresight].any():
            continue
        known, last = demand.with_counts(demand.counts[:, : column + foresight]), demand.first + column - 1
        if plan is None:
            front = solve_problem(problem_of(known, policy, **inputs), request)
        else:
            problem, _ = replan_problem(plan, known, policy, demand.calendar.label(last), **inputs)
            front = solve_problem(problem, request)
        plan = uninterrupted(front).fewest_units.to_tours()
    assert isinstance(plan, Tours)
    audit = check(plan, demand, policy, **inputs)
    if not audit.feasible:
        raise RuntimeError(f"the rolled plan is infeasible: {audit.violations[0].message}")
    return {name: getattr(audit, name) for name in _FIGURES} | {"error": None}


def _answer(row: Row, full: Row, horizon: int) -> str:
    who = "With full knowledge" if row["foresight"] == horizon else f"Seeing {row['foresight']} periods ahead"
    if row["error"] is not None:
        return f"Failed: {who.lower()}, {row['error']}"
    parts = [
        f"{row[name]:,.{digits}f} {words}"
        + (f" ({row[name] / full[name] - 1:+.1%})" if full[name] and row["foresight"] != horizon else "")
        for name, digits, words in (
            ("units", 0, "units"),
            ("pairs", 0, "pairs"),
            ("average_dwell", 2, "average dwell"),
        )
        if row[name] is not None
    ]
    return f"{who}: {', '.join(parts)}."
