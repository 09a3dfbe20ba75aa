"""A project is a folder, and nothing in it is lost."""

import errno
import json
import os
import shutil
from pathlib import Path

import pytest

from dsua_opt import InputError, load, read_plan
from dsua_opt.workbench.project.journal import ConflictError
from tests.workbench.projects import TINY, Tab, tour, visible_files, workbench_of, write

FIXTURES = Path(__file__).parents[1] / "fixtures"
BAYS = tour("Bay", "North", 3, 4)


def fill_the_disk(monkeypatch):
    def no_space(_):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", no_space)


def lengthen(tab):
    """One step that writes the plan, the pins and the scenario."""
    tab("timeline/edit", was=BAYS, now=tour("Bay", "North", 3, 5), firm=True)


def killed_while_lengthening(folder, snapshot, replacements, monkeypatch):
    """The folder is copied to `snapshot` as it is after so many files have been replaced."""
    tab, replace, done = Tab(workbench_of(folder)), Path.replace, []

    def replace_and_count(draft, target):
        if len(done) == replacements and not snapshot.exists():
            shutil.copytree(folder, snapshot)
        done.append(target)
        return replace(draft, target)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", replace_and_count)
        lengthen(tab)
    return done


def test_a_step_is_whole_or_absent_wherever_the_server_is_killed(tmp_path, monkeypatch):
    whole = write(tmp_path / "whole", TINY)
    before = visible_files(whole)
    replaced = killed_while_lengthening(whole, tmp_path / "unused", -1, monkeypatch)
    counts_from = [path.name for path in replaced].index("journal.json") + 1
    assert len(replaced) == counts_from + 3
    for count in range(len(replaced)):
        snapshot = tmp_path / f"after-{count}"
        killed_while_lengthening(write(tmp_path / f"{count}", TINY), snapshot, count, monkeypatch)
        tab = Tab(workbench_of(snapshot))
        found = {name: data for name, data in visible_files(snapshot).items() if not name.startswith(".")}
        assert found == (visible_files(whole) if count >= counts_from else before)
        assert (tab.status["undo"] is not None) == (count >= counts_from)


def test_a_full_disk_refuses_a_change_and_still_gives_up_the_plan(tab, folder, monkeypatch):
    before = visible_files(folder)
    with monkeypatch.context() as patch:
        fill_the_disk(patch)
        with pytest.raises(InputError, match="No space left"):
            lengthen(tab)
        assert visible_files(folder) == before
        assert b"Bay,North,2031-03,2031-04" in tab("export/plan", format="csv").content
        assert "only shown: the disk is full" in tab.run("plans/solve")["error"]
    tab("plans/pick", front=tab("plans/show")["key"], plan="p1")
    assert tab("timeline/show")["name"] == "p1"


def test_a_second_tab_cannot_overwrite_what_it_has_not_seen(tab, folder):
    other = Tab(tab.workbench)
    tab("data/edit", table="demand", cells=[[1, 1, "3"]])
    for route, arguments in (("data/edit", {"table": "demand", "cells": [[1, 2, "4"]]}), ("header/undo", {})):
        with pytest.raises(ConflictError, match=r"demand\.csv was changed meanwhile"):
            other(route, **arguments)
    other("data/show", table="demand")
    other("data/edit", table="demand", cells=[[1, 2, "4"]])
    assert "North,3,4," in (folder / "demand.csv").read_text()


def test_an_edit_outside_is_followed_and_can_be_undone_and_redone(tab, folder):
    theirs = TINY["demand.csv"].replace("Coast,1,1,0", "Coast,1,1,5")
    write(folder, {"demand.csv": theirs})
    with pytest.raises(ConflictError):
        tab("data/edit", table="demand", cells=[[1, 1, "3"]])
    assert tab.figures()["unmet"] == 5 and list(tab.status["editedOutside"]) == ["demand.csv"]
    assert tab("header/undo") == "Undid the edit of demand.csv outside the workbench."
    assert (folder / "demand.csv").read_text() == TINY["demand.csv"]
    tab("header/redo")
    assert (folder / "demand.csv").read_text() == theirs


