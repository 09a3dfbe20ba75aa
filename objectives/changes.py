"""Against the current plan, the tours added, cancelled or given to another unit."""

from collections import Counter

from dsua_opt import Measure, Problem, Tour, Unit, per_problem, per_tour


@per_problem
def changes(problem: Problem) -> Measure:
    if problem.current is None:
        return per_tour(lambda unit, tour: 0)
    current, planned = set(problem.current), Counter(problem.current.unlocked())
    surplus = Counter(tour for tour in problem.tours.unlocked() if tour in planned) - planned

    # Each planned tour is a change until its unit keeps it. That prices other dates rightly too.
    @per_tour(plus=planned.total() + surplus.total())
    def added_less_kept(unit: Unit, tour: Tour) -> int:
        return (tour not in planned) - (tour._replace(unit=unit.name) in current)

    return added_less_kept
