"""result.json, in each of its versions."""

import json
from pathlib import Path

import pytest
from hypothesis import given

from dsua_opt import InputError, Limit, load, save
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.solve.stages import solve_problem
from dsua_opt.storage.result import result_text
from dsua_opt.testing import plans
from tests import reference
from tests.effort import tries

FIXTURES = Path(__file__).parents[1] / "fixtures"


@tries(10)
@given(plans())
def test_a_result_reads_back_whole(tmp_path_factory, example):
    front = solve_problem(example.problem, Request(generations=0, workers=1))
    (path := tmp_path_factory.mktemp("r") / "result.json").write_text(result_text(front))
    back = load(path)
    assert [plan.by_unit() for plan in back] == [plan.by_unit() for plan in front]
    assert (back.rows(), back.bounds, back.run, back.problem.fleet) == (
        front.rows(),
        front.bounds,
        front.run,
        front.problem.fleet,
    )
    assert (back.problem.policy, back.problem.demand) == (front.problem.policy, front.problem.demand)


def _holds_all(written, stored):
    """A result that is opened and saved again loses nothing, though it may have a later version."""
    if not isinstance(stored, dict):
        return written == stored
    return all(name == "format_version" or _holds_all(written[name], part) for name, part in stored.items())


def test_results_of_format_1_open(tmp_path):
    toy = load(FIXTURES / "result-1-exact.json")
    assert [reference.point(plan) for plan in toy] == reference.TOY_FRONT
    assert {row["status"] for row in toy.rows()} == {"proven"}
    for name in ("result-1-exact.json", "result-1-replan.json"):
        front = load(FIXTURES / name)
        assert all(map(reference.feasible, front))
        assert _holds_all(json.loads(result_text(front)), json.loads((FIXTURES / name).read_text()))
        save(front, tmp_path / name)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda text: text.replace('"format_version": 1', '"format_version": 99'), "upgrade dsua-opt"),
        (lambda text: text[:500], "damaged"),
        (lambda text: text.replace('"dwell": "1"', '"dwell": "3"'), "damaged .*has rested"),
        (lambda text: "[]", "not a dsua result"),
    ],
)
def test_a_damaged_result_is_refused(toy_front, tmp_path, damage, message):
    (tmp_path / "result.json").write_text(damage(result_text(toy_front)))
    with pytest.raises(InputError, match=message):
        load(tmp_path)


def test_a_result_of_format_2_opens(tmp_path):
    front = load(FIXTURES / "result-2-cost.json")
    assert _holds_all(
        json.loads(result_text(front)), json.loads((FIXTURES / "result-2-cost.json").read_text())
    )
    assert front.run.rules == ("cap 6/10",) and front.problem.fleet.units[0].data == {"cost": "1"}
    assert front.problem.fleet.units[0].group == "own"
    assert front.objective_gaps(front["best-cost"])["cost"].gap == 0
    save(front, tmp_path)


def test_a_short_fleet_of_format_2_opens(tmp_path):
    front = load(FIXTURES / "result-2-fleet.json")
    assert _holds_all(
        json.loads(result_text(front)), json.loads((FIXTURES / "result-2-fleet.json").read_text())
    )
    problem = front.problem
    assert problem.demand.levels == (1, 2) and len(problem.history) == 4 and problem.policy.dwells
    assert (problem.fleet.units[-1].length, problem.fleet.units[-1].dwell) == (4, 3)
    assert front.bounds.unmet[-1] == front["least-unmet"].unmet > 0
    save(front, tmp_path)


def test_a_replan_of_format_2_keeps_the_figures_that_it_was_saved_with(tmp_path):
    """Its history does not count in the dwell, and a unit that had left stands in its fleet."""
    for source in (FIXTURES / "result-2-replan.json", tmp_path):
        save(load(source), tmp_path)
        assert (tmp_path / "front.csv").read_bytes() == (FIXTURES / "result-2-replan.csv").read_bytes()


def test_a_result_of_format_3_opens(tmp_path):
    """It has a history, a unit that has left, and a pin of another length."""
    stored = json.loads((FIXTURES / "result-3.json").read_text())
    front = load(FIXTURES / "result-3.json")
    assert stored["format_version"] == 3 and _holds_all(json.loads(result_text(front)), stored)
    assert [plan.average_dwell for plan in front] == [plan["scores"]["dwell"] for plan in stored["plans"]]
    assert front.problem.history and {"Elm"} == front[0].by_unit().keys() - {
        u.name for u in front.problem.fleet
    }
    save(front, tmp_path)


def test_a_result_of_format_4_opens(tmp_path):
    """It has limits, ranges of lengths, and bounds on any dates."""
    stored, front = json.loads((FIXTURES / "result-4.json").read_text()), load(FIXTURES / "result-4.json")
    assert stored["format_version"] == 4 and _holds_all(json.loads(result_text(front)), stored)
    assert front.problem.policy.length == range(5, 8) and front.bounds.on_any_dates
    assert front.problem.limits == (
        Limit("starts", 3, first="2031-02"),
        Limit("on_tour", 1, "reserve", each="location"),
    )
    save(front, tmp_path)
