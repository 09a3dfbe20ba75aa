"""Faults of the machine, and of the program around us."""

import errno
import io
import os
import subprocess
import sys
import threading
import tomllib
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest
from packaging.requirements import Requirement
from scipy import sparse

from dsua_opt import InputError, Policy, bounds, load, save
from dsua_opt.cli.app import run
from dsua_opt.cli.compiling import second_compiler
from dsua_opt.exact import highs
from dsua_opt.search.clock import Clock
from dsua_opt.search.threads import cores

TOY = "solve toy.csv --length 2 --method ffl --out out --dwell"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


def test_two_threads_solve_integer_programs_at_once(surge):
    def fewest(length):
        return bounds(surge, Policy(length, 1), starts="free").units

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(fewest, [12, 9] * 3)) == [193, 189] * 3


def knapsacks():
    rng, program = np.random.default_rng(0), highs.Program(integer=True, presolve="off")
    program.add_columns(-rng.integers(5, 50, 40), 0, 1)
    program.add_rows(sparse.csr_array(rng.integers(5, 50, (4, 40)).astype(float)), 0, 300)
    return program


def test_a_program_solves_again_after_an_interrupt(monkeypatch):
    program, run_highs = knapsacks(), highs._run
    with monkeypatch.context() as patch:
        patch.setattr(highs, "GRACE_SECONDS", 30)
        patch.setattr(highs, "_run", lambda solver: (program._stop.set(), run_highs(solver)))
        assert not program.solve(Clock()).optimal
    again = program.solve(Clock())
    assert again.optimal and again.objective == pytest.approx(knapsacks().solve(Clock()).objective)


def test_a_program_that_will_not_stop_is_left_and_its_best_solution_kept(monkeypatch):
    best, clock, ended = knapsacks().solve(Clock()), Clock().part(), threading.Event()
    monkeypatch.setattr(highs, "_run", lambda solver: (solver.run(), clock.cancel(), ended.wait(60)))
    left = knapsacks().solve(clock)
    ended.set()
    assert not left.optimal and left.objective == pytest.approx(best.objective)
    assert left.values == pytest.approx(best.values)


def test_plans_on_standard_output_are_utf_8_whatever_the_console(dsua, monkeypatch):
    Path("toy.csv").write_text("location,1,2\nŁódź,1,1\n", encoding="utf-8")
    assert dsua(f"{TOY} 1").code == 0
    console = io.TextIOWrapper(io.BytesIO(), encoding="cp1252")
    monkeypatch.setattr(sys, "stdout", console)
    assert run(["export", "out", "-o", "-"]) == 0
    console.flush()
    assert ",Łódź,1,2" in console.buffer.getvalue().decode()


@pytest.fixture
def lock(monkeypatch):
    """As Windows holds a file that is open in a spreadsheet."""
    locked, replace = [], Path.replace

    def guarded(draft, target):
        if Path(target).absolute() in locked:
            raise PermissionError(errno.EACCES, "Access is denied")
        return replace(draft, target)

    monkeypatch.setattr(Path, "replace", guarded)
    return lambda path: locked.append(Path(path).absolute())


@pytest.mark.parametrize("name", ["result.json", "front.csv", "report.html"])
def test_a_file_that_cannot_be_replaced_leaves_the_folder_whole_and_the_result_beside_it(dsua, lock, name):
    assert dsua(f"{TOY} 1").code == 0
    before = contents("out")
    lock(f"out/{name}")
    code, out, err = dsua(f"{TOY} 2")
    assert (
        code == 2 and name in err and f"saved in {Path('out-2').absolute()}" in err and "Saved in" not in out
    )
    assert contents("out") == before and load("out-2").problem.policy.dwell == 2
    with pytest.raises(InputError, match=name):
        save(load("out-2"), "out")
    assert contents("out") == before


def test_a_file_edited_during_the_search_is_kept_and_so_is_the_result(dsua, monkeypatch):
    assert dsua(f"{TOY} 1").code == 0
    monkeypatch.setattr(Clock, "tell", lambda *_, **__: Path("out/front.csv").write_text("mine"))
    assert dsua(f"{TOY} 2").code == 2
    assert Path("out/front.csv").read_text() == "mine" and load("out-2").problem.policy.dwell == 2


KERNEL = """
from dsua_opt.kernels.jit import hot

@hot
def double(number):
    return 2 * number

print(double(21), sum(double.stats.cache_hits.values()))
"""


def test_a_damaged_compilation_cache_is_compiled_again_and_mended(tmp_path):
    (script := tmp_path / "kernel.py").write_text(KERNEL)

    def output():
        env = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")}
        return subprocess.run(
            [sys.executable, script], env=env, capture_output=True, text=True
        ).stdout.split()

    assert output() == ["42", "0"]
    for pattern, damage in (
        ("*.nbi", lambda _: b""),
        ("*.nbc", lambda data: data[:900] + bytes(500) + data[1400:]),
    ):
        (file,) = tmp_path.rglob(pattern)
        file.write_bytes(damage(file.read_bytes()))
        assert output() == ["42", "0"]
    assert output() == ["42", "1"]


@pytest.mark.skipif(sys.platform != "linux", reason="quotas are Linux's")
def test_the_core_count_keeps_to_a_container_s_quota(monkeypatch):
    quota, exists, real_open = "/sys/fs/cgroup/cpu.max", os.path.exists, open
    monkeypatch.setattr("os.cpu_count", lambda: 64)
    monkeypatch.setattr("os.sched_getaffinity", lambda _: set(range(64)))
    monkeypatch.setattr("os.path.exists", lambda path: path == quota or exists(path))
    monkeypatch.setattr(
        "builtins.open",
        lambda path, *more, **rest: (
            io.StringIO("300000 100000") if path == quota else real_open(path, *more, **rest)
        ),
    )
    assert cores() == 3


def test_an_intel_mac_is_given_the_last_numba_that_has_a_wheel_for_it():
    root, mac = Path(__file__).parents[1], {"sys_platform": "darwin", "platform_machine": "x86_64"}
    lines = tomllib.loads((root / "pyproject.toml").read_text())["project"]["dependencies"]
    lines += (root / "constraints.txt").read_text().splitlines()
    wanted = [Requirement(line) for line in lines if line.startswith("numba")]
    holding = [each for each in wanted if not each.marker or each.marker.evaluate(mac)]
    versions = ["0.62.1", "0.63.0", "0.68.1"]
    assert [each for each in versions if all(each in one.specifier for one in holding)] == ["0.62.1"]


def test_a_second_compiler_is_started_once_and_does_not_outlive_the_command(monkeypatch):
    started, popen = [], subprocess.Popen
    monkeypatch.setattr("subprocess.Popen", lambda *a, **k: started.append(popen(*a, **k)) or started[-1])
    with second_compiler() as start:
        start(), start()
        assert [process.wait(200) for process in started] == [0]
    with second_compiler() as start:
        start()
    assert started[1].returncode not in (None, 0)
