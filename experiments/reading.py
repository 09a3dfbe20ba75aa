"""The time and memory that extreme files take to read, and the share of random layouts that is refused."""

from __future__ import annotations

import io
import logging
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import xlsxwriter
from common import Notes

from dsua_opt import InputError, read_demand

sys.path.insert(0, str(Path(__file__).parents[1]))
from tests.files.layouts import Planner

LAYOUTS = 3000
READ = """
import pathlib, sys, time, dsua_opt
dsua_opt.read_demand(sys.argv[1])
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
    return {"A stray cell in row 1,048,576": far, "A wide CSV file of 4.98 million cells": wide}


def main() -> None:
    notes, refused, wrong = Notes("reading"), 0, 0
    with tempfile.TemporaryDirectory() as folder:
        rows = [
            [name, *subprocess.check_output([sys.executable, "-c", READ, file], text=True).strip().split(",")]
            for name, file in extremes(Path(folder)).items()
        ]
    notes.table(["File", "Processor time", "Memory"], rows)
    logging.disable(logging.WARNING)
    for seed in range(LAYOUTS):
        laid = Planner(seed).lay_out()
        for content in (laid.as_csv(",;"[seed % 2]), laid.as_xlsx()):
            try:
                wrong += read_demand(io.BytesIO(content)) != laid.demand
            except InputError:
                refused += 1
    notes.say(f"Of {2 * LAYOUTS:,} files, {refused} are refused and {wrong} misread.")


if __name__ == "__main__":
    main()
