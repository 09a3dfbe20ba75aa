"""Choosing plans, and writing them."""

from hypothesis import given

from dsua_opt import check, export, save, solve
from dsua_opt.testing import plans
from tests.effort import tries


def test_export_chooses_by_any_objective(dsua, toy_front):
    save(toy_front, "r")
    within = [plan for plan in toy_front if plan.units <= 8 and plan.min_dwell >= 1]
    best = max(within, key=lambda plan: (plan.average_dwell, -plan.units))
    out = dsua("export r --best dwell,units --at-most units=8 --at-least min-dwell=1 -o -").out
    assert out.splitlines()[1].startswith(f"{toy_front.id_of(best)},")
    assert [dsua(f"export r {each} -o -").code for each in ("--at-most units=2", "--best speed")] == [1, 2]


@tries(10)
@given(plans())
def test_every_exported_plan_passes_the_check(tmp_path_factory, example):
    problem, path = example.problem, tmp_path_factory.mktemp("p") / "plan.csv"
    front = solve(
        problem.demand, problem.policy, fleet=problem.fleet, start_from=example, generations=0, workers=1
    )
    for plan in (front[0], front[-1]):
        export(front, path, plan)
        audit = check(path, problem.demand, problem.policy, fleet=problem.fleet)
        assert audit.feasible and (audit.units, audit.pairs, audit.average_dwell) == (
            plan.units,
            plan.pairs,
            plan.average_dwell,
        )
    assert any(
        p.units <= example.units
        and p.locations_per_unit <= example.locations_per_unit
        and (p.average_dwell or 0) >= (example.average_dwell or 0)
        for p in front
    )
