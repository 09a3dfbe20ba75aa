"""The direction in which one variation tries to improve a plan."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np

from ..model.arrays import Floats
from ..model.plan import Plan
from .archive import Shelf
from .plugins import Objective
from .profile import Profile


class Term(Enum):
    """What the compiled moves can price. A built-in objective names its own as `term`."""

    UNITS = auto()
    PAIRS = auto()
    DWELL = auto()
    UNIT_DWELL = auto()
    MIN_DWELL = auto()
    MAX_LOCATIONS = auto()
    FAIRNESS = auto()
    CHANGES = auto()


def term_of(objective: Objective) -> Term | None:
    """None for a plug-in, which only Python can evaluate."""
    term = getattr(objective, "term", None)
    return term if isinstance(term, Term) else None


@dataclass(frozen=True)
class Aim:
    """Weights on the objectives, in units of one unit-location pair.

    `terms` weigh what the kernels price. `plugins` pairs each other objective with the weight on its
    cost. `shelves` hold the best plans so far by unit count, and `units` the counts that may be used.
    """

    terms: Mapping[Term, float]
    plugins: Sequence[tuple[Objective, float]] = ()
    profile: Profile = field(default_factory=Profile)
    shelves: Mapping[int, Shelf] = field(default_factory=dict)
    units: range = range(1, 1 << 31)


def draw_weights(terms: Sequence[Term | None], rng: np.random.Generator) -> Floats:
    """Random weights, wide enough apart to reach both ends of every trade-off."""
    weights = np.exp(rng.uniform(math.log(0.02), math.log(12), len(terms)))
    if Term.PAIRS in terms:
        weights[terms.index(Term.PAIRS)] = 1
    else:
        weights /= max(
            w for w, term in zip(weights, terms, strict=True) if term != Term.UNITS or len(terms) == 1
        )
    if rng.random() < 0.15:  # an end of the front, where one objective outweighs the others
        end = rng.choice([at for at, term in enumerate(terms) if term != Term.UNITS] or [0])
        if terms[end] == Term.PAIRS:
            weights[np.arange(len(terms)) != end] = 0.03
        else:
            weights[end] = 100 if Term.PAIRS in terms else weights[end]
    return weights


def worth(term: Term | None, plan: Plan, spread: float) -> float:
    """What one unit of an objective counts for at a weight of 1. `spread` is its range over the archive."""
    tours = plan.problem.tours
    match term:
        case Term.UNITS:
            return 0.0
        case Term.PAIRS | Term.UNIT_DWELL:
            return plan.units
        case Term.DWELL:
            return len(tours) - plan.units
        case Term.CHANGES:
            return 1.0
    return 0.2 * plan.units / spread if spread else 1.0


class AimedOperator(ABC):
    """A built-in operator. The search gives it an aim; called as a plain operator, it draws its own."""

    name: str
    slow = False  # slow operators start first, so that no thread waits for them at the end

    @abstractmethod
    def improve(self, plan: Plan, rng: np.random.Generator, aim: Aim) -> list[Plan]:
        """The plan that it ends on, and then any others worth keeping that it met on the way."""

    def __call__(self, plan: Plan, rng: np.random.Generator) -> Plan:
        terms = [Term.PAIRS, Term.DWELL]
        aim = Aim(dict(zip(terms, draw_weights(terms, rng).tolist(), strict=True)))
        return self.improve(plan, rng, aim)[0]
