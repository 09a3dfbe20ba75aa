import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import InputError, Policy, solve, steady

TOUR = {"length": 12, "handover": 40 / 30.5}
# The paper's Figure 2, for tours of 12 months and demands of 8 to 24.
PUBLISHED = [
    3.90,
    3.35,
    2.92,
    2.56,
    2.27,
    2.01,
    1.80,
    1.61,
    1.45,
    1.31,
    1.18,
    1.06,
    0.96,
    0.87,
    0.78,
    0.70,
    0.63,
]


def test_a_row_of_figure_2(dsua):
    out = dsua("ratio --units 44 --demand 8..24 --length 6..24 --handover-days 40").out.splitlines()
    assert [float(cell) for cell in out[7].split(",")] == pytest.approx([12, *PUBLISHED], abs=0.0051)


def test_the_papers_example(dsua):
    """With 44 units and tours of 12 months, 1:2 holds up to a demand of 13."""
    assert "demand of 13 " in dsua("ratio --units 44 --ratio 1:2 --length 12 --handover-days 40").out
    out = dsua("ratio --demand 13 --ratio 2 --length 12 --handover-days 40").out
    assert out.startswith("44 units") and "8 groups of 3 and 5 groups of 4" in out


def test_the_three_forms_agree():
    ratio = steady.ratio(units=44, demand=13, **TOUR)
    assert steady.units(ratio=ratio, demand=13, **TOUR) == pytest.approx(44)
    assert steady.demand(ratio=ratio, units=44, **TOUR) == pytest.approx(13)


def test_outside_the_condition(dsua):
    with pytest.raises(InputError, match="does not apply"):
        steady.ratio(units=12, demand=11, length=12, handover=1)
    assert steady.table(units=12, demands=[6, 12], lengths=[4]) == [[1, None]]
    assert dsua("ratio --units 5 --demand 5").code == 2


@given(st.integers(1, 50), st.integers(0, 200))
def test_groups_use_every_unit_and_fill_every_post(demand, more):
    parts = steady.groups(units=demand + more, demand=demand)
    assert sum(count for count, _ in parts) == demand
    assert sum(count * size for count, size in parts) == demand + more
    assert parts[-1].size - parts[0].size <= 1


@pytest.mark.parametrize(("units", "demand", "length", "handover"), [(44, 13, 12, 1), (20, 6, 9, 2)])
def test_a_long_rotation_with_a_handover_approaches_theorem_1(units, demand, length, handover):
    fleet = [f"unit {number}" for number in range(units)]
    front = solve([[demand] * 1200], Policy(length, 1, handover=handover), fleet=fleet, generations=0)
    assert front[-1].units == units
    assert front[-1].average_dwell == pytest.approx(
        units * (length - handover) / (demand * length) - 1, rel=0.02
    )
