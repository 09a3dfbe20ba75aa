"""The search as a pymoo problem: a genome is a plan, and variation is the operators."""

from __future__ import annotations

from collections.abc import Iterator, KeysView, Sequence
from typing import Any

import numpy as np
from pymoo.algorithms.moo.nsga2 import NSGA2
from pymoo.core.crossover import Crossover
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.mutation import Mutation
from pymoo.core.problem import Problem as PymooProblem
from pymoo.core.sampling import Sampling

from dsua_opt.model import Plan

from ..archive import ranges
from .algorithms import keep_duplicates, prepared
from .breeder import Breeder

POPULATION = 32
HEADROOM = 100  # an undefined cost counts as so many ranges above the worst


class PlanProblem(PymooProblem):  # type: ignore[misc]
    """One variable, a `Plan`, and a cost to lower for each objective.

    Build a genetic algorithm with `**problem.components()`. `plans()` are the best found so far.
    """

    def __init__(self, breeder: Breeder) -> None:
        super().__init__(n_var=1, n_obj=len(breeder.archive.scorer.objectives), vtype=object)
        self._breeder = breeder
        low, high = ranges(np.vstack([subfront.costs for subfront in breeder.archive.subfronts.values()]))
        self._ceiling = high + HEADROOM * (
            high - low + np.abs(high) + 1
        )  # pymoo scales by the range of each cost

    def components(self) -> dict[str, Any]:
        """The sampling, crossover, mutation and duplicate handling that work on plans."""
        return _Components(
            sampling=_Seeds(),
            crossover=Crossover(n_parents=2, n_offsprings=1, prob=0.0),
            mutation=_Variation(),
            eliminate_duplicates=NoDuplicateElimination(),
        )

    def plans(self) -> list[Plan]:
        """The archive: for each unit count, the plans that no other with that count beats."""
        return self._breeder.archive.plans()

    def _evaluate(self, x: np.ndarray, out: dict[str, Any], *args: object, **kwargs: object) -> None:
        costs = [self._breeder.archive.scorer.costs(plan) for plan in x[:, 0]]
        out["F"] = np.minimum(costs, self._ceiling)


class _Components(dict[str, Any]):
    """`**` leaves out the duplicate handling, since MOEAD passes its own. The sampling sets it instead."""

    def keys(self) -> KeysView[str]:  # type: ignore[override]
        return {name: None for name in super().keys() if name != "eliminate_duplicates"}.keys()  # noqa: SIM118

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())


def _genomes(plans: Sequence[Plan]) -> np.ndarray:
    return np.array(plans, dtype=object).reshape(-1, 1)


class _Seeds(Sampling):  # type: ignore[misc]
    def _do(
        self, problem: PlanProblem, n_samples: int, *args: object, algorithm: Any = None, **kwargs: object
    ) -> np.ndarray:
        if algorithm is not None:
            keep_duplicates(algorithm)
        plans = problem.plans()
        return _genomes([plans[round(at)] for at in np.linspace(0, len(plans) - 1, n_samples)])


class _Variation(Mutation):  # type: ignore[misc]
    def _do(
        self,
        problem: PlanProblem,
        x: np.ndarray,
        *args: object,
        random_state: np.random.Generator,
        **kwargs: object,
    ) -> np.ndarray:
        return _genomes(problem._breeder.breed(list(x[:, 0]), random_state))


def evolve(
    breeder: Breeder, algorithm: object, seed: int, generations: int | None, patience: float
) -> Iterator[int]:
    """Yield the generations done, and go on when asked, until `patience` of them add nothing to the archive.

    The algorithm is NSGA-II unless one is given. `generations` is how many are planned, if that is known.
    """
    problem, chosen = PlanProblem(breeder), NSGA2(pop_size=POPULATION) if algorithm is None else algorithm
    running, gains, last_gain = prepared(chosen, problem, problem.components(), seed, generations), 0, 0
    while True:
        running.next()
        generation = running.n_gen - 2
        if (now := sum(each.improvements for each in breeder.stats.values())) > gains:
            gains, last_gain = now, generation
        yield generation
        if generation - last_gain >= patience:
            return
