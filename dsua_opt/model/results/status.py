"""What a plan's status may claim, on a front of other objectives than the usual ones."""

from __future__ import annotations

from collections.abc import Sequence

from ..plan import Plan
from ..wording import counted
from .bounds import TOLERANCE, UNPROVEN, Bounds


def status_of(plan: Plan, bounds: Bounds, chosen: Sequence[str | None], proven: Sequence[str]) -> str:
    """Name each objective in which no plan with as many units is better.

    `chosen` has the figure of a plan that each objective is, or None, and `proven` words such as "lowest
    cost" for the further objectives that meet their bounds.
    """
    if list(chosen) == ["units"]:
        return "fewest units proven" if plan.units == bounds.units else UNPROVEN
    claims, dwell, top = [], plan.average_dwell, bounds.highest_dwell(plan.units)
    if "locations_per_unit" in chosen and plan.pairs == bounds.fewest_pairs(plan.units):
        claims.append("fewest pairs")
    if "average_dwell" in chosen and dwell is not None and top is not None and top - dwell < TOLERANCE:
        claims.append("highest dwell")
    claims += proven
    if not claims:
        return UNPROVEN
    if claims == ["fewest pairs"]:
        return "fewest pairs proven"
    return f"{' and '.join(claims)} proven at {counted(plan.units, 'unit')}"
