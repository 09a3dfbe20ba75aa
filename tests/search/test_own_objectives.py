import numpy as np
import pytest

from dsua_opt import Policy, Profile, Unit, per_rest, per_tour, per_unit, solve
from tests import reference

FLEET = [Unit(f"u{n}", group="ab"[n % 2]) for n in range(12)]


@per_rest
def moves(unit, before, after):
    return before.location != after.location


def test_the_search_alone_comes_near_a_proven_optimum(surge):
    settings = {"objectives": [moves], "max_units": 206, "seed": 1}
    proven = solve(surge, Policy(9, 1), generations=1, **settings)
    assert (
        proven.scores[0]["moves"] == 28
        and proven.status(proven[0]) == "lowest moves proven at 206 units for these tours"
    )
    alone = solve(surge, Policy(9, 1), generations=12, profile=Profile(polish=False), **settings)
    assert alone.scores[0]["moves"] <= 29 and alone.status(alone[0]) == "best found"


def test_the_pool_of_rosters_improves_on_the_search(surge):
    @per_unit
    def reach(unit, tours):
        places = [tour.location for tour in tours]
        return max(reference.dice(*sorted([a, b]), sides=100) * (a != b) for a in places for b in places)

    settings = {"objectives": [reach], "max_units": 206, "generations": 5}
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("dsua_opt.planning.solve.exact_assistant.UNTIMED_POOL_SLOTS", 0)
        without = solve(surge, Policy(9, 1), **settings).scores[0]["reach"]
    assert solve(surge, Policy(9, 1), **settings).scores[0]["reach"] < without


def test_a_seed_repeats_a_front_of_own_objectives_on_any_number_of_threads(toy):
    demand = toy.with_counts(np.tile(toy.counts, (1, 3)))
    costs = [
        per_tour(lambda unit, tour: len(unit.name) if tour.start == 9 else unit.group == "a", name="a"),
        moves,
    ]
    one, three = (
        [
            plan.assignment.tolist()
            for plan in solve(demand, Policy(2, 1), fleet=FLEET, objectives=costs, generations=2, workers=n)
        ]
        for n in (1, 3)
    )
    assert one == three
