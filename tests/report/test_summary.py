"""The summary of a solve, on the terminal."""

import re
import shlex
from pathlib import Path

import pytest

from dsua_opt.report.summary import MOST_LINES

SURGE = "solve surge.csv --length 12 --dwell 1 --generations 0"


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--objectives units,fairness,min-dwell",
        "--fleet few.csv --allow-unmet",
        "--fleet few.csv --time-limit 1",
        "--method ffl",
    ],
)
def test_the_summary_is_short_and_its_next_step_works(dsua, options):
    Path("few.csv").write_text("unit,count,group\na,60,active\nr,60,reserve\n")
    lines = dsua(f"{SURGE} {options}").out.splitlines()
    assert len(lines) <= MOST_LINES and not any("Bounds for" in line or "First-fit" in line for line in lines)
    if "--time-limit" not in options:
        assert dsua(shlex.split(lines[-1].partition("with: dsua ")[2])).code == 0


def test_a_plan_that_is_best_in_several_ways_has_one_row(dsua):
    out = dsua("solve toy.csv --length 2 --dwell 1 --generations 5").out
    assert re.search(r"^Fewest locations +p\d", out, re.M)
    out = dsua("solve toy.csv --length 2 --dwell 1 --generations 5 --max-units 8").out
    rows = re.findall(r"^\w[\w ,]+? +(p\d+) ", out, re.M)
    assert len(rows) == len(set(rows)) == 2 and "fewest locations, longest dwell" in out.lower()


def test_verbose_adds_the_bounds_the_baselines_and_the_time(dsua):
    out = dsua(f"{SURGE} --verbose").out
    assert "Bounds for the tours with latest starts: at least 207 units" in out and "FFL + swap" in out
    assert re.search(r"Building seed plans +\d+\.\d\d +\d+%", out)


def test_notes_that_do_not_fit_are_counted(dsua):
    rows = [f"u{at},A,{start},{start + 1}" for at in range(9) for start in (1, 3)]
    Path("plan.csv").write_text("\n".join(["unit,location,start,end", *rows]))
    Path("needs.csv").write_text("location,1,2,3,4,5,6,7,8\nA,10,9,9,9,2,2,2,2\n")
    line = "replan plan.csv --demand needs.csv --length 2 --dwell 1 --now 4 --cap 3/6 --generations 0"
    out = dsua(line).out
    assert len(out.splitlines()) <= MOST_LINES and "so it is waived." in out
    assert re.search(r"details have \d+ more notes?\.", out)
