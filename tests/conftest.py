import shutil
import signal
from contextlib import nullcontext
from functools import partial
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis.internal.conjecture import providers

from dsua_opt import Policy, read_demand, solve
from dsua_opt.cli.app import run
from tests.effort import EFFORT

QUIET_BROWSER = (
    "--disable-gpu --disable-quic --no-first-run --disable-background-networking "
    "--disable-component-update --disable-sync"
)

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=25 * EFFORT,
    suppress_health_check=list(HealthCheck),
    phases=[Phase.explicit, Phase.generate],  # the examples are tiny, and shrinking them can take minutes
)
settings.load_profile("seeded")
# Hypothesis also draws literals from the modules imported so far, which ties examples to the tests' order.
providers.is_local_module_file = lambda path: False


def pytest_sessionstart():
    """A shell starts background jobs deaf to Ctrl-C, and the tests that press it would never end."""
    signal.signal(signal.SIGINT, signal.default_int_handler)


def pytest_collection_modifyitems(items):
    """The second worker starts halfway, on the readers, while the first compiles the kernels for both."""
    readers = [item for item in items if item.path.parent.name == "reading"]
    others, half = [item for item in items if item.path.parent.name != "reading"], len(items) // 2
    items[:] = [*others[:half], *readers, *others[half:]]


@pytest.fixture
def unshrunk(monkeypatch):
    """The checks of plug-ins report the first fault that they find, and do not look for a smaller one."""
    monkeypatch.setattr("dsua_opt.testing.contracts.settings", partial(settings, phases=[Phase.generate]))


@pytest.fixture(scope="session")
def examples():
    return Path(str(files("dsua_opt.examples")))


@pytest.fixture(scope="session")
def toy(examples):
    return read_demand(examples / "toy.csv")


@pytest.fixture(scope="session")
def surge(examples):
    return read_demand(examples / "surge.csv")


@pytest.fixture(scope="session")
def toy_front(toy):
    return solve(toy, Policy(2, 1), generations=10)


@pytest.fixture(scope="session")
def surge_front(surge):
    return solve(surge, Policy(12, 1), generations=6, seed=1)


@pytest.fixture(scope="module")
def browser():
    """Its driver holds an event loop, which is why it does not outlive a module."""
    playwright = pytest.importorskip("playwright.sync_api")
    path = shutil.which("chromium") or shutil.which("chromium-browser")
    if path is None:
        pytest.skip("NO BROWSER: chromium is not on the PATH, so no page was tested")
    with playwright.sync_playwright() as driver:
        yield driver.chromium.launch(executable_path=path, args=QUIET_BROWSER.split())


class Outcome(NamedTuple):
    code: int
    out: str
    err: str


@pytest.fixture
def dsua(tmp_path, monkeypatch, capsys, examples):
    """Run the command in an empty folder that holds the examples."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("dsua_opt.cli.run_and_save.second_compiler", lambda: nullcontext(lambda: None))
    for example in (*examples.glob("*.csv"), examples / "scenario.toml"):
        (tmp_path / example.name).write_bytes(example.read_bytes())

    def call(line):
        capsys.readouterr()
        return Outcome(run(line.split() if isinstance(line, str) else line), *capsys.readouterr())

    return call
