"""The fewest units on shift-minimisation (SMPTSP) instances: folders with a tours.csv and a fleet.csv."""

from __future__ import annotations

import argparse
from pathlib import Path

from common import Notes, warm_up

from dsua_opt import Policy, solve


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--seconds", type=float, default=60)
    parser.add_argument("--seeds", type=int, default=3)
    args, rows = parser.parse_args(), []
    warm_up()
    for folder in args.folders:
        inputs = {"tours": folder / "tours.csv", "fleet": folder / "fleet.csv", "policy": Policy(dwell=0)}
        fronts = [
            solve(**inputs, objectives="units", time_limit=args.seconds, seed=seed)
            for seed in range(1, args.seeds + 1)
        ]
        slowest = max(front.run.seconds for front in fronts) / args.seconds
        rows.append(
            [folder.name, fronts[0].bounds.units, max(front[0].units for front in fronts), f"{slowest:.3f}"]
        )
    Notes("fleets").table(["Instance", "Bound", "Units, worst seed", "Time / limit, worst seed"], rows)


if __name__ == "__main__":
    main()
