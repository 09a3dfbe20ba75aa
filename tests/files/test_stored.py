import json
import shutil
from pathlib import Path

import pytest
from hypothesis import given, settings

from dsua_opt import InputError, Ordering, Policy, Profile, load, read_profile, save, solve, write_profile
from dsua_opt.files.result_json import result_text
from dsua_opt.planning.request import Request
from dsua_opt.planning.solving import solve_problem
from dsua_opt.studies import sweep, tune
from dsua_opt.testing import plans
from tests import reference

FIXTURES = Path(__file__).parents[1] / "fixtures"


@settings(max_examples=25)
@given(plans())
def test_a_result_reads_back_whole(tmp_path_factory, example):
    front = solve_problem(example.problem, Request(generations=0, workers=1))
    (path := tmp_path_factory.mktemp("r") / "result.json").write_text(result_text(front))
    back = load(path)
    assert [plan.by_unit() for plan in back] == [plan.by_unit() for plan in front]
    assert (back.rows(), back.bounds, back.run, back.problem.fleet) == (
        front.rows(),
        front.bounds,
        front.run,
        front.problem.fleet,
    )
    assert (back.problem.policy, back.problem.demand) == (front.problem.policy, front.problem.demand)


def _holds_all(written, stored):
    """A result that is opened and saved again loses nothing, though it may have a later version."""
    if not isinstance(stored, dict):
        return written == stored
    return all(name == "format_version" or _holds_all(written[name], part) for name, part in stored.items())


def test_results_of_format_1_open(tmp_path):
    toy = load(FIXTURES / "result-1-exact.json")
    assert [reference.point(plan) for plan in toy] == reference.TOY_FRONT
    assert {row["status"] for row in toy.rows()} == {"proven"}
    for name in ("result-1-exact.json", "result-1-replan.json"):
        front = load(FIXTURES / name)
        assert all(map(reference.feasible, front))
        assert _holds_all(json.loads(result_text(front)), json.loads((FIXTURES / name).read_text()))
        save(front, tmp_path / name)


def test_a_profile_of_format_1_opens(tmp_path):
    profile = Profile(
        ordering=Ordering(scarcity=1.5, fresh=-0.25),
        shares={"anneal": 2.0, "tabu": 1.0},
        tenure=7,
        effort=5000,
        polish=False,
    )
    assert read_profile(FIXTURES / "profile-1.toml") == profile
    write_profile(profile, tmp_path / "p.toml")
    assert read_profile(tmp_path / "p.toml") == profile


def test_studies_of_format_1_resume(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-1", tmp_path, dirs_exist_ok=True)
    before = (tmp_path / "study.log").read_bytes()
    tuning = tune(toy, Policy(2, 1), trials=6, storage=tmp_path / "study.log", workers=1)
    assert (
        len(tuning.study.trials) == 6
        and (tmp_path / "study.log").read_bytes().count(b'"op_code":4') == before.count(b'"op_code":4') + 1
    )
    monkeypatch.setattr("dsua_opt.studies.sweeping._solve_cell", divmod)
    assert sweep(toy, lengths=[2], dwells=[1], methods=["ffl"], out=tmp_path, workers=1).rows[0]["units"] == 8


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "upgrade dsua-opt"),
        (lambda text: text[:500], "damaged"),
        (lambda text: text.replace('"dwell": "1"', '"dwell": "3"'), "damaged .*has rested"),
        (lambda text: "[]", "not a dsua result"),
    ],
)
def test_a_damaged_result_is_refused(toy_front, tmp_path, damage, message):
    (tmp_path / "result.json").write_text(damage(result_text(toy_front)))
    with pytest.raises(InputError, match=message):
        load(tmp_path)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "format_version = 3",
        'format_version = 2\n[ordering]\nname = "x.py:y"',
        "format_version = 1\n[search]\ntenur = 3",
        'format_version = 1\n[search.shares]\n"x.py:Y" = 1',
        "= =",
    ],
)
def test_a_bad_profile_is_refused(tmp_path, text):
    (tmp_path / "p.toml").write_text(text)
    with pytest.raises(InputError, match=r"p\.toml"):
        read_profile(tmp_path / "p.toml")


