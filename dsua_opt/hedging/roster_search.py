"""A search that lifts one unit's tours out of every future, and gives it its best roster for what then lacks.

It keeps every rule and limit, of which the program knows only some.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.dates.local_search import MOST_WORTH, PRIORITY_STEP
from dsua_opt.dates.roster_combinations import rules_may_keep
from dsua_opt.kernels.cover import NONE
from dsua_opt.kernels.tree_roster import look_ahead
from dsua_opt.model import Floats
from dsua_opt.model.futures.risk import WORST, Rank

from .tree_rosters import TreeRosters

HEATS = (0.01, 0.3)  # in unit-periods of the last priority
SLIGHT = 1e-6  # the least weight of a future, as a share of the greatest
NEAR_THE_WORST = 0.05  # a future that leaves this share less unmet than the worst counts for 1/e as much


class RosterSearch:
    """After `restart`, `best` is the best plan met since, and `rank` its rank."""

    def __init__(self, options: TreeCandidates, rng: np.random.Generator) -> None:
        self._options, self._candidates, self._rng = options, options.candidates, rng
        self.rosters, levels = TreeRosters(options), options.needs.shape[1]
        self._worth = min(PRIORITY_STEP, MOST_WORTH ** (1 / levels)) ** np.arange(levels - 1.0, -1, -1)

    def restart(self, orders: Orders, most_units: int) -> None:
        """From what is lawful of these orders, with so many units."""
        self.working = self._options.busiest_units(orders, most_units)
        self.rosters.take_lawful(Orders(*(each[np.isin(orders.units, self.working)] for each in orders)))
        self.rosters.cancel_needless()
        self.best, self.rank = self.rosters.orders, self._rank_now()

    def _rank_now(self) -> Rank:
        return self._options.rank_by(self.rosters.cover)

    def improve(self, is_enough: Callable[[Rank], bool], patience: float, clock: Clock) -> None:
        """Until the best is good enough, or so many sweeps in a row have brought nothing."""
        idle = 0
        while idle < patience and not is_enough(self.rank) and not clock.expired:
            heat = float(np.exp(self._rng.uniform(*np.log(HEATS)))) if idle else 0.0
            self.sweep(self._weights(), heat, clock)
            idle += 1
            if self._rank_now() < self.rank:
                self.rosters.cancel_needless()
                self.best, self.rank, idle = self.rosters.orders, self._rank_now(), 0

    def _weights(self) -> Floats:
        chances = self._options.futures.chances
        if self._options.risk != WORST:
            return chances
        unmet = self._options.unmet(self.rosters.cover) @ self._worth
        return np.asarray(np.exp((unmet - unmet.max()) / max(1, NEAR_THE_WORST * unmet.max())) + chances)

    def sweep(self, weights: Floats, heat: float, clock: Clock) -> None:
        """Each unit in turn, for these weights on the futures."""
        weights = np.maximum(weights, SLIGHT * weights.max())
        noise = heat * (self._options.summing @ weights)[self._options.branch]
        for unit in self._rng.permutation(self.working).tolist():
            if clock.expired:
                break
            self._respond(unit, weights, noise * self._rng.random(len(noise)))
        clock.tick()

    def _respond(self, unit: int, weights: Floats, noise: Floats) -> None:
        rosters, old = self.rosters, self.rosters.of_unit[unit]
        rosters.assign(unit, ())
        lacking = np.tensordot(self._options.needs > rosters.cover[:, None], self._worth, (1, 0))
        gains = self._options.summed(lacking * weights[:, None, None])
        gains = np.where(gains > SLIGHT**2, gains + noise, 0)
        admitted = rosters.admitted(unit)
        tried = [self._best_roster(unit, gains * admitted)]
        if not rosters.keeps_rules(unit, tried[0]):
            tried = [self._best_roster(unit, gains * admitted, lawful_throughout=True)]
            if rules_may_keep(self._candidates):
                tried.append(self._best_roster(unit, (gains + SLIGHT**2) * admitted))
            tried = [each for each in tried if rosters.keeps_rules(unit, each)]
        rosters.assign(unit, max([*tried, old], key=lambda roster: gains[roster].sum()))

    def _best_roster(self, unit: int, gains: Floats, *, lawful_throughout: bool = False) -> list[int]:
        """If it is to be lawful throughout, a tour is passed over where the roster up to it breaks a rule."""
        options, candidates = self._options, self._candidates
        ready = candidates.ready[candidates.terms_of[candidates.kind[unit]]].astype(np.int64)
        ahead = np.zeros((len(options.first), candidates.width + 1))
        choice = np.full(ahead.shape, NONE)
        look_ahead(options.table, gains, ready, ahead, choice)
        roster, waiting = list[int](), [(0, 0, list[int]())]
        while waiting:
            branch, rested, before = waiting.pop()
            for period in np.flatnonzero(choice[branch] != NONE).tolist():
                tour = int(choice[branch, period])
                if period >= rested and (
                    not lawful_throughout or candidates.keeps_rules(unit, [*before, tour])
                ):
                    roster.append(int(options.offset[branch] + tour))
                    rested, before = ready[tour], [*before, tour]
            waiting += [(child, rested, before) for child in options.tree.children[branch]]
        return sorted(roster)
