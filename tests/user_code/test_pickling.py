"""Fronts, rules and objectives can be pickled."""

import copy
import pickle
import subprocess
import sys

from dsua_opt import Policy, Tour, cap, per_tour, solve
from dsua_opt.plugins.loading import load_objectives
from tests.user_code.test_files import plug_in


def test_a_front_comes_back_with_its_rules_and_scores(toy):
    late = per_tour(lambda unit, tour: tour.start, name="late")
    history = [Tour(toy.locations[0], -3, -2, "Elm")]
    keywords = {"rules": [cap(4, 10)], "objectives": ["units", "dwell", late], "history": history}
    front = solve(toy, Policy(2, 1), generations=1, **keywords)
    again = pickle.loads(pickle.dumps(front))
    assert again.rows() == front.rows() and again.gap(again[0]) == front.gap(front[0])
    assert [plan.by_unit() for plan in again] == [plan.by_unit() for plan in front]
    assert not again[0].assignment.flags.writeable and not again.problem.tours.start.flags.writeable
    (rule,) = again.problem.rules
    elm = again.problem.pool.unit(0)
    assert rule(elm, [Tour("A", 1, 2)]) and not rule(elm, [Tour("A", 1, 3)])


def test_a_built_in_objective_comes_back_as_itself():
    for objective in load_objectives("units,cost,min-dwell"):
        assert pickle.loads(pickle.dumps(objective)) is objective is copy.deepcopy(objective)


def test_an_objective_from_a_file_works_in_another_process(tmp_path):
    gone, there = plug_in(tmp_path / "gone", 3, "plain"), plug_in(tmp_path / "there", 4, "late")
    data = pickle.dumps([load_objectives([each])[0] for each in (gone, there)])
    (tmp_path / "gone").rename(tmp_path / "elsewhere")
    script = "import pickle, sys; print([each(None, None) for each in pickle.load(sys.stdin.buffer)])"
    assert subprocess.check_output([sys.executable, "-c", script], input=data).strip() == b"[3, 4]"
