import os
from functools import partial
from pathlib import Path

import numpy as np
import optuna
import pytest

from dsua_opt import Demand, InputError, Policy, Profile, read_profile
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.seeds.ordering import FFL
from dsua_opt.studies import even_surge, noisy, rolling_horizon, steady_state, sweep, tune, uneven_surge
from dsua_opt.studies.workers import Failure, Workers


@pytest.mark.parametrize("make", [steady_state, even_surge, uneven_surge, partial(noisy, steady_state())])
def test_generators_are_seeded(make):
    assert make(seed=1) == make(seed=1) != make(seed=2)


def test_generators_have_their_shapes():
    assert (steady_state().counts.sum(axis=0) == 64).all() and not np.ptp(steady_state().counts, axis=1).any()
    even, uneven = even_surge(seed=5).counts, uneven_surge(seed=5).counts
    assert np.ptp(even, axis=0).max() == 1 < np.ptp(uneven, axis=0).min()
    assert (even.sum(axis=0) == uneven.sum(axis=0)).all() and even.sum(axis=0).max() == 104
    errors = noisy(Demand([[1000] * 4000]), noise=0.1).counts / 1000 - 1
    assert (errors.mean(), errors.std()) == pytest.approx((0, 0.1), abs=0.015)


def test_a_sweep_gives_table_2_and_answers_in_words(toy):
    found = sweep(
        toy, lengths=[2, 3], dwells=[1, 2], methods=["first-fit", "ffl", "search"], generations=2, workers=1
    )
    table = found.to_frame().set_index(["length", "dwell", "method"])
    assert len(table) == 12
    assert table.loc[2, 1][["units", "pairs"]].to_numpy().tolist() == [[7, 13], [8, 10], [7, 9]]
    assert (
        "7 for tours of 2" in found.answers[0].replace(" (+1)", "")
        and "1:2 average is first reached at a rule of 2" in found.answers[2]
    )


def test_finished_cells_are_kept_and_a_failed_one_stops_nothing(dsua):
    Path("few.csv").write_text("unit,count\nu,8\n")
    line = "sweep toy.csv --length 2 --method first-fit --fleet few.csv --workers 1 --dwell 3,1"
    code, out, _ = dsua(line)
    assert code == 1 and "Failed: toy, length 2, dwell 3" in out
    (cell,) = Path("dsua-sweep/cells").iterdir()
    cell.write_text(cell.read_text().replace('"units": 7', '"units": 777'))
    dsua(line + ",0")
    assert ",777," in Path("dsua-sweep/sweep.csv").read_text()
    assert len(list(Path("dsua-sweep/cells").iterdir())) == 2


def test_a_process_that_dies_fails_only_its_own_job():
    with Workers(2) as workers:
        results = dict(
            workers.run({"dies": partial(os._exit, 1), **{n: partial(pow, n, 2) for n in range(3)}})
        )
    assert isinstance(results.pop("dies"), Failure)
    assert results == {0: 0, 1: 1, 2: 4}


def test_a_tuned_ordering_beats_ffl_on_unseen_demand(dsua):
    for seed in range(3):
        dsua(f"generate uneven-surge --seed {seed} --output d{seed}.csv")
    code, out, _ = dsua("tune d0.csv d1.csv d2.csv --length 9,12 --dwell 1 --trials 20 --workers 1")
    assert code == 0 and "never saw (d2)" in out and "time sweep" in out
    problem = problem_of(uneven_surge(seed=77), Policy(9, 1))
    ours, theirs = read_profile("dsua-tune/profile.toml").ordering.build(problem), FFL.build(problem)
    assert ours.units <= theirs.units and ours.pairs < 0.95 * theirs.pairs
    assert (
        dsua("solve toy.csv --length 2 --dwell 1 --generations 0 --profile dsua-tune/profile.toml").code == 0
    )


def test_tuning_for_several_objectives_in_a_database(toy, tmp_path):
    url = f"sqlite:///{tmp_path}/study.db"
    tuning = tune(
        toy, Policy(2, 1), objectives="locations,dwell", trials=6, storage=url, study="mine", workers=1
    )
    assert len(optuna.load_study(study_name="mine", storage=url).trials) == 6
    assert tuning.comparison["ffl"]["pairs"] == 0 and "synthetic" in tuning.held_out
    with pytest.raises(InputError, match="other inputs"):
        tune(toy, Policy(3, 1), objectives="locations,dwell", storage=url, study="mine", workers=1)


def test_tuning_the_search(toy):
    tuning = tune(
        toy, Policy(2, 1), target="search", held_out=noisy(toy, noise=0.5), trials=3, generations=1, workers=1
    )
    assert set(tuning.comparison) == {"default mix", "tuned"}
    assert tuning.study.trials[0].params["anneal"] == Profile().shares["anneal"]
    with pytest.raises(InputError, match="both tuned on and held out"):
        tune(toy, Policy(2, 1), held_out=toy)


def test_short_foresight_costs_pairs(tmp_path):
    """Two units are needed in the end. Seeing only the next period, one unit is sent to both locations."""
    demand = Demand([[1, 0, 0, 0, 1], [0, 0, 1, 0, 1]])
    found = rolling_horizon(demand, Policy(1, 1), foresights=[1], step=1, out=tmp_path, workers=1)
    assert [(row["foresight"], row["units"], row["pairs"]) for row in found.rows] == [(1, 2, 3), (5, 2, 2)]
    assert "3 pairs (+50.0%)" in (tmp_path / "rolling.html").read_text()
