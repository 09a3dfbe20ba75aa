"""Which of pymoo's algorithms can work on plans, and how one is made ready."""

from __future__ import annotations

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np
from pymoo.core.duplicate import NoDuplicateElimination
from pymoo.core.termination import NoTermination
from pymoo.termination.max_gen import MaximumGenerationTermination

from dsua_opt.errors import InputError
from dsua_opt.model import counted

# Algorithms that leave variation to a crossover and a mutation, with the fewest and most objectives of each.
# The others do arithmetic on genomes, which plans do not allow.
ANY = 1 << 30
ALGORITHMS = {
    **dict.fromkeys(("NSGA2", "RNSGA2", "DNSGA2", "SPEA2", "AGEMOEA", "NSGA3", "UNSGA3", "RNSGA3"), (1, ANY)),
    **dict.fromkeys(("SMSEMOA", "AGEMOEA2", "MOEAD", "ParallelMOEAD", "RVEA", "CTAEA"), (2, ANY)),
    **dict.fromkeys(("GA", "BGA"), (1, 1)),
}
_BASES = {"GeneticAlgorithm": (1, ANY)}  # for an algorithm of the user's own
PLANNED_GENERATIONS = 100  # for RVEA's schedule, under a time limit


def check_algorithm(algorithm: Any, objectives: int) -> None:
    """Refuse an algorithm that cannot work on plans, or with so many objectives."""
    name = next(
        (each.__name__ for each in type(algorithm).__mro__ if each.__module__.startswith("pymoo.")), ""
    )
    span = (ALGORITHMS | _BASES).get(name)
    if span is None or not hasattr(getattr(algorithm, "mating", None), "mutation"):
        given = name or repr(algorithm)
        raise InputError(
            f"algorithm is {given}, which cannot work on plans; give a pymoo genetic algorithm, such as "
            f"SMSEMOA(), from {', '.join(ALGORITHMS)}."
        )
    if not span[0] <= objectives <= span[1]:
        raise InputError(
            f"{name} cannot work with {counted(objectives, 'objective')}; NSGA2 takes any number."
        )
    for holder in (algorithm, algorithm.survival):
        for points in (getattr(holder, each, None) for each in ("ref_dirs", "ref_points")):
            if points is not None and np.shape(points)[-1] != objectives:
                raise InputError(
                    f"{name}'s reference directions or points are for "
                    f"{counted(np.shape(points)[-1], 'objective')}, and the search has {objectives}."
                )


def keep_duplicates(algorithm: Any) -> None:
    """pymoo would look for duplicates by subtracting one plan from another."""
    for part in (algorithm, algorithm.initialization, algorithm.mating):
        if type(part.eliminate_duplicates).__module__.startswith("pymoo."):
            part.eliminate_duplicates = NoDuplicateElimination()


def prepared(
    algorithm: Any, problem: Any, components: Mapping[str, Any], seed: int, generations: int | None
) -> Any:
    """A copy of the algorithm, fitted with our components and ready for `next()`."""
    fitted = copy.deepcopy(algorithm)
    fitted.initialization.sampling = components["sampling"]
    fitted.mating.crossover, fitted.mating.mutation = components["crossover"], components["mutation"]
    for part in (fitted, fitted.initialization, fitted.mating):
        part.eliminate_duplicates = components["eliminate_duplicates"]
    scheduled = any(each.__name__ == "RVEA" for each in type(fitted).__mro__)
    ending = (
        MaximumGenerationTermination((generations or PLANNED_GENERATIONS) + 2)
        if scheduled
        else NoTermination()
    )
    return fitted.setup(problem, termination=ending, seed=seed)
