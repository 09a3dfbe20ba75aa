import random

import pytest

from dsua_opt import InputError, Plan, PluginError, Policy, solve
from dsua_opt.plugins.loading import load_objectives
from dsua_opt.testing import check_objective, check_operator

MINE = '''
class Veterans:
    """Units that serve at both Alpha and Bravo."""

    name, direction = "veterans", "max"

    def __call__(self, plan):
        return sum({"Alpha", "Bravo"} <= {t.location for t in tours} for tours in plan.by_unit().values())


def hand_over(plan, rng):
    for _ in range(20):
        tour, other = rng.integers(len(plan.assignment), size=2)
        moved = plan.moved({tour: plan.assignment[other]})
        if moved.feasible:
            return moved
    return plan
'''


def careless(plan, rng):
    return plan.moved({0: plan.assignment[-1]})


def deaf_to_the_fleet(plan, rng):
    return Plan(plan.problem, (plan.assignment + 1) % len(plan.problem.pool))


class Constant:
    name, direction = "constant", "min"

    def __init__(self, value):
        self.value = value

    def __call__(self, plan):
        return self.value


def test_a_whole_plan_objective_reaches_an_idle_unit_that_is_cheaper():
    """Too many plans to try them all, so the climb must find the two cheap units among the dear ones."""

    class Cost(Constant):
        def __call__(self, plan):
            return sum(
                len(tours) * (1 if unit.startswith("own") else 100) for unit, tours in plan.by_unit().items()
            )

    fleet = ["hired 1", "hired 2", "hired 3", "own 1", "own 2"]
    front = solve([[1] * 60], Policy(2, 1), fleet=fleet, objectives=[Cost(0)], max_units=2, generations=5)
    assert [scores["constant"] for scores in front.scores] == [30]


def test_plug_ins_work_from_the_command_line(dsua, tmp_path):
    (tmp_path / "objectives.py").write_text(MINE)
    plugins = "--objectives units,objectives.py:Veterans --operators objectives.py:hand_over,climb"
    assert dsua(f"solve surge.csv --length 12 --dwell 1 --generations 2 {plugins} --out r").code == 0
    assert (tmp_path / "r/front.csv").read_text().splitlines()[0].endswith(",veterans")
    assert '"hand_over": {"calls"' in (tmp_path / "r/result.json").read_text()
    check_operator("objectives.py:hand_over", examples=30)
    (tmp_path / "objectives.py").unlink()
    assert dsua("report r").code == 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        (
            {"operators": [careless, lambda plan, rng: plan.moved({0: plan.assignment[1]})]},
            "infeasible plan: unit",
        ),
        ({"operators": [lambda plan, rng: None]}, "returned NoneType"),
        ({"operators": [lambda plan, rng: 1 / 0]}, "raised ZeroDivisionError"),
        ({"objectives": [Constant(float("nan"))]}, '"constant" returned nan'),
        ({"objectives": [Constant("3")]}, '"constant" returned'),
        ({"objectives": [lambda plan: 1]}, "needs a `name`"),
    ],
)
def test_a_faulty_plug_in_is_named(toy, settings, message):
    with pytest.raises(PluginError, match=message):
        solve(toy, Policy(2, 1), generations=3, **settings)


@pytest.mark.parametrize("wanted", ["speed", "missing.py:X", "", "units,units"])
def test_an_unknown_plug_in_is_bad_input(wanted):
    with pytest.raises(InputError):
        load_objectives(wanted)


def test_an_objective_that_is_never_defined_still_gives_a_front(toy):
    assert solve(toy, Policy(2, 1), objectives=[Constant(None)], generations=2).fewest_units.units == 7


def test_the_checks_catch_broken_plug_ins(unshrunk):
    with pytest.raises(AssertionError, match='"careless" returned an infeasible plan'):
        check_operator(careless, fleets=False)
    check_operator(deaf_to_the_fleet, fleets=False, examples=30)
    with pytest.raises(AssertionError, match="infeasible"):
        check_operator(deaf_to_the_fleet)
    with pytest.raises(AssertionError, match="returned nan"):
        check_objective(Constant(float("nan")))

    class Dice(Constant):
        def __call__(self, plan):
            return random.SystemRandom().random()

    with pytest.raises(AssertionError, match="two values"):
        check_objective(Dice(0))