def test_a_result_that_was_edited_outside_is_not_replaced(tab, folder):
    tab.run("plans/solve")
    write(folder / "dsua-result", {"front.csv": "my notes"})
    assert "front.csv was not written by dsua" in tab.run("plans/solve")["error"]
    assert (folder / "dsua-result" / "front.csv").read_text() == "my notes"


def test_a_damaged_result_does_not_hold_back_the_plan(tab, folder):
    write(folder / "dsua-result", {"result.json": "{"})
    view = tab("export/show")
    assert view["plan"]["unmet"] == 0 and view["faults"][0].startswith("dsua-result/result.json is damaged")


@pytest.mark.parametrize("name", ["result-1-replan", "result-2-fleet", "result-3", "result-4"])
def test_a_results_folder_opens_with_its_recommended_plan(tmp_path, name, dsua):
    folder = write(tmp_path / "result", {"result.json": (FIXTURES / f"{name}.json").read_text()})
    tab, best = Tab(workbench_of(folder)), load(folder).recommended
    assert read_plan(folder / "plan.csv") == best.to_tours()
    assert (tab.figures()["units"], tab("timeline/show")["broken"]) == (best.units, [])
    assert dsua(["check", "result/plan.csv", "--demand", "result/scenario.toml", "--allow-unmet"]).code == 0


def test_a_scenario_file_keeps_its_own_plan_and_its_comments(folder):
    scenario = (folder / "scenario.toml").rename(folder / "winter.toml")
    tab = Tab(workbench_of(scenario))
    tab("settings/choose", changes={"search.starts": "any"})
    assert scenario.read_text().startswith("# Ours.\nformat_version = 3\n")
    assert tab("timeline/show") is None
    (folder / "plan.csv").rename(folder / "winter-plan.csv")
    assert tab.figures()["units"] == 3


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("demand.csv --port 0", "demand.csv is a file"),
        ("lost.toml --port 0", "there is no scenario"),
        ("--port 70000", "from 0 to 65535"),
        ("--rules lost.py:rule --port 0", "lost.py"),
    ],
)
def test_what_cannot_be_served_is_refused_in_words(dsua, arguments, words):
    outcome = dsua(f"serve {arguments} --no-browser")
    assert outcome.code == 2 and words in outcome.err


@pytest.fixture
def stored(tmp_path):
    """Of version 1. It has a revision, a simulation and a waiting file, and was killed in a step."""
    return shutil.copytree(FIXTURES / "workbench-1", tmp_path / "stored")


def test_a_project_of_the_first_version_opens(stored):
    tab = Tab(workbench_of(stored))
    assert "North,1,1,1,1,1,2" in (stored / "demand.csv").read_text()
    assert [each["name"] for each in tab("what_if/show")] == ["As agreed"]
    assert (tab.reading()["name"], tab.reading()["options"]) == ("more.csv", {"skip_rows": ["3"]})
    assert tab("risk/settings")["settings"]["futures"] == 20
    assert tab("header/undo") == "Undid the edit of the demand."
    assert tab("risk/simulation")["isCurrent"]


@pytest.mark.parametrize("name", ["journal", "saving", "upload", "risk", "risk-runs"])
@pytest.mark.parametrize(
    ("text", "words"), [(json.dumps({"format_version": 2}), "upgrade"), ("[", "damaged")]
)
def test_a_later_or_damaged_file_is_refused(stored, name, text, words):
    write(stored / ".workbench" / "scenario", {f"{name}.json": text})
    with pytest.raises(InputError, match=rf"{name}\.json .*{words}"):
        tab = Tab(workbench_of(stored))
        tab.reading()
        tab("risk/simulation")
