import random

import pytest
from hypothesis import given

from dsua_opt import InputError, PluginError, Policy, ordering, solve
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.studies import tune
from dsua_opt.testing import check_ordering, plans
from tests import reference


@ordering(rest=(-1, 1))
def longest_rested(unit, tours, tour, rest=1):
    return rest * (tours[-1].end if tours else -1000)


@given(plans())
def test_an_ordering_builds_a_feasible_plan_within_its_units_or_none(example):
    plan = longest_rested.build(example.problem, example.units)
    assert (
        (reference.feasible(plan) and plan.units <= example.units)
        if plan
        else not example.problem.pool.interchangeable
    )


def test_taking_the_longest_rested_gives_the_highest_dwell(surge):
    front = solve(surge, Policy(12, 1), ordering=longest_rested, generations=0)
    own = front["ordering"]
    assert own.units == front["ffl"].units and own.average_dwell == pytest.approx(
        front.bounds.dwell[own.units]
    )
    assert longest_rested.tuned(rest=-1).build(front.problem).average_dwell < own.average_dwell


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: ordering(speed=(0, 1))(longest_rested.function), "takes no such parameter"),
        (lambda: ordering(rest=(3, 1))(longest_rested.function), r"give \(low, high\)"),
        (lambda: ordering(rest=(2, 3))(longest_rested.function), "outside its range"),
        (lambda: longest_rested.tuned(speed=1), 'no parameter "speed"'),
        (
            lambda: tune([[1]], Policy(1, 1), ordering=ordering(longest_rested.function)),
            "no parameters to tune",
        ),
    ],
)
def test_bad_parameters_are_refused(make, message):
    with pytest.raises(InputError, match=message):
        make()


def test_a_faulty_ordering_is_named(toy):
    check_ordering(longest_rested, examples=20)
    with pytest.raises(PluginError, match=r'ordering "mine" raised IndexError.* for unit U1 at A'):
        ordering(lambda unit, tours, tour: tours[-1].end, name="mine").build(problem_of(toy, Policy(2, 1)))
    with pytest.raises(AssertionError, match="built two plans"):
        check_ordering(ordering(lambda unit, tours, tour: random.SystemRandom().random()))
