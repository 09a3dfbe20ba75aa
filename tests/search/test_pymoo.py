import re
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from pymoo.optimize import minimize
from pymoo.util.ref_dirs import get_reference_directions

from dsua_opt import InputError, Policy, Profile, pymoo_problem, solve
from dsua_opt.search.evolution.algorithms import ALGORITHMS
from tests import reference
from tests.reference import TOY_FRONT, point

DIRECTIONS, POINTS = get_reference_directions("uniform", 3, n_partitions=5), np.array([[7, 1.2, -2.0]])
HOMES = {
    "NSGA2": "moo.nsga2",
    "RNSGA2": "moo.rnsga2",
    "DNSGA2": "moo.dnsga2",
    "SPEA2": "moo.spea2",
    "AGEMOEA": "moo.age",
    "NSGA3": "moo.nsga3",
    "UNSGA3": "moo.unsga3",
    "RNSGA3": "moo.rnsga3",
    "SMSEMOA": "moo.sms",
    "AGEMOEA2": "moo.age2",
    "MOEAD": "moo.moead",
    "ParallelMOEAD": "moo.moead",
    "RVEA": "moo.rvea",
    "CTAEA": "moo.ctaea",
    "GA": "soo.nonconvex.ga",
    "BGA": "soo.nonconvex.ga",
    "GDE3": "moo.gde3",
    "NSDE": "moo.nsde",
    "DE": "soo.nonconvex.de",
    "BRKGA": "soo.nonconvex.brkga",
    "ES": "soo.nonconvex.es",
    "PSO": "soo.nonconvex.pso",
    "OmniOptimizer": "moo.omni",
    "NicheGA": "soo.nonconvex.ga_niching",
}
WITH_DIRECTIONS = ("NSGA3", "UNSGA3", "MOEAD", "ParallelMOEAD", "RVEA", "CTAEA")


def build(name, **keywords):
    arguments = {"RNSGA2": [POINTS], "RNSGA3": [POINTS, 10]}.get(
        name, [DIRECTIONS] if name in WITH_DIRECTIONS else []
    )
    if not arguments and name != "BRKGA":
        keywords["pop_size"] = 20
    return getattr(import_module(f"pymoo.algorithms.{HOMES[name]}"), name)(*arguments, **keywords)


def test_the_manual_lists_the_algorithms_that_work():
    section = (Path(__file__).parents[2] / "docs/python.md").read_text().partition("## pymoo")[2]
    table = "".join(line for line in section.splitlines() if line.startswith("|"))
    assert set(re.findall(r"`(\w+)`", table)) == set(ALGORITHMS)


@pytest.mark.parametrize("name", ALGORITHMS)
def test_each_listed_algorithm_searches(toy, name):
    objectives = "locations" if name in ("GA", "BGA") else "units,locations,dwell"
    settings = {"objectives": objectives, "profile": Profile(effort=500), "workers": 1}
    front = solve(toy, Policy(2, 1), algorithm=build(name), generations=12, **settings)
    assert front.run.generations == 12
    if objectives == "locations":
        assert front.recommended.locations_per_unit == 1
    else:
        assert [point(plan) for plan in front] == TOY_FRONT


@pytest.mark.parametrize("name", sorted(HOMES.keys() - ALGORITHMS.keys()))
def test_any_other_is_refused(toy, name):
    with pytest.raises(InputError, match=f"algorithm is {name}, which cannot work on plans"):
        solve(toy, Policy(2, 1), algorithm=build(name))


@pytest.mark.parametrize(
    ("algorithm", "objectives", "message"),
    [
        ("nsga2", "units", "genetic algorithm"),
        (build("GA"), "units,dwell", "GA cannot work with 2 objectives"),
        (build("SMSEMOA"), "dwell", "SMSEMOA cannot work with 1 objective"),
        (build("MOEAD"), "units,dwell", "for 3 objectives, and the search has 2"),
        (build("RNSGA2"), "units,dwell", "for 3 objectives, and the search has 2"),
    ],
)
def test_an_algorithm_must_suit_the_objectives(toy, algorithm, objectives, message):
    with pytest.raises(InputError, match=message):
        solve(toy, Policy(2, 1), algorithm=algorithm, objectives=objectives)


@pytest.mark.parametrize("name", ["NSGA2", "MOEAD", "RVEA", "CTAEA", "SMSEMOA"])
def test_the_pymoo_problem_can_be_minimised_directly(toy, name):
    problem = pymoo_problem(toy, Policy(2, 1))
    result = minimize(problem, build(name, **problem.components()), ("n_gen", 14), seed=1)
    assert all(reference.feasible(plan) for plan in result.X[:, 0])
    assert result.F[:, 0].tolist() == [plan.units for plan in result.X[:, 0]]
    assert reference.pareto({point(plan) for plan in problem.plans()}) == TOY_FRONT
    assert problem.components()["eliminate_duplicates"].do(result.pop) is result.pop
