"""How long a solve takes to return after `stop`, and how soon `on_front` is first called."""

from __future__ import annotations

import argparse
import threading
import time

from common import CASES_HELP, Case, Notes, read_cases, retraining, warm_up

from dsua_opt import Unit, bounds, cap, solve

LIMIT, ALLOWED = 60, 2  # seconds: for the solve, and for its return
SHORT_SHARE = 0.8  # of the units needed


def settings(case: Case) -> dict[str, dict]:
    units = round(SHORT_SHARE * bounds(case.demand, case.policy).units)
    return {
        "default": {},
        "--cap 24/60": {"rules": [cap(24, 60)]},
        "a user's cost": {"objectives": ["units", "locations", retraining]},
        "a short fleet": {"fleet": [Unit(f"U{n}") for n in range(units)], "allow_unmet": True},
        "--method exact": {"method": "exact"},
    }


def stopped(case: Case, keywords: dict, after: float) -> tuple[float, float]:
    """The seconds from the stop to the return, and from the start to the first front."""
    stop, shown, began = threading.Event(), [], time.monotonic()
    timer = threading.Timer(after, stop.set)
    timer.start()
    front = solve(
        case.demand,
        case.policy,
        time_limit=LIMIT,
        stop=stop,
        on_front=lambda _: shown.append(time.monotonic() - began),
        **keywords,
    )
    took = time.monotonic() - began
    timer.cancel()
    assert front.recommended.feasible
    return max(0.0, took - after), shown[0]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", help=CASES_HELP)
    parser.add_argument("--after", type=float, nargs="+", default=[0.2, 1, 3, 8], help="seconds to the stop")
    args = parser.parse_args()
    warm_up()
    for keywords in settings(small := read_cases([])[0]).values():
        solve(small.demand, small.policy, time_limit=2, **keywords)
    rows = []
    for case in read_cases(args.cases):
        for name, keywords in settings(case).items():
            waits, firsts = zip(*(stopped(case, keywords, after) for after in args.after), strict=True)
            rows.append(
                [case.name, name, *(f"{each / ALLOWED:.2f}" for each in waits), f"{firsts[-1]:.1f} s"]
            )
    stops = (f"Stop at {after:g} s" for after in args.after)
    Notes("stopping").table(["Case", "Settings", *stops, "First front"], rows)


if __name__ == "__main__":
    main()
