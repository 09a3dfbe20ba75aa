import csv


def test_a_sweep_says_what_closes_the_gap(dsua, tmp_path):
    """Over 8 periods, a unit covers 4 at a rule of 1, and 2 at a rule of 3."""
    (tmp_path / "d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    (tmp_path / "f.csv").write_text("unit,group,dwell\na,active,1\nr,reserve,3\n")
    command = "sweep d.csv --fleet f.csv --length 2 --dwell 1 --generations 0 --workers 1 --out s"
    code, out, _ = dsua(command + " --group-size reserve=+0..1 --group-dwell reserve=3,1")
    rows = list(csv.DictReader((tmp_path / "s/sweep.csv").read_text().splitlines()))
    assert code == 0 and [row["unmet"] for row in rows] == ["2", "0", "0", "0"]
    assert "reserve size 1 and reserve dwell 1; or with reserve size 2 and reserve dwell 3" in out
    assert dsua(command).code == 1 and (tmp_path / "s/sweep.csv").read_text().endswith(",2,\n")
