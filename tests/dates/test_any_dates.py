from pathlib import Path

import numpy as np
import pytest

from dsua_operators.dates import Shift, Stretch
from dsua_opt import InputError, LengthRule, Policy, Tour, Unit, check, read_fleet, solve
from tests import reference

QUICK = {"generations": 1, "workers": 1}
SEASON = """
from dsua_opt import per_tour

season = per_tour(lambda unit, tour: 3 if tour.start == 5 else 1, name="season")
"""


@pytest.mark.parametrize("spelled", ["2..4", "2-4", (2, 4), range(2, 5)])
def test_a_range_has_several_spellings(spelled):
    assert (
        Policy(spelled).length
        == Unit("a", length=spelled).length
        == LengthRule(spelled).length
        == range(2, 5)
    )
    assert Policy("3..3") == Policy(3)


def test_a_backward_range_is_refused_with_its_row(dsua):
    Path("units.csv").write_text("unit,length\nAnvil,4..6\nBeacon,9..6")
    with pytest.raises(InputError, match=r"row 3: length is 9\.\.6, which runs backward"):
        read_fleet("units.csv")
    code, _, err = dsua("solve demand.csv --length 15..9 --dwell 1")
    assert code == 2 and "runs backward" in err


def test_a_tour_ends_when_its_demand_does():
    """One unit does, if its first tour is of 1 and so earns a rest of only 1."""
    demand, policy = [[1, 0, 1, 1, 1]], Policy("1..3", 1)
    plan = solve(demand, policy, **QUICK).fewest_units
    assert [(tour.start, tour.end) for tour in plan.to_tours()] == [(1, 1), (3, 5)] and plan.units == 1
    (broken,) = check([Tour("L1", 1, 5, "a")], demand, policy).violations
    assert broken.message.endswith("stays 5 periods, not 1 to 3")


def test_the_front_matches_that_of_latest_starts_and_does_not_depend_on_threads(toy):
    demand = toy.with_counts(np.tile(toy.counts, (1, 3)))
    latest = solve(demand, Policy(2, 1), **QUICK)
    front, again = (solve(demand, Policy(2, 1), starts="any", generations=1, workers=n) for n in (1, 2))
    assert [plan.to_tours() for plan in front] == [plan.to_tours() for plan in again]
    assert all(reference.feasible(plan) and not plan.problem.needless for plan in front)
    assert front[0].units < latest[0].units
    for old in latest:
        within = front.narrowed(max_units=old.units, max_locations=old.locations_per_unit)
        assert within.best("dwell").average_dwell >= old.average_dwell


def test_surge_needs_145_units_with_tours_of_9_to_15(surge):
    front = solve(surge, Policy("9..15", 1), objectives="units", generations=0)
    assert front[0].units == 145 and front.status(front[0]) == "fewest units proven"


def test_the_summary_says_what_other_dates_would_gain(dsua):
    """The demand of periods 5 and 6 can also be met by tours that start in 4 and 6, for 2 in place of 3."""
    Path("mine.py").write_text(SEASON)
    Path("two.csv").write_text("location,1,2,3,4,5,6\nA,0,0,0,0,1,1")
    line = "solve two.csv --length 2 --dwell 0 --objectives mine.py:season --generations 1"
    assert "Other dates (--starts any) would give season 2 in place of 3" in dsua(line).out
    assert "lowest season proven at 1 unit for these tours" in Path("dsua-result/front.csv").read_text()
    assert (
        "The lowest season is 2, in p1 with 1 unit. That is proven: no plan on any dates"
        in dsua(f"{line} --starts any").out
    )


def test_shift_and_stretch_change_dates_and_no_unit():
    """The first tour can start earlier or end sooner, and so be followed by a longer rest."""
    start = solve([[0, 0, 1, 0, 0, 0, 0, 0, 1]], Policy("1..3", 1), method="ffl")[0]
    shifted, stretched = (each()(start, np.random.default_rng(0)) for each in (Shift, Stretch))
    assert start.units == shifted.units == stretched.units == 1
    assert [tour[1:3] for tour in shifted.to_tours()] == [(1, 3), (9, 11)]
    assert stretched.to_tours()[0][1:3] == (3, 3)


def test_an_operator_that_moves_dates_needs_them_to_be_chosen(toy):
    with pytest.raises(InputError, match="give --starts any"):
        solve(toy, Policy(2, 1), operators="shift", **QUICK)
    front = solve(
        toy.with_counts(np.tile(toy.counts, (1, 3))), Policy(2, 1), operators="shift", starts="any", **QUICK
    )
    assert front.run.operators["shift"].improvements


def test_an_objective_of_a_whole_plan_moves_dates_too(toy):
    class OddStarts:
        name, direction = "odd", "min"

        def __call__(self, plan):
            return int((plan.problem.tours.start % 2).sum())

    demand = toy.with_counts(np.tile(toy.counts, (1, 3)))
    latest, front = (
        solve(demand, Policy(3, 1), objectives=[OddStarts], starts=each, **QUICK)
        for each in ("latest", "any")
    )
    assert OddStarts()(front.best("odd")) < OddStarts()(latest.best("odd")) - 2
