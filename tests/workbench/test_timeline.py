"""Editing, pinning and mending the tiny plan, and taking it away."""

import shlex

import pytest
from icalendar import Calendar

from dsua_opt import InputError, load, read_plan
from tests.workbench.projects import JANUARY, TINY, Tab, tour, visible_files, workbench_of, write

BAYS = tour("Bay", "North", 3, 4)
OWN = """
from dsua_opt import per_tour, rule

@rule
def elm_stays_home(unit, tours):
    return unit.name != "Elm" or not tours

@per_tour
def ash_tours(unit, tour):
    return float(unit.name == "Ash")
"""


def rules_barring(tab, was, now):
    names = tab("timeline/show")["scene"]["tours"]["units"]
    objections = tab("timeline/objections", was=was, now=now)
    return {name: each and each[0] for name, each in zip(names, objections, strict=True)}


def test_each_unit_is_told_the_rule_that_bars_it(tab):
    """Ash and Cove rest in March, and Dune may not serve at North."""
    barring = {"Ash": "rest", "Bay": None, "Cove": "rest", "Dune": "location", "Elm": None}
    assert rules_barring(tab, BAYS, BAYS) == barring


def test_a_barred_edit_names_its_rule_and_changes_nothing(tab, folder):
    before = visible_files(folder)
    answer = tab("timeline/edit", was=BAYS, now=BAYS | {"unit": "Dune"})
    assert (answer["rule"], answer["offer"]) == ("location", None) and "Dune" in answer["reason"]
    assert visible_files(folder) == before


def test_a_longer_tour_must_be_pinned_and_then_stays(tab):
    longer = tour("Bay", "North", 3, 5)
    assert tab("timeline/edit", was=BAYS, now=longer)["rule"] == "length"
    tab("timeline/edit", was=BAYS, now=longer, firm=True)
    assert [each._asdict() for each in read_plan(tab.folder / "pins.csv")] == [longer]
    assert tab("timeline/edit", was=longer, now=None)["rule"] == "lock"
    assert tab("timeline/pin", tours=[longer], pinned=False)["rule"] == "length"


def test_a_firm_edit_cancels_what_is_in_its_way(tab):
    """Ash's two tours would leave it no rest around one in March."""
    now = BAYS | {"unit": "Ash"}
    assert "cancel 2 tours" in tab("timeline/edit", was=BAYS, now=now)["offer"]
    tab("timeline/edit", was=BAYS, now=now, firm=True)
    assert (tab.figures()["tours"], tab.figures()["unmet"]) == (2, 4)


def test_an_absence_is_mended_with_one_change_and_the_pins_stay(tab, folder):
    """Only Elm can take Bay's tour."""
    tab("timeline/pin", tours=[tour("Cove", "Coast", 1, 2)], pinned=True)
    tab("absence/mark", unit="Bay", first=JANUARY + 2, last=JANUARY + 2)
    assert [each["rule"] for each in tab("timeline/show")["broken"]] == ["away"]
    with pytest.raises(InputError, match="mend it first"):
        tab("export/plan", format="csv")
    assert tab.run("mend/start")["said"] == "Mended with 1 change, and no plan makes fewer."
    write(folder, {"expected.csv": TINY["plan.csv"].replace("Bay", "Elm")})
    assert read_plan(folder / "plan.csv") == read_plan(folder / "expected.csv")


def test_fixed_tours_keep_their_dates_and_one_that_was_cancelled_is_mended(folder):
    fixed = "".join(line.partition(",")[2] + "\n" for line in TINY["plan.csv"].splitlines())
    scenario = TINY["scenario.toml"].replace("demand", "tours").replace("length = 2\n", "")
    tab = Tab(workbench_of(write(folder, {"tours.csv": fixed, "scenario.toml": scenario})))
    assert tab("timeline/edit", was=BAYS, now=tour("Elm", "North", 4, 5))["rule"] == "cover"
    tab("timeline/edit", was=BAYS, now=None)
    assert tab.figures()["unmet"] == 2
    assert tab.run("mend/start")["said"].startswith("Mended with 1 change")
    assert tab.figures()["unmet"] == 0


