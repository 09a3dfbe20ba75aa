"""On a first run, a second process compiles what the command will need later, and leaves it in the cache."""

from __future__ import annotations

import subprocess
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from dsua_opt.kernels.flow_archive import put
from dsua_opt.kernels.jit import is_cached


@contextmanager
def second_compiler() -> Iterator[Callable[[], None]]:
    """Gives a function that starts the process, once. It is ended with the block."""
    started: list[subprocess.Popen[bytes]] = []

    def start() -> None:
        if not started and is_cached(put):
            with suppress(OSError):
                nowhere = subprocess.DEVNULL
                command = [sys.executable, "-P", "-m", __name__]  # -P keeps the user's folder off the path
                started.append(subprocess.Popen(command, stdin=nowhere, stdout=nowhere, stderr=nowhere))

    try:
        yield start
    finally:
        for process in started:
            process.kill()
            process.wait()


def _compile_the_search() -> None:
    """The flow search first, since the command is meanwhile compiling the seeds' kernels."""
    from importlib.resources import files

    import numpy as np

    from dsua_opt.budget.clock import Clock
    from dsua_opt.model import Plan, Policy
    from dsua_opt.planning.inputs.problem import problem_of
    from dsua_opt.search.flow.archive import flow_archive_of
    from dsua_opt.search.flow.search import flow_search, weights_for

    toy, policy = str(files("dsua_opt.examples") / "toy.csv"), Policy(2, 1)
    problem = problem_of(toy, policy, None, None, None)
    plan = Plan(problem, np.arange(len(problem.tours)))
    archive = flow_archive_of(problem, range(plan.units, plan.units + 1), plan.pairs, [plan])
    flow_search(problem, archive, weights_for(problem, 1, with_rest=False), [0], Clock(), rounds=1)

    from dsua_opt.planning.api import solve

    solve(toy, policy, generations=2, workers=1)


if __name__ == "__main__":
    _compile_the_search()
