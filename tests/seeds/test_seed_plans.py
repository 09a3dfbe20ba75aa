import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import Demand, LengthRule, Ordering, Plan, Policy, solve
from dsua_opt.dates.latest_starts import latest_tours
from dsua_opt.kernels.rosters import OPEN
from dsua_opt.model import PAPER_METHODS
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.seeds.ejection import Repair
from dsua_opt.seeds.ordering import FFL, FIRST_FIT
from dsua_opt.seeds.swap import swap
from dsua_opt.testing import demands, plans, policies
from tests import reference
from tests.effort import tries

weight = st.floats(-3, 3)
orderings = st.builds(
    Ordering, frame=st.sampled_from(["unit", "time"]), same_location=st.floats(0, 10), rest=weight,
    home_rest=weight, fresh=weight, breadth=weight, scarcity=weight, spare=st.floats(0, 1),
)  # fmt: skip


@pytest.mark.parametrize(
    ("method", "expected"),
    [("first-fit", (7, 1.8571, 1.3333)), ("first-fit-swap", (7, 1.2857, 1.5833)), ("ffl", (8, 1.25, 1.9))],
)
def test_table_2_of_the_paper(toy, method, expected):
    (plan,) = solve(toy, Policy(2, 1), method=method)
    assert (len(plan.problem.tours), plan.problem.conflicts) == (13, 44)
    assert (plan.units, plan.locations_per_unit, plan.average_dwell) == pytest.approx(expected, abs=5e-5)


@pytest.mark.parametrize("method", PAPER_METHODS)
@pytest.mark.parametrize(("length", "dwell"), [(9, 1), (12, 2), (5, 3)])
def test_constant_demand_keeps_units_in_place_at_the_rule(method, length, dwell):
    """Section 7.3.2 of the paper."""
    (plan,) = solve(np.repeat([[5], [2], [9]], 86, axis=1), Policy(length, dwell), method=method)
    assert (plan.units, plan.locations_per_unit, plan.average_dwell) == (16 * (dwell + 1), 1, dwell)


@given(demands(), policies(varying=True))
def test_latest_starts_cover_demand_and_none_could_be_later(demand, policy):
    tours = list(latest_tours(demand, policy))
    assert reference.unmet(tours, demand, policy.handover) == 0
    for at, tour in enumerate(tours):
        later = [*tours[:at], tour._replace(start=tour.start + 1), *tours[at + 1 :]]
        assert reference.unmet(later, demand, policy.handover) > 0


def test_lengths_vary_by_location_and_by_start():
    policy = Policy(2, 1, lengths=[LengthRule(3, first=3, last=4), LengthRule(6, location="B")])
    tours = latest_tours(Demand([[1] * 7, [1] * 7], ["A", "B"]), policy)
    assert sorted(tour[:3] for tour in tours) == [
        ("A", 1, 2),
        ("A", 3, 5),
        ("A", 6, 7),
        ("B", 1, 6),
        ("B", 7, 12),
    ]


@tries(35)
@given(demands(periods=14), policies(varying=True))
def test_first_fit_ffl_and_the_swap_are_as_published(demand, policy):
    problem = problem_of(demand, policy)
    assert FIRST_FIT.build(problem).units == reference.largest_clique(problem.tours, policy.dwell)
    for ordering in (FIRST_FIT, FFL):
        plan, colours = (
            ordering.build(problem),
            reference.first_fit(problem.tours, policy.dwell, ordering is FFL),
        )
        assert plan.assignment.tolist() == colours
        assert swap(plan).assignment.tolist() == reference.swapped(problem.tours, colours, policy.dwell)


@tries(60)
@given(plans(), orderings)
def test_every_ordering_builds_a_feasible_plan_or_none(example, ordering):
    plan = ordering.build(example.problem)
    assert (
        reference.feasible(plan)
        if plan
        else not example.problem.pool.interchangeable or example.problem.fleet
    )


@tries(60)
@given(plans())
def test_repair_staffs_what_can_be_staffed(example):
    problem = example.problem
    repair = Repair(problem, problem.pool.lock, len(problem.pool))
    repair.run(200_000, np.random.default_rng(0))
    assert OPEN not in repair.best
    assert reference.feasible(Plan(problem, repair.best))
