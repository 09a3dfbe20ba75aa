from importlib.metadata import entry_points

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from dsua_operators import exchanges
from dsua_operators.layout import Memory
from dsua_operators.workbench import Workbench
from dsua_opt import Plan, Policy, Profile, solve
from dsua_opt.search.aim import Aim, Term
from dsua_opt.search.archive import Archive
from dsua_opt.search.plugins import load_objectives, load_operators
from dsua_opt.search.scoring import Scorer
from dsua_opt.testing import check_operator, plans
from tests import reference

NAMES = sorted(
    point.name for point in entry_points(group="dsua_opt.operators") if point.dist.name == "dsua-opt"
)
QUICK = Profile(effort=300)
SCORER = Scorer(load_objectives("locations,dwell"))
seeds = st.integers(0, 2**32)
terms = st.fixed_dictionaries(
    {Term.PAIRS: st.floats(0.1, 5), Term.DWELL: st.floats(0.1, 5)},
    optional={term: st.floats(0.1, 5) for term in list(Term)[3:]},
)


@pytest.mark.parametrize("name", NAMES)
def test_each_operator_keeps_the_contract(name):
    check_operator(name, examples=60)


class AnySequence(RuleBasedStateMachine):
    """Any operators in any order, under any rules and aims, judged by the second checker."""

    @initialize(plan=plans())
    def start(self, plan):
        self.plans, self.archive = [plan], Archive(SCORER, len(plan.problem.pool), 20)

    @rule(name=st.sampled_from(NAMES), seed=seeds, terms=terms)
    def apply(self, name, seed, terms):
        for plan in self.plans:
            self.archive.add(plan)
        (operator,), before = load_operators(name), self.plans[0]
        aim = Aim(terms, profile=QUICK, shelves=self.archive.shelves)
        self.plans = operator.improve(before, np.random.default_rng(seed), aim)
        allowed = {"add-unit": {0, 1}, "remove-unit": {-1, 0, *range(-9, 0)}}.get(name, {0})
        assert name == "deepen" or self.plans[0].units - before.units in allowed

    @invariant()
    def feasible(self):
        assert all(map(reference.feasible, self.plans))


TestAnySequence = AnySequence.TestCase
TestAnySequence.settings = settings(max_examples=150, stateful_step_count=15)


@settings(max_examples=150)
@given(plans(periods=16), seeds, terms)
def test_incremental_scores_equal_recomputed_ones(plan, seed, terms):
    bench = Workbench(plan, np.random.default_rng(seed), Aim(terms), np.unique(plan.assignment))
    exchanges.anneal(*bench.arguments, bench.records(0), exchanges.EVERY_SHAPE, 300, 5.0, 1.0)
    end, totals = bench.plan(), bench.state.totals
    units, pairs, dwell = reference.figures(end.by_unit(), end.problem.fleet)
    assert totals[exchanges.PAIRS] == pairs
    assert totals[exchanges.DWELL] == pytest.approx((dwell or 0) * (len(end.assignment) - units), abs=0.01)
    assert totals == pytest.approx(bench.state.figures.sum(axis=0))


@given(plans(fleets=False), seeds)
def test_a_unit_can_always_be_removed_above_the_fewest(plan, seed):
    fewer = load_operators("remove-unit")[0](plan, np.random.default_rng(seed))
    assert fewer.units == max(
        plan.units - 1, reference.largest_clique(plan.problem.tours, plan.problem.policy.dwell)
    )


@pytest.mark.parametrize("name", sorted(set(NAMES) - {"add-unit", "remove-unit"}))
def test_each_operator_improves_first_fit(name, surge_front):
    start = surge_front["first-fit"]
    aim = Aim({Term.PAIRS: 1.0, Term.DWELL: 0.1})
    assert load_operators(name)[0].improve(start, np.random.default_rng(0), aim)[0].pairs < start.pairs


def test_more_than_64_locations():
    """Locations then share bits in the estimates, which must not reach the figures."""
    counts = np.random.default_rng(0).integers(0, 2, (150, 12))
    front = solve(counts, Policy(2, 1), generations=2)
    assert reference.point(front[0]) == reference.figures(front[0].by_unit())
    assert front[0].pairs < front["first-fit-swap"].pairs


def _tabu(plan, tenure, iterations):
    bench = Workbench(
        plan, np.random.default_rng(1), Aim({Term.PAIRS: 1.0, Term.DWELL: 1.0}), np.unique(plan.assignment)
    )
    count = len(plan.assignment)
    memory = Memory(np.empty(count, np.int32), np.full(count, -1), np.zeros(count, np.int64))
    exchanges.tabu_search(*bench.arguments, bench.records(0), memory, iterations, 200, tenure)
    return bench.plan(), bench.plan(memory.best)


def test_tabu_search_leaves_an_optimum_and_its_tenure_keeps_it_away():
    """Two units and two locations: the one exchange makes things worse, and undoing it is tabu."""
    problem = solve([[1, 0, 1], [1, 0, 1]], Policy(1, 1), generations=0).problem
    best = Plan(problem, [0, 1, 0, 1])
    assert [plan.pairs for plan in _tabu(best, 50, 2)] == [4, 2]
    assert [plan.pairs for plan in _tabu(best, 0, 2)] == [2, 2]


def test_aspiration_overrides_tabu():
    problem = solve([[1, 0, 1], [1, 0, 1]], Policy(1, 1), generations=0).problem
    bench = Workbench(
        Plan(problem, [0, 1, 1, 0]), np.random.default_rng(1), Aim({Term.PAIRS: 1.0}), np.arange(2)
    )
    barred = Memory(np.empty(4, np.int32), np.array([1, 0, 0, 1]), np.full(4, 99))
    exchanges.tabu_search(*bench.arguments, bench.records(0), barred, 1, 200, 50)
    assert bench.plan().pairs == 2
