"""What a planner is told when demand cannot be met."""

from __future__ import annotations

from dataclasses import dataclass, field

from dsua_opt.errors import DsuaError

from ..feasibility import Unmet
from ..tours import Tours


@dataclass(frozen=True)
class Shortfall:
    """The plan with the least unmet demand found, which keeps every rule but cover.

    `proven` is True where no plan exists on any dates, and False where none was found in the time.
    `by_priority` has the unmet unit-periods of each of the demand's `levels`, and `bounds` is as
    `Bounds.unmet`. They hold for plans within `max_units`, if there is such a limit.
    """

    plan: Tours
    unmet: tuple[Unmet, ...]
    proven: bool
    bottleneck: str
    remedies: tuple[str, ...]
    interrupted: bool = False
    levels: tuple[int, ...] = field(default=(1,), kw_only=True)
    by_priority: tuple[int, ...] = field(default=(), kw_only=True)
    bounds: tuple[int, ...] = field(default=(), kw_only=True)
    max_units: int | None = field(default=None, kw_only=True)

    @property
    def unit_periods(self) -> int:
        """All unmet demand, added up."""
        return sum(cell.short for cell in self.unmet)


class NoPlanError(DsuaError):
    """No plan meets the demand within the limits. The command exits 1."""

    def __init__(self, message: str, shortfall: Shortfall | None = None) -> None:
        super().__init__(message)
        self.shortfall = shortfall
