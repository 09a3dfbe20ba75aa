"""What the exact method proves at the fewest units, and what free starts save."""

from __future__ import annotations

import argparse
import threading
import time

from common import CASES_HELP, Case, Notes, read_cases, warm_up

from dsua_opt import bounds, solve


def row(case: Case, seconds: float) -> list[object]:
    """The run is stopped once it turns from the fewest pairs at the fewest units to anything else."""
    stop = threading.Event()

    def watch(progress) -> None:
        if "highest dwell" in progress.stage:
            stop.set()

    front = solve(case.demand, case.policy, method="exact", time_limit=seconds, progress=watch, stop=stop)
    best, began = front.fewest_units, time.perf_counter()
    free = bounds(case.demand, case.policy, starts="free", time_limit=seconds).free_starts
    gap = front.gap(best)
    return [
        case.name,
        best.units,
        best.pairs,
        gap.pairs_bound,
        f"{gap.pairs_gap:.2%}",
        f"{front.run.seconds / seconds:.2f}",
        free.found,
        free.bound,
        f"{(time.perf_counter() - began) / seconds:.2f}",
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=CASES_HELP)
    parser.add_argument("--seconds", type=float, default=60)
    args = parser.parse_args()
    warm_up()
    header = [
        "Case (length, dwell)",
        "Units",
        "Pairs",
        "Bound",
        "Gap",
        "Time / limit",
        "Units, free starts",
        "Bound",
        "Time / limit",
    ]
    Notes("proofs").table(header, [row(case, args.seconds) for case in read_cases(args.cases)])


if __name__ == "__main__":
    main()
