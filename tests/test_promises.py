"""A program written against a release keeps working. `surface.py` made each release's record."""

import json
from pathlib import Path

import pytest

from tests.surface import surface

RELEASES = sorted((Path(__file__).parent / "fixtures").glob("release-*.json"))
FRONT_COLUMNS = (
    "plan,units,locations_per_unit,average_dwell,pairs,unit_dwell,min_dwell,max_locations,units_bound,"
    "pairs_bound,dwell_bound,units_gap,pairs_gap,dwell_gap,status,fairness"
)


def accepts(now, then):
    """Old parameters keep their names, defaults and order, and new ones come after them and are optional."""
    required = {name for name, _, default in then if default is False}  # which may become optional
    now = [[name, kind, name not in required and default] for name, kind, default in now]
    added = now[len(then) :] if now[: len(then)] == then else None
    if added is None:  # a new keyword may stand before **keywords
        added = [each for each in now if each not in then]
        if [each for each in now if each in then] != then or {each[1] for each in added} != {"KEYWORD_ONLY"}:
            return False
    return all(default is not False or kind.startswith("VAR") for _, kind, default in added)


@pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.stem)
def test_all_that_a_release_offered_is_still_there(release):
    then, now = json.loads(release.read_text()), json.loads(json.dumps(surface()))
    assert then["callables"].keys() - now["callables"].keys() == set()
    changed = [
        name
        for name, parameters in then["callables"].items()
        if parameters is not None and not accepts(now["callables"][name], parameters)
    ]
    assert changed == []
    for part in ("flags", "entry_points"):
        assert {name: set(names) - set(now[part][name]) for name, names in then[part].items()} == {
            name: set() for name in then[part]
        }


def test_the_comparison_notices_a_break():
    a, b = ["a", "POSITIONAL_OR_KEYWORD", False], ["b", "POSITIONAL_OR_KEYWORD", "1"]
    assert accepts([a, b], [a])
    assert not any(accepts(now, [b]) for now in ([], [a, b], [b, a], [[*b[:2], "2"]]))


def test_columns_keep_their_places(dsua):
    assert dsua("solve toy.csv --length 2 --dwell 1 --objectives units,fairness --generations 0").code == 0
    assert Path("dsua-result/front.csv").read_text().startswith(FRONT_COLUMNS)
    assert Path("dsua-result/recommended.csv").read_text().startswith("plan,unit,location,start,end\n")
