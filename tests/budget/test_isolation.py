"""One solve leaves another's clock, and its caller's signals, alone."""

import signal
import threading

import numba
import pytest

from dsua_opt import Policy, per_tour, rule, solve
from dsua_opt.budget.clock import COMPILING, Clock
from dsua_opt.budget.compiling import LOST_TIME
from dsua_opt.budget.threads import in_threads


def _compile(_=None):
    numba.njit(lambda value: value + 1)(1)


def test_a_clock_stops_only_for_its_own_threads_compiling():
    told = []
    with Clock(100, told.append).running():
        elsewhere = threading.Thread(target=_compile)
        elsewhere.start()
        elsewhere.join()
        assert LOST_TIME.get().seconds() == 0 and not told
        in_threads(_compile, [1], workers=2)
        assert LOST_TIME.get().seconds() > 0 and told[0].stage == COMPILING


@pytest.mark.parametrize("raised", [TimeoutError, SystemExit])
@pytest.mark.parametrize("role", ["objectives", "rules"])
@pytest.mark.parametrize("call", [1, 8])
def test_a_signal_inside_a_function_reaches_the_caller(toy, raised, role, call):
    calls = []

    def function(unit, tours):
        calls.append(repr(tours))
        if len(calls) == call:
            signal.raise_signal(signal.SIGUSR1)
        return True

    def handler(*_):
        raise raised

    keywords = {role: [{"objectives": per_tour, "rules": rule}[role](function)]}
    before = signal.signal(signal.SIGUSR1, handler)
    try:
        with pytest.raises(raised):
            solve(toy, Policy(2, 1), generations=2, workers=1, **keywords)
        assert signal.getsignal(signal.SIGUSR1) is handler
    finally:
        signal.signal(signal.SIGUSR1, before)


def test_one_worker_holds_the_solver_to_one_thread(toy, monkeypatch):
    asked = []

    def run(highs):
        asked.append(highs.getOptionValue("threads")[1])
        highs.run()

    monkeypatch.setattr("dsua_opt.exact.highs._run", run)
    solve(toy, Policy(2, 1), method="exact", time_limit=5, workers=1)
    assert set(asked) == {1}
