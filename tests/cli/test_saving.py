"""A result is kept when its folder will not take it."""

import errno
from pathlib import Path

import pytest

from dsua_opt import InputError, load, save
from dsua_opt.budget.clock import Clock

TOY = "solve toy.csv --length 2 --method ffl --out out --dwell"


def contents(folder):
    return {path.name: path.read_bytes() for path in Path(folder).iterdir()}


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
