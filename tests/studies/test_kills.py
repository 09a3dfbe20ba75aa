"""Real processes, really killed. Everything listens on 127.0.0.1 only."""

import json
import subprocess
import sys
import time

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend

from dsua_opt import Event, Policy, simulate
from dsua_opt.plugins.loading import load_objectives, load_rules
from dsua_opt.studies import sweep, tune
from tests.mine import MINE

# Dask looks for its own address by pointing a socket at a public one, so that is stubbed out.
DASK = (
    "import distributed.utils as u; u._get_ip = lambda *a, **k: '127.0.0.1'; from dask.cli import "
    "run_cli; run_cli()"
)


def until(condition):
    deadline = time.monotonic() + 120
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.05)
    return found


@pytest.fixture
def start(tmp_path):
    started = []

    def launch(*arguments, folder="."):
        (tmp_path / folder).mkdir(exist_ok=True)
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        started.append(
            subprocess.Popen([sys.executable, *map(str, arguments)], cwd=tmp_path / folder, **quiet)
        )
        return started[-1]

    yield launch
    for process in started:
        process.kill()
        process.wait()


def test_a_sweep_on_dask_asks_for_workers_and_survives_a_killed_one(start, surge, tmp_path, monkeypatch):
    distributed = pytest.importorskip("distributed")
    monkeypatch.setattr("distributed.utils._get_ip", lambda *_, **__: "127.0.0.1")
    file, local = (
        tmp_path / "scheduler.json",
        ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"],
    )
    start("-c", DASK, "scheduler", *local, "--port", 0, "--scheduler-file", file)
    address = json.loads(
        until(lambda: file.exists() and file.read_text().endswith("}") and file.read_text())
    )["address"]
    workers, warnings = [], []

    def start_workers(message):
        warnings.append(message)
        options = [*local, "--no-nanny", "--nthreads", 2]
        workers.extend(start("-c", DASK, "worker", address, *options, folder=name) for name in "ab")

    with monkeypatch.context() as patch:
        patch.setattr("dsua_opt.studies.workers.LOOK_SECONDS", 0.2)
        patch.setattr("dsua_opt.studies.workers.log.warning", lambda text: workers or start_workers(text))
        free = sweep(surge, lengths=[9, 12], dwells=[1], methods=["ffl"], starts="free", scheduler=address)
    assert "has no workers" in warnings[0] and f"dask worker {address}" in warnings[0]
    assert [row["error"] for row in free.rows] == [None, None]
    with distributed.Client(address, set_as_default=False) as client:
        client.wait_for_workers(2, timeout=120)

    def kill_one(progress):
        if progress.done >= 0.25:
            workers[0].kill()

    cells = {"lengths": [9, 12, 15], "dwells": [1, 2], "methods": ["ffl", "search"], "generations": 1}
    on_dask = sweep(surge, **cells, scheduler=address, progress=kill_one)
    assert workers[0].wait(10) == -9 and workers[1].poll() is None
    assert on_dask.rows == sweep(surge, **cells, workers=2).rows
    assert [row["error"] for row in on_dask.rows] == [None] * 12

    sampled = {"events": [Event("e", "Alpha", 0.1, (3, 9), (2, 8))], "futures": 1500, "units": [210, 220]}
    on_dask = simulate(surge, Policy(12, 1), **sampled, scheduler=address)
    assert on_dask.rows == simulate(surge, Policy(12, 1), **sampled, workers=1).rows

    (beside := tmp_path / "beside_mine.py").write_text(MINE)
    (mine := tmp_path / "mine.py").write_text("from beside_mine import no_return, retraining")
    own = {
        "objectives": load_objectives(f"units,{mine}:retraining"),
        "rules": load_rules(f"{mine}:no_return"),
    }
    mine.unlink()
    beside.unlink()
    cells = {"lengths": [12], "dwells": [1, 2], "generations": 1, **own}
    on_dask = sweep(surge, **cells, scheduler=address)
    assert on_dask.rows == sweep(surge, **cells, workers=1).rows
    assert all(row["retraining"] > 0 for row in on_dask.rows)


def test_a_killed_tuning_resumes_with_no_finished_trial_lost(start, examples, surge, tmp_path):
    journal = tmp_path / "dsua-tune/study.log"
    arguments = ["--length", 12, "--dwell", 1, "--study", "s", "--workers", 1, "--trials", 10**6]
    process = start("-m", "dsua_opt", "tune", examples / "surge.csv", *arguments)
    until(lambda: journal.exists() and journal.read_text().count('"state":1') >= 8)
    process.kill()
    process.wait()

    def finished(study):
        return [
            (trial.number, trial.params, trial.values)
            for trial in study.trials
            if trial.state.name == "COMPLETE"
        ]

    before = finished(
        optuna.load_study(
            study_name="s", storage=optuna.storages.JournalStorage(JournalFileBackend(str(journal)))
        )
    )
    with journal.open("a") as file:
        file.write('{"op_code":5,"cut sho')
    study = tune(surge, Policy(12, 1), trials=len(before) + 3, storage=journal, study="s", workers=1).study
    assert (
        len(before) >= 8
        and finished(study)[: len(before)] == before
        and len(finished(study)) == len(before) + 3
    )
    assert not study.get_trials(states=[optuna.trial.TrialState.RUNNING])


ORPHANING = """
import fcntl, functools, os, pathlib, time
from dsua_opt.studies.workers import Workers

def hold(name):
    fcntl.flock(held := open(name, "w"), fcntl.LOCK_EX)
    pathlib.Path(name + ".held").touch()
    time.sleep(200)

with Workers(2) as workers:
    list(workers.run({name: functools.partial(hold, name) for name in "ab"}))
"""
# As on Windows, a process's parent never seems to change.
SAME_PARENT = "import os; parent = os.getppid(); os.getppid = lambda: parent"


def test_local_workers_end_with_a_killed_parent(start, tmp_path, monkeypatch):
    fcntl = pytest.importorskip("fcntl")
    (tmp_path / "sitecustomize.py").write_text(SAME_PARENT)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    parent = start("-c", ORPHANING)
    until(lambda: len(list(tmp_path.glob("*.held"))) == 2)

    def is_free(name):
        with (tmp_path / name).open() as file:
            try:
                return fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB) is None
            except BlockingIOError:
                return False

    assert not any(map(is_free, "ab"))
    parent.kill()
    until(lambda: all(map(is_free, "ab")))
