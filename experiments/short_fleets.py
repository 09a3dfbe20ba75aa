"""Synthetic fleets that are short, limited, or lose a unit."""

from __future__ import annotations

import argparse
import resource
import time
from dataclasses import replace
from itertools import accumulate

import numpy as np
from common import Case, Notes, read_case, warm_up

from dsua_opt import Demand, NoPlanError, Unit, bounds, check, replan, solve
from dsua_opt.studies import uneven_surge

ACTIVE_SHARE = 2 / 3


def short(case: Case, units: int, notes: Notes) -> None:
    """Two groups, and a priority for each location in turn."""
    plain, active = case.demand, round(ACTIVE_SHARE * units)
    priorities = [1 + row % 3 for row in range(len(plain.locations))]
    demand = Demand(plain.counts, plain.locations, priorities=priorities)
    fleet = [Unit(f"A{n}", group="active") for n in range(active)]
    fleet += [Unit(f"R{n}", group="reserve", length=9, dwell=3) for n in range(units - active)]
    began = time.monotonic()
    front = solve(demand, case.policy, fleet=fleet, allow_unmet=True, time_limit=55)
    took, memory = time.monotonic() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    unmet = list(accumulate(front[0].problem.unmet))
    row = [
        case.name,
        units,
        len(front),
        unmet,
        list(front.bounds.unmet),
        f"{took / 55:.2f}",
        f"{memory:.0f} MB",
    ]
    notes.table(
        ["Case", "Units", "Plans", "Unmet, to each priority", "Bound", "Time / limit", "Memory"], [row]
    )


def lost(case: Case, units: int, notes: Notes) -> None:
    """Each of 20 units in turn is away from the middle of the horizon on."""
    fleet, demand = [Unit(f"U{n}") for n in range(units)], case.demand
    plan = solve(demand, case.policy, fleet=fleet, time_limit=5).recommended
    now, outcomes = demand.calendar.label(demand.periods[len(demand.periods) // 2]), []
    for name in np.random.default_rng(1).choice(list(plan.by_unit()), 20, replace=False):
        left = [replace(unit, away=[(now, None)]) if unit.name == name else unit for unit in fleet]
        began = time.monotonic()
        try:
            front = replan(plan, demand, case.policy, now=now, fleet=left, time_limit=5)
        except NoPlanError as error:
            notes.say(f"{name}: {error}")
            continue
        took, fewest = time.monotonic() - began, front["fewest-changes"]
        assert check(fewest, demand, case.policy, fleet=left, now=now).feasible
        outcomes.append((fewest.changes, fewest.changes == front.bounds.changes, took / 5))
    changes, proven, times = zip(*outcomes, strict=True)
    row = [case.name, len(outcomes), f"{min(changes)} to {max(changes)}", sum(proven), f"{max(times):.2f}"]
    notes.table(["Case", "Complete, of 20", "Fewest changes", "Proven", "Time / limit, worst"], [row])


def pools(case: Case, notes: Notes) -> None:
    """Five pools: one may serve anywhere, and each other at a random half of the locations."""
    rows = []
    for seed in (1, 2, 3):
        demand, rng = uneven_surge(base=24, peak=46, seed=seed), np.random.default_rng(seed)
        places = [(), *(rng.choice(demand.locations, 4, replace=False).tolist() for _ in range(4))]
        units = round(1.1 * bounds(demand, case.policy).units)
        fleet = [Unit(f"U{n}", allowed_locations=places[max(0, n % 6 - 1)]) for n in range(units)]
        search = solve(demand, case.policy, fleet=fleet, time_limit=10)
        least = search.fewest_units
        exact = solve(demand, case.policy, fleet=fleet, method="exact", max_units=least.units, time_limit=10)
        proven = exact.fewest_units.pairs, exact.bounds.fewest_pairs(least.units)
        rows.append([seed, len(least.problem.tours), least.units, least.pairs, *proven])
    notes.table(["Seed", "Tours", "Units", "Pairs, search", "Pairs, exact", "Bound"], rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["short", "lost", "pools"])
    parser.add_argument("case", type=read_case, help="FILE:LENGTH:DWELL; pools takes only its policy")
    parser.add_argument("--units", type=int, default=215)
    args = parser.parse_args()
    warm_up()
    notes = Notes(f"fleets-{args.part}")
    if args.part == "pools":
        pools(args.case, notes)
    else:
        {"short": short, "lost": lost}[args.part](args.case, args.units, notes)


if __name__ == "__main__":
    main()
