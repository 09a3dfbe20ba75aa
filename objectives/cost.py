"""The fleet's `cost` for each period on tour, and its `fixed_cost` for each unit that is used at all."""

from dsua_opt import InputError, Measure, Problem, Tour, Unit, per_problem, per_tour
from dsua_opt.toolkit import amounts_in


@per_problem
def cost(problem: Problem) -> Measure:
    rate_of, fixed = (amounts_in(problem.fleet, column) for column in ("cost", "fixed_cost"))
    if rate_of is None and fixed is None:
        raise InputError('the objective "cost" needs a fleet with a cost or a fixed_cost column.')

    @per_tour(fixed=fixed)
    def on_tour(unit: Unit, tour: Tour) -> float:
        return rate_of(unit) * tour.length if rate_of else 0.0

    return on_tour
