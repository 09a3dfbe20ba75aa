"""From explorations to a checked front."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from importlib.metadata import version
from platform import python_version

from ..files.toml_files import profile_record
from ..model.bounds import FreeStarts
from ..model.front import Baseline, Front, OperatorStats, Run
from ..model.plan import Plan, tidy
from ..model.shortfall import NoPlanError
from ..search.archive import choose_front
from ..search.clock import Clock
from .exploration import Exploration
from .request import Request

FRONT_PLANS = 2000
FRONT_CELLS = 6_000_000  # plans times tours
SECONDS_A_CELL = 1.2e-7  # to choose, renumber and check the front


def front_size(tours: int) -> int:
    """The plans that a front keeps, unless the ends of each unit count are more."""
    return min(FRONT_PLANS, FRONT_CELLS // tours)


def front_of(
    explorations: Sequence[tuple[Exploration, float]],
    request: Request,
    clock: Clock,
    marked: Mapping[str, Baseline] | None = None,
    free: FreeStarts | None = None,
) -> Front:
    """Run each exploration for its share of the time that remains.

    Bounds are those of the first that succeeds.
    """
    size, done, failures = len(explorations[0][0].problem.tours), list[Exploration](), list[NoPlanError]()
    working = clock.part(less=min(0.1 * clock.remaining, SECONDS_A_CELL * front_size(size) * size))
    for exploration, share in explorations:
        try:
            exploration.run(working.part(share))
            done.append(exploration)
        except NoPlanError as failure:
            failures.append(failure)
    if not done:
        raise min(failures, key=lambda failure: failure.shortfall.unit_periods if failure.shortfall else 0)
    clock.tell("Checking the plans")
    main, scorer = done[0], request.scorer
    candidates, seeds = [p for each in done for p in each.plans], [p for each in done for p in each.seeds]
    chosen = choose_front(candidates, scorer, seeds, front_size(size))
    by_name = None in request.terms  # a plug-in may tell like units apart, so they keep their numbers
    plans = [_checked(plan if by_name else tidy(plan)) for plan in chosen]
    baselines = {name: baseline_of(_checked(plan), request) for name, plan in main.baselines.items()}
    notes = list(dict.fromkeys(note for each in done for note in each.notes))
    if any(plan.problem is not main.problem for plan in plans):
        notes.append("Some plans have other tours than the bounds hold for, and so show no gap.")
    stats = {
        name: OperatorStats(*map(sum, zip(*(each.stats[name] for each in done), strict=True)))
        for name in main.stats
    }
    run = Run(
        request.method,
        request.starts,
        request.seed,
        max(each.max_units for each in done),
        request.time_limit,
        request.generations,
        main.generations,
        round(clock.elapsed, 3),
        clock.interrupted,
        stats,
        profile_record(request.tuning),
        _versions(),
    )
    scores, bounds = [scorer.scores(plan) for plan in chosen], replace(main.bounds, free_starts=free)
    return Front(
        main.problem,
        plans,
        scorer.directions,
        scores,
        bounds,
        baselines | dict(marked or {}),
        run,
        tuple(notes),
    )


def baseline_of(plan: Plan, request: Request) -> Baseline:
    return Baseline(
        plan.units, plan.pairs, plan.locations_per_unit, plan.average_dwell, request.scorer.scores(plan), plan
    )


def _checked(plan: Plan) -> Plan:
    if broken := plan.violations():
        raise RuntimeError(f"an infeasible plan was stopped on its way out: {broken[0].message}")
    return plan


@cache
def _versions() -> dict[str, str]:
    names = ("dsua-opt", "numpy", "numba", "pymoo", "scipy", "highspy")
    return {name: version(name) for name in names} | {"python": python_version()}
