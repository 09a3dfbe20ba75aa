"""A plug-in gets the helper modules beside it."""

import importlib
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

from dsua_opt.plugins.loading import load_objectives

IMPORTS = {
    "from": "from helpers import RATE\ndef rate(): return RATE",
    "plain": "import helpers\ndef rate(): return helpers.RATE",
    "late": "def rate():\n    import helpers\n    return helpers.RATE",
    "relative": "from .helpers import RATE\ndef rate(): return RATE",
    "package": "import prices.list\ndef rate(): return prices.list.RATE",
    "by name": "import importlib\nRATE = importlib.import_module('helpers').RATE\ndef rate(): return RATE",
}


def plug_in(folder, rate, how="from"):
    (folder / "prices").mkdir(parents=True, exist_ok=True)
    (folder / "prices" / "list.py").write_text("from helpers import RATE\n")
    (folder / "helpers.py").write_text(f"import time\ntime.sleep(0.01)\nRATE = {rate}\n")
    (folder / "mine.py").write_text(
        f"from dsua_opt import per_tour\n{IMPORTS[how]}\n@per_tour\ndef pay(unit, tour): return rate()\n"
    )
    return f"{folder / 'mine.py'}:pay"


def rate_of(reference):
    return load_objectives([reference])[0](None, None)


@pytest.mark.parametrize("how", IMPORTS)
def test_each_folder_has_its_own_helpers_fresh_after_an_edit(tmp_path, how):
    path_before = list(sys.path)
    north, south = plug_in(tmp_path / "north", 1, how), plug_in(tmp_path / "south", 2, how)
    assert [rate_of(north), rate_of(south), rate_of(north)] == [1, 2, 1]
    plug_in(tmp_path / "north", 3, how)
    assert [rate_of(north), rate_of(south)] == [3, 2]
    assert sys.path == path_before and "helpers" not in sys.modules


def test_threads_that_load_at_once_get_whole_modules(tmp_path):
    references = [plug_in(tmp_path / str(rate), rate) for rate in (1, 2)] * 4
    with ThreadPoolExecutor(8) as pool:
        assert list(pool.map(rate_of, references)) == [1, 2] * 4


def test_an_unedited_file_runs_once(tmp_path):
    reference = plug_in(tmp_path, 1)
    assert load_objectives([reference]) == load_objectives([reference])


def test_a_file_beside_it_shadows_no_library(tmp_path):
    reference = plug_in(tmp_path, 1)
    for name in ("math", "numpy"):
        (tmp_path / f"{name}.py").write_text("raise SystemExit")
    (tmp_path / "helpers.py").write_text("import math, numpy\nRATE = numpy.sqrt(math.floor(16.5))")
    assert rate_of(reference) == 4


def test_a_helper_that_the_caller_imported_is_shared_until_it_is_edited(tmp_path, monkeypatch):
    reference = plug_in(tmp_path, 1, "plain")
    monkeypatch.syspath_prepend(tmp_path)
    try:
        importlib.import_module("helpers").RATE = 7
        assert rate_of(reference) == 7
        plug_in(tmp_path, 2, "plain")
        assert rate_of(reference) == 2
    finally:
        del sys.modules["helpers"]
