"""What the experiments share: naming cases, and writing results as Markdown."""

from __future__ import annotations

import os
import platform
from collections.abc import Iterable, Sequence
from functools import cache
from pathlib import Path
from statistics import fmean
from typing import NamedTuple
from zlib import crc32

import numpy as np

from dsua_opt import Demand, Front, Policy, per_rest, read_demand, solve

RESULTS = Path(__file__).with_name("results")
EXAMPLES = Path(__file__).parents[1] / "dsua_opt" / "examples"
CASES_HELP = "demand files, each as FILE or FILE:LENGTH:DWELL (default: the surge example, 12 and 1)"


class Case(NamedTuple):
    name: str
    demand: Demand
    policy: Policy


def read_case(text: str) -> Case:
    file, length, dwell = text.rsplit(":", 2) if text.count(":") >= 2 else (text, "12", "1")
    return Case(f"{Path(file).stem} ({length}, {dwell})", read_demand(file), Policy(int(length), dwell))


def read_cases(texts: Sequence[str]) -> list[Case]:
    return [read_case(text) for text in texts or [str(EXAMPLES / "surge.csv")]]


@cache
def distance(one, other):
    """An invented distance between two locations."""
    a, b = crc32(one.encode()), crc32(other.encode())
    return abs(a % 100 - b % 100) + abs(a // 100 % 100 - b // 100 % 100)


@per_rest
def retraining(unit, before, after):
    return distance(before.location, after.location)


def warm_up() -> None:
    """Compile or load every kernel, so that no measurement pays for it."""
    solve(EXAMPLES / "surge.csv", Policy(12, 1), generations=1)
    solve(EXAMPLES / "surge.csv", Policy(12, 1), max_units=150, allow_unmet=True, generations=1)


def points_of(front: Front) -> np.ndarray:
    """Each plan's units, locations per unit and negative dwell."""
    return np.array([(plan.units, plan.locations_per_unit, -plan.average_dwell) for plan in front])


def behind(front: np.ndarray, best: np.ndarray) -> tuple[float, float, float]:
    """The percent by which a front trails the best points: on average, at worst, and at the first."""
    gaps = []
    for units, locations, dwell in sorted(best.tolist()):
        within = front[front[:, 0] <= units]
        gaps.append(100 * max(0, np.maximum(within[:, 1] / locations, dwell / within[:, 2]).min() - 1))
    return fmean(gaps), max(gaps), gaps[0]


class Notes:
    """Prints Markdown, and keeps it in results/."""

    def __init__(self, name: str) -> None:
        RESULTS.mkdir(exist_ok=True)
        self._path = RESULTS / f"{name}.md"
        self._path.write_text("")
        self.say(f"{os.cpu_count()} cores, {platform.machine()}, Python {platform.python_version()}.")

    def say(self, text: str) -> None:
        print(text + "\n", flush=True)
        with self._path.open("a", encoding="utf-8") as file:
            file.write(text + "\n\n")

    def table(self, header: Sequence[object], rows: Iterable[Sequence[object]]) -> None:
        lines = [header, ["---"] * len(header), *rows]
        self.say("\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines))
