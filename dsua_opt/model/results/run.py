"""How a front was made, and the plans that it is compared with."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ..plan import Plan

Scores = Mapping[str, float | None]
PAPER_METHODS = ("first-fit", "first-fit-swap", "ffl", "ffl-swap")
START = "start"  # the name of the plan that the user started from
OWN_ORDERING = "ordering"  # and of the plan that the user's ordering built
# By these words, which stored results hold, the summary tells the kinds of note apart.
NO_BASELINE, OTHER_TOURS, WAIVED = "There is no plan by", "Some plans have other tours", "so it is waived."
OTHER_DATES, BY_A_LIMIT = "Other dates (--starts any)", "Demand goes unmet because of"


class OperatorStats(NamedTuple):
    """How often an operator ran, how often it added a plan to the archive, and its time."""

    calls: int
    improvements: int
    seconds: float


class Baseline(NamedTuple):
    """A plan for comparison. `plan` is None for a user's plan that breaks `broken_rules` rules."""

    units: int
    pairs: int
    locations_per_unit: float
    average_dwell: float | None
    scores: Scores
    plan: Plan | None
    broken_rules: int = 0


@dataclass(frozen=True)
class Run:
    """How a front was made. `rules` are the names of the user's own, and `limits` those on many units in
    words. Every plan keeps both.

    `stages` has the seconds that each stage took. It is not stored with a result.
    """

    method: str = "search"
    starts: str = "latest"
    seed: int = 0
    max_units: int = 0
    time_limit: float | None = None
    generation_limit: int | None = None
    generations: int = 0
    seconds: float = 0.0
    interrupted: bool = False
    operators: Mapping[str, OperatorStats] = field(default_factory=dict)
    settings: Mapping[str, Any] = field(default_factory=dict)
    versions: Mapping[str, str] = field(default_factory=dict)
    rules: tuple[str, ...] = field(default=(), kw_only=True)
    limits: tuple[str, ...] = field(default=(), kw_only=True)
    stages: Mapping[str, float] = field(default_factory=dict, kw_only=True, compare=False)
