"""The tunable settings of a search."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field

from ..construct.ordering import Ordering
from ..construct.own_ordering import OwnOrdering
from ..model.errors import InputError
from ..model.limits import whole

# How often each operator is drawn. `climb` runs only where an objective is of a whole plan.
DEFAULT_SHARES = {
    "anneal": 3.0,
    "trace": 3.0,
    "add-unit": 2.0,
    "remove-unit": 2.0,
    "deepen": 0.6,
    "tabu": 1.0,
    "climb": 10.0,
}
OTHER_SHARE = 2.0


@dataclass(frozen=True, kw_only=True)
class Profile:
    """What `dsua tune` finds and `solve` takes.

    `ordering` makes further seeds. `shares` say how often each operator is drawn, and 0 drops one.
    `tenure` is the least number of tabu iterations before a tour may return to a unit. `effort` is
    the number of pairs of units that an operator looks at in one plan. With `polish`, flows and other
    exact methods assist the search where they are quick.
    """

    ordering: Ordering | OwnOrdering | None = None
    shares: Mapping[str, float] = field(default_factory=lambda: dict(DEFAULT_SHARES))
    tenure: int = 10
    effort: int = 20_000
    polish: bool = True

    def __post_init__(self) -> None:
        whole(self.tenure, "tenure", 0, 10**6)
        whole(self.effort, "effort", 100, 10**7)
        for name, share in self.shares.items():
            if isinstance(share, bool) or not isinstance(share, int | float) or not 0 <= share < math.inf:
                raise InputError(f'the share of operator "{name}" is {share!r}; give a number, 0 or more.')
        if not any(self.shares.values()):
            raise InputError("every operator has a share of 0; raise at least one.")
