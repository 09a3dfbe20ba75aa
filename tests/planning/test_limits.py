import re
from pathlib import Path

import pytest

from dsua_opt import (
    Demand,
    InputError,
    Limit,
    NoPlanError,
    PluginError,
    Policy,
    Tour,
    Unit,
    check,
    explain,
    load,
    read_limits,
    replan,
    save,
    solve,
)
from dsua_opt.studies import sweep
from dsua_opt.testing import check_limit

QUICK = {"generations": 1, "workers": 1}
BRIGADES = [Unit(f"{brigade}{n}", data={"Brigade": brigade}) for brigade in "abc" for n in range(4)]
SOLVE = "solve demand.csv --fleet reserve.csv --limits limits.csv --generations 0"


def test_a_limit_on_starts_moves_tours_earlier():
    """Three units are needed in period 3, and only one may start in a period."""
    front = solve([[0, 0, 3]], Policy(3, 1), limits=[Limit("starts", 1)], **QUICK)
    assert {tuple(tour.start for tour in plan.problem.tours) for plan in front} == {(1, 2, 3)}


def test_latest_starts_stay_where_they_keep_the_limits(toy):
    front = solve(toy, Policy(2, 1), limits=[Limit("starts", 9)], **QUICK)
    assert front.problem.origin == "the tours with latest starts" and not front.bounds.on_any_dates


@pytest.mark.parametrize("starts", ["latest", "any"])
def test_each_brigade_is_limited_apart(starts):
    limit, demand = Limit("on_tour", 1, each="brigade"), Demand([[2] * 12, [1] * 12])
    for plan in solve(demand, Policy(2, 1), fleet=BRIGADES, limits=[limit], starts=starts, **QUICK):
        for period in demand.periods:
            away = [tour.unit[0] for tour in plan.to_tours() if tour.start <= period <= tour.end]
            assert sorted(away) == ["a", "b", "c"]


def test_fixed_tours_keep_a_limit_or_name_it():
    tours, limit = [Tour("A", 1, 2)] * 3, Limit("on_tour", 1, each="brigade")
    front = solve(tours=tours, policy=Policy(), fleet=BRIGADES, limits=[limit], **QUICK)
    assert {name[0] for name in front[0].by_unit()} == {"a", "b", "c"}
    with pytest.raises(
        NoPlanError, match=r"proven impossible.*at most 1 unit on tour for each Brigade"
    ) as error:
        solve(tours=[*tours, tours[0]], policy=Policy(), fleet=BRIGADES, limits=[limit], **QUICK)
    assert error.value.shortfall.remedies[0].endswith("to 2")


def test_check_names_the_periods_and_the_value():
    plan = [Tour("L1", 1, 3, "a0"), Tour("L1", 2, 4, "a1"), Tour("L1", 2, 4, "b0")]
    limit = Limit("on_tour", 1, each="Brigade")
    (broken,) = check(plan, [[1] * 4], Policy(3, 1), fleet=BRIGADES, limits=[limit]).violations
    assert (broken.rule, broken.period) == ("limit", "2")
    assert broken.message.startswith(
        "from 2 to 3 there are up to 2 units on tour for Brigade a, above the limit"
    )


def test_the_past_counts_and_breaks_no_limit():
    """Two are on tour until period 2, above the limit, so the third can start only in period 3."""
    plan, limits = [Tour("L1", 1, 2, "a"), Tour("L1", 1, 2, "b")], [Limit("on_tour", 1)]
    front = replan(plan, [[2, 3, 1, 1]], Policy(2, 1), now=1, limits=limits, allow_unmet=True, **QUICK)
    assert {plan.unmet for plan in front} == {1} and front[0].problem.tours[-1].start == 3


