"""How fast futures are simulated, beside plain Python, and how well many of them are hedged.

The demand is surge, and the events are synthetic.
"""

from __future__ import annotations

import argparse
import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import fmean, median

import numpy as np
from common import EXAMPLES, Notes

from dsua_opt import Event, Futures, Policy, load_hedge, read_demand, simulate
from dsua_opt.storage.clean_tables import event_rows
from dsua_opt.studies.simulation.sources import Sampled

sys.path.append(str(Path(__file__).parents[1]))
from tests.online_reference import staff_online

SURGE, POLICY, UNITS = EXAMPLES / "surge.csv", Policy(12, 1), 220
TERMS = ["--length", "12", "--dwell", "1"]
EVENTS = [
    Event("long crisis", "Bravo", 0.015, (9, 20), (5, 12)),
    Event("new mission", "Zulu", 0.04, (4, 10), (2, 7), "2032-01", "2035-12"),
    Event("short call", "Echo", 0.15, (1, 4), (1, 2)),
]
PLAIN_FUTURES, COMPILED_FUTURES, REPEATS = 400, 200_000, 5
HEDGED_FUTURES, HEDGE_SECONDS = 200, 55
WITH_PEAK = """
import sys
from dsua_opt.cli.app import run
code = run(sys.argv[1:])
print(open("/proc/self/status").read())
sys.exit(code)
"""


def seconds(call) -> tuple[float, object]:
    began = time.perf_counter()
    result = call()
    return time.perf_counter() - began, result


def rates(notes: Notes) -> None:
    """Ours is the whole of `simulate`: it also samples, and finds what drives the risk. The plain one is
    given its futures.
    """
    demand = read_demand(SURGE)
    tables = [each[:, 0].T.tolist() for each in Sampled(demand, EVENTS, 0).needs(range(PLAIN_FUTURES))]

    def ours(futures: int, workers: int | None):
        return simulate(demand, POLICY, events=EVENTS, futures=futures, units=UNITS, workers=workers)

    def plain():
        return [staff_online(table, UNITS, 12, 1) for table in tables]

    (row,) = ours(PLAIN_FUTURES, 1).rows
    theirs = [fmean(column) for column in zip(*plain(), strict=True)]
    assert np.allclose(theirs, [row[f"{name}_mean"] for name in ("unmet", "pairs", "dwell")])
    runs = []
    for _ in range(REPEATS):
        compiled = (seconds(lambda w=workers: ours(COMPILED_FUTURES, w))[0] for workers in (1, None))
        runs.append([PLAIN_FUTURES / seconds(plain)[0], *(COMPILED_FUTURES / each for each in compiled)])
    names = ("Plain Python", "Ours, one core", "Ours, every core")
    notes.table(
        ("Simulator", "Futures a second", "Ratio", "Lowest ratio"),
        [
            (name, f"{median(run[at] for run in runs):,.0f}", f"{median(ratios):.0f}", f"{min(ratios):.0f}")
            for at, name in enumerate(names)
            for ratios in [[run[at] / run[0] for run in runs]]
        ],
    )


def measured(arguments: list) -> tuple[float, float]:
    """The seconds and the peak megabytes of a whole command."""
    command = [sys.executable, "-c", WITH_PEAK, *map(str, arguments)]
    took, done = seconds(lambda: subprocess.run(command, check=True, capture_output=True, text=True))
    return took, int(done.stdout.split("VmHWM:")[1].split()[0]) / 1024


def write(path: Path, rows: list[dict]) -> Path:
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, rows[0])
        writer.writeheader()
        writer.writerows(rows)
    return path


def sizes(notes: Notes, folder: Path) -> None:
    events, rows = write(folder / "events.csv", event_rows(EVENTS)), []
    for futures in (10_000, 100_000, 1_000_000):
        options = ["--events", events, "--futures", futures, "--units", "210,220,230,240", *TERMS]
        took, megabytes = measured(["simulate", SURGE, *options, "--out", folder / str(futures)])
        rows.append((f"{futures:,}", f"{took:.1f}", f"{megabytes:.0f}"))
    notes.table(("Futures, at four sizes", "Seconds", "Peak MB"), rows)


def crises(demand) -> Futures:
    """Every combination of three crises, each absent or in one of a few forms."""
    rng, tables = np.random.default_rng(0), {}
    forms = [
        [
            None,
            *(
                (rng.integers(first, first + 12), rng.integers(6, 15), rng.integers(5, 18))
                for _ in range(count)
            ),
        ]
        for first, count in ((18, 4), (34, 4), (48, 7))
    ]
    for numbers in np.ndindex(*map(len, forms)):
        counts = demand.counts.copy()
        for row, (own, number) in enumerate(zip(forms, numbers, strict=True)):
            if own[number]:
                start, duration, units = own[number]
                counts[row, start : start + duration] += units
        tables["f" + "".join(map(str, numbers))] = demand.with_needs(counts[None])
    return Futures(tables)


def hedges(notes: Notes, folder: Path) -> None:
    demand = read_demand(SURGE)
    source = Sampled(demand, EVENTS, 0)
    sampled = (
        source.frame.with_needs(each.transpose(1, 2, 0)) for each in source.needs(range(HEDGED_FUTURES))
    )
    trees = {
        "Three crises": crises(demand),
        "Sampled": Futures({f"f{at}": d for at, d in enumerate(sampled)}),
    }
    short, rows = ["--max-units", 200, "--allow-unmet"], []
    for name, futures in trees.items():
        file = write(folder / "futures.csv", futures.rows())
        for goal, options in (
            ("units", []),
            ("mean unmet", short),
            ("mean unmet, lead 3", [*short, "--lead", 3]),
        ):
            out = folder / f"{name} {goal}"
            took, megabytes = measured(
                ["hedge", file, *TERMS, *options, "--time-limit", HEDGE_SECONDS, "--out", out]
            )
            plan = (front := load_hedge(out))["least-unmet"]
            found, bound = front.unmet_gap(plan)[1:] if options else (plan.units, front.bounds.units)
            figures = (
                f"{found:g}",
                f"{bound:g}",
                f"{1 - bound / found:.1%}",
                f"{took:.0f}",
                f"{megabytes:.0f}",
            )
            rows.append((name, goal, *figures))
    notes.table((f"{HEDGED_FUTURES} futures", "Lowest", "Found", "Bound", "Gap", "Seconds", "Peak MB"), rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help="any of rates, sizes and hedges (default: all)")
    parts, notes = parser.parse_args().parts or ["rates", "sizes", "hedges"], Notes("futures")
    if "rates" in parts:
        rates(notes)
    with tempfile.TemporaryDirectory() as folder:
        for part in (each for each in (sizes, hedges) if each.__name__ in parts):
            part(notes, Path(folder))


if __name__ == "__main__":
    main()
