"""The console, and the process that compiles ahead."""

import io
import subprocess
import sys
from pathlib import Path

from dsua_opt.cli.app import run
from dsua_opt.cli.second_compiler import second_compiler

TOY = "solve toy.csv --length 2 --method ffl --out out --dwell"


def test_plans_on_standard_output_are_utf_8_whatever_the_console(dsua, monkeypatch):
    Path("toy.csv").write_text("location,1,2\nŁódź,1,1\n", encoding="utf-8")
    assert dsua(f"{TOY} 1").code == 0
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert run(["export", "out", "-o", "-"]) == 0
    console.flush()
    assert ",Łódź,1,2" in console.buffer.getvalue().decode()


def test_a_second_compiler_is_started_once_and_does_not_outlive_the_command(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr("subprocess.Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    with second_compiler() as start:
        start(), start()
        assert [process.wait(200) for process in started] == [0]
    with second_compiler() as start:
        start()
    assert started[1].returncode not in (None, 0)
