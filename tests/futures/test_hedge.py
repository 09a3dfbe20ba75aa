import csv
import threading
from pathlib import Path

import pytest

from dsua_opt import (
    Demand,
    Futures,
    InputError,
    Limit,
    NoPlanError,
    Policy,
    Tour,
    Unit,
    check,
    check_hedged,
    hedge,
    load_hedge,
    load_simulation,
    per_rest,
    per_tour,
    read_futures,
    rule,
    save,
)
from dsua_opt.storage.folder import Folder

FIXTURES = Path(__file__).parents[1] / "fixtures"
QUICK = {"generations": 2, "workers": 1}
EXAMPLE = "futures.csv --length 6 --dwell 1 --lead 2"
# One unit, and tours of one period with a rest of one. A needs it in 1; B may need it in 2.
DILEMMA = {"calm": Demand([[1, 0, 0]], ["A"]), "storm": Demand([[1, 0, 0], [0, 1, 1]], ["A", "B"])}


@pytest.fixture(scope="module")
def futures(examples):
    return read_futures(examples / "futures.csv")


def rows_of(path):
    return list(csv.DictReader(Path(path).read_text(encoding="utf-8-sig").splitlines()))


def test_hedging_gains_on_the_likeliest_and_foresight_gains_on_hedging():
    """The one unit is ordered before it is known where it is needed. At B it leaves 1 unmet in 3 futures of
    5, and at A it leaves 2 in the other 2.
    """
    demands = {"a": Demand([[0, 1, 0]], ["A"]), "b": Demand([[0, 1, 1]], ["B"])}
    futures, keywords = Futures(demands, {"a": 3, "b": 2}), {"max_units": 1, "allow_unmet": True} | QUICK
    front = hedge(futures, Policy(2, 1), lead=2, **keywords)
    assert [tour[:3] for tour in front[0].cases[0].orders] == [("B", 2, 3)]
    assert (front[0].unmet, front.comparison.likeliest, front.comparison.if_known) == (0.6, (0.8,), (0.0,))
    assert hedge(futures, Policy(2, 1), lead=2, notice=2, **keywords)[0].unmet == 0


def test_the_worst_future_counts_however_unlikely():
    demands = {"a": Demand([[0, 1, 0]], ["A"]), "b": Demand([[0, 1, 1]], ["B"])}
    futures, keywords = Futures(demands, {"a": 1, "b": 0}), {"max_units": 1, "allow_unmet": True} | QUICK
    mean, worst = (
        hedge(futures, Policy(2, 1), lead=2, risk=each, **keywords)[0] for each in ("mean", "worst")
    )
    assert (mean.mean_unmet, mean.worst_unmet, worst.worst_unmet) == (0, 2, 1)


def test_a_future_may_need_no_unit():
    front = hedge({"none": None, "one": Demand([[0, 1]], ["A"])}, Policy(1, 1), **QUICK)
    assert front[0]["none"] is None and front[0]["one"].units == 1 and front[0].pairs == 0.5
    assert [(case.sign, case.decide_by) for case in front[0].cases[1:]] == [
        ("A needs 0 in period 2", 2),
        ("A needs 1 in period 2", 2),
    ]


def test_own_objectives_are_weighted_means_under_rules_limits_and_ranges(futures):
    @per_rest(direction="min")
    def moves(unit, before, after):
        return before.location != after.location

    @per_tour(direction="min")
    def months(unit, tour):
        return tour.length

    @rule
    def north_once(unit, tours):
        return sum(tour.location == "North" for tour in tours) <= 1

    policy, given = Policy((5, 6), 1), {"rules": north_once, "limits": [Limit("starts", 5)]}
    front = hedge(futures, policy, lead=1, objectives=["units", moves, months], **given, **QUICK)
    for plan, scores in zip(front, front.scores, strict=True):
        lengths = [sum(tour.length for tour in plan.tours(name)) for name in futures]
        assert scores["months"] == pytest.approx(futures.chances @ lengths)
        assert check_hedged(plan, futures, policy, lead=1, **given).feasible
    assert check(front[0]["both"], futures["both"], policy, **given).feasible


def test_units_are_traded_for_unmet_demand(futures):
    front = hedge(futures, Policy(6, 1), max_unmet=3, objectives="units,unmet", **QUICK)
    unmet = [plan.unmet for plan in front]
    assert len(front) > 3 and unmet == sorted(unmet, reverse=True) and unmet[0] <= 3 and unmet[-1] == 0
    assert all(front.unmet_gap(plan).bound <= plan.unmet for plan in front)


def test_a_watcher_sees_feasible_fronts_and_may_stop_the_run(futures):
    stop, seen = threading.Event(), []

    def watch(front):
        seen.append(front)
        stop.set()

    front = hedge(futures, Policy(6, 1), time_limit=600, stop=stop, on_front=watch)
    assert front.interrupted and not any(plan.violations() for each in (*seen, front) for plan in each)


