"""Against the current plan, the tours added, cancelled or given to another unit."""

from collections import Counter

from dsua_opt import Measure, Problem, Tour, Unit, per_problem, per_tour


@per_problem
def changes(problem: Problem) -> Measure:
    if problem.current is None:
        return per_tour(lambda unit, tour: 0)
    current = set(problem.current)
    cancelled = Counter(problem.current.unlocked()) - Counter(problem.tours.unlocked())

    @per_tour(plus=cancelled.total())
    def added_or_moved(unit: Unit, tour: Tour) -> bool:
        return tour._replace(unit=unit.name) not in current

    return added_or_moved
