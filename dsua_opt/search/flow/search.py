"""The whole front of like units for pairs and dwell, by flows and annealing in turn.

A flow gives the best plan at every unit count and weight on rest, except that it cannot see the gain from a
unit's coming back to a location. Annealing one plan finds such returns, and the next flow keeps them and
carries them across the front.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import FIRST_EXCEPTION, wait

import numpy as np

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.threads import thread_pool
from dsua_opt.kernels import chain_annealing, network_simplex
from dsua_opt.kernels.flow_archive import NO_PLAN, FlowArchive
from dsua_opt.model import Ints, Problem

from .network import network_of

# Weights are in pairs for a period of rest. The lightest, over a whole horizon, only breaks ties.
TIE_BREAKING, LIGHT = 0.25, 0.7  # for a horizon of rest
HEAVIEST, HEAVIEST_A_TOUR = 1.5, 18.0  # for a period of rest, and for as many as a tour lasts
MOST_WEIGHTS, PLACES_A_WEIGHT = 24, 3
WINDOW = 0.25  # the share of the weights, on each side of its own, to which a gain is carried
AT_FEWEST, AT_LIGHTEST = 0.35, 0.35  # the shares of rounds with the fewest units, and for the fewest pairs
HOTTEST, COLDEST = (0.09, 0.18), 0.07
STEPS_A_TOUR = (40, 400)
QUICK_STEPS_A_TOUR, STEEP = 25, 0.0005  # quick rounds go on while each saves this share of the pairs
ARCS_A_STEP = 2.0  # so many arcs may be priced in carrying gains, for each step of annealing
PATIENCE = 150  # rounds without a gain that end a walk, unless the gains took more
POLL_SECONDS = 0.02


def weights_for(problem: Problem, places: int, *, with_rest: bool) -> Ints:
    """The weights on rest, from the lightest."""
    tours = problem.tours
    horizon = tours.end.max() - tours.start[0] + 1
    heaviest = min(HEAVIEST, HEAVIEST_A_TOUR / tours.length.mean())
    count = int(np.clip(places // PLACES_A_WEIGHT, 2, MOST_WEIGHTS)) if with_rest else 0
    weights = [TIE_BREAKING / horizon, *np.geomspace(heaviest, LIGHT / horizon, count)[::-1]]
    return np.array([math.ceil(network_simplex.PAIR * weight) for weight in weights])


def flow_search(
    problem: Problem,
    archive: FlowArchive,
    weights: Ints,
    seeds: Sequence[int],
    clock: Clock,
    rounds: float,
    meanwhile: Callable[[], None] = lambda: None,
) -> None:
    """Improve an archive that has a plan in its first row, with a thread for each seed.

    Each stops after so many rounds, once it no longer gains, or when the clock expires. `meanwhile` is
    called often, on this thread.
    """
    rows = np.array_split(np.arange(len(archive.rest)), len(seeds))
    start = archive.plans[archive.stored[0, 0]].copy()
    walkers = [_Walker(problem, archive, weights, seed) for seed in seeds]
    with thread_pool(len(walkers)) as pool:
        running = {
            pool.submit(each.walk, start, own.tolist(), rounds)
            for each, own in zip(walkers, rows, strict=True)
        }
        try:
            while running and not clock.expired:
                ended, running = wait(running, min(POLL_SECONDS, clock.remaining), FIRST_EXCEPTION)
                for each in ended:
                    each.result()
                clock.tick()
                meanwhile()
        finally:
            archive.halted[0] = 1


class _Walker:
    def __init__(self, problem: Problem, archive: FlowArchive, weights: Ints, seed: int) -> None:
        self._problem, self._archive, self._weights = problem, archive, weights
        self._most, self._rng = archive.fewest + len(archive.rest) - 1, np.random.default_rng(seed)
        self._chains = chain_annealing.chains_of(problem, self._most, self._rng)
        self._credit = 0.0  # the arcs that may still be priced in carrying gains

    def walk(self, start: Ints, rows: list[int], rounds: float) -> None:
        """Fill some rows by flows alone, and then do rounds on any."""
        self._carry(
            network_of(self._problem, start, self._most, returns=False), rows, self._weights, math.inf
        )
        done = gained = 0
        if 0 in rows:
            self._descend()
        self._credit = 0.0
        while done < min(rounds, gained + max(PATIENCE, gained)) and not self._archive.halted[0]:
            done += 1
            gained = done if self._round(*self._drawn()) else gained

    def _descend(self) -> None:
        """Quick rounds for the fewest pairs at the fewest units. While they gain, they beat long ones."""
        pairs, before = self._archive.pairs[0], math.inf
        self._credit = -math.inf  # a later round carries all their gains at once
        while pairs.min() < before * (1 - STEEP) and not self._archive.halted[0]:
            before = pairs.min()
            self._round(0, 0, QUICK_STEPS_A_TOUR, HOTTEST[0])

    def _drawn(self) -> tuple[int, int, float, float]:
        """The arguments of a round, at random."""
        archive, rng = self._archive, self._rng
        row = 0 if rng.random() < AT_FEWEST else int(rng.integers(len(archive.rest)))
        at = 0 if rng.random() < AT_LIGHTEST else int(rng.integers(len(self._weights)))
        steps_a_tour = math.exp(rng.uniform(*np.log(STEPS_A_TOUR)))
        return row if archive.rest[row, 0] != NO_PLAN else 0, at, steps_a_tour, rng.uniform(*HOTTEST)

    def _round(self, row: int, at: int, steps_a_tour: float, hottest: float) -> bool:
        """Anneal the best plan for a unit count and weight, reflow it, and carry any gain."""
        archive, rng, weights = self._archive, self._rng, self._weights
        weight = float(weights[at] / network_simplex.PAIR)
        place = int(np.argmin(archive.pairs[row] - weight * archive.rest[row]))
        steps = int(len(self._problem.tours) * steps_a_tour)
        annealing = chain_annealing.Annealing(
            weight, steps, hottest, (COLDEST / hottest) ** (1 / steps), int(rng.integers(1 << 62))
        )
        chain_annealing.anneal(self._chains, archive, row, place, annealing)
        self._credit += ARCS_A_STEP * steps

        net, units = network_of(self._problem, self._chains.plan, self._most), archive.fewest + row
        if not network_simplex.reflow(net, archive, units, weights[at : at + 1]):
            return False
        if self._credit > 0:
            reach = int(WINDOW * len(weights))
            lighter = weights[max(0, at - reach) : at + 1]
            window = weights[max(0, at - reach) : at + reach + 1]
            network_simplex.reflow(net, archive, units, lighter[::-1].copy())
            twin = network_simplex.Network(*(each.copy() for each in net))
            self._carry(net, range(row, len(archive.rest)), window, 2)
            self._carry(twin, range(row - 1, -1, -1), window, 1)
        return True

    def _carry(
        self, net: network_simplex.Network, rows: Iterable[int], weights: Ints, patience: float
    ) -> None:
        """Go through the weights in each row, to and fro, until so many rows bring no gain."""
        before = net.state[network_simplex.WORK]
        for row in rows:
            patience -= not network_simplex.reflow(net, self._archive, self._archive.fewest + row, weights)
            weights = weights[::-1].copy()
            if not patience or self._archive.halted[0]:
                break
        self._credit -= net.state[network_simplex.WORK] - before
