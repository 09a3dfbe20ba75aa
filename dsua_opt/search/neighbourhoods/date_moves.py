"""The compiled moves that change dates, as an operator uses them."""

from __future__ import annotations

import math
from collections.abc import Callable
from enum import IntFlag

import numpy as np

from dsua_opt.candidates.tables import state_of, tours_in
from dsua_opt.kernels import date_annealing
from dsua_opt.kernels.date_annealing import BEST_TOTAL, Ledger, Pricing, Settings, anneal_dates, open_ledger
from dsua_opt.kernels.date_proposals import Partners, Proposal
from dsua_opt.kernels.exchange_arrays import FIRST_TERM
from dsua_opt.model import Plan
from dsua_opt.model.named_tours import open_tours
from dsua_opt.terms.callback import Callback

from ..profile import Profile
from .move_costs import move_costs
from .neighbourhood import COLDEST, NOTICED
from .weights import Weights

HEATS = (0.02, 0.15)  # the range of starting heats, in steps
COOLING = 0.4  # the heat falls slowly to this share of the first,
QUENCH = 0.25  # and in this share of the anneal, on to where the finest change is noticed
STEPS_A_CALL, FEWEST_CALLS = 10_000, 8
STEPS_A_TOUR, FEWEST_TOURS = 150, 10  # in an anneal, at the usual effort
MOST_STEPS = 1_000_000


class DateMove(IntFlag):
    """Kinds of move, which `|` combines. Each pushes the unit's other tours aside, if it must."""

    SHIFT = 1 << date_annealing.SHIFT  # a tour starts earlier or later
    STRETCH = 1 << date_annealing.STRETCH  # it gets longer or shorter
    EXCHANGE = 1 << date_annealing.EXCHANGE  # two units trade their tours in a window of time
    REBUILD = 1 << date_annealing.REBUILD | 1 << date_annealing.REBUILD_TWO  # units get new rosters
    ANY = SHIFT | STRETCH | EXCHANGE | REBUILD


_SHARES = {
    date_annealing.SHIFT: 5,
    date_annealing.STRETCH: 5,
    date_annealing.EXCHANGE: 30,
    date_annealing.REBUILD: 1,
    date_annealing.REBUILD_TWO: 1,
}


