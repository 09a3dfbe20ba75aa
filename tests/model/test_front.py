import pytest

from dsua_opt import Demand, InputError, NoPlanError, Policy, solve
from tests.reference import point


def test_plans_are_found_by_place_id_and_name(toy_front):
    assert toy_front[0] is toy_front["p1"] is toy_front["fewest-units"]
    assert point(toy_front["longest-dwell"]) == (12, 12, 3.0)
    assert point(toy_front["ffl"]) == (8, 10, 1.9)
    with pytest.raises(InputError, match="p1 to p9"):
        toy_front["p10"]


def test_limits_narrow_the_front_and_keep_the_ids(toy_front):
    narrow = toy_front.narrowed(max_units=9, max_locations=1.12, min_dwell=2)
    assert [point(plan) for plan in narrow] == [(9, 9, 2.0), (9, 10, 2.125)]
    assert narrow.ids == ("p3", "p4")
    with pytest.raises(NoPlanError, match="It reaches 7 units"):
        toy_front.narrowed(max_units=7, min_dwell=2)


def test_frames_and_figures(toy_front):
    assert list(toy_front.to_frame()["units"]) == [7, 8, 9, 9, 9, 10, 10, 11, 12]
    tours = toy_front[0].to_frame()
    assert len(tours) == 13
    assert tours["rest_before"].sum() / 2 / 6 == pytest.approx(1.5833, abs=1e-4)
    assert sum(len(bars.x) for bars in toy_front[0].figure().data) == 13
    assert {"front", "first-fit", "ffl-swap"} <= {trace.name for trace in toy_front.figure().data}


def test_names_stay_text_in_a_notebook():
    front = solve(Demand([[1, 1]], ["<b>x</b>"]), Policy(1, 0), generations=0)
    assert "&lt;b&gt;x" in front[0]._repr_html_()
    assert "<b>x" not in front[0]._repr_html_() + front._repr_html_() + front[0].figure().data[0].name


def test_dwell_is_undefined_where_no_unit_goes_twice():
    front = solve([[2, 2]], Policy(2, 1), generations=2)
    assert [point(plan) for plan in front] == [(2, 2, None)]
    assert front.gap(front[0]).proven
