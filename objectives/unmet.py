"""The unit-periods of demand left unmet. That depends on the tours alone, and not on who takes them."""

from dsua_opt import Measure, Problem, per_problem, per_tour


@per_problem
def unmet(problem: Problem) -> Measure:
    return per_tour(lambda unit, tour: 0, same_as="zero", plus=sum(problem.unmet))
