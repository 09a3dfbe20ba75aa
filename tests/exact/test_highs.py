"""HiGHS under threads, interrupts and time limits."""

import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import sparse

from dsua_opt import Policy, bounds
from dsua_opt.budget.clock import Clock
from dsua_opt.exact import highs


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


def test_a_program_that_will_not_stop_is_left_and_its_best_solution_kept(monkeypatch, capfd):
    best, clock, ended = knapsacks().solve(Clock()), Clock().part(), threading.Event()
    monkeypatch.setattr(highs, "_run", lambda solver: (solver.run(), clock.cancel(), ended.wait(60)))
    left = (program := knapsacks()).solve(clock)
    ended.set()
    program.limit_row(0, 0, 1)
    assert capfd.readouterr().out == ""
    assert not left.optimal and left.objective == pytest.approx(best.objective)
    assert left.values == pytest.approx(best.values)
