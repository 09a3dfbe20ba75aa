"""Real processes, really killed. Everything listens on 127.0.0.1 only."""

import json
import subprocess
import sys
import time

import optuna
import pytest
from optuna.storages.journal import JournalFileBackend

from dsua_opt import Policy
from dsua_opt.search.plugins import load_objectives, load_rules
from dsua_opt.studies import sweep, tune
from tests.own.mine import MINE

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


def test_a_sweep_on_dask_survives_a_killed_worker(start, surge, tmp_path, monkeypatch):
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
    workers = [
        start("-c", DASK, "worker", address, *local, "--no-nanny", "--nthreads", 1, folder=name)
        for name in "ab"
    ]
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
