from collections import Counter

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from dsua_opt import Demand, NoPlanError, Policy, Tour, Unit, check, export, replan, solve
from dsua_opt.testing import plans
from tests import reference

QUICK = {"generations": 1, "workers": 1}


@settings(max_examples=40)
@given(plans())
def test_every_exported_plan_passes_the_check(tmp_path_factory, example):
    problem, path = example.problem, tmp_path_factory.mktemp("p") / "plan.csv"
    front = solve(
        problem.demand, problem.policy, fleet=problem.fleet, start_from=example, generations=0, workers=1
    )
    for plan in (front[0], front[-1]):
        export(front, path, plan)
        audit = check(path, problem.demand, problem.policy, fleet=problem.fleet)
        assert audit.feasible and (audit.units, audit.pairs, audit.average_dwell) == (
            plan.units,
            plan.pairs,
            plan.average_dwell,
        )
    assert any(
        p.units <= example.units
        and p.locations_per_unit <= example.locations_per_unit
        and (p.average_dwell or 0) >= (example.average_dwell or 0)
        for p in front
    )


def test_a_tour_moved_into_a_rest_is_named(dsua, tmp_path):
    (tmp_path / "needs.csv").write_text("location,2031-01,2031-02,2031-03,2031-04,2031-05\nA,1,1,0,0,1\n")
    (tmp_path / "plan.csv").write_text(
        "unit,location,start,end\nRed,A,2031-01,2031-02\nRed,A,2031-04,2031-05\n"
    )
    code, out, _ = dsua("check plan.csv --demand needs.csv --dwell 1 --length 2")
    assert code == 1 and "breaks 1 rule" in out
    assert "unit Red starts at A in 2031-04, but was at A until 2031-02 and has rested 1 of 2 periods" in out


def test_every_broken_rule_is_listed():
    fleet = [Unit("a", "light", ["B"], available_from=2, away=[(2, 2)]), "b"]
    plan = [
        Tour("A", 1, 2, "a", "heavy"),
        Tour("B", 0, 5, "b"),
        Tour("B", 1, 2, "b"),
        Tour("B", 7, 8, "b"),
        Tour("B", 1, 2, "c"),
    ]
    demand = Demand([[1, 1, 1], [1, 1, 1]], ["A", "B"], types=["heavy", ""])
    found = Counter(
        (each.rule, each.unit, each.period)
        for each in check(plan, demand, Policy(2, 1), fleet=fleet).violations
    )
    assert found == Counter(
        [(rule, "a", "1") for rule in ("type", "location", "available", "away")]
        + [
            ("horizon", "b", "0"),
            ("length", "b", "0"),
            ("overlap", "b", "1"),
            ("rest", "b", "7"),
            ("fleet", "c", "1"),
            ("cover", "", "3"),
        ]
    )


def test_a_plan_is_checked_against_fixed_tours():
    fixed, plan = [Tour("A", 1, 2, "a"), Tour("B", 1, 2)], [Tour("A", 1, 2, "b"), Tour("C", 1, 2, "a")]
    assert [each.rule for each in check(plan, policy=Policy(dwell=0), tours=fixed).violations] == [
        "lock",
        "cover",
        "cover",
    ]


def test_a_start_with_better_tours_is_matched(toy):
    start = solve(toy, Policy(2, 1), starts="free", **QUICK)[0]
    front = solve(toy, Policy(2, 1), start_from=start, **QUICK)
    assert (front["start"].units, front.fewest_units.units, front.bounds.units) == (6, 6, 7)
    assert front.gap(front.fewest_units) is None and "other tours" in front.notes[0]


def test_an_infeasible_start_is_only_marked(toy):
    front = solve(toy, Policy(2, 1), start_from=[Tour("A", 1, 2, "u")], **QUICK)
    assert front.baselines["start"].plan is None and front.baselines["start"].broken_rules > 0
    assert front.fewest_units.units == 7


def _changes(old, new):
    """A tour is kept, given to another unit, added or cancelled."""
    old, new = Counter(old), Counter(new)
    gone, come = (
        Counter(tour._replace(unit="") for tour in each.elements()) for each in (old - new, new - old)
    )
    return (gone | come).total()


@settings(max_examples=60)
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


@pytest.mark.parametrize(("row", "column"), [(0, 10), (3, 41), (5, 58)])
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
