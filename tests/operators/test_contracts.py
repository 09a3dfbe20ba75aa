from dataclasses import replace
from importlib.metadata import entry_points

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from dsua_opt import Plan, PluginError, Policy, Profile, per_rest, per_tour, per_unit, solve
from dsua_opt.kernels import local_search
from dsua_opt.kernels.exchange_arrays import Annealing, Memory
from dsua_opt.plugins.loading import load_objectives, load_operators
from dsua_opt.search.archive import Archive
from dsua_opt.search.neighbourhoods.scales import scales_of
from dsua_opt.search.neighbourhoods.weights import SearchState, Weights
from dsua_opt.search.scoring import Scorer
from dsua_opt.terms.workspace import no_records
from dsua_opt.testing import check_operator, plans
from dsua_opt.testing.strategies import ruled
from dsua_opt.toolkit import Neighbourhood, Shape, WeightedOperator
from tests import reference
from tests.effort import EFFORT, tries

NAMES = sorted(
    point.name for point in entry_points(group="dsua_opt.operators") if point.dist.name == "dsua-opt"
)
ON_DATES = ["shift", "stretch"]  # which change no unit, and have tests of their own
QUICK = Profile(effort=300)
SUMS = [
    per_tour(
        lambda unit, tour: reference.dice(unit.name, tour.location),
        name="of tours",
        fixed=lambda u: len(u.name),
    ),
    per_rest(
        lambda unit, a, b: reference.dice(a.location, b.location, b.start), name="of rests", direction="max"
    ),
    per_unit(lambda unit, tours: reference.dice(unit.type, *tours), name="of units"),
]
BUILT_IN = "locations,dwell,unit-dwell,min-dwell,max-locations,fairness,changes"
seeds = st.integers(0, 2**32)
objectives = st.lists(
    st.sampled_from([*load_objectives(BUILT_IN), *SUMS]), min_size=1, max_size=4, unique=True
)


def aim_of(plan, chosen="locations,dwell", **weights):
    scorer = Scorer(load_objectives(chosen))
    return Weights(SearchState(scorer, scales_of(scorer, [plan])), weights)


@pytest.mark.parametrize("name", NAMES)
def test_each_operator_keeps_the_contract(name):
    check_operator(name, examples=12 * EFFORT)
    check_operator(name, examples=12 * EFFORT, rules=True, limits=True)


class AnySequence(RuleBasedStateMachine):
    """Any operators in any order, under any rules and weights, judged by the second checker."""

    @initialize(plan=plans() | plans().flatmap(ruled), chosen=objectives)
    def start(self, plan, chosen):
        scorer = Scorer(chosen)
        self.plans, self.archive = [plan], Archive(scorer, len(plan.problem.pool), 20)
        self.search = SearchState(scorer, scales_of(scorer, [plan]), QUICK, subfronts=self.archive.subfronts)

    @rule(name=st.sampled_from(NAMES), seed=seeds)
    def apply(self, name, seed):
        for plan in self.plans:
            self.archive.add(plan)
        (operator,), before, rng = load_operators(name), self.plans[0], np.random.default_rng(seed)
        self.plans = operator.improve(before, rng, self.search.draw_weights(rng))
        allowed = {"add-unit": {0, 1}, "remove-unit": {-1, 0, *range(-9, 0)}}.get(name, {0})
        assert name in ("deepen", "redate") or self.plans[0].units - before.units in allowed

    @invariant()
    def feasible(self):
        assert all(map(reference.feasible, self.plans))


TestAnySequence = AnySequence.TestCase
TestAnySequence.settings = settings(max_examples=40 * EFFORT, stateful_step_count=15)


@tries(45)
@given(plans(periods=16), seeds, st.lists(st.sampled_from(SUMS), unique=True))
def test_running_totals_follow_the_plain_ones(plan, seed, sums):
    chosen = [*load_objectives("locations,dwell"), *sums]
    aim = aim_of(plan, chosen, **{each.name: 1.0 for each in chosen})
    neighbourhood = Neighbourhood(plan, np.random.default_rng(seed), aim)
    state, began = neighbourhood._space.state, neighbourhood._space.state.totals.copy()
    neighbourhood._space.run(local_search.anneal, no_records(), int(Shape.ANY), Annealing(300, 5.0, 1.0))
    end = neighbourhood.plan()
    units, pairs, dwell = reference.figures(end.by_unit(), end.problem.fleet)
    assert state.totals[:2] == pytest.approx([pairs, -(dwell or 0) * (len(end.assignment) - units)], abs=0.01)
    assert state.totals == pytest.approx(state.figures.sum(axis=0))
    for each, moved in zip(sums, (state.totals - began)[2:], strict=True):
        step = aim._search.scales[each.name].step * (1 if each.direction == "min" else -1)
        assert moved * step == pytest.approx(each(end) - each(plan), abs=1e-6)


