"""From a solver's bound to a true one, at any scale of cost.

HiGHS works to absolute tolerances, so it cannot tell 5 from 15 beside 1e15 for "never". Costs are put on a
scale that suits it, and each bound gives up what the tolerances could have added. Where that would blur the
small costs, the program is also solved with the huge ones lowered, which can only lower a bound.
"""

from __future__ import annotations

import math

import numpy as np

from dsua_opt.model import Floats

LARGEST = 2.0**19  # of the costs that the solver sees
SOLVER_ERROR = 1e-6  # for each part, in those costs: ten times its tolerance on reduced costs
FLOAT_ERROR = 4 * math.ulp(1.0)  # as a share of a figure
NEGLIGIBLE = 1e-7  # as a share of the smallest cost. Totals that differ by less for each part count as equal
WIDE_GAP, MOST_CEILINGS = 1e3, 2  # a ratio between neighbouring costs, and how many such gaps are used
MOST_DECIMALS = 4


def ceilings(costs: Floats) -> list[float]:
    """What to lower the costs to in each of the programs, the lowest first. The last leaves them alone."""
    sizes = np.unique(costs[costs > 0])
    below_a_gap = sizes[:-1][sizes[1:] > WIDE_GAP * sizes[:-1]]
    return [*(WIDE_GAP * below_a_gap[-MOST_CEILINGS:]).tolist(), math.inf]


class Precision:
    """For totals of at most so many `parts`. The solver is to see `costs / unit`, and to stop within `gap`.

    The `costs` are the `whole_costs`, less what every plan must pay, and under a ceiling.
    """

    def __init__(self, costs: Floats, whole_costs: Floats, parts: int) -> None:
        self._decimals = _decimals(whole_costs)
        step = 0.0 if self._decimals is None else 10.0**-self._decimals
        self.unit = max(step, float(np.abs(costs).max(initial=0)) / LARGEST) or 1.0
        self.gap = step / 2 / self.unit
        self._error = SOLVER_ERROR * self.unit * parts * costs.any()
        smallest = float(np.abs(whole_costs[whole_costs != 0]).min(initial=np.inf))
        self._is_negligible = self._error <= NEGLIGIBLE * smallest * parts

    def least(self, solved: float, paid: float) -> float:
        """A total that no plan is below, from the solver's bound and what every plan has `paid` besides."""
        total = solved * self.unit + paid
        error = self._error + FLOAT_ERROR * (abs(solved) * self.unit + abs(paid))
        if self._decimals is not None:
            steps = 10**self._decimals
            return float(math.ceil((total - error) * steps) / steps)
        if self._is_negligible:
            return 0.0 if abs(total) <= error else total
        return total - error


def _decimals(costs: Floats) -> int | None:
    """The fewest that spell every cost, so that a bound can be rounded up to them."""
    for decimals in range(MOST_DECIMALS + 1):
        steps = costs * 10**decimals
        if (np.abs(steps - np.rint(steps)) <= np.minimum(FLOAT_ERROR * np.abs(steps), SOLVER_ERROR)).all():
            return decimals
    return None
