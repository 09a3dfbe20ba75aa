"""Studies that earlier releases stored are resumed."""

import json
import shutil
from pathlib import Path

import dsua_opt
from dsua_opt import Policy
from dsua_opt.studies import sweep, tune
from dsua_opt.studies.digests import identity_of
from dsua_opt.studies.findings import fingerprint

FIXTURES = Path(__file__).parents[1] / "fixtures"


def test_studies_of_format_1_resume(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-1", tmp_path, dirs_exist_ok=True)
    before = (tmp_path / "study.log").read_bytes()
    tuning = tune(toy, Policy(2, 1), trials=6, storage=tmp_path / "study.log", workers=1)
    assert (
        len(tuning.study.trials) == 6
        and (tmp_path / "study.log").read_bytes().count(b'"op_code":4') == before.count(b'"op_code":4') + 1
    )
    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    assert sweep(toy, lengths=[2], dwells=[1], methods=["ffl"], out=tmp_path, workers=1).rows[0]["units"] == 8


def test_a_cell_of_format_1_is_found_for_a_fleet_with_further_columns(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-1", tmp_path, dirs_exist_ok=True)
    (tmp_path / "fleet.csv").write_text("unit,count,group,base\nu,9,active,Port\n")
    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    found = sweep(
        toy, lengths=[2], dwells=[1], methods=["ffl"], fleet=tmp_path / "fleet.csv", out=tmp_path, workers=1
    )
    assert found.rows[0]["units"] == 8


def test_a_cell_of_format_2_is_found(toy, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-2", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    found = sweep(toy, lengths=[2], dwells=[1], objectives="units,max-locations", out=tmp_path, workers=1)
    assert found.rows[0]["max-locations"] == 2


def test_studies_with_plug_ins_of_release_1_1_resume(dsua, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-2-plugins", tmp_path, dirs_exist_ok=True)
    shared = "toy.csv --length 2 --dwell 1 --workers 1 --cap 6/10 --ordering mine.py:homely"
    trials = (tmp_path / "study.log").read_bytes().count(b'"op_code":4')
    assert dsua(f"tune {shared} --trials 3 --objectives mine.py:moves --storage study.log").code == 0
    assert (tmp_path / "study.log").read_bytes().count(b'"op_code":4') == trials + 1

    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    own = "--objectives units,mine.py:moves,mine.py:late --rules mine.py:few"
    assert dsua(f"sweep {shared} {own} --generations 1 --out .").code == 0


def test_a_cell_that_left_the_history_out_of_its_figures_is_kept_with_a_warning(dsua, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-2-plugins", tmp_path, dirs_exist_ok=True)
    line = "sweep toy.csv --length 2 --dwell 1 --generations 1 --workers 1 --history history.csv --out "
    assert dsua(line + "fresh").code == 0
    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    old, fresh = dsua(line + "."), dsua(line + "fresh")
    assert (old.code, fresh.code) == (0, 0) and "leave the history out" in old.err
    assert "leave the history out" not in fresh.err


def test_a_cell_of_format_3_is_found(dsua, tmp_path, monkeypatch):
    shutil.copytree(FIXTURES / "studies-3", tmp_path, dirs_exist_ok=True)
    monkeypatch.setattr("dsua_opt.studies.sweeps.run._solve_cell", divmod)
    line = "sweep toy.csv --length 2 --dwell 1 --generations 1 --workers 1 --history history.csv --out ."
    assert dsua(line).code == 0


def test_a_plug_in_that_refers_to_a_public_name_keeps_its_digest():
    stored = json.loads((FIXTURES / "digests-1.1.0.json").read_text())
    assert {name: fingerprint(identity_of(getattr(dsua_opt, name))) for name in stored} == stored
