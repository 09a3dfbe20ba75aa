import csv
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from dsua_opt import load, read_demand
from dsua_opt.budget.clock import Clock

TOY = "toy.csv --length 2 --dwell 1"


def rows(path):
    return list(csv.DictReader(Path(path).read_text().splitlines()))


def test_solve_export_check_and_report(dsua):
    code, out, err = dsua(f"solve {TOY} --generations 8 --out r --verbose")
    assert code == 0 and out.startswith("7 units are enough, and no fewer can cover these tours.")
    assert "First-fit + swap" in out and "would save 1 unit" in out
    assert "3 locations, 10 periods (1 to 10), peak demand 3" in err
    assert list(rows("r/front.csv")[0].items())[:4] == [
        ("plan", "p1"),
        ("units", "7"),
        ("locations_per_unit", "1.285714"),
        ("average_dwell", "1.583333"),
    ]
    assert dsua("export r --plan all --output all.csv").code == 0
    assert list(rows("all.csv")[0]) == ["plan", "unit", "location", "start", "end"]
    assert "9 of 9 plans keep every rule" in dsua("check all.csv --demand toy.csv --dwell 1 --length 2").out
    assert dsua("export r --output -").out == Path("r/recommended.csv").read_text()
    assert "p2," in dsua("export r --max-units 8 --min-dwell 1.8 --output p.xlsx").out
    assert dsua("check p.xlsx --demand toy.csv --dwell 1:2").code == 1
    assert dsua("export r --max-units 6 --output none.csv").code == 1
    assert dsua("export r --output r/front.csv").code == 2
    page = Path("r/report.html").read_bytes()
    Path("r/report.html").unlink()
    assert dsua("report r").code == 0 and Path("r/report.html").read_bytes() == page


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("solve toy.csv --length 0 --dwell 1", "length is 0"),
        ("solve toy.csv --length 2", "--dwell"),
        ("solve toy.csv --dwell 1", "--length"),
        ("solve toy.csv --length 2 --dwell soon", '"soon"'),
        ("solve --length 2 --dwell 1", "give a demand table"),
        ("solve missing.csv --length 2 --dwell 1", "cannot read missing.csv"),
        ("solve . --length 2 --dwell 1", "cannot read"),
        (f"solve {TOY} --objectives speed", 'no objective "speed"'),
        (f"solve {TOY} --operators x.py:Y", "cannot read x.py"),
        (f"solve {TOY} --method best", "choose from search"),
        (f"solve {TOY} --time-limit nan", "time limit"),
        (f"solve {TOY} --time-limit 1 --generations 1", "not both"),
        (f"solve {TOY} --seed -1", "seed"),
        (f"solve {TOY} --handover 2", "no cover"),
        (f"solve {TOY} --length-at D=3", '"D"'),
        (f"solve {TOY} --length-during 2031-01..=3", "periods here are numbers"),
        (f"solve {TOY} --out toy.csv", "not a writable folder"),
        (f"solve {TOY} --tours toy.csv", "no start or end column"),
        ("export nowhere --output x.csv", "no result at nowhere"),
        ("check toy.csv --demand toy.csv --dwell 1", "no unit or start or end column"),
        ("sweep toy.csv --length 2.5 --dwell 1", "whole number"),
        ("sweep toy.csv --length 3..2 --dwell 1", "rising range"),
        ("tune toy.csv --length 2 --dwell 1 --storage toy.csv", "not an Optuna journal"),
        ("example surge --output toy.csv", "already exists"),
        ("generate noise --output x.csv", "--around"),
        ("ratio --units 4", "exactly two"),
    ],
)
def test_bad_input_gets_one_message_and_exit_2(dsua, line, words):
    code, out, err = dsua(line)
    (message,) = [each for each in err.splitlines() if each.startswith("Error")]
    assert (code, out) == (2, "") and words in message
    assert not Path("dsua-result").exists()


def test_a_limit_below_the_minimum_exits_1_and_keeps_the_earlier_result(dsua):
    dsua(f"solve {TOY} --generations 0")
    before = Path("dsua-result/result.json").read_bytes()
    code, _, err = dsua(f"solve {TOY} --max-units 6")
    assert code == 1 and "at least 7, because in 9, the busiest period" in err
    assert Path("dsua-result/result.json").read_bytes() == before


def test_a_folder_with_a_users_file_is_refused_before_the_search(dsua):
    Path("front.csv").write_text("mine")
    assert dsua(f"solve {TOY} --generations 1000000 --out .").code == 2
    assert Path("front.csv").read_text() == "mine"


def test_ctrl_c_saves_the_best_plans_and_exits_130(dsua, monkeypatch):
    tell = Clock.tell

    def press(clock, stage, **more):
        if stage == "Searching by flows":
            os.kill(os.getpid(), signal.SIGINT)
        tell(clock, stage, **more)

    monkeypatch.setattr(Clock, "tell", press)
    code, out, _ = dsua("solve surge.csv --length 12 --dwell 1 --time-limit 1000")
    assert code == 130 and "interrupted" in out
    assert load("dsua-result").fewest_units.units == 207


def test_the_shortest_time_limit_still_gives_the_fewest_units(dsua):
    assert dsua("solve surge.csv --length 12 --dwell 1 --time-limit 0.01").code == 0
    assert load("dsua-result").fewest_units.units == 207


def test_a_scenario_file_and_options_that_override_it(dsua, tmp_path, monkeypatch):
    (tmp_path / "elsewhere").mkdir()
    monkeypatch.chdir(tmp_path / "elsewhere")
    assert dsua("solve ../scenario.toml --generations 1 --length-during 2032-07..=3 --dwell 0.5").code == 0
    front = load("dsua-result")
    assert len(front.problem.fleet) == 16 and front.problem.policy.dwell == 0.5 and front.run.seed == 1
    assert {tour.length for tour in front.problem.tours} == {3, 4, 6}
    Path("bad.toml").write_text("[policy]\nlenght = 3")
    assert 'no setting "lenght"' in dsua("solve bad.toml").err


def test_bounds(dsua):
    out = dsua("bounds surge.csv --length 12 --dwell 1").out
    assert (
        out.startswith("No fewer than 207 units")
        and "latest starts" in out
        and "221" in out
        and "2034-11" in out
    )
    assert dsua(f"bounds {TOY} --starts free").out.startswith("No fewer than 6 units")


def test_generated_demand_reads_back(dsua):
    assert "synthetic" in dsua("generate even-surge --seed 4 --locations 3 --output g.csv").out
    assert read_demand("g.csv").counts.sum(axis=0).max() == 104


def test_help_imports_nothing_heavy():
    script = (
        "import sys; from dsua_opt.cli.app import run; run(['solve', '--help']); "
        "print(sorted({'numpy', 'numba'} & set(sys.modules)))"
    )
    assert subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stdout.endswith(
        "[]\n"
    )
