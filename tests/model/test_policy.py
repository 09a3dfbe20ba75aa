from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from dsua_opt import Calendar, Demand, InputError, LengthRule, Policy


def test_rest_uses_exact_fractions():
    """In floating point, 1.1 x 50 rounds up to 56."""
    assert Policy(50, 1.1).rest_after(50) == 55
    assert Policy(3, "0.5").rest_after(3) == 2


@pytest.mark.parametrize(("one", "other"), [("1:2", 2), ("2:3", 1.5), ("3/2", "1.5"), (" 1 : 0 ", 0)])
def test_spellings_of_dwell_agree(one, other):
    assert Policy(1, one) == Policy(1, other)


@pytest.mark.parametrize(
    "make",
    [
        lambda: Policy(0, 1),
        lambda: Policy(2.5, 1),
        lambda: Policy(10**9, 1),
        lambda: Policy(2, -1),
        lambda: Policy(2, "0:1"),
        lambda: Policy(2, float("nan")),
        lambda: Policy(2, 1, handover=2),
        lambda: Policy(5, 1, handover=2, lengths=[LengthRule(2, "A")]),
        lambda: Demand([[1, -1]]),
        lambda: Demand([[1, 0.5]]),
        lambda: Demand([[0, 0]]),
        lambda: Demand([[10**9]]),
        lambda: Demand([["a"]]),
        lambda: Demand([[1], [1, 2]]),
        lambda: Demand([[1], [1]], ["A", "A"]),
    ],
)
def test_bad_values_are_refused(make):
    with pytest.raises(InputError):
        make()


@given(
    st.sampled_from([each for each in Calendar if each != "number"]),
    st.dates(date(1000, 1, 8), date(9000, 1, 1)),
)
def test_labels_read_back(calendar, day):
    period = calendar.containing(day)
    assert calendar.period(calendar.label(period)) == calendar.period(day.isoformat()) == period


def test_weeks_run_on_over_a_year_of_53():
    assert Calendar.WEEK.label(Calendar.WEEK.period("2020-W52") + 2) == "2021-W01"
