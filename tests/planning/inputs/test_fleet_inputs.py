import pytest

from dsua_opt import Demand, InputError, NoPlanError, Policy, Tour, Unit, check, solve


def test_a_plan_with_no_types_is_matched_at_its_best():
    demand = Demand([[1], [1]], ["A", "A"], types=["heavy", "light"])
    fleet = [Unit("both", "light", also_fills=["heavy"]), Unit("small", "light")]
    assert check(
        [Tour("A", 1, 1, "both"), Tour("A", 1, 1, "small")], demand, Policy(1, 0), fleet=fleet
    ).feasible


@pytest.mark.parametrize(
    ("demand", "fleet", "message"),
    [
        ("location,priority,1\nA,0,1", "unit\nu", "row 2: priority is 0"),
        ("location,type,1\nA,x,1", "unit,type,also_fills\nu,x,z", 'also fills "z", a type that no demand'),
        ("location,1\nA,1", "unit,length\nu,1", 'unit "u": a handover of 1 leaves a tour of 1 no cover'),
        ("location,1\nA,1", "unit,dwell\nu,soon", 'row 2: unit "u": dwell is "soon"'),
    ],
)
def test_bad_values_are_named(dsua, tmp_path, demand, fleet, message):
    (tmp_path / "d.csv").write_text(demand)
    (tmp_path / "f.csv").write_text(fleet)
    code, _, err = dsua("solve d.csv --fleet f.csv --length 3 --handover 1 --dwell 1")
    assert code == 2 and message in err


def test_locks_that_break_a_rule_are_named():
    with pytest.raises(NoPlanError, match="unit u starts at B in 4"):
        solve(tours=[Tour("A", 1, 2, "u"), Tour("B", 4, 5, "u")], policy=Policy(dwell=1))
    with pytest.raises(InputError, match='"u", which is not in the fleet'):
        solve(tours=[Tour("A", 1, 2, "u")], policy=Policy(dwell=1), fleet=["v"])


def test_a_fleet_must_spell_names_as_the_demand_does(toy):
    with pytest.raises(InputError, match="spell them alike"):
        solve(toy, Policy(2, 1), fleet=[Unit("u", allowed_locations=["a"])])
