"""The exact method: the fewest pairs at a unit count, then the highest dwell, along the front."""

from __future__ import annotations

from dataclasses import replace
from itertools import combinations

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.shares import Proving
from dsua_opt.model import Bounds, Floats, Plan, Problem
from dsua_opt.model.results.bounds import TOLERANCE

from ..highs import INFINITY, Solution, rounded_up
from .location_sets import LocationSet, SetModel, pools_of
from .pricing import Prices, price, worth_of_sets

SETS_A_ROUND = 30
NARROW, WIDE = 60, 4000  # labels, when looking for sets and when proving that there are none
LISTED_SETS = 5000  # up to so many, every set can be listed to close a gap that the relaxation leaves
MOST_COLUMNS = 1_500_000  # past which HiGHS would need more memory and time than a proof is worth
COLUMNS_A_SECOND = 1500  # a rough pace of the model for dwell


class Prover:
    """Improves on known plans and tightens `bounds`. `plans` gathers what it finds."""

    def __init__(self, problem: Problem, known: list[Plan], bounds: Bounds) -> None:
        self._problem, self.plans = problem, list[Plan]()
        self.bounds = replace(
            bounds, pairs_by_units=dict(bounds.pairs_by_units), dwell=dict(bounds.dwell), dwell_by_pairs={}
        )
        self._pools = pools = pools_of(problem)
        self._relaxations = {
            each: SetModel(problem, pools, for_dwell=each, integer=False) for each in (False, True)
        }
        self._one_rest = not any(np.ptp(each.slots.ready - each.slots.start) for each in pools)
        self._known: dict[int, list[Plan]] = {}
        for plan in known:
            self._known.setdefault(plan.units, []).append(plan)

    def run(self, clock: Clock) -> None:
        """The fewest units first, then each unit count's fewest pairs, then one more pair, and so on."""
        counts, extra = sorted(self._known), 0
        while counts and not clock.expired:
            for units in list(counts):
                if extra == 0:
                    clock.tell("Proving the fewest pairs", detail=f"at {units} units")
                    share = Proving.PAIRS_AT_FEWEST_UNITS if units == counts[0] else Proving.PAIRS
                    self._fewest_pairs(units, clock.part(share))
                    self._dwell_within_reach(units, clock.part(Proving.DWELL_WITH_ANY_PAIRS))
                pairs = min(plan.pairs for plan in self._known[units]) + extra
                clock.tell("Proving the highest dwell", detail=f"at {units} units and {pairs} pairs")
                if not self._bounds_dwell(units) or self._highest_dwell(
                    units, pairs, clock.part(Proving.DWELL)
                ):
                    counts.remove(units)
                if clock.expired:
                    return
            extra += 1

    def polish(self, clock: Clock) -> Prover:
        """Only the fewest pairs at the fewest units and their highest dwell, and only if the time may do."""
        units = min(self._known)
        size = self._size(min(self._known[units], key=lambda plan: plan.pairs))
        if size < 3 * COLUMNS_A_SECOND * clock.remaining:
            self._fewest_pairs(units, clock)
        if size < COLUMNS_A_SECOND * clock.remaining and self._bounds_dwell(units):
            self._highest_dwell(units, min(plan.pairs for plan in self._known[units]), clock)
        return self

    def _bounds_dwell(self, units: int) -> bool:
        """The model for dwell needs one tour length, one length of rest in each pool, and no history."""
        return self._one_rest and units in self.bounds.dwell and not self._problem.histories

    def _size(self, plan: Plan) -> int:
        """About how many columns the plan's sets make."""
        return 4 * sum(
            int(np.isin(self._pools[at].slots.location, list(members | self._pools[at].known)).sum())
            for at, members in self._relaxations[False].sets_of(plan)
        )

    def _fewest_pairs(self, units: int, clock: Clock) -> None:
        best = min(self._known[units], key=lambda plan: plan.pairs)
        bound = self._optimise(
            self._relaxations[False], best, INFINITY, self.bounds.fewest_pairs(units), clock
        )
        one_each = 0 if self._problem.pool.known.any() else units
        for fewer in range(self.bounds.units, units + 1):  # the model allows fewer, so the bound is theirs
            if bound > max(one_each, self.bounds.fewest_pairs(fewer)):
                self.bounds.pairs_by_units[fewer] = int(bound)

    def _dwell_within_reach(self, units: int, clock: Clock) -> None:
        """Like units reach the quick bound on dwell. For others, find what any number of pairs can buy."""
        if self._bounds_dwell(units) and not self._problem.pool.interchangeable:
            self._highest_dwell(units, any_pairs := len(self._problem.tours), clock)
            self.bounds.dwell[units] = self.bounds.dwell_by_pairs.pop((units, any_pairs))

    def _highest_dwell(self, units: int, pairs: int, clock: Clock) -> bool:
        """Returns whether more pairs can buy no more dwell."""
        tours, top = self._problem.tours, self.bounds.dwell[units]
        scale = int(tours.length[0]) * (len(tours) - units)  # cost = -(dwell + 1) x scale

        def best() -> Plan:
            return max(
                (p for p in self._known[units] if p.pairs <= pairs), key=lambda p: p.average_dwell or 0
            )

        bound = self._optimise(self._relaxations[True], best(), pairs, -round((top + 1) * scale), clock)
        self.bounds.dwell_by_pairs[units, pairs] = -bound / scale - 1
        if not self._problem.pool.interchangeable:
            top = max(plan.average_dwell or 0 for plan in self._known[units])
        return (best().average_dwell or 0) > top - TOLERANCE

    def _optimise(self, model: SetModel, best: Plan, pairs: float, bound: float, clock: Clock) -> float:
        """Look for a better plan than `best` with as many units, and return a bound on the cost of any."""
        units, sets = best.units, model.sets_of(best)
        if bound >= model.cost(best) or clock.expired or self._size(best) > MOST_COLUMNS:
            return bound
        model.add(each for each in sets if not clock.expired)
        model.limit(units, pairs)
        relaxed, bound, priced = self._generate(model, best, pairs, bound, clock.part(Proving.NEW_COLUMNS))
        if relaxed is None or relaxed.values is None or bound >= model.cost(best):
            return bound
        best, _ = self._integer(
            model, model.used(relaxed.values), best, pairs, clock.part(Proving.COLUMNS_IN_USE)
        )
        if bound >= model.cost(best) or priced is None:
            return bound
        # A roster that falls short of the ceiling adds as much to the bound, which rules most sets out.
        prices, ceilings = priced
        every = self._every_set()
        candidates, hopeful = every or list(model.blocks), []
        slack = model.cost(best) - 1 - model.bound(prices, ceilings, units, pairs) + 1e-4
        for at, like in enumerate(self._pools):
            if own := [members for pool, members in candidates if pool == at]:
                worth = worth_of_sets(
                    like.slots, prices._replace(value=prices.value[like.may]), own, like.known
                )
                hopeful += [(at, own[index]) for index in np.flatnonzero(worth >= ceilings[at] - slack)]
        best, solution = self._integer(model, hopeful, best, pairs, clock)
        return max(bound, min(rounded_up(solution.bound), model.cost(best))) if every else bound

    def _every_set(self) -> list[LocationSet]:
        """Empty if there are too many."""
        served = [set(like.slots.location.tolist()) for like in self._pools]
        new = [sorted(places - like.known) for places, like in zip(served, self._pools, strict=True)]
        if sum(2 ** len(places) for places in new) > LISTED_SETS:
            return []
        return [
            (at, frozenset(each))
            for at, places in enumerate(new)
            for size in range(len(places) == len(served[at]), len(places) + 1)
            for each in combinations(places, size)
        ]

    def _generate(
        self, model: SetModel, best: Plan, pairs: float, bound: float, clock: Clock
    ) -> tuple[Solution | None, float, tuple[Prices, Floats] | None]:
        """Column generation. Returns the last relaxation, the bound, and the last prices with ceilings."""
        relaxed, priced, cost = None, None, model.cost(best)
        while (solution := model.program.solve(clock)).optimal:
            relaxed, prices, hurdles = solution, model.prices(solution.duals), model.hurdles(solution.duals)
            ceilings, new = np.full(len(self._pools), INFINITY), dict[LocationSet, float]()
            for width, merge in ((NARROW, False), (WIDE, False), (WIDE, True)):
                for at in np.flatnonzero(ceilings == INFINITY).tolist():
                    like = self._pools[at]
                    own = prices._replace(value=prices.value[like.may])
                    ceilings[at], sets = price(like.slots, own, width, merge, clock, like.known)
                    paying = {(at, each): worth - hurdles[at] for each, worth in sets.items() if not merge}
                    new |= {
                        key: gain for key, gain in paying.items() if gain > 1e-6 and key not in model.blocks
                    }
                if new or ceilings.max() < INFINITY:
                    break
            if ceilings.max() < INFINITY:
                priced = prices, ceilings
                bound = max(bound, rounded_up(model.bound(prices, ceilings, best.units, pairs)))
            if bound >= min(cost, rounded_up(solution.objective)) or not new:
                break
            model.add(sorted(new, key=lambda each: -new[each])[:SETS_A_ROUND])
        return relaxed, bound, priced

    def _integer(
        self, like: SetModel, sets: list[LocationSet], best: Plan, pairs: float, clock: Clock
    ) -> tuple[Plan, Solution]:
        """Solve the integer program over these sets, starting from `best`."""
        model = SetModel(self._problem, self._pools, for_dwell=like.for_dwell, integer=True)
        model.add([*model.sets_of(best), *(each for each in sets if not clock.expired)])
        model.limit(best.units, pairs)
        solution = model.program.solve(clock, model.values(best))
        plan = None if solution.values is None else model.plan(solution.values, best.units)
        if plan and plan.feasible and plan.pairs <= pairs and model.cost(plan) < model.cost(best):
            self._known[plan.units].append(best := plan)
            self.plans.append(plan)
        return best, solution