def test_what_raising_a_limit_would_buy():
    demand, limits = [[4, 4]], [Limit("starts", 1)]
    (note,) = (
        n
        for n in solve(demand, Policy(2, 1), limits=limits, allow_unmet=True, **QUICK).notes
        if "because" in n
    )
    assert note.endswith("With 2, a plan leaves 2 unit-periods unmet; without it, a plan leaves none unmet.")
    with pytest.raises(NoPlanError, match=r"under the limits \(proven impossible\)") as error:
        solve(demand, Policy(2, 1), limits=limits, **QUICK)
    assert error.value.shortfall.remedies == ("raising the limit of at most 1 start a period to 4",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "of,most,group\nstarts,9,\nstarts,1,reserv",
            'row 3: there is no group "reserv" .*did you mean "reserve"',
        ),
        ("of,most,location\non_tour,1,Nowhere", 'row 2: there is no location "Nowhere" in the demand'),
        ("of,most,each\non_tour,1,brigade", 'row 2: there is no column "brigade" in the fleet'),
        ("of,most,first,last\nstarts,1,2032-01,2031-01", "row 2: it runs from 2032-01 back to 2031-01"),
        ("of,most,first\nstarts,1,7", "row 2: .*first"),
        ("of,most,grop\nstarts,1,reserve", 'row 1: there is a column "grop"'),
        ("of,most\nreliefs,1", 'row 2: of is "reliefs"'),
        ("of,most\nstarts,", "row 2: most is empty"),
        ("of,most\nstarts,-1", "row 2: .*most"),
    ],
)
def test_a_bad_limit_names_its_row(dsua, text, message):
    Path("limits.csv").write_text(text)
    code, _, err = dsua(SOLVE)
    assert code == 2 and re.search(f"limits.csv, {message}", " ".join(err.split()))


def test_a_pin_that_breaks_a_limit_names_the_row(dsua):
    Path("limits.csv").write_text("of,most,location\nstarts,9,\non_tour,0,North")
    Path("pins.csv").write_text("unit,location,start,end\nAnvil,North,2031-02,2031-04")
    code, _, err = dsua("solve demand.csv --length 6 --dwell 1 --limits limits.csv --pins pins.csv")
    assert code == 1 and re.search(r"pins break .*Anvil.*\(limits.csv, row 3\)", " ".join(err.split()))


def test_every_row_is_read_as_it_is_written(tmp_path):
    (file := tmp_path / "limits.csv").write_text(
        "of,most,location,note\nOn tour,3,Total,\non_tour,3,,all\nstarts,6,,"
    )
    assert read_limits(file) == (
        Limit("on_tour", 3, location="Total"),
        Limit("on_tour", 3),
        Limit("starts", 6),
    )


def test_a_function_says_which_tours_count(tmp_path):
    def of_a(unit, tour):
        return unit.data["Brigade"] == "a"

    limit = Limit("starts", 0, counts=of_a)
    front = solve([[2, 2]], Policy(2, 1), fleet=BRIGADES, limits=[limit], **QUICK)
    assert not any(name[0] == "a" for plan in front for name in plan.by_unit())
    save(front, tmp_path)
    unit = next(iter(front.recommended.by_unit()))
    with pytest.raises(InputError, match="as of_a counts them"):
        explain(load(tmp_path), 1, unit=unit)
    barred = explain(tmp_path, 1, unit=unit, limits=[limit]).barred
    assert [bar.unit for bar in barred if bar.rule == "limit"] == ["a0", "a1", "a2", "a3"]


def test_a_faulty_function_is_named(unshrunk):
    answers = iter([True, False, False] * 10_000)
    with pytest.raises(AssertionError, match="counted one plan in two ways"):
        check_limit(Limit("starts", 1, counts=lambda unit, tour: next(answers)))
    with pytest.raises(PluginError, match=r'limit "<lambda>" raised KeyError'):
        solve([[1]], Policy(1, 1), limits=[Limit("starts", 1, counts=lambda u, t: u.data["x"])], **QUICK)


def test_a_sweep_keeps_limits_and_runs_again_when_they_change(tmp_path):
    def unmet(most):
        settings = {"lengths": [2], "dwells": [1], "allow_unmet": True, "out": tmp_path, **QUICK}
        return sweep(Demand([[4, 4]]), limits=[Limit("starts", most)], **settings).rows[0]["unmet"]

    assert [unmet(1), unmet(2)] == [5, 2]