@given(plans(fleets=False), seeds)
def test_a_unit_can_always_be_removed_above_the_fewest(plan, seed):
    fewer = load_operators("remove-unit")[0](plan, np.random.default_rng(seed))
    assert fewer.units == max(
        plan.units - 1, reference.largest_clique(plan.problem.tours, plan.problem.policy.dwell)
    )


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"add-unit", "remove-unit", *ON_DATES}))
def test_each_operator_improves_first_fit(name, surge_front):
    start = surge_front["first-fit"]
    aim = aim_of(start, locations=1.0, dwell=0.1)
    assert load_operators(name)[0].improve(start, np.random.default_rng(0), aim)[0].pairs < start.pairs


@pytest.mark.parametrize("name", sorted(set(NAMES) - {*ON_DATES}))
@pytest.mark.parametrize("cost", SUMS, ids=lambda each: each.name)
def test_each_operator_follows_a_users_cost(name, cost, toy):
    """From the same start, the operator ends better when aimed at the cost than when aimed against it."""
    demand = toy.with_counts(np.tile(toy.counts, (1, 4)) * 2)
    start = solve(demand, Policy(2, 1), fleet=[f"u{n}" for n in range(30)], method="ffl")[0]
    opposite = replace(cost, direction="max" if cost.direction == "min" else "min")
    (operator,), sign = load_operators(name), 1 if cost.direction == "min" else -1
    towards, away = (
        cost(operator.improve(start, np.random.default_rng(0), aim_of(start, [each], **{cost.name: 1.0}))[0])
        for each in (cost, opposite)
    )
    assert sign * towards < sign * away


def test_an_operator_of_the_toolkit_steers_and_is_checked(surge):
    class Tails(WeightedOperator):
        name = "tails"

        def improve(self, plan, rng, aim):
            return Neighbourhood(plan, rng, aim).anneal(Shape.TAIL | Shape.SWAP)

    class Careless(Tails):
        def improve(self, plan, rng, aim):
            return [plan, plan.moved({0: plan.assignment[1]})]

    front = solve(surge, Policy(12, 1), objectives=[SUMS[1]], operators=[Tails], generations=1)
    assert front.run.operators["tails"].improvements > 0
    with pytest.raises(PluginError, match='"tails" returned an infeasible plan'):
        solve(surge, Policy(12, 1), operators=[Careless], generations=1)


def test_more_than_64_locations():
    """Locations then share bits in the estimates, which must not reach the figures."""
    counts = np.random.default_rng(0).integers(0, 2, (150, 12))
    front = solve(counts, Policy(2, 1), generations=2)
    assert reference.point(front[0]) == reference.figures(front[0].by_unit())
    assert front[0].pairs < front["first-fit-swap"].pairs


def _tabu(plan, tenure, iterations, memory=None):
    space = Neighbourhood(plan, np.random.default_rng(1), aim_of(plan, locations=1.0, dwell=1.0))._space
    count = len(plan.assignment)
    memory = memory or Memory(np.empty(count, np.int32), np.full(count, -1), np.zeros(count, np.int64))
    space.run(local_search.tabu_search, no_records(), memory, iterations, 200, tenure)
    return [Plan(plan.problem, space.assignment(each)) for each in (None, memory.best)]


def test_tabu_search_leaves_an_optimum_and_its_tenure_keeps_it_away():
    """Two units and two locations: the one exchange makes things worse, and undoing it is tabu."""
    problem = solve([[1, 0, 1], [1, 0, 1]], Policy(1, 1), generations=0).problem
    best = Plan(problem, [0, 1, 0, 1])
    assert [plan.pairs for plan in _tabu(best, 50, 2)] == [4, 2]
    assert [plan.pairs for plan in _tabu(best, 0, 2)] == [2, 2]


def test_aspiration_overrides_tabu():
    problem = solve([[1, 0, 1], [1, 0, 1]], Policy(1, 1), generations=0).problem
    barred = Memory(np.empty(4, np.int32), np.array([1, 0, 0, 1]), np.full(4, 99))
    assert _tabu(Plan(problem, [0, 1, 1, 0]), 50, 1, barred)[0].pairs == 2
