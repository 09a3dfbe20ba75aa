"""Hedges on tiny random trees, beside every plan that uses nothing unknown, listed in plain Python."""

import math
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import combinations
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import Futures, NoPlanError, check_hedged, hedge, solve
from tests.any_dates import Case, cases, with_pin
from tests.effort import tries

MOST_PLANS, MOST_HEDGES = 400, 20_000


@dataclass(frozen=True)
class TinyTree:
    cases: tuple[Case, ...]
    weights: tuple[int, ...]
    notice: int
    lead: int
    risk: str

    @property
    def futures(self):
        names = "abc"[: len(self.cases)]
        demands = {name: case.demand for name, case in zip(names, self.cases, strict=True)}
        return Futures(demands, dict(zip(names, self.weights, strict=True)))

    def hedged(self, **keywords):
        case, timing = self.cases[0], {"notice": self.notice, "lead": self.lead}
        keywords = case.keywords | timing | {"generations": 3, "workers": 1} | keywords
        return hedge(self.futures, case.policy, risk=self.risk, **keywords)

    def shared(self, tours, one, other):
        """Those that are ordered before two futures can be told apart."""
        ours, theirs = self.cases[one].needs, self.cases[other].needs
        differing = (at + 1 for key in ours for at, need in enumerate(ours[key]) if need != theirs[key][at])
        stop = min(differing, default=math.inf) - self.notice + self.lead
        return frozenset(tour for tour in tours if tour.start < stop)

    def is_blind(self, tours):
        pairs = combinations(range(len(tours)), 2)
        return all(self.shared(tours[a], a, b) == self.shared(tours[b], a, b) for a, b in pairs)

    def every_hedge(self):
        """Each as tours by future."""
        assume(self.cases[0].count() <= MOST_PLANS)
        plans, hedges = [frozenset(each) for each in self.cases[0].plans()], [()]
        for new in range(len(self.cases)):
            fitting = {}
            for plan in plans:
                fitting.setdefault(tuple(self.shared(plan, old, new) for old in range(new)), []).append(plan)
            keys = [tuple(self.shared(plan, old, new) for old, plan in enumerate(each)) for each in hedges]
            assume(sum(len(fitting.get(key, ())) for key in keys) <= MOST_HEDGES)
            hedges = [
                (*each, p) for each, key in zip(hedges, keys, strict=True) for p in fitting.get(key, ())
            ]
        unmet = [{plan: case.unmet(plan) for plan in plans} for case in self.cases]
        return [(each, [own[plan] for own, plan in zip(unmet, each, strict=True)]) for each in hedges]

    def mean(self, values):
        return Fraction(sum(map(math.prod, zip(values, self.weights, strict=True))), sum(self.weights))

    def rank(self, unmet):
        """The risk by priority, and then the means."""
        by_level = list(zip(*unmet, strict=True))
        means = tuple(map(self.mean, by_level))
        return (means if self.risk == "mean" else tuple(map(max, by_level))), means

    def figures(self, tours):
        """The units that serve in any future, and the mean number of unit-location pairs."""
        known = {(tour.unit, tour.location) for tour in self.cases[0].history}
        pairs = [len({(tour.unit, tour.location) for tour in own} - known) for own in tours]
        return len({tour.unit for own in tours for tour in own}), self.mean(pairs)

    def tours_of(self, plan):
        tours = [list(plan.tours(name)) for name in plan.futures]
        assert self.is_blind(tours)
        assert all(case.keeps_rules(own) for case, own in zip(self.cases, tours, strict=True))
        return tours

    def rank_of(self, plan):
        return self.rank([case.unmet(own) for case, own in zip(self.cases, self.tours_of(plan), strict=True)])


