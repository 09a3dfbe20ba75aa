"""One method on one case, in a process of its own, printing (seconds, cost at the fewest units) as JSON.

OR-Tools and highspy each bundle HiGHS, and cannot be loaded into one process.
"""

from __future__ import annotations

import json
import os
import signal
import sys
import time
from functools import partial

import numpy as np
from common import Case, read_case, retraining, warm_up

from dsua_opt.dates.latest_starts import latest_tours
from dsua_opt.model import Plan, Problem
from dsua_opt.seeds.ordering import FIRST_FIT

Trail = list[tuple[float, int]]


def problem_of(case: Case) -> Problem:
    return Problem(latest_tours(case.demand, case.policy), case.policy, case.demand)


def ours(case: Case, seconds: float, seed: int) -> Trail:
    """The default search, for the whole front. It is stopped early if its pairs meet the quick bound."""
    from dsua_opt import solve
    from dsua_opt.exact.quick_bounds import quick_bounds
    from dsua_opt.planning.solve import search_stage
    from dsua_opt.search.archive import Archive

    warm_up()
    problem, trail, charts, add, flow_archive_of = (
        problem_of(case),
        [],
        [],
        Archive.add,
        search_stage.flow_archive_of,
    )
    floor = quick_bounds(problem, []).pairs

    def note(pairs: int) -> None:
        if not trail or pairs < trail[-1][1]:
            trail.append((time.perf_counter() - began, pairs))
            if pairs == floor:
                os.kill(os.getpid(), signal.SIGINT)

    def watch_archive(archive: Archive, plan: Plan) -> bool:
        if plan.units == problem.fewest_units:
            note(plan.pairs)
        return add(archive, plan)

    def watch_chart(_: object) -> None:
        for chart in charts:
            note(int(chart.pairs[0, 0]))

    search_stage.flow_archive_of = lambda *arguments: charts.append(flow_archive_of(*arguments)) or charts[-1]
    Archive.add, began = watch_archive, time.perf_counter()
    front = solve(case.demand, case.policy, time_limit=seconds, seed=seed, progress=watch_chart)
    assert front.fewest_units.pairs == trail[-1][1]
    return trail


def ours_for_a_cost(case: Case, seconds: float, seed: int) -> Trail:
    """The whole front of units and `retraining`. Only its end is timed, which a proof may bring early."""
    from dsua_opt import solve

    warm_up()
    solve(case.demand, case.policy, objectives=["units", retraining], generations=1)
    began = time.perf_counter()
    front = solve(case.demand, case.policy, objectives=["units", retraining], time_limit=seconds, seed=seed)
    return [(time.perf_counter() - began, round(retraining(front.fewest_units)))]


def timefold(case: Case, seconds: float, seed: int, *, model: str, cost: bool = False) -> Trail:
    """Only its end is timed."""
    from timefold_models import MODELS

    plan = MODELS[model](FIRST_FIT.build(problem_of(case)), cost, seconds, seed)
    assert plan.feasible
    return [(seconds, round(retraining(plan)) if cost else plan.pairs)]