def _contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_a_failed_save_damages_nothing(toy, toy_front, tmp_path, monkeypatch):
    save(toy_front, tmp_path)
    before, write = _contents(tmp_path), Path.write_bytes

    def fill_the_disk(path, data):
        if path.suffix == ".html":
            raise OSError(28, "No space left on device")
        return write(path, data)

    monkeypatch.setattr(Path, "write_bytes", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        save(solve(toy, Policy(3, 1), generations=0), tmp_path)
    assert _contents(tmp_path) == before


def test_only_our_own_files_are_replaced(toy_front, tmp_path):
    save(toy_front, tmp_path)
    save(toy_front, tmp_path)
    (tmp_path / "recommended.csv").write_text("my edits")
    with pytest.raises(InputError, match=r"recommended\.csv .*changed since"):
        save(toy_front, tmp_path)
    assert (tmp_path / "recommended.csv").read_text() == "my edits"


def test_a_scenario_of_format_1_opens(dsua):
    shutil.copy(FIXTURES / "scenario-1.toml", "old.toml")
    assert dsua("solve old.toml --generations 0").code == 0
    problem = load("dsua-result").problem
    assert (problem.policy.length, problem.policy.lengths[0].location, len(problem.fleet)) == (
        6,
        "Valley",
        16,
    )


def test_a_cell_of_format_1_is_found_for_a_fleet_with_further_columns(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-1", tmp_path, dirs_exist_ok=True)
    (tmp_path / "fleet.csv").write_text("unit,count,group,base\nu,9,active,Port\n")
    monkeypatch.setattr("dsua_opt.studies.sweeping._solve_cell", divmod)
    found = sweep(
        toy, lengths=[2], dwells=[1], methods=["ffl"], fleet=tmp_path / "fleet.csv", out=tmp_path, workers=1
    )
    assert found.rows[0]["units"] == 8


def test_a_result_of_format_2_opens(tmp_path):
    front = load(FIXTURES / "result-2-cost.json")
    assert _holds_all(
        json.loads(result_text(front)), json.loads((FIXTURES / "result-2-cost.json").read_text())
    )
    assert front.run.rules == ("cap 6/10",) and front.problem.fleet.units[0].data == {"cost": "1"}
    assert front.problem.fleet.units[0].group == "own"
    assert front.objective_gaps(front["best-cost"])["cost"].gap == 0
    save(front, tmp_path)


def test_a_short_fleet_of_format_2_opens(tmp_path):
    front = load(FIXTURES / "result-2-fleet.json")
    assert _holds_all(
        json.loads(result_text(front)), json.loads((FIXTURES / "result-2-fleet.json").read_text())
    )
    problem = front.problem
    assert problem.demand.levels == (1, 2) and len(problem.history) == 4 and problem.policy.dwells
    assert (problem.fleet.units[-1].length, problem.fleet.units[-1].dwell) == (4, 3)
    assert front.bounds.unmet[-1] == front["least-unmet"].unmet > 0
    save(front, tmp_path)


def test_a_profile_and_a_scenario_of_format_2_open(dsua):
    ordering = read_profile(FIXTURES / "profile-2.toml").ordering
    assert (ordering.name, ordering.values) == ("stay_put", {"stay": 2.5, "rest": 1})
    shutil.copy(FIXTURES / "scenario-2.toml", "new.toml")
    assert dsua("solve new.toml --generations 0").code == 0
    assert load("dsua-result").run.rules == ("cap 4/10",)
    shutil.copy(FIXTURES / "scenario-2-fleet.toml", "fleet.toml")
    assert dsua("solve fleet.toml").code == 0
    assert load("dsua-result").bounds.unmet == load(FIXTURES / "result-2-fleet.json").bounds.unmet


def test_a_cell_of_format_2_is_found(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-2", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr("dsua_opt.studies.sweeping._solve_cell", divmod)
    found = sweep(toy, lengths=[2], dwells=[1], objectives="units,max-locations", out=tmp_path, workers=1)
    assert found.rows[0]["max-locations"] == 2