@st.composite
def trees(draw):
    case = with_pin(draw(cases(most_units=2)), draw)
    every = [case]
    assume(any(case.unmet([])))
    for _ in range(draw(st.integers(1, 2))):
        like, at = draw(st.sampled_from(every)), draw(st.integers(0, case.periods - 1))
        key = draw(st.sampled_from(sorted(case.needs)))
        later = st.lists(st.integers(0, 2), min_size=case.periods - at, max_size=case.periods - at)
        assume(any(counts := [*like.needs[key][:at], *draw(later)]))
        every.append(replace(like, needs=like.needs | {key: counts}))
    weights, ahead = tuple(draw(st.integers(1, 4)) for _ in every), st.sampled_from([0, 0, 1, 2])
    return TinyTree(tuple(every), weights, draw(ahead), draw(ahead), draw(st.sampled_from(["mean", "worst"])))


def is_below(bound, risk):
    return tuple(round(each, 6) for each in bound) <= tuple(round(float(each), 6) for each in risk)


def best_of(tree):
    """The least rank, and the units and pairs of each plan that has it."""
    ranked = [(tree.rank(unmet), tours) for tours, unmet in tree.every_hedge()]
    least = min(rank for rank, _ in ranked)
    return least, [tree.figures(tours) for rank, tours in ranked if rank == least]


@tries(25)
@given(trees())
def test_the_hedge_is_the_best_of_all_plans_that_use_nothing_unknown(tree):
    least, figures = best_of(tree)
    assume(min(figures)[0])
    front = tree.hedged(allow_unmet=True)
    assert {tree.rank_of(plan) for plan in front} == {least}
    assert front["fewest-units"].units == min(figures)[0] >= front.bounds.units
    case, plan = tree.cases[0], front.recommended
    timing = {"notice": tree.notice, "lead": tree.lead}
    assert check_hedged(plan, tree.futures, case.policy, allow_unmet=True, **timing, **case.keywords).feasible
    assert plan.unmet == pytest.approx(float(least[0][-1]))
    if any(least[1]):
        with pytest.raises(NoPlanError):
            tree.hedged()
    else:
        assert tree.hedged()["fewest-units"].units == min(figures)[0]


@tries(25)
@given(trees())
def test_the_program_alone_keeps_every_rule_and_its_bounds_hold(tree):
    least, figures = best_of(tree)
    assume(min(figures)[0] and len({str(case.needs) for case in tree.cases}) > 1)
    with patch("dsua_opt.planning.hedge.stages.every_plan", return_value=None):
        front = tree.hedged(allow_unmet=True)
    assert all(tree.rank_of(plan)[0] == least[0] for plan in front)
    assert all(is_below(bound, least[0]) for bound in front.bounds.unmet.values())
    assert tree.rank_of(front["least-unmet"]) > least or front.bounds.units <= min(figures)[0]
    if front.comparison.likeliest:
        assert is_below(map(float, least[0]), front.comparison.likeliest)
    if front.comparison.if_known:
        assert is_below(front.comparison.if_known, least[0])


@tries(15)
@given(trees(), st.sampled_from([1, 12, 30]))
def test_a_tree_that_is_solved_in_parts_keeps_every_rule_and_its_bounds_hold(tree, part_choices):
    least, figures = best_of(tree)
    assume(min(figures)[0] and len({str(case.needs) for case in tree.cases}) > 1)
    with (
        patch("dsua_opt.planning.hedge.stages.every_plan", return_value=None),
        patch.multiple("dsua_opt.hedging.programs", UNTIMED_CHOICES=0, FIRST_PART_CHOICES=(part_choices,)),
    ):
        front = tree.hedged(allow_unmet=True)
    assert all(tree.rank_of(plan) >= least for plan in front)
    assert all(is_below(bound, least[0]) for bound in front.bounds.unmet.values())
    assert tree.rank_of(front["least-unmet"]) > least or front.bounds.units <= min(figures)[0]


@tries(8)
@given(cases(most_units=2))
def test_with_one_future_it_is_solve_on_any_dates(case):
    assume(case.count() <= MOST_PLANS and case.best()[1])
    keywords = case.keywords | {"allow_unmet": True, "generations": 3, "workers": 1}
    solved = solve(case.demand, case.policy, starts="any", **keywords)
    hedged = hedge({"only": case.demand}, case.policy, lead=1, **keywords)
    assert [set(plan.tours("only")) for plan in hedged] == [set(plan.to_tours()) for plan in solved]
    assert list(hedged.scores) == list(solved.scores)
