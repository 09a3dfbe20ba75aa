"""A bound on the pairs, on any dates."""

from __future__ import annotations

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates

from ..highs import rounded_up
from .ceilings import Ceilings
from .tour_program import TourProgram

MOST_CANDIDATES = 6000  # past which the bound takes longer than it is worth


def fewest_pairs(candidates: Candidates, ceilings: Ceilings, clock: Clock) -> int | None:
    """Each location needs as many units as it ever blocks at once, less those that know it."""
    if len(candidates) > MOST_CANDIDATES:
        return None
    relaxed = TourProgram(candidates, peaks=True).program("peaks", ceilings, integer=False).solve(clock)
    known = int(candidates.catalogue.pool.known[candidates.kind].sum())
    return int(rounded_up(relaxed.objective)) - known if relaxed.optimal else None