def cp_sat(case: Case, seconds: float, seed: int) -> Trail:
    """A Boolean for each tour and unit, clique constraints, each location's own clique as a bound, and a
    first-fit hint. Building the model is not timed."""
    from ortools.sat.python import cp_model

    problem, model, trail = problem_of(case), cp_model.CpModel(), []
    tours, units, hint = problem.tours, range(problem.fewest_units), FIRST_FIT.build(problem)
    takes = [[model.new_bool_var("") for _ in units] for _ in tours]
    serves = [[model.new_bool_var("") for _ in units] for _ in tours.locations]
    hinted = set(zip(tours.location.tolist(), hint.assignment.tolist(), strict=True))
    for tour, row in enumerate(takes):
        model.add_exactly_one(row)
        for unit in units:
            model.add_implication(row[unit], serves[tours.location[tour]][unit])
            model.add_hint(row[unit], bool(hint.assignment[tour] == unit))
    cliques = [np.flatnonzero((tours.start <= at) & (at < problem.ready)) for at in np.unique(tours.start)]
    for clique, following in zip(cliques, [*cliques[1:], []], strict=True):
        if not set(clique) <= set(following):
            for unit in units:
                model.add_at_most_one(takes[tour][unit] for tour in clique)
    for place, row in enumerate(serves):
        model.add(sum(row) >= max(int((tours.location[clique] == place).sum()) for clique in cliques))
        for unit in units:
            model.add_hint(row[unit], (place, unit) in hinted)
    model.minimize(sum(each for row in serves for each in row))

    class Watch(cp_model.CpSolverSolutionCallback):
        def on_solution_callback(self) -> None:
            trail.append((self.wall_time, round(self.objective_value)))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.random_seed = seconds, seed
    solver.parameters.num_workers = os.cpu_count()
    if solver.solve(model, Watch()) in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        plan = Plan(problem, [next(unit for unit in units if solver.value(row[unit])) for row in takes])
        assert plan.feasible
        trail.append((min(seconds, solver.wall_time), plan.pairs))  # it may count a pair that it does not use
    return [(0.0, hint.pairs), *trail]


def stock_pymoo(case: Case, seconds: float, seed: int) -> Trail:
    """NSGA-II with its own crossover and mutation on random keys. A key picks among the rested units."""
    import numba
    from pymoo.algorithms.moo.nsga2 import NSGA2
    from pymoo.core.problem import ElementwiseProblem
    from pymoo.optimize import minimize

    @numba.njit
    def decode(keys: np.ndarray, start: np.ndarray, ready: np.ndarray, units: int) -> np.ndarray:
        free, assignment = np.full(units, start[0]), np.empty(len(start), np.int32)
        for tour in range(len(start)):
            rested = np.flatnonzero(free <= start[tour])
            assignment[tour] = rested[min(int(keys[tour] * len(rested)), len(rested) - 1)]
            free[assignment[tour]] = ready[tour]
        return assignment

    problem, trail = problem_of(case), []
    rules = problem.tours.start, problem.ready, problem.fewest_units

    class Keys(ElementwiseProblem):
        def _evaluate(self, keys: np.ndarray, out: dict, *_: object, **__: object) -> None:
            plan = Plan(problem, decode(keys, *rules))
            out["F"] = [plan.pairs, -plan.average_dwell]
            if not trail or plan.pairs < trail[-1][1]:
                trail.append((time.perf_counter() - began, plan.pairs))

    decode(np.zeros(len(problem.tours)), *rules)
    began = time.perf_counter()
    minimize(Keys(n_var=len(problem.tours), n_obj=2, xl=0, xu=1), NSGA2(), ("time", seconds), seed=seed)
    return trail


def paper_program(case: Case, seconds: float, _: int) -> Trail:
    """Section 5's program for the fewest pairs, in HiGHS. It may move starts, which can only help it."""
    from dsua_opt import InputError, PaperProgram

    try:
        plan = PaperProgram(case.demand, case.policy, objective="pairs").solve(seconds).plan
    except InputError:  # too large to build
        return []
    return [(seconds, plan.pairs)] if plan else []


TIMEFOLD = {f"Timefold, {model}": partial(timefold, model=model) for model in ("units", "links")}
METHODS = {"dsua": ours, "CP-SAT": cp_sat, "stock NSGA-II": stock_pymoo, "paper's program": paper_program}
GOALS = {
    "pairs": METHODS | TIMEFOLD,
    "cost": {"dsua": ours_for_a_cost} | {name: partial(each, cost=True) for name, each in TIMEFOLD.items()},
}

if __name__ == "__main__":
    goal, method, text, limit, number = sys.argv[1:]
    print(json.dumps(GOALS[goal][method](read_case(text), float(limit), int(number))))
