"""Tune an ordering on synthetic demand, and test it on demand that it never saw."""

from __future__ import annotations

import argparse
from dataclasses import asdict
from statistics import fmean

from common import Notes

from dsua_opt import Policy, read_demand, solve
from dsua_opt.plugins.loading import load_objectives
from dsua_opt.studies import even_surge, tune, uneven_surge
from dsua_opt.studies.tuning.targets import OrderingTarget

POLICIES = [Policy(9, 1), Policy(12, 1), Policy(12, 2), Policy(15, 2)]


def scenarios(seeds: range) -> list:
    sizes = [
        {"locations": 4 + 5 * (seed % 4), "periods": 72 + 24 * (seed % 3), "seed": seed} for seed in seeds
    ]
    return [(even_surge if size["seed"] % 5 == 4 else uneven_surge)(**size) for size in sizes]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="*", help="further demand files to test on")
    parser.add_argument("--trials", type=int, default=300)
    args, notes = parser.parse_args(), Notes("tuning")
    tuning = tune(
        scenarios(range(10)), POLICIES, held_out=scenarios(range(100, 120)), trials=args.trials, seed=1
    )
    weights = {
        name: round(value, 2) for name, value in asdict(tuning.profile.ordering).items() if name != "frame"
    }
    notes.say(f"Tuned in {args.trials} trials on 10 synthetic demands x {len(POLICIES)} policies: {weights}")
    target = OrderingTarget(load_objectives("locations"))
    tests = {
        "20 other synthetic demands": scenarios(range(100, 120)),
        f"{len(args.files)} files": [read_demand(each) for each in args.files],
    }
    for title, demands in tests.items():
        if demands:
            unseen = [(demand, policy) for demand in demands for policy in POLICIES]
            found = {
                name: target.measure(each, unseen)
                for name, each in (target.defaults | {"tuned": tuning.profile}).items()
            }
            notes.say(f"Mean change against FFL on {title} x {len(POLICIES)} policies:")
            notes.table(
                ["Ordering", "Units", "Pairs", "Average dwell", "Most units above FFL"],
                [
                    [name, *(f"{m.figures[key]:+.1%}" for key in ("units", "pairs", "dwell")), m.excess]
                    for name, m in found.items()
                ],
            )
            room = fmean(
                front.bounds.pairs / front[0].pairs - 1
                for front in (solve(*each, method="ffl") for each in unseen)
            )
            notes.say(f"The lower bound on pairs is {room:+.1%}.")


if __name__ == "__main__":
    main()