def test_an_absence_gives_a_project_with_no_fleet_one(folder):
    write(folder, {"scenario.toml": TINY["scenario.toml"].replace('fleet = "fleet.csv"\n', "")})
    tab = Tab(workbench_of(folder))
    assert "a fleet of 5" in tab("absence/mark", unit="Bay", first=JANUARY + 2, last=JANUARY + 3)
    assert tab("timeline/show")["brokenInAll"] == 1
    assert (folder / "fleet.csv").read_text() == TINY["fleet.csv"]


def test_a_draft_that_falls_short_says_so_in_every_file(tab, dsua, tmp_path):
    tab("timeline/edit", was=BAYS, now=None)
    files = {each: tab("export/plan", format=each) for each in ("csv", "xlsx", "ics", "html")}
    assert {file.name for file in files.values()} == {f"draft-with-unmet-demand.{each}" for each in files}
    assert b"\ndraft-with-unmet-demand,Ash" in files["csv"].content
    assert b"it leaves 2 unit-periods of demand unmet" in files["html"].content
    assert {event["status"] for event in Calendar.from_ical(files["ics"].content).walk("vevent")} == {
        "TENTATIVE"
    }
    (tmp_path / "draft.xlsx").write_bytes(files["xlsx"].content)
    _, check, _, *options = shlex.split(tab("export/show")["plan"]["command"])
    assert options[-1] == "--allow-unmet"
    assert [dsua([check, "draft.xlsx", *each]).code for each in (options, options[:-1])] == [0, 1]


def test_a_solve_leaves_the_users_own_plan_until_another_is_picked(tab, folder):
    assert "Your own plan is still" in tab.run("plans/solve")["said"]
    assert (folder / "plan.csv").read_text() == TINY["plan.csv"]
    tab("plans/pick", front=tab("plans/show")["key"], plan="p1")
    assert read_plan(folder / "plan.csv") == load(folder / "dsua-result")["p1"].to_tours()
    tab("data/edit", table="demand", cells=[[2, 6, "1"]])
    assert not tab("plans/show")["isCurrent"]


def test_a_policy_can_be_begun_before_there_is_demand_and_a_faulty_one_is_not_saved(empty):
    empty("settings/choose", changes={"policy.length": 6})
    with pytest.raises(InputError, match="soon"):
        empty("settings/choose", changes={"policy.dwell": "soon"})
    assert empty("settings/show")["policy"] == {"length": 6}


def test_a_fleet_that_is_too_small_is_told_in_the_pages_words(tab):
    tab("data/edit", table="demand", cells=[[1, 1, "9"]])
    job = tab.run("plans/solve")
    assert job["isShort"] and "“Leave the least unmet”" in job["error"] and "--" not in str(job)


def test_own_rules_and_objectives_hold_on_the_page_and_in_its_command(folder, dsua, tmp_path):
    own = write(tmp_path, {"workbench_own.py": OWN}) / "workbench_own.py"
    tab = Tab(workbench_of(folder, objectives=[f"{own}:ash_tours"], rules=[f"{own}:elm_stays_home"]))
    assert rules_barring(tab, BAYS, BAYS)["Elm"] == "elm_stays_home"
    assert tab.figures()["score ash_tours"] == 2
    tab.run("plans/solve")
    assert dsua(shlex.split(tab("export/show")["command"])[1:]).code == 0
    ours, repeated = load(folder / "dsua-result"), load(tmp_path / "dsua-repeat")
    assert "ash_tours" in ours.objectives and ours.run.rules == ("elm_stays_home",)
    assert [plan.to_tours() for plan in ours] == [plan.to_tours() for plan in repeated]
    assert Tab(workbench_of(folder))("plans/show")["lostRules"] == ["elm_stays_home"]
