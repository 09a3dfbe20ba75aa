"""The time and memory that extreme files take to read, and the share of random layouts that is refused."""

from __future__ import annotations

import logging
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path

import numpy as np
import xlsxwriter
from common import Notes

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.reading.layouts import outcomes

LAYOUTS = 2000
READ = """
import pathlib, sys, time, dsua_opt
try:
    (dsua_opt.read_fleet if "fleet" in sys.argv[1] else dsua_opt.read_demand)(sys.argv[1])
    print("read", end=",")
except dsua_opt.InputError:
    print("refused", end=",")
peak = int(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0])
print(f"{time.process_time():.1f} s,{peak // 1024} MB")
"""


def extremes(folder: Path) -> dict[str, Path]:
    with xlsxwriter.Workbook(far := folder / "far.xlsx") as book:
        sheet = book.add_worksheet()
        for at, row in ((0, ["site", 1, 2]), (1, ["A", 1, 2]), (1_048_575, [None] * 20 + ["x"])):
            sheet.write_row(at, 0, row)
    counts = np.random.default_rng(0).integers(0, 3, (249, 20_000))
    rows = [["site", *range(1, 20_001)], *([f"L{at}", *row] for at, row in enumerate(counts.tolist()))]
    (wide := folder / "wide.csv").write_text("".join(",".join(map(str, row)) + "\n" for row in rows))
    cells = (f"L{at // 1000},{at % 1000 + 1},1\n" for at in range(5_200_000))
    (long := folder / "long.csv").write_text("location,period,demand\n" + "".join(cells))
    (fleet := folder / "fleet.csv").write_text(
        "unit,type\n" + "".join(f"U{n},heavy\n" for n in range(2_000_000))
    )
    (barely := folder / "fleet2.csv").write_text(
        "unit,type\n" + "".join(f"U{n},heavy\n" for n in range(500_001))
    )
    return {
        "A stray cell in row 1,048,576": far,
        "A wide CSV file of 4.98 million cells": wide,
        "A list of 5.2 million cells of demand": long,
        "A fleet of 2 million units": fleet,
        "A fleet of 500,001 units": barely,
    }


def main() -> None:
    notes = Notes("reading")
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            [name, *subprocess.check_output([sys.executable, "-c", READ, file], text=True).strip().split(",")]
            for name, file in extremes(Path(folder)).items()
        ]
    notes.table(["File", "Outcome", "Processor time", "Memory"], rows)
    logging.disable(logging.WARNING)
    results = Counter(
        (kind, told if told in ("right", "wrong") else "refused")
        for seed in range(LAYOUTS)
        for kind, told in outcomes(seed)
    )
    rows = [
        [kind, *(results[kind, each] for each in ("right", "refused", "wrong"))]
        for kind in ("demand", "fleet")
    ]
    notes.table(["Table", "Read rightly", "Refused", "Misread"], rows)


if __name__ == "__main__":
    main()
