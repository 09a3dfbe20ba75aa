"""Our search against its peers, each operator's worth, and time and memory by size.

Run it on an idle machine.
"""

from __future__ import annotations

import argparse
import csv
import json
import math
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path
from statistics import fmean, median, stdev

import moocore
import numpy as np
from common import CASES_HELP, EXAMPLES, RESULTS, Notes, behind, points_of, read_case, read_cases, warm_up
from peers import GOALS, METHODS, TIMEFOLD, Trail, problem_of

from dsua_opt import Profile, solve
from dsua_opt.model import PAPER_METHODS
from dsua_opt.seeds.ordering import FIRST_FIT
from dsua_opt.studies import uneven_surge

# The command, which then reports its own peak memory (on Linux).
MEASURED = """
import atexit, pathlib, dsua_opt.cli
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text()))
dsua_opt.cli.main()
"""


def pairs_at(trail: Trail, seconds: float) -> float:
    return min((pairs for when, pairs in trail if when <= seconds), default=math.inf)


def trail_of(goal: str, method: str, case: str, seconds: float, seed: int) -> Trail:
    command = [
        sys.executable,
        Path(__file__).with_name("peers.py"),
        goal,
        method,
        case,
        str(seconds),
        str(seed),
    ]
    return json.loads(subprocess.run(command, check=True, stdout=subprocess.PIPE).stdout)


def timefold(texts: list[str], args: argparse.Namespace) -> None:
    """Timefold's free edition has one thread, so its two models run side by side."""
    notes, rows = Notes("timefold"), []
    for text, goal in product(texts, GOALS):
        ours, theirs = [], []
        for seed in range(1, args.seeds + 1):
            ours.append(trail_of(goal, "dsua", text, args.seconds / 30, seed)[-1][1])
            with ThreadPoolExecutor() as pool:
                runs = [pool.submit(trail_of, goal, name, text, args.seconds, seed) for name in TIMEFOLD]
            theirs.append([run.result()[-1][1] for run in runs])
        rows.append(
            [read_case(text).name, goal, *(f"{each:,g}" for each in [median(ours), *np.median(theirs, 0)])]
        )
    header = [f"dsua, {args.seconds / 30:g} s", *(f"{name}, {args.seconds:g} s" for name in TIMEFOLD)]
    notes.table(["Case", "Goal", *header], rows)


def peers(texts: list[str], args: argparse.Namespace) -> None:
    notes, moments = Notes("peers"), [args.seconds / 600, args.seconds / 60, args.seconds / 6, args.seconds]
    for text in texts:
        case, trails = read_case(text), {}
        for method in METHODS:
            seeds = range(
                1, 2 if method == "paper's program" else args.seeds + 1
            )  # HiGHS's answer has no seed
            trails[method] = [trail_of("pairs", method, text, args.seconds, seed) for seed in seeds]
        (RESULTS / f"peers-{Path(text).stem}.json").write_text(json.dumps(trails))
        front = solve(case.demand, case.policy, method="first-fit")
        notes.say(
            f"**{case.name}**: median pairs at {front.bounds.units} units; the quick bound is "
            f"{front.bounds.pairs}."
        )
        rows = [
            [
                name,
                *(
                    f"{median(pairs_at(t, at * 1.02) for t in runs):g}".replace("inf", "no plan")
                    for at in moments
                ),
            ]
            for name, runs in trails.items()
        ]
        notes.table(["Method", *(f"{at:g} s" for at in moments)], rows)
        notes.say(
            "; ".join(
                f"{name}: {front[name].pairs} pairs with {front[name].units} units" for name in PAPER_METHODS
            )
            + "."
        )
        goal = min(pairs_at(trail, math.inf) for trail in trails["CP-SAT"])
        slowest = max(
            min((when for when, pairs in trail if pairs <= goal), default=math.inf)
            for trail in trails["dsua"]
        )
        notes.say(
            f"CP-SAT's best seed ends on {goal} pairs. Our slowest has them after {slowest:.3f} s, "
            f"{args.seconds / slowest:,.0f} times sooner."
        )


