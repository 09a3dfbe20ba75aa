"""The command's speed against another installation, such as an earlier release. Run it on an idle machine.

The cases are a JSON object. Each has `demand` (a file beside it), `length`, `dwell`, `max_units`, `seconds`,
and `best_known` plans as [units, pairs, average dwell].
"""

from __future__ import annotations

import argparse
import csv
import json
import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, median

import numpy as np
from common import EXAMPLES, Notes, behind, read_case

OURS = str(Path(sys.executable).with_name("dsua"))
SURGE = [EXAMPLES / "surge.csv", "--length", 12, "--dwell", 1]
SOONER = 5
FLEET_UNITS = 500


def solved(dsua: str, *options: object, cold: bool = False) -> tuple[float, list[dict[str, str]]]:
    """The seconds that the whole command takes, and the rows of its front."""
    with tempfile.TemporaryDirectory() as scratch:
        env = os.environ | ({"NUMBA_CACHE_DIR": f"{scratch}/cache"} if cold else {})
        command, began = [dsua, "solve", *map(str, options), "--out", f"{scratch}/out"], time.perf_counter()
        subprocess.run(command, check=True, capture_output=True, env=env)
        took = time.perf_counter() - began
        return took, list(csv.DictReader(Path(scratch, "out/front.csv").read_text().splitlines()))


def epsilon(rows: list[dict[str, str]], best_known: list[list[float]]) -> float:
    front = [(int(r["units"]), float(r["locations_per_unit"]), -float(r["average_dwell"])) for r in rows]
    best = [(units, pairs / units, -dwell) for units, pairs, dwell in best_known]
    return behind(np.array(front), np.array(best))[1]


def sooner(args: argparse.Namespace, notes: Notes) -> None:
    runs, figures = [(args.baseline, 1), (OURS, SOONER), (OURS, 1)], {}
    for name, case in json.loads(args.cases.read_text()).items():
        options = [args.cases.parent / case["demand"], "--length", case["length"], "--dwell", case["dwell"]]
        options += ["--max-units", case["max_units"]]
        figures[name] = []
        for dsua, times in runs:
            done = [
                solved(dsua, *options, "--time-limit", case["seconds"] / times, "--seed", seed)
                for seed in range(1, args.seeds + 1)
            ]
            figures[name] += [
                fmean(epsilon(rows, case["best_known"]) for _, rows in done),
                fmean(t for t, _ in done),
            ]
    figures["Mean"] = np.mean(list(figures.values()), axis=0).tolist()
    rows = [
        [
            name,
            *(f"{gap:.3f}% in {took / each[1]:.2f}" for gap, took in zip(each[::2], each[1::2], strict=True)),
        ]
        for name, each in figures.items()
    ]
    notes.table(["Case", "Baseline", f"Ours, 1/{SOONER} of the limit", "Ours, the whole limit"], rows)


def first_run(args: argparse.Namespace, notes: Notes) -> None:
    for limit in (2, 10):
        pairs = [
            [solved(dsua, *SURGE, "--time-limit", limit, cold=True)[0] for dsua in (args.baseline, OURS)]
            for _ in range(args.seeds)
        ]
        theirs, ours = np.median(pairs, axis=0)
        notes.say(f"First run, limit {limit} s: {ours:.1f} s against {theirs:.1f} s, or {ours / theirs:.2f}.")


def fewest(args: argparse.Namespace, notes: Notes) -> None:
    for name, dsua in (("Baseline", args.baseline), ("Ours", OURS)):
        took, rows = solved(dsua, args.huge, "--length", 12, "--dwell", 1, "--time-limit", 60)
        notes.say(
            f"{name}: {int(rows[0]['pairs']):,} pairs with {int(rows[0]['units']):,} units, in {took:.1f} s."
        )


def limits(args: argparse.Namespace, notes: Notes) -> None:
    """With a synthetic fleet in which each unit has its own locations and a period away."""
    case, rng, rows = read_case(args.staffed), random.Random(0), []
    file, length, dwell = args.staffed.rsplit(":", 2)
    demand, names = case.demand, list(dict.fromkeys(case.demand.locations))
    with tempfile.TemporaryDirectory() as scratch:
        with (fleet := Path(scratch, "fleet.csv")).open("w", newline="") as out:
            csv.writer(out).writerow(["unit", "allowed_locations", "away"])
            for unit in range(FLEET_UNITS):
                away = demand.calendar.label(demand.first + rng.randrange(demand.counts.shape[1]))
                csv.writer(out).writerow([f"U{unit}", "|".join(rng.sample(names, len(names) * 3 // 5)), away])
        options = [file, "--length", length, "--dwell", dwell]
        jobs = {"Like units": options, f"{FLEET_UNITS} units with limits": [*options, "--fleet", fleet]}
        for name, job in jobs.items():
            for dsua in (args.baseline, OURS):
                solved(dsua, *job, "--time-limit", 5)  # which compiles what it needs
            for limit in (2, 5, 20):
                took = (
                    median(solved(dsua, *job, "--time-limit", limit)[0] for _ in range(args.seeds))
                    for dsua in (args.baseline, OURS)
                )
                rows.append([name, f"{limit} s", *(f"{each / limit:.2f}" for each in took)])
    notes.table(["Fleet", "Limit", "Baseline, time / limit", "Ours"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("baseline", help="the other installation's dsua command")
    parser.add_argument("--cases", type=Path, help="for the quality of the front in less time")
    parser.add_argument("--first-run", action="store_true", help="time a solve with nothing compiled")
    parser.add_argument("--huge", help="demand, for the pairs at the fewest units in 60 s")
    parser.add_argument("--staffed", metavar="FILE:LENGTH:DWELL", help="demand, for how well a limit holds")
    parser.add_argument("--seeds", type=int, default=3)
    args, notes = parser.parse_args(), Notes("speed")
    for dsua in (args.baseline, OURS):
        solved(dsua, *SURGE, "--generations", 2)
    for wanted, part in (
        (args.cases, sooner),
        (args.first_run, first_run),
        (args.huge, fewest),
        (args.staffed, limits),
    ):
        if wanted:
            part(args, notes)


if __name__ == "__main__":
    main()
