"""How the unmet demand of many futures is ranked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from dsua_opt.errors import InputError

from ..arrays import Floats, Ints
from ..totals import rounded

MEAN, WORST = "mean", "worst"
RISKS = (MEAN, WORST)


class Rank(NamedTuple):
    """Of two, the lower is better. `risk` has the mean or the worst, for each priority with those before it.

    Ties go by the `means`, and then by what is unmet in futures that have no weight.
    """

    risk: tuple[float, ...]
    means: tuple[float, ...]
    weightless: int

    @property
    def covers_all(self) -> bool:
        return not (self.means[-1] or self.weightless)


def rank_of(unmet: Ints, chances: Floats, risk: str) -> Rank:
    """`unmet` is by future, in each priority and those before it."""
    means = tuple(rounded(each) for each in (chances @ unmet).tolist())
    worst = tuple(unmet.max(axis=0).tolist())
    return Rank(means if risk == MEAN else worst, means, int(np.sum(unmet[chances == 0, -1])))


def check_risk(risk: object) -> None:
    if risk not in RISKS:
        raise InputError(f'risk is "{risk}"; choose from {", ".join(RISKS)}.')