def operators(texts: list[str], args: argparse.Namespace) -> None:
    """How far each front trails the best plans of all the runs, on average and at worst."""
    shares, notes = Profile().shares, Notes("operators")
    mixes = {"default": Profile(), "evolution alone": Profile(polish=False)}
    changes = {f"without {name}": {name: 0} for name in shares if name != "climb"}
    changes |= {f"with {name}": {name: 1} for name in ("rematch", "swap")}
    mixes |= {name: Profile(shares={**shares, **change}, polish=False) for name, change in changes.items()}
    trailing = {name: [] for name in mixes}
    for case in read_cases(texts):
        fronts = {
            name: [
                points_of(solve(case.demand, case.policy, profile=mix, time_limit=args.short, seed=seed))
                for seed in range(1, args.seeds + 1)
            ]
            for name, mix in mixes.items()
        }
        best = moocore.filter_dominated(np.vstack([front for runs in fronts.values() for front in runs]))
        for name, runs in fronts.items():
            trailing[name].append([behind(front, best) for front in runs])
    notes.say(
        f"Percent behind the best plans of all runs; {args.short:g} s, {args.seeds} seeds, "
        f"{len(texts)} cases."
    )
    rows = []
    for name, figures in trailing.items():
        by_seed = np.mean(figures, axis=0)
        spread = stdev(by_seed[:, 0]) if args.seeds > 1 else math.nan
        rows.append(
            [
                name,
                f"{fmean(by_seed[:, 0]):.3f} ± {spread:.3f}",
                *(f"{fmean(column):.2f}" for column in by_seed.T[1:]),
            ]
        )
    notes.table(["Mix", "Mean ± s.d. over seeds", "Worst", "At the fewest units and pairs"], rows)


def scale(_: list[str], args: argparse.Namespace) -> None:
    """The whole command, output included, on synthetic demand unless --sizes names files."""
    rows, notes = [], Notes("scale")
    with tempfile.TemporaryDirectory() as scratch:
        for at, (locations, periods, peak) in enumerate([(8, 86, 104), (60, 120, 750), (200, 240, 3700)]):
            file = args.sizes[at] if args.sizes else f"{scratch}/{at}.csv"
            if not args.sizes:
                uneven_surge(
                    locations=locations, periods=periods, base=peak // 2, peak=peak
                ).to_frame().to_csv(file, index=False)
            case, limit = read_case(file), args.seconds if at else args.seconds / 6
            problem, timings = problem_of(case), []
            for _repeat in range(5):
                began = time.perf_counter()
                FIRST_FIT.build(problem)
                timings.append(time.perf_counter() - began)
            options = [
                "--length",
                "12",
                "--dwell",
                "1",
                "--time-limit",
                str(limit),
                "--out",
                f"{scratch}/out",
            ]
            began = time.perf_counter()
            said = subprocess.run(
                [sys.executable, "-c", MEASURED, "solve", file, *options], check=True, stdout=subprocess.PIPE
            )
            memory, took = int(said.stdout.split(b"VmHWM:")[1].split()[0]) / 1024, time.perf_counter() - began
            best = next(csv.DictReader(Path(scratch, "out/front.csv").read_text().splitlines()))
            ffl = solve(case.demand, case.policy, method="ffl")[0]
            rows.append(
                [
                    f"{len(problem.tours):,}",
                    f"{median(timings) * 1e3:.1f} ms",
                    f"{limit:g} s",
                    f"{took / limit:.2f}",
                    f"{memory:,.0f} MB",
                    f"{Path(scratch, 'out/report.html').stat().st_size / 1e6:.1f} MB",
                    f"{best['units']}, {float(best['locations_per_unit']):.3f}",
                    f"{float(best['pairs_gap']):.1%}",
                    f"{ffl.units}, {ffl.locations_per_unit:.3f}",
                ]
            )
    header = [
        "Tours",
        "First-fit",
        "Limit",
        "Time / limit",
        "Peak memory",
        "Report",
        "Ours: units, locations per unit",
        "Pairs gap",
        "FFL",
    ]
    notes.table(header, rows)


def main() -> None:
    parts = {"peers": peers, "timefold": timefold, "operators": operators, "scale": scale}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=CASES_HELP)
    parser.add_argument("--only", choices=parts, action="append")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=60, help="each method's time against its peers")
    parser.add_argument("--short", type=float, default=6, help="each run's time when operators are left out")
    parser.add_argument(
        "--sizes", nargs=3, metavar="FILE", help="demand at 1, 10 and 100 times the paper's size"
    )
    args = parser.parse_args()
    warm_up()
    for name in args.only or parts:
        parts[name](args.cases or [str(EXAMPLES / "surge.csv")], args)


if __name__ == "__main__":
    main()
