"""Replanning, as a planner meets it."""

from collections import Counter
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import InputError, NoPlanError, Policy, Tour, Unit, replan, solve
from dsua_opt.testing import plans
from tests import reference
from tests.effort import tries

RULES = "--demand d.csv --fleet f.csv --length 2 --dwell 1"
QUICK = {"generations": 1, "workers": 1}


@pytest.fixture
def files(dsua):
    Path("d.csv").write_text("location,1,2,3,4,5,6,7,8\nA,1,1,1,1,1,1,1,1\n")
    Path("f.csv").write_text("unit,away\na,\nb,4..\nc,\n")
    Path("plan.csv").write_text("unit,location,start,end\na,A,1,2\nb,A,3,4\na,A,5,6\nb,A,7,8\n")


def test_a_lost_unit_is_relieved_and_the_changes_are_listed(dsua, files):
    """Unit b ends in 3, and only c is rested in 4."""
    code, out, _ = dsua(f"replan plan.csv {RULES} --now 4 --generations 2 --out r")
    assert code == 0 and "The tour of unit b at A 3 to 4 ends in 3" in out and "changes.csv" in out
    assert "no plan on any dates makes fewer" in out
    assert ",b,A,3,3\n" in Path("r/recommended.csv").read_text()
    assert "added,c,A,4,5" in Path("r/changes.csv").read_text()
    assert "shortened: b at A, 3 to 3; it was A, 3 to 4" in dsua("compare plan.csv r").out
    assert dsua(f"check r/recommended.csv {RULES} --now 4").code == 0


def test_a_pin_that_breaks_a_rule_is_named():
    fleet = [Unit("a", away=[(2, 2)]), "b"]
    with pytest.raises(NoPlanError, match=r"pins break a rule.*unit a starts at L1 in 1, but is away"):
        solve([[1, 1]], Policy(2, 1), fleet=fleet, pins=[Tour("L1", 1, 2, "a")])
    with pytest.raises(InputError, match="names a unit that is not in the fleet"):
        solve([[1, 1]], Policy(2, 1), fleet=fleet, pins=[Tour("L1", 1, 2, "z")])


def test_changes_need_something_to_count_against(toy):
    with pytest.raises(InputError, match="needs one plan to count against"):
        solve(toy, Policy(2, 1), objectives="units,changes")


def _changes(old, new):
    """A tour is kept, given to another unit, added or cancelled."""
    old, new = Counter(old), Counter(new)
    gone, come = (
        Counter(tour._replace(unit="") for tour in each.elements()) for each in (old - new, new - old)
    )
    return (gone | come).total()


@tries(20)
@given(plans(), st.data())
def test_replanning_keeps_what_has_begun_and_counts_changes(example, data):
    problem, current = example.problem, example.to_tours()
    now = data.draw(st.sampled_from(problem.demand.periods))
    same = replan(
        example, problem.demand, problem.policy, now=now, fleet=problem.fleet, generations=0, workers=1
    )
    assert same["fewest-changes"].to_tours() == current
    counts = problem.demand.counts.copy()
    counts[data.draw(st.integers(0, len(counts) - 1)), data.draw(st.integers(0, counts.shape[1] - 1))] += 1
    counts[-1, -1] = data.draw(st.integers(1, 2))
    try:
        front = replan(
            example, problem.demand.with_counts(counts), problem.policy, now=now, fleet=problem.fleet, **QUICK
        )
    except NoPlanError as error:
        assert problem.fleet and Counter(t for t in current if t.start <= now) <= Counter(
            error.shortfall.plan
        )
        return
    for plan, scores in zip(front, front.scores, strict=True):
        tours = plan.to_tours()
        assert reference.feasible(plan) and scores["changes"] == _changes(current, tours)
        assert Counter(t for t in current if t.start <= now) <= Counter(tours)
        assert sorted(t for t in tours if t.start < now) == sorted(t for t in current if t.start < now)


@pytest.mark.parametrize(("row", "column"), [(0, 10), (5, 58)])
def test_raising_one_cell_of_surge(surge, surge_front, row, column):
    counts, current = surge.counts.copy(), surge_front.recommended.to_tours()
    counts[row, column] += 1
    front, now = (
        replan(current, surge.with_counts(counts), Policy(12, 1), now="2033-05", **QUICK),
        surge.first + 40,
    )
    for plan in front[:: len(front) // 10 + 1]:
        assert sorted(t for t in plan.to_tours() if t.start <= now) == sorted(
            t for t in current if t.start <= now
        )
    assert front["fewest-changes"].changes <= 1
