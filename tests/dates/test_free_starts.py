from collections import Counter
from itertools import combinations_with_replacement, product

from hypothesis import assume, given

from dsua_opt import PaperProgram, Policy, Tour, solve
from dsua_opt.budget.clock import Clock
from dsua_opt.dates.free_starts import free_starts
from dsua_opt.dates.latest_starts import latest_tours
from dsua_opt.testing import demands, policies
from tests import reference
from tests.effort import tries


def _counts(tours):
    return Counter(tour.location for tour in tours)


@tries(10)
@given(demands(periods=7, most=1), policies())
def test_free_starts_against_the_papers_program(demand, policy):
    tours, found = free_starts(demand, policy, Clock())
    paper = PaperProgram(demand, policy).solve()
    assert paper.proven and reference.feasible(paper.plan)
    assert found.bound == found.found == reference.largest_clique(tours, policy.dwell) >= paper.plan.units
    if _counts(paper.plan.problem.tours) == _counts(tours):
        assert found.found == paper.plan.units


@tries(45)
@given(demands(locations=2, periods=7, most=2), policies())
def test_free_starts_and_their_tie_breaks_equal_enumeration(demand, policy):
    """Fewest units, then fewest units summed over locations, then the least movement."""
    latest, dwell = latest_tours(demand, policy), policy.dwell
    assume(len(latest) <= 5)

    def rank(tours):
        at = [[tour for tour in tours if tour.location == name] for name in _counts(latest)]
        return (
            reference.largest_clique(tours, dwell),
            sum(reference.largest_clique(each, dwell) for each in at),
            -sum(t.start for t in tours),
        )

    choices = [
        [
            [Tour(name, start, start + policy.length - 1) for start in starts]
            for starts in combinations_with_replacement(demand.periods, count)
        ]
        for name, count in _counts(latest).items()
    ]
    every = ([tour for part in parts for tour in part] for parts in product(*choices))
    best = min(rank(each) for each in every if not reference.unmet(each, demand))
    saves_a_unit = best[0] < rank(latest)[0]  # or else no tour moves
    assert rank(free_starts(demand, policy, Clock())[0]) == (best if saves_a_unit else rank(latest))


@given(demands(periods=12, types=True), policies(varying=True))
def test_free_starts_keep_every_rule_under_any_policy(demand, policy):
    front = solve(demand, policy, starts="free", generations=0)
    assert reference.feasible(front[0])
    assert _counts(front.problem.tours) == _counts(latest_tours(demand, policy))


def test_surge_needs_193_units_with_free_starts(surge):
    front = solve(surge, Policy(12, 1), starts="free", generations=0)
    assert (front.fewest_units.units, tuple(front.bounds.free_starts)) == (193, (207, 193, 193))
    assert "free starts" in front.bounds.holds_for


def test_with_no_time_the_latest_starts_stand_with_a_valid_bound(surge):
    tours, found = free_starts(surge, Policy(12, 1), Clock(0))
    assert tours == latest_tours(surge, Policy(12, 1))
    assert found.bound <= 193 < found.found
