import math
from pathlib import Path

import pytest

from dsua_opt import PluginError, load, per_tour, read_profile
from dsua_opt.studies import sweep
from dsua_opt.studies.digests import identity_of
from tests.mine import MINE


def test_tuning_an_ordering_for_a_users_cost_pays_on_unseen_demand(dsua):
    Path("mine.py").write_text(MINE)
    for seed in range(3):
        dsua(f"generate uneven-surge --seed {seed} --base 20 --peak 36 --output d{seed}.csv")
    own = "--length 9 --dwell 1 --objectives mine.py:retraining"
    code, out, _ = dsua(f"tune d0.csv d1.csv d2.csv {own} --ordering mine.py:stay_put --trials 8 --workers 2")
    change = {
        line.split()[0]: float(line.split()[-1][:-1])
        for line in out.splitlines()
        if line.rstrip().endswith("%")
    }
    assert (
        code == 0 and "never saw (d2)" in out and change["tuned"] < min(change["untuned"], change["ffl"]) - 20
    )
    assert read_profile("dsua-tune/profile.toml").ordering.values["stay"] > 0

    line = f"solve d2.csv {own} --profile dsua-tune/profile.toml --generations 0"
    assert "give --ordering FILE.py:stay_put" in dsua(line).err
    assert dsua(f"{line} --ordering mine.py:stay_put").code == 0
    scores = {name: each.scores["retraining"] for name, each in load("dsua-result").baselines.items()}
    assert scores["ordering"] / scores["ffl"] - 1 == pytest.approx(change["tuned"] / 100, abs=1e-4)


def test_tuning_takes_a_fleet_and_rules(dsua):
    Path("mine.py").write_text(MINE)
    Path("bases.csv").write_text("unit,base,count\np,Port,12\nh,Hill,12\n")
    line = "tune toy.csv --length 2 --dwell 1 --objectives mine.py:travel --trials 3 --workers 1 --cap 4/10"
    assert dsua(f"{line} --fleet bases.csv").code == 0
    assert dsua(f"{line} --fleet bases.csv --target search --generations 1").code == 0
    code, _, err = dsua(line)
    assert code == 2 and 'objective "travel" raised KeyError' in err


def test_a_sweep_has_a_column_for_a_users_cost_and_notices_an_edit(dsua):
    own = "--objectives units,mine.py:retraining --rules mine.py:no_return"
    line = f"sweep toy.csv --length 2,3 --dwell 1 {own} --generations 1"
    totals = []
    for text, workers in (
        (MINE, 2),
        (MINE + "\n# a remark", 1),
        (MINE.replace("return abs(", "return 2 * abs("), 1),
    ):
        Path("mine.py").write_text(text)
        code, out, _ = dsua(f"{line} --workers {workers}")
        assert code == 0 and "the lowest retraining found is" in out
        table = Path("dsua-sweep/sweep.csv").read_text().splitlines()
        totals.append(
            (
                sum(float(row.split(",")[-1]) for row in table[1:]),
                len(list(Path("dsua-sweep/cells").iterdir())),
            )
        )
    assert totals == [(totals[0][0], 2), (totals[0][0], 2), (2 * totals[0][0], 4)] and totals[0][0] > 0


def test_a_faulty_objective_ends_a_sweep(toy):
    with pytest.raises(PluginError, match='objective "broken" raised ZeroDivisionError'):
        sweep(
            toy,
            lengths=[2],
            dwells=[1],
            objectives=[per_tour(lambda unit, tour: 1 / 0, name="broken")],
            workers=1,
        )


def test_a_plug_in_is_known_by_the_values_that_it_closes_over():
    def priced(rates):
        return per_tour(lambda unit, tour: rates[tour.location] * math.pi, name="cost")

    assert (
        identity_of(priced({"A": 1, "B": 2}))
        == identity_of(priced({"B": 2, "A": 1}))
        != identity_of(priced({"A": 2}))
    )
