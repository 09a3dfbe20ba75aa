"""Studies that earlier releases stored are resumed."""

import shutil
from pathlib import Path

from dsua_opt import Policy
from dsua_opt.studies import sweep, tune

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