def test_too_few_units_are_called_too_few_only_with_a_proof():
    with pytest.raises(NoPlanError, match=r"1 unit cannot cover every future.* in future storm"):
        hedge(DILEMMA, Policy(1, 1), fleet=[Unit("only")], **QUICK)


def test_check_finds_a_plan_that_uses_what_could_not_be_known():
    tours = {
        "calm": [Tour("A", 1, 1, "u")],
        "storm": [Tour("A", 1, 1, "u"), Tour("B", 2, 2, "v"), Tour("B", 3, 3, "u")],
    }
    assert check_hedged(tours, DILEMMA, Policy(1, 1)).feasible
    (broken,) = check_hedged(tours, DILEMMA, Policy(1, 1), lead=1).violations
    assert (broken.rule, broken.unit, broken.period) == ("foresight", "v", "2")
    assert check_hedged(tours, DILEMMA, Policy(1, 1), lead=1, notice=1).feasible
    other_unit = tours | {"calm": [Tour("A", 1, 1, "v")]}
    assert [each.rule for each in check_hedged(other_unit, DILEMMA, Policy(1, 1)).violations] == ["foresight"]


def test_a_tree_past_its_size_is_refused():
    many = [Demand([[1, at]], ["A"]) for at in range(1001)]
    with pytest.raises(InputError, match=r"1,001 futures to hedge.*1,000"):
        hedge(many, Policy(1, 1))


def test_a_hedge_is_exported_checked_and_replanned(dsua):
    said = dsua(f"hedge {EXAMPLE} --generations 2 --workers 1 --out h").out
    assert "20 units cover all 5 futures, and no fewer can." in said and "must be made by 2031-07" in said
    assert dsua("export h -o all.csv").code == dsua("export h --future both -o one.csv").code == 0
    every, one, orders = rows_of("all.csv"), rows_of("one.csv"), rows_of("h/orders.csv")

    def tours(rows):
        return {(row["unit"], row["location"], row["start"]) for row in rows}

    by_future = [tours(row for row in every if row["future"] == name) for name in read_futures("futures.csv")]
    assert tours(one) == by_future[-1]
    assert set.intersection(*by_future) == tours(row for row in orders if row["case"] == "all")
    assert dsua(f"check all.csv --demand {EXAMPLE}").code == 0
    too_soon = dsua(f"check all.csv --demand {EXAMPLE} --lead 9")
    assert too_soon.code == 1 and "foresight: " in too_soon.out
    terms = "--demand futures.csv --future both --length 6 --dwell 1"
    assert dsua(f"check one.csv {terms}").code == dsua(f"check all.csv {terms}").code == 0
    assert dsua(f"replan one.csv {terms} --now 2031-06 --generations 0 --workers 1").code == 0
    assert "several futures" in dsua(f"replan all.csv {terms} --now 2031-06").err
    assert dsua("export h -o h.xlsx").code == dsua("report h").code == 0


def test_sampled_futures_come_with_a_caution(dsua):
    dsua("simulate demand.csv --events events.csv --length 6 --dwell 1 --futures 500 --worst 20 --out s")
    assert "Caution: " in dsua("hedge s/worst-futures.csv --length 6 --dwell 1 --generations 0").out


def test_a_column_called_future_may_be_a_mere_label(dsua):
    Path("d.csv").write_text("location,1,2\nA,1,1\n")
    Path("p.csv").write_text("unit,location,start,end,future\nu,A,1,1,no\nv,A,2,2,yes\n")
    assert "The plan keeps every rule.\n" in dsua("check p.csv --demand d.csv --dwell 1").out


def test_a_saved_hedge_opens_whole(futures, tmp_path):
    front = hedge(futures, Policy(6, 1), lead=2, max_units=14, allow_unmet=True, risk="worst", **QUICK)
    save(front, tmp_path)
    again = load_hedge(tmp_path)
    assert (again.rows(), again.futures, again.comparison) == (front.rows(), futures, front.comparison)
    assert [plan.cases for plan in again] == [plan.cases for plan in front]


def test_the_first_formats_open(futures):
    front, found = load_hedge(FIXTURES / "hedge-1.json"), load_simulation(FIXTURES / "simulation-1.json")
    assert front.futures == futures and (front.tree.notice, front.tree.lead) == (1, 2)
    assert (front["least-unmet"].units, front["least-unmet"].unmet) == (16, 1.2)
    assert (found.futures, found.enough.value, found.drivers[0].event) == (1024, 21, "border crisis")
    assert len(found.worst) == 2 and [row["units"] for row in found.rows] == [15, 20]


def test_the_first_format_of_progress_resumes(dsua):
    Folder("s").write({"progress.json": (FIXTURES / "simulation-progress-1.json").read_text()})
    line = (
        "simulate demand.csv --events events.csv --length 6 --dwell 1 --units 15,20 --worst 2 --futures 2000"
    )
    resumed = dsua(f"{line} --out s")
    assert "Resuming after 1,024 futures" in resumed.err + resumed.out
    assert dsua(line).code == 0 and rows_of("s/risk.csv") == rows_of("dsua-simulate/risk.csv")
