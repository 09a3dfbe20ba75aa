"""What a simulation found."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

from .fan import Fan
from .figures import risk_figure
from .futures import Futures

if TYPE_CHECKING:
    import pandas as pd

COVERED_SHARE, CONFIDENCE = 0.95, 0.95


class Estimate(NamedTuple):
    """With the ends of its confidence interval, unless the futures were given and it is exact."""

    value: float
    low: float | None = None
    high: float | None = None


class Driver(NamedTuple):
    """On the same first `futures`, the chance short and the mean unmet, with an event and without."""

    event: str
    futures: int
    chance_with: float
    chance_without: float
    unmet_with: float
    unmet_without: float


@dataclass(frozen=True, eq=False, repr=False)
class Simulation:
    """`rows` are those of risk.csv: one for each number of `units`, which is the size of the `group` if there
    is one. So many `futures` were staffed by the online `rule`, and sampled with the `seed` unless they were
    given.

    For like units, `curve` has the chance of falling short at every number of units, and `enough` is the
    fewest that cover 95% of the futures. Otherwise that is the fewest among those tried, if any.

    The `drivers`, of which the greatest is first, and the `fan` are for the `focus` units. `worst` has the
    futures that fell shortest.
    """

    rows: Sequence[Mapping[str, Any]]
    futures: int
    rule: str
    seed: int | None
    group: str
    enough: Estimate | None
    curve: Mapping[int, float]
    focus: int
    drivers: Sequence[Driver]
    fan: Fan
    worst: Futures | None
    interrupted: bool = False

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.rows)

    def figure(self) -> Any:
        """A plotly figure of the chance of falling short against the units."""
        return risk_figure(self.rows, self.curve, self.group, 1 - COVERED_SHARE)

    def _repr_html_(self) -> str:
        columns = ["units", "chance_short", "unmet_mean", "unmet_p95", "pairs_mean", "dwell_mean"]
        return self.to_frame()[columns].to_html(index=False)

    def __repr__(self) -> str:
        sizes = f"{self.rows[0]['units']} to {self.rows[-1]['units']} units"
        return f"<Simulation: {self.futures:,} futures, {sizes}>"
