"""Objectives, rules and orderings of a user's own. The distances between locations are invented.

Run it on an idle machine.
"""

from __future__ import annotations

import argparse
from collections import deque
from contextlib import nullcontext
from itertools import combinations
from statistics import fmean
from unittest.mock import patch

import numpy as np
from common import CASES_HELP, Case, Notes, behind, distance, points_of, read_cases, retraining, warm_up
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from dsua_opt import Plan, Policy, Profile, bounds, ordering, per_rest, per_unit, solve
from dsua_opt.search.evolution import breeder
from dsua_opt.studies import tune, uneven_surge
from dsua_opt.toolkit import Neighbourhood


@per_unit
def places(unit, tours):
    return len({tour.location for tour in tours})


@per_unit
def reach(unit, tours):
    """No sum over rests, so no flow solves it."""
    return max((distance(a.location, b.location) for a, b in combinations(tours, 2)), default=0)


@per_rest
def strain(unit, before, after):
    return distance(before.location, after.location) + 20 * max(
        0, 1.5 * before.length - (after.start - before.end - 1)
    )


@ordering(near=(0, 3), rested=(0, 20), fresh=(-200, 200))
def choose(unit, tours, tour, near=1, rested=0, fresh=0):
    if not tours:
        return fresh
    return near * distance(tours[-1].location, tour.location) - rested * min(
        tour.start - tours[-1].end, 2 * tour.length
    )


def count(cases: list[Case], args: argparse.Namespace) -> None:
    """A plain-Python count of locations in place of the built-in one."""
    rows = []
    for case in cases:
        figures = []
        for seed in range(1, args.seeds + 1):
            ours, theirs = (
                points_of(
                    solve(
                        case.demand,
                        case.policy,
                        objectives=["units", "dwell", each],
                        time_limit=10,
                        seed=seed,
                    )
                )
                for each in ("locations", places)
            )
            figures.append(behind(theirs, ours))
        rows.append(
            [
                case.name,
                f"{fmean(each[0] for each in figures):.2f}%",
                f"{max(each[1] for each in figures):.2f}%",
            ]
        )
    Notes("own-count").table(["Case", "Behind, mean", "Behind, worst plan of any seed"], rows)


def best_value(case: Case, objective, seconds: float, seed: int, **settings) -> tuple[float, float]:
    """At the fewest units, with the time that it took."""
    units = bounds(case.demand, case.policy).units
    front = solve(
        case.demand,
        case.policy,
        objectives=[objective],
        max_units=units,
        time_limit=seconds,
        seed=seed,
        **settings,
    )
    return min(scores[objective.name] for scores in front.scores), front.run.seconds


def flow(cases: list[Case], args: argparse.Namespace) -> None:
    """A cost on rests: how soon the flow proves it, and how near the search comes alone."""
    rows = []
    for case in cases:
        optimum, seconds = best_value(case, retraining, 120, 1)
        alone = [
            best_value(case, retraining, args.seconds, seed, profile=Profile(polish=False))[0]
            for seed in range(args.seeds)
        ]
        rows.append(
            [
                case.name,
                f"{optimum:,.0f}",
                f"{seconds / args.seconds:.2f}",
                f"{fmean(alone) / optimum - 1:+.1%}",
            ]
        )
    Notes("own-flow").table(
        ["Case", "Optimum", f"Time to prove it / {args.seconds:g} s", "Search alone"], rows
    )


def crossed(plan, mate, rng, aim):
    """Units fall into sets that cover the same tours in both plans. Take each from the cheaper parent."""
    size, ours, theirs = len(plan.problem.pool), plan.assignment, mate.assignment
    links = sparse.coo_array((np.ones(len(ours), np.bool_), (ours, theirs)), shape=(size, size))
    sets, set_of = connected_components(links, directed=False)
    if len(np.unique(set_of[ours])) == 1:
        return plan
    costs, counts = [], []
    for parent in (plan, mate):
        space = Neighbourhood(parent, rng, aim, units=parent.assignment)._space
        costs.append(np.bincount(set_of[space.units], space.state.figures @ space.prices.weights, sets))
        counts.append(np.bincount(set_of[space.units], minlength=sets))
    taken = (counts[0] == counts[1]) & (costs[1] < costs[0] - 1e-9)
    return Plan(plan.problem, np.where(taken[set_of[ours]], theirs, ours))


def with_crossover():
    """Cross each parent with one of the latest children, before its operator works on it."""
    children_of, latest = breeder.children_of, deque(maxlen=32)

    def crossing(operator, plan, rng, aim):
        mate = latest[rng.integers(len(latest))] if latest else plan
        children = children_of(operator, crossed(plan, mate, rng, aim), rng, aim)
        latest.append(children[0])
        return children

    return patch.object(breeder, "children_of", crossing)


def recombination(cases: list[Case], args: argparse.Namespace) -> None:
    """What the pool of rosters, a two-parent crossover and pymoo's selection each add."""
    variants = {
        "default": nullcontext,
        "without the pool": lambda: patch("dsua_opt.planning.solve.exact_assistant.POOL_CHILDREN", 10**9),
        "with the crossover": with_crossover,
        "without pymoo's selection": lambda: patch.object(breeder, "FROM_ARCHIVE", 1),
    }
    table = {name: [name] for name in variants}
    for case in cases:
        values = {name: [] for name in variants}
        for seed in range(args.seeds):
            for name, variant in variants.items():
                with variant():
                    values[name].append(best_value(case, reach, args.seconds, seed)[0])
        best = min(map(min, values.values()))
        for name, found in values.items():
            table[name].append(
                f"{fmean(found) / best - 1:.1%} ({min(found) / best - 1:.1%} to {max(found) / best - 1:.1%})"
            )
    Notes("own-recombination").table(
        ["Above the best of all runs", *(case.name for case in cases)], table.values()
    )


def tuning(cases: list[Case], _: argparse.Namespace) -> None:
    """An ordering tuned for a user's cost on synthetic demand, and tested on the cases."""
    training = [uneven_surge(locations=6 + 3 * seed, base=30, peak=50, seed=seed) for seed in range(4)]
    found = tune(
        training, [Policy(9, 1), Policy(12, 1)], ordering=choose, objectives=[strain],
        held_out={case.name: case.demand for case in cases}, trials=60, seed=1,
    )  # fmt: skip
    notes = Notes("own-tuning")
    notes.say(f"Tuned: {found.profile.ordering}")
    notes.table(
        ["Ordering", "Strain against FFL"],
        [[name, f"{each['strain']:+.1%}"] for name, each in found.comparison.items()],
    )


def main() -> None:
    parts = {"count": count, "flow": flow, "recombination": recombination, "tuning": tuning}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=CASES_HELP)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=5)
    args = parser.parse_args()
    warm_up()
    for name in args.only or parts:
        parts[name](read_cases(args.cases), args)


if __name__ == "__main__":
    main()
