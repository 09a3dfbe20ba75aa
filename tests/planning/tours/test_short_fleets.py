import re

import pytest

from dsua_opt import Demand, NoPlanError, Policy, Tour, Unit, solve

QUICK = {"generations": 2, "workers": 1}


def test_a_fleet_that_is_too_small_is_told_what_would_do(dsua, tmp_path):
    """On any dates, 193 units cover surge, and 192 leave 2 unit-periods: an integer program's optima."""

    def fleet_of(count):
        (tmp_path / "units.csv").write_text(f"unit,count\nteam,{count}\n")

    command = "solve surge.csv --length 12 --fleet units.csv --generations 0 --out r --dwell 1"
    fleet_of(192)
    code, out, err = dsua(command)
    assert code == 1 and "proven impossible" in err and "--allow-unmet" in err
    assert "leaves 2 unit-periods unmet" in out and "  1 more unit\n" in out
    assert sorted(path.name for path in (tmp_path / "r").glob("*.csv")) == ["partial-plan.csv", "unmet.csv"]
    audit = dsua("check r/partial-plan.csv --demand surge.csv --length 12 --dwell 1 --fleet units.csv").out
    assert set(re.findall(r"^  (\w+):", audit, re.MULTILINE)) == {"cover"}
    fleet_of(200)
    code, out, _ = dsua(command)
    assert code == 0 and out.startswith("193 units are enough") and "moved to other dates" in out
    assert not (tmp_path / "r/unmet.csv").exists()


def test_a_limit_that_is_too_low_says_whether_free_starts_would_do(toy):
    with pytest.raises(NoPlanError, match=r"at least 7.* Free starts \(--starts free\) would do, with 6"):
        solve(toy, Policy(2, 1), max_units=6, **QUICK)
    with pytest.raises(NoPlanError, match=r"Free starts do not help.*6 are needed"):
        solve(toy, Policy(2, 1), max_units=5, **QUICK)


def test_unmet_demand_is_traded_against_units():
    """Each unit can cover two of the four periods."""
    front = solve([[2, 2, 2, 2]], Policy(2, 1), max_unmet=4, **QUICK)
    assert {(plan.units, plan.unmet) for plan in front} == {(4, 0), (3, 2), (2, 4)}
    assert front["least-unmet"].unmet == 0 and [row["unmet"] for row in front.rows()] == [4, 2, 0]


def test_fixed_tours_may_be_left_out():
    tours = [Tour("A", 1, 5), Tour("B", 1, 2), Tour("B", 4, 5)]
    (plan,) = solve(tours=tours, policy=Policy(dwell=0), fleet=["only"], allow_unmet=True, **QUICK)
    assert plan.unmet == 4 and list(plan.to_tours()) == [Tour("A", 1, 5, "only")]


def test_the_bottleneck_names_the_location():
    fleet = [
        Unit("a", allowed_locations=["North"]),
        *(Unit(name, allowed_locations=["South"]) for name in "bcd"),
    ]
    with pytest.raises(NoPlanError, match=r"proven impossible.*in 2, 2 tours at North .* only 1 unit"):
        solve(Demand([[1, 2], [1, 1]], ["North", "South"]), Policy(2, 0), fleet=fleet, **QUICK)


def test_none_found_is_not_called_impossible(monkeypatch):
    """Each period alone can be matched, so only the integer program sees that the chain fails."""
    tours = [Tour("X", 1, 2), Tour("Y", 2, 3), Tour("Z", 3, 4)]
    fleet = [Unit("a", allowed_locations=["X", "Y"]), Unit("b", allowed_locations=["Y", "Z"])]
    with pytest.raises(NoPlanError, match=r"\(proven impossible\): an integer program"):
        solve(tours=tours, policy=Policy(dwell=0), fleet=fleet, **QUICK)
    monkeypatch.setattr("dsua_opt.exact.staffing.MOST_CHOICES", 0)
    with pytest.raises(NoPlanError, match="no plan was found in the time") as caught:
        solve(tours=tours, policy=Policy(dwell=0), fleet=fleet, **QUICK)
    assert not caught.value.shortfall.proven and caught.value.shortfall.unit_periods == 2
