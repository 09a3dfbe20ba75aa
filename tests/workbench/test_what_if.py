"""Revisions, and uncertain demand."""

import shlex

import pytest

from dsua_opt import InputError, load_hedge, load_simulation
from tests.workbench.projects import TINY, Tab, tour, visible_files, workbench_of, write

PERIODS = "2031-01,2031-02,2031-03,2031-04,2031-05,2031-06"
# Calm needs two units. The crisis keeps two at North throughout, and so needs four.
FUTURES = f"future,weight,location,{PERIODS}\ncalm,3,North,1,1,1,1,1,1\ncrisis,1,North,1,1,2,2,2,2\n"
EVENTS = "event,location,rate,duration,demand\nflood,Coast,0.2,2,1\n"


@pytest.fixture
def like_units(folder):
    return write(folder, {"scenario.toml": TINY["scenario.toml"].replace('fleet = "fleet.csv"\n', "")})


def test_a_revision_is_compared_and_gone_back_to(tab, folder, dsua):
    before = visible_files(folder)
    key = tab("what_if/save", name="As agreed")["key"]
    tab("data/edit", table="demand", cells=[[2, 6, "2"]])
    tab("timeline/edit", was=tour("Bay", "North", 3, 4), now=tour("Elm", "North", 3, 4))
    compared = tab("what_if/compare", first=key, second="")
    assert compared["inputs"] == [["Demand", "8 unit-periods (Coast 2)", "10 unit-periods (Coast 4)"]]
    assert compared["changes"] == ["reassigned: North, 2031-03 to 2031-04, from Bay to Elm"]
    assert [side["figures"][5]["value"] for side in compared["sides"]] == [0, 2]
    saved = folder / "revisions" / key
    assert dsua(["check", str(saved / "plan.csv"), "--demand", str(saved / "scenario.toml")]).code == 0
    tab("what_if/restore", key=key)
    assert visible_files(folder) == before
    with pytest.raises(InputError, match="already"):
        tab("what_if/save", name="As  agreed")
    tab("what_if/delete", key=key)
    assert tab("what_if/show") == []


def test_given_futures_have_a_curve_and_orders_that_the_commands_repeat(like_units, dsua, tmp_path):
    tab = Tab(workbench_of(write(like_units, {"futures.csv": FUTURES})))
    tab("risk/choose", changes={"fewest_units": 2, "most_units": 4})
    tab.run("risk/simulate")
    rows = load_simulation(like_units / "dsua-simulate").rows
    assert [(row["units"], row["chance_short"]) for row in rows] == [(2, 0.25), (3, 0.25), (4, 0)]
    assert dsua(shlex.split(tab("risk/simulation")["command"])[1:]).code == 0
    assert load_simulation(tmp_path / "dsua-simulate").rows == rows

    tab.run("risk/hedge")
    orders = tab("risk/orders", plan="")
    assert orders["headline"].startswith("4 units cover") and orders["isCurrent"]
    assert dsua(shlex.split(orders["command"])[1:]).code == 0
    assert load_hedge(tmp_path / "dsua-hedge").rows() == load_hedge(like_units / "dsua-hedge").rows()
    assert b",crisis" in tab("risk/download", kind="hedge", format="csv").content
    tab("risk/choose", changes={"lead": 1})
    assert (tab("risk/simulation")["isCurrent"], tab("risk/orders", plan="")["isCurrent"]) == (True, False)

    opened = Tab(workbench_of(tmp_path / "dsua-hedge"))
    assert opened("risk/orders", plan="")["headline"] == orders["headline"]
    assert opened("plans/show") is None


def test_events_are_hedged_by_the_worst_futures_that_were_sampled(like_units):
    tab = Tab(workbench_of(write(like_units, {"events.csv": EVENTS})))
    with pytest.raises(InputError, match="simulate first"):
        tab("risk/hedge")
    tab("risk/choose", changes={"futures": 4})
    tab.run("risk/simulate")
    tab.run("risk/hedge")
    found = load_simulation(like_units / "dsua-simulate")
    assert found.futures == 4 and load_hedge(like_units / "dsua-hedge").futures == found.worst
