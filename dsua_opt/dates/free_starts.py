"""Move tour starts so that the same demand needs fewer like units, with no extra tour anywhere."""

from __future__ import annotations

import numpy as np
from scipy import sparse

from dsua_opt.budget import shares
from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates
from dsua_opt.exact.highs import INFINITY, incidence, rounded_up
from dsua_opt.exact.program.ceilings import Ceilings
from dsua_opt.exact.program.diving import solved
from dsua_opt.exact.program.tour_program import Rows, TourProgram
from dsua_opt.model import Demand, Floats, FreeStarts, Policy, Problem, Tours, any_unit
from dsua_opt.model.named_tours import named_tours
from dsua_opt.seeds.ordering import FIRST_FIT

from .latest_starts import latest_tours

FREE = "the tours with the free starts that were chosen"
QUICK_CELLS = 20_000  # of demand, up to which the saving from free starts is quick to find


def free_starts(
    demand: Demand, policy: Policy, clock: Clock, *, tidy: bool = True
) -> tuple[Tours, FreeStarts]:
    """The tours that need the fewest units found.

    If `tidy`, ties go to the fewest units summed over locations, and then to the least movement.
    """
    problem = Problem(latest_tours(demand, policy), policy, demand)
    candidates = Candidates(problem)
    model = TourProgram(candidates, peaks=tidy)
    ceilings = Ceilings(len(candidates.units), [0] * len(demand.needs))
    of_row = incidence(candidates.row, len(candidates.weight))
    rows: list[Rows] = [(model.on_candidates(of_row), of_row @ candidates.usual, of_row @ candidates.usual)]

    def lowered(cost: Floats, start: Floats, share: float) -> tuple[Floats, float]:
        """The best solution for a cost, which later ones must keep to, and its bound."""
        solution = solved(model, cost, ceilings, clock.part(share), rows=rows, start=start)
        values = start if solution.values is None else np.rint(solution.values)
        rows.append((sparse.csr_array(cost[None]), -INFINITY, cost @ values))
        return values, solution.bound

    first_fit = FIRST_FIT.assign(problem, len(problem.pool)).tolist()
    best, units = model.values(named_tours(problem, first_fit, candidates.units)), model.cost("units")
    latest, bound = problem.fewest_units, _busiest(demand)
    if latest > bound:
        best, proven = lowered(units, best, shares.FreeStarts.FEWEST_UNITS if tidy else 1)
        bound = int(max(bound, rounded_up(proven)))
    if (found := int(units @ best)) >= latest:
        return problem.tours, FreeStarts(max(latest, bound), max(latest, bound), bound)
    if tidy:
        best, _ = lowered(model.cost("peaks"), best, shares.FreeStarts.LOWEST_PEAKS)
        best, _ = lowered(model.on_candidates(-candidates.start[None]).toarray()[0], best, 1)
    return problem.tours.with_rows(any_unit(model.tours(best))), FreeStarts(latest, found, bound)


def _busiest(demand: Demand) -> int:
    """The units on tour in the busiest period."""
    return int(demand.counts.sum(axis=0).max())