class DateNeighbourhood:
    """A plan whose tours the compiled moves may shift, stretch, trade, add and cancel.

    The plan that comes of it keeps every rule and limit, and leaves as much unmet as this one. It has at most
    `most_units`, which by default are as many. `steps` is the number of moves in an anneal, and may be
    changed.
    In a search that keeps its dates, tours only change units.
    """

    def __init__(self, plan: Plan, rng: np.random.Generator, aim: Weights, *, most_units: int = 0) -> None:
        self._plan, self._rng, self._aim, self._space = plan, rng, aim, aim._search.space_for(plan)
        candidates = self._space.candidates
        self._most = max(most_units, plan.units) - len(candidates.in_use)
        self._state = state_of(candidates, candidates.rosters(open_tours(plan, candidates.units)), rng)
        self._goal = np.cumsum((0,) if candidates.fixed_dates else plan.problem.unmet)
        self._units = np.flatnonzero(candidates.allowed.any(axis=1)[candidates.kind])
        usual = min(STEPS_A_TOUR * max(len(plan.assignment), FEWEST_TOURS), MOST_STEPS)
        self.steps: int = usual * aim.profile.effort // Profile.effort

    def anneal(
        self,
        moves: DateMove = DateMove.ANY,
        heat: float | None = None,
        done: Callable[[float], float] = float,
    ) -> Plan:
        """The best plan that is met while cooling from a heat, which by default is random.

        From the share of the `steps` that are taken, `done` gives the share of the anneal that is over.
        """
        heat = heat or float(np.exp(self._rng.uniform(*np.log(HEATS))))
        (callback, pricing), ledger, settings = self._pricing(), self._ledger(), self._settings(moves)
        if not len(settings.moves) or not len(self._units):
            return self._plan
        first = list(map(np.copy, self._state.best))
        arguments, taken = (self._space.table, self._state, pricing, ledger), 0
        steps = min(STEPS_A_CALL, self.steps // FEWEST_CALLS + 1)
        with callback:
            open_ledger(*arguments, settings)
            while (share := done(taken / max(self.steps, 1))) < 1:
                if callback.halted or self._aim.expired:
                    break
                cooled = settings._replace(
                    steps=steps, heat=self._heat_at(share, heat), partners=self._partners()
                )
                anneal_dates(*arguments, cooled)
                taken += steps
        if math.isinf(ledger.totals[BEST_TOTAL]) or all(map(np.array_equal, self._state.best, first)):
            return self._plan
        return self._space.plan_of(tours_in(self._space.candidates, self._state.best)) or self._plan

    def _heat_at(self, share: float, first: float) -> float:
        scales, weights = self._aim._search.scales, self._aim.weights
        finest = min(
            (scale.finest * weights[name] for name, scale in scales.items() if weights.get(name)),
            default=first,
        )
        last = min(first * COOLING, max(NOTICED * finest, COLDEST))
        quench = QUENCH if last < first * COOLING else 0
        return float(np.exp(np.interp(share, [0, 1 - quench, 1], np.log([first, first * COOLING, last]))))

    def _pricing(self) -> tuple[Callback, Pricing]:
        search, evaluator, plan = self._aim._search, self._space.evaluator, self._plan
        costs = move_costs(
            plan, search.scorer, search.scales, self._aim.weights, self._rng, all_as_terms=True
        )
        of_candidates = {
            each.name: term for each, term in zip(evaluator.measures, evaluator.terms, strict=True)
        }
        terms = [
            term._replace(memo=of_candidates[name].memo, fixed=of_candidates[name].fixed)
            for name, term in zip(costs.columns, costs.terms, strict=True)
        ]
        callback = Callback(evaluator.problem, terms, evaluator.rules, search.give_up)
        weights = np.append(costs.weights[FIRST_TERM:], np.ones(len(evaluator.rules)))
        return callback, Pricing(evaluator.table, callback.oracle, weights, self._space.locked)

    def _ledger(self) -> Ledger:
        candidates, now = self._space.candidates, self._state.now
        units, (sides, sizes, pivots) = len(now.size), np.zeros((3, 2), np.int64)
        return Ledger(
            Proposal(
                sides, np.zeros((2, now.tours.shape[1]), np.int32), sizes, pivots, np.zeros((2, 2), np.int64)
            ),
            np.zeros(units),
            np.zeros(len(candidates.weight), np.int64),
            np.zeros(units, np.int64),
            np.zeros(units, np.bool_),
            np.array([0.0, math.inf]),
            np.array([np.count_nonzero(now.size[candidates.counted]), 0], np.int64),
            *self._space.by_row,
        )

    def _partners(self) -> Partners:
        now, tours = self._state.now, self._space.candidates.tours
        holder, place = np.nonzero(np.arange(now.tours.shape[1]) < now.size[:, None])
        location = tours.location[now.tours[holder, place]]
        begins = np.append(0, np.bincount(location, minlength=len(tours.locations)).cumsum())
        return Partners(self._units, holder[np.argsort(location, kind="stable")], begins)

    def _settings(self, moves: DateMove) -> Settings:
        candidates = self._space.candidates
        moves &= ~(DateMove.SHIFT | DateMove.STRETCH) if candidates.fixed_dates else DateMove.ANY
        moves &= DateMove.ANY if candidates.problem.has_ranges else ~DateMove.STRETCH
        drawn = [move for move, share in _SHARES.items() if moves & 1 << move for _ in range(share)]
        return Settings(0, 0.0, self._most, np.array(drawn, np.int64), self._partners(), self._goal)
