"""Choosing dates: beside CP-SAT and Timefold with equal time, and on large problems.

A case is a folder with demand.csv, a fleet.csv of like units, case.json (length, dwell, goal, seconds, unmet)
and, for the goal "season", season.py with an objective of that name.
"""

from __future__ import annotations

import argparse
import json
import resource
import runpy
import subprocess
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from common import Notes, read_case, warm_up

from dsua_opt import Demand, Fleet, Measure, Policy, Tour, Unit, read_demand, read_fleet

ACTIVE_SHARE = 2 / 3


class DatesCase(NamedTuple):
    demand: Demand
    policy: Policy
    fleet: Fleet
    goal: str
    seconds: float
    unmet: int
    season: Measure | None

    def candidates(self) -> list[Tour]:
        lengths = sorted(self.policy.all_lengths())
        places, starts = self.demand.locations, self.demand.periods
        return [Tour(place, start, start + n - 1) for place in places for start in starts for n in lengths]

    def price(self, tour: Tour) -> int:
        return self.season(self.fleet.units[0], tour) if self.season else 0

    def ready(self, tour: Tour) -> int:
        return tour.end + 1 + self.policy.rest_after(tour.length)

    def dealt(self, tours: list[Tour], names: Iterator[str]) -> list[Tour]:
        """Each tour goes to the first rested unit, or else to a new one while there are any."""
        ready, named = dict[str, int](), []
        for tour in sorted(tours, key=lambda each: each.start):
            if name := next((each for each in ready if ready[each] <= tour.start), None) or next(names, None):
                ready[name] = self.ready(tour)
                named.append(tour._replace(unit=name))
        return named


def read_folder(folder: Path) -> DatesCase:
    case = json.loads((folder / "case.json").read_text())
    season = runpy.run_path(str(folder / "season.py"))["season"] if case["goal"] == "season" else None
    demand, fleet = read_demand(folder / "demand.csv"), read_fleet(folder / "fleet.csv")
    return DatesCase(
        demand,
        Policy(case["length"], case["dwell"]),
        fleet,
        case["goal"],
        case["seconds"],
        case["unmet"],
        season,
    )


def ours(case: DatesCase, seed: int) -> list[Tour]:
    """The whole front, of which the plan that is best for the goal."""
    from dsua_opt import solve

    warm_up()
    name = {"pairs": "locations"}.get(case.goal, case.goal)
    settings = {"starts": "any", "allow_unmet": bool(case.unmet), "time_limit": case.seconds, "seed": seed}
    front = solve(
        case.demand,
        case.policy,
        fleet=case.fleet,
        objectives=["units", case.season or "locations"],
        **settings,
    )
    return list(front.best(name).to_tours())


def method_named(name: str):
    if name == "CP-SAT":
        from dates_cp_sat import by_cp_sat

        return by_cp_sat
    if name == "Timefold":
        from dates_timefold import by_timefold

        return by_timefold
    return ours


def figure_of(case: DatesCase, tours: list[Tour]) -> str:
    from dsua_opt import check

    if not tours:
        return "no plan"
    audit = check(tours, case.demand, case.policy, fleet=case.fleet, allow_unmet=True)
    assert audit.feasible
    value = {"units": audit.units, "pairs": audit.pairs, "season": sum(map(case.price, tours))}[case.goal]
    short = sum(cell.short for cell in audit.unmet)
    return f"{value:,}" + (f" with {short:,} unmet" if short else "")


def peers(folders: list[Path], seed: int) -> None:
    """Each method has a process of its own, since OR-Tools and highspy cannot share one."""
    rows, names = [], ("dsua", "CP-SAT", "Timefold")
    for folder in folders:
        case, figures = read_folder(folder), []
        for name in names:
            command = [sys.executable, __file__, "one", str(folder), "--method", name, "--seed", str(seed)]
            output = subprocess.run(command, capture_output=True, text=True, check=True).stdout
            figures.append(figure_of(case, [Tour(*row) for row in json.loads(output.splitlines()[-1])]))
        rows.append([folder.name, case.goal, f"{case.seconds} s", *figures])
    Notes("dates-peers").table(["Case", "Goal", "Time", *names], rows)


def scale(text: str, units: int | None, seed: int) -> None:
    """With so many units in two groups, which may fall short, or else with no fleet and any dates."""
    from dsua_opt import solve

    case, settings = read_case(text), {"starts": "any"}
    if units:
        active = round(ACTIVE_SHARE * units)
        fleet = [Unit(f"A{n}", group="active") for n in range(active)]
        fleet += [Unit(f"R{n}", group="reserve", length=9, dwell=3) for n in range(units - active)]
        settings = {"fleet": fleet, "allow_unmet": True}
    warm_up()
    began = time.monotonic()
    front = solve(case.demand, case.policy, time_limit=60, seed=seed, **settings)
    took, memory = time.monotonic() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    row = [case.name, len(front), front[0].units, front[0].unmet, min(plan.pairs for plan in front)]
    header = ["Case", "Plans", "Fewest units", "Unmet", "Fewest pairs", "Time / limit", "Memory"]
    Notes("dates-scale").table(header, [[*row, f"{took / 60:.2f}", f"{memory:.0f} MB"]])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["peers", "scale", "one"])
    parser.add_argument("cases", nargs="+", help="folders or, for scale, FILE:LENGTH:DWELL")
    parser.add_argument("--units", type=int, help="for scale")
    parser.add_argument("--method", help="for one")
    parser.add_argument("--seed", type=int, default=1)
    args = parser.parse_args()
    if args.part == "peers":
        peers(list(map(Path, args.cases)), args.seed)
    elif args.part == "scale":
        scale(args.cases[0], args.units, args.seed)
    else:
        print(json.dumps(method_named(args.method)(read_folder(Path(args.cases[0])), args.seed)))


if __name__ == "__main__":
    main()
