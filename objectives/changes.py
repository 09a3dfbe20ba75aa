"""Against the current plan, the tours added, cancelled or given to another unit."""

from collections import Counter

from dsua_opt import Measure, Problem, Tour, Unit, per_problem, per_tour


@per_problem
def changes(problem: Problem) -> Measure:
    if problem.current is None:
        return per_tour(lambda unit, tour: 0)
    current, begun = set(problem.current), {tour for tour in problem.tours if tour.has_begun(problem.now)}
    planned, tours = (
        Counter(tour._replace(unit="") for tour in each if tour not in begun)
        for each in (problem.current, problem.tours)
    )

    # Each planned tour is a change until its unit keeps it. That prices other dates rightly too.
    @per_tour(plus=sum(max(count, tours[tour]) for tour, count in planned.items()))
    def added_less_kept(unit: Unit, tour: Tour) -> int:
        own = tour._replace(unit=unit.name)
        return 0 if own in begun else (tour not in planned) - (own in current)

    return added_less_kept
