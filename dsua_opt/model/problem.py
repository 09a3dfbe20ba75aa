"""The tours to be staffed, and the rules for staffing them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from .arrays import Ints, frozen, groups, overlaps, peak
from .demand import Demand
from .errors import InputError
from .fleet import Fleet, Unit
from .policy import Policy
from .pool import KEEPS, Pool
from .rules import Rule
from .tours import Tour, Tours


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Tours, the policy, the demand that the tours cover (unless they were given) and the fleet.

    `origin` says where the tours came from, in words. When replanning, `current` is the plan in
    force, and demand before the period `now` is past mending. `rules` are the user's own.
    """

    tours: Tours
    policy: Policy
    demand: Demand | None = None
    fleet: Fleet | None = None
    origin: str = "the given tours"
    current: Tours | None = None
    now: int | None = None
    rules: tuple[Rule, ...] = ()

    def __post_init__(self) -> None:
        if not len(self.tours):
            raise InputError("there are no tours to plan; give at least one.")
        if self.demand is not None and self.demand.calendar != self.tours.calendar:
            raise InputError(
                f"the tours are in {self.tours.calendar}s and the demand is in {self.demand.calendar}s; "
                "spell the periods alike."
            )

    def with_tours(self, tours: Tours, origin: str) -> Problem:
        """The same demand and rules, with other tours."""
        return replace(self, tours=tours, origin=origin)

    @cached_property
    def pool(self) -> Pool:
        """The units that a plan's `assignment` numbers."""
        return Pool(self.tours, self.fleet, self.current)

    @cached_property
    def ready(self) -> Ints:
        """For each tour, the first period in which its unit may start another."""
        lengths, which = np.unique(self.tours.length, return_inverse=True)
        rests = np.array([self.policy.rest_after(length) for length in lengths])
        return frozen(self.tours.end + 1 + rests[which])

    @cached_property
    def busiest(self) -> tuple[int, int]:
        """The period in which most units are on tour or resting, and how many are."""
        periods, counts = overlaps(self.tours.start, self.ready)
        return int(periods[counts.argmax()]), int(counts.max())

    @cached_property
    def type_peaks(self) -> dict[str, int]:
        """The units that the tours of each type need, were they alone."""
        names, which = np.unique([tour.type for tour in self.tours], return_inverse=True)
        peaks = (peak(self.tours.start[part], self.ready[part]) for part in groups(which))
        return dict(zip(names.tolist(), peaks, strict=True))

    @cached_property
    def fewest_units(self) -> int:
        """No plan of these tours has fewer units. With interchangeable units, some plan has this many."""
        typed = sum(units for name, units in self.type_peaks.items() if name)
        return max(self.busiest[1], typed, len({tour.unit for tour in self.tours if tour.unit}))

    @cached_property
    def conflicts(self) -> int:
        """The pairs of tours that no unit can both take: the edges of the paper's graph."""
        later = np.searchsorted(self.tours.start, self.ready) - np.arange(1, len(self.tours) + 1)
        return int(later.sum())

    def rosters(self, assignment: Ints) -> Iterator[tuple[Unit, list[Tour]]]:
        """Each unit with its tours in order, as objectives and rules see them. A fleet's idle units count."""
        rosters: dict[int, list[Tour]] = {unit: [] for unit in range(len(self.fleet or ()))}
        for unit, tour in zip(assignment.tolist(), self.tours.open_rows, strict=True):
            rosters.setdefault(unit, []).append(tour)
        return ((self.pool.unit(unit), tours) for unit, tours in rosters.items())

    @cached_property
    def _most_changes(self) -> int:
        """The changes of a plan that leaves no open tour with its unit."""
        locked = Counter(tour for tour in self.tours if tour.unit)
        before = Counter(self.current or ())
        old = Counter(tour._replace(unit="") for tour in (before - locked).elements())
        new = Counter(tour for tour in self.tours if not tour.unit)
        return (old | new).total() + (locked - before).total()

    def changes(self, assignment: Ints) -> int:
        """Tours added, cancelled or given to another unit, against the current plan."""
        if self.current is None:
            return 0
        kept = self.pool.fits[self.pool.kind[assignment], self.tours.slot] == KEEPS
        return self._most_changes - int(kept.sum())

    def __repr__(self) -> str:
        return f"<Problem: {len(self.tours)} tours, {self.policy.describe()}>"


def cover_of(tours: Tours, demand: Demand, handover: int) -> Ints:
    """The units that count as cover in each cell of the demand."""
    row_of = {key: row for row, key in enumerate(zip(demand.locations, demand.types, strict=True))}
    row = np.array([row_of.get((tour.location, tour.type), -1) for tour in tours], dtype=np.int64)
    width = len(demand.periods)
    first = np.clip(tours.start - demand.first, 0, width)
    stop = np.clip(tours.end + 1 - handover - demand.first, first, width)
    steps = np.zeros((len(row_of) + 1, width + 1), dtype=np.int32)  # the last row takes tours elsewhere
    np.add.at(steps, (row, first), 1)
    np.add.at(steps, (row, stop), -1)
    return steps.cumsum(axis=1)[:-1, :-1]
