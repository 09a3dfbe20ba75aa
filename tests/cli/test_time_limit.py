"""The command against a clock that moves only with the work done."""

import random
from pathlib import Path

import pytest

from dsua_opt.budget import clock, compiling
from dsua_opt.budget.clock import Clock
from dsua_opt.cli import run_and_save
from dsua_opt.search.evolution import breeder
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.ordering import Ordering

LIMIT, START_UP = 5, 1.5
COSTS = [
    (Clock, "tick", 0.02),
    (Ordering, "assign", 0.05),
    (Scorer, "_score", 0.0003),
    (breeder, "children_of", 0.05),
]


@pytest.fixture
def now(monkeypatch):
    now = [START_UP]

    def read():
        now[0] += 1e-5
        assert now[0] < 3 * LIMIT, "the limit is ignored"
        return now[0]

    def charged(function, seconds):
        def call(*arguments, **keywords):
            now[0] += seconds
            return function(*arguments, **keywords)

        return call

    for module in (clock, run_and_save):
        monkeypatch.setattr(module, "time", type("Time", (), {"monotonic": read}))
    monkeypatch.setattr(compiling.LostTime, "seconds", lambda _: 0.0)
    monkeypatch.setattr(run_and_save, "STARTED", 0.0)
    for owner, name, seconds in COSTS:
        monkeypatch.setattr(owner, name, charged(getattr(owner, name), seconds))
    return now


@pytest.mark.parametrize("options", ["", "--fleet many.csv", "--objectives units,min-dwell", "--cap 24/60"])
def test_the_limit_is_used_and_holds_to_a_second(dsua, now, surge, options):
    rng = random.Random(0)
    rows = (
        f"u{at},{'|'.join(rng.sample(surge.locations, 5))},{rng.randint(2030, 2036)}-0{rng.randint(1, 9)}"
        for at in range(500)
    )
    Path("many.csv").write_text("\n".join(["unit,allowed_locations,away", *rows]))
    assert dsua(f"solve surge.csv --length 12 --dwell 1 --time-limit {LIMIT} {options}").code == 0
    assert LIMIT - 1 < now[0] < LIMIT + 1
