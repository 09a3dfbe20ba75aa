import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import InputError, Plan
from dsua_opt.model.plan import tidy
from dsua_opt.testing import plans
from tests import reference
from tests.effort import tries


@tries(120)
@given(plans(), st.data())
def test_feasibility_agrees_with_a_second_checker(plan, data):
    """One tour goes to a random unit, which breaks any of the rules or none."""
    assert plan.feasible and reference.feasible(plan)
    tour = data.draw(st.integers(0, len(plan.assignment) - 1))
    moved = plan.moved({tour: data.draw(st.integers(0, len(plan.problem.pool) - 1))})
    assert moved.feasible == reference.feasible(moved)


@given(plans())
def test_figures_agree_with_a_second_scorer(plan):
    assert reference.point(plan) == pytest.approx(
        reference.figures(plan.by_unit(), plan.problem.fleet), abs=2e-4
    )


@given(plans())
def test_renumbering_changes_no_figure_and_breaks_no_rule(plan):
    fresh = Plan(plan.problem, tidy(plan).assignment)
    assert reference.feasible(fresh)
    assert (fresh.units, fresh.pairs, fresh.changes) == (plan.units, plan.pairs, plan.changes)


def test_a_plan_cannot_be_changed(toy_front):
    with pytest.raises(ValueError, match="read-only"):
        toy_front[0].assignment[0] = 1


@pytest.mark.parametrize("assignment", [[0], np.full(13, -1), np.full(13, 13), np.zeros(13)])
def test_a_plan_needs_a_unit_for_each_tour(toy_front, assignment):
    with pytest.raises(InputError):
        Plan(toy_front.problem, assignment)
