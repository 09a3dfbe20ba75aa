import pytest

from dsua_opt import InputError, Policy, Unit, read_fleet, solve


def test_fairness_leaves_no_unit_of_a_fleet_idle():
    front = solve([[1] * 30], Policy(1, 1), fleet=list("abcdefg"), objectives="fairness", generations=5)
    assert sorted(front.recommended.time_deployed()) == [4] * 5 + [5] * 2


def test_cost_is_for_each_period_on_tour_and_each_unit_used(tmp_path):
    """Two units alternate through 20 tours of 2. The third is cheaper by the period, but not by enough."""
    (tmp_path / "fleet.csv").write_text(
        'unit,Cost ($),Fixed cost\ndear,100,\nown,2.5,10\nalso,3,\nlumpy,1,"1,000.00"\n'
    )
    front = solve(
        [[1] * 40], Policy(2, 1), fleet=tmp_path / "fleet.csv", objectives="units,cost", generations=1
    )
    assert front.scores == [{"units": 2, "cost": 20 * 2.5 + 10 + 20 * 3}]
    assert front.rows()[0] | {"cost_bound": 120, "cost_gap": 0} == front.rows()[0]


@pytest.mark.parametrize(
    ("cells", "expected"),
    [
        ("1 234,5", 1234.5),
        ("1.234,50", 1234.5),
        ("$1,234,567", 1234567),
        ("0.125", 0.125),
        ("2e3", 2000),
        ("1,5", 1.5),
        ("1,250", "could be for thousands"),
        ("1.250", "could be for thousands"),
        ("-3", "0 or more"),
        ("tbd", "write a number"),
        ("1,2,3", "write a number"),
    ],
)
def test_costs_as_they_are_typed(cells, expected):
    def cost():
        return solve(
            [[1]], Policy(1, 1), fleet=[Unit("a", data={"cost": cells})], objectives="cost", generations=0
        )

    if isinstance(expected, str):
        with pytest.raises(InputError, match=f'unit "a": cost is "{cells}".*{expected}'):
            cost()
    else:
        assert cost().scores[0]["cost"] == expected


def test_cost_needs_its_columns(toy):
    with pytest.raises(InputError, match="needs a fleet with a cost or a fixed_cost column"):
        solve(toy, Policy(2, 1), objectives="cost")


def test_further_columns_are_kept_as_text(tmp_path):
    (tmp_path / "fleet.csv").write_text("unit,Group,Home base,rate,count\na,active,Port,02,2\nb,,,\n")
    first, _, last = read_fleet(tmp_path / "fleet.csv")
    assert (first.group, first.data) == ("active", {"Home base": "Port", "rate": "02"})
    assert (last.group, last.data) == ("", {"Home base": "", "rate": ""})
