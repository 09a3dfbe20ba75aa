"""The tours to be staffed, and the rules for staffing them."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cached_property
from operator import eq
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from dsua_opt.errors import InputError

from .arrays import Flags, Ints, frozen, groups, overlaps, peak
from .demand import Demand
from .fleet import Fleet, Unit
from .history import Histories
from .limits import Limit
from .policy import Policy
from .pool import KEEPS, Pool
from .rules import Rule, Waiver
from .tallies import Tally
from .tours import Tour, Tours

CHOSEN = "the tours on the dates that were chosen"  # the origin of the many problems of a search over dates


@dataclass(frozen=True, eq=False, repr=False)
class Problem:
    """Tours, the policy, the demand that the tours cover (unless they were given) and the fleet.

    `origin` says where the tours came from, in words. When replanning, `current` is the plan in
    force, demand before the period `now` is past mending, and locked tours that have begun are not judged.
    `rules` are the user's own, and `limits` are on many units at once. The `history` has tours from before
    the horizon, which are in no plan.

    Where the tours `may_fall_short`, demand that they leave unmet breaks no rule. Without demand, what is
    unmet is the fixed tours that were `left_out`.

    A unit in `owed_tours` keeps the rules only with further tours, such as those given there; none are given
    if none were found. `waivers` are the breaches that no further tours mend. The `current` tours have
    `current_ids` in calendars, unless those are the usual ones. Only in results of releases before 1.2.0 is
    the history not scored.
    """

    tours: Tours
    policy: Policy
    demand: Demand | None = None
    fleet: Fleet | None = None
    origin: str = "the given tours"
    current: Tours | None = None
    now: int | None = None
    rules: tuple[Rule, ...] = ()
    history: Tours | None = field(default=None, kw_only=True)
    may_fall_short: bool = field(default=False, kw_only=True)
    left_out: Tours | None = field(default=None, kw_only=True)
    history_is_scored: bool = field(default=True, kw_only=True)
    owed_tours: Mapping[str, tuple[Tour, ...]] = field(default_factory=dict, kw_only=True)
    waivers: tuple[Waiver, ...] = field(default=(), kw_only=True)
    limits: tuple[Limit, ...] = field(default=(), kw_only=True)
    current_ids: tuple[str, ...] = field(default=(), kw_only=True)

    def __post_init__(self) -> None:
        if not len(self.tours):
            raise InputError("there are no tours to plan; give at least one.")
        if self.demand is not None and self.demand.calendar != self.tours.calendar:
            raise InputError(
                f"the tours are in {self.tours.calendar}s and the demand is in {self.demand.calendar}s; "
                "spell the periods alike."
            )

    def __getstate__(self) -> dict[str, object]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def with_tours(self, tours: Tours, origin: str) -> Problem:
        """The same demand and rules, with other tours."""
        return replace(self, tours=tours, origin=origin)

    @cached_property
    def memory(self) -> WeakKeyDictionary[object, Any]:
        """What others have worked out about the problem, for as long as both they and it last."""
        return WeakKeyDictionary()

    @cached_property
    def pool(self) -> Pool:
        """The units that a plan's `assignment` numbers."""
        return Pool(
            self.tours,
            self.fleet,
            self.current,
            policy=self.policy,
            check_lengths=self.demand is not None,
            history=self.history,
            now=self.now,
        )

    @cached_property
    def histories(self) -> Histories:
        """What each unit did before the horizon."""
        return Histories(self.history if self.history_is_scored else None, self.pool.named, len(self.pool))

    @cached_property
    def tallies(self) -> tuple[Tally, ...]:
        """What each of the limits counts."""
        if not self.limits:
            return ()
        periods = [int(self.tours.start[0]), int(self.tours.end.max())]
        periods += [period for tour in self.left_out or () for period in (tour.start, tour.end)]
        if self.demand:
            longest = max((length for terms in self.pool.terms for length in terms.all_lengths()), default=1)
            periods += [self.demand.first, self.demand.periods[-1] + longest]
        span = range(min(periods), max(periods) + 1)
        return tuple(Tally(each, self.tours, self.pool, self.history, self.now, span) for each in self.limits)

    def keeps_limits(self, assignment: Ints) -> bool:
        """Whether a plan keeps every limit on many units."""
        return all(tally.is_kept(assignment) for tally in self.tallies)

    @property
    def limits_tell_units_apart(self) -> bool:
        return any(limit.tells_units_apart for limit in self.limits)

    @property
    def has_ranges(self) -> bool:
        """Whether the length of some tours is to be chosen."""
        return self.demand is not None and any(terms.has_ranges for terms in self.pool.terms)

    @cached_property
    def past(self) -> Flags:
        """For each tour, whether it is a fact that no plan can alter."""
        return frozen([tour.has_begun(self.now) for tour in self.tours], np.bool_)

    @cached_property
    def readies(self) -> Ints:
        """By each of the pool's `terms` and by slot, the first period in which the unit may start again.

        Between tours of the past no rest is owed, and the last of them carries all that still is.
        """
        tours, first, past = self.tours, self.tours.slot_tours, np.flatnonzero(self.past)
        ends, lengths = tours.end[first], tours.length[first]
        readies = np.array([each.ready_after(ends, lengths, tours.calendar) for each in self.pool.terms])
        for roster in (past[part] for part in groups(self.pool.lock[past])) if len(past) else ():
            slots = tours.slot[roster]
            readies[:, slots[-1]] = readies[:, slots].max(axis=1)
            readies[:, slots[:-1]] = np.minimum(readies[:, slots[:-1]], tours.start[roster[1:]])
        return frozen(readies)

    @cached_property
    def ready(self) -> Ints:
        """For each tour, the first period in which any unit that may take it could start another."""
        if self.fleet is None and self.now is None:
            return frozen(self.policy.ready_after(self.tours.end, self.tours.length, self.tours.calendar))
        pool, latest = self.pool, self.readies.max(axis=0)
        may = np.array([pool.fits[pool.terms_of == each].any(axis=0) for each in range(len(pool.terms))])
        return frozen(np.where(may | ~may.any(axis=0), self.readies, latest).min(axis=0)[self.tours.slot])

    def ready_of(self, units: Ints | int, tours: Ints | int) -> Ints:
        """When these units may start again after these tours, each by its own dwell rule."""
        return np.asarray(self.readies[self.pool.terms_of[self.pool.kind[units]], self.tours.slot[tours]])

    def cover(self, tours: Iterable[Tour]) -> Ints:
        """The units that some tours and the history give to each cell of the demand."""
        assert self.demand is not None
        return cover_of([*tours, *(self.history or ())], self.demand, self.policy.handover)

    @cached_property
    def unmet(self) -> tuple[int, ...]:
        """The unit-periods of demand that the tours leave unmet, in each of its priorities."""
        if self.demand is None:
            return (sum(tour.length for tour in self.left_out or ()),)
        return self.demand.unmet(self.cover(self.tours), self.now)

    @cached_property
    def needless(self) -> tuple[int, ...]:
        """Open tours that can all be dropped, last first, with no more demand unmet."""
        if (demand := self.demand) is None:
            return ()
        surplus, dropped = self.cover(self.tours) - demand.counts, []
        for at in reversed(range(len(self.tours))):
            if not self.tours[at].unit and ((spare := self.cells_of(self.tours[at], surplus)) > 0).all():
                spare -= 1
                dropped.append(at)
        return tuple(dropped)

    def cells_of(self, tour: Tour, table: Ints) -> Ints:
        """A view of the cells that a tour covers, in a table that is laid out like the demand."""
        assert self.demand is not None
        row, origin = self.demand.row_of.get((tour.location, tour.type)), self.demand.first
        first, stop = tour.start - origin, tour.end + 1 - self.policy.handover - origin
        return table[0, :0] if row is None else table[row, max(first, 0) : max(stop, 0)]

    def differs_only_in_tours(self, other: Problem) -> bool:
        """Whether the two have the same demand, rules and locked tours."""
        inputs = (each.name for each in fields(self) if each.name not in ("tours", "origin"))
        locked = ([tour for tour in each.tours if tour.unit] for each in (self, other))
        return all(getattr(self, name) is getattr(other, name) for name in inputs) and eq(*locked)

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
        apart = not any(unit.also_fills for unit in self.fleet or ())
        typed = sum(units for name, units in self.type_peaks.items() if name and apart)
        return max(self.busiest[1], typed, len({tour.unit for tour in self.tours if tour.unit}))

    @cached_property
    def conflicts(self) -> int:
        """The pairs of tours that no unit can both take: the edges of the paper's graph."""
        later = np.searchsorted(self.tours.start, self.ready) - np.arange(1, len(self.tours) + 1)
        return int(later.sum())

    def rosters(self, assignment: Ints) -> Iterator[tuple[Unit, list[Tour]]]:
        """Each unit with its tours in order. Idle units count if they are a fleet's, or have a history."""
        counted = range(len(self.fleet)) if self.fleet else self.histories.units.tolist()
        rosters: dict[int, list[Tour]] = {unit: [] for unit in counted}
        for unit, tour in zip(assignment.tolist(), self.tours.open_rows, strict=True):
            rosters.setdefault(unit, []).append(tour)
        return ((self.pool.unit(unit), tours) for unit, tours in rosters.items())

    def idle_but_owing(self, assignment: Ints) -> list[int]:
        """The units that have no tour in an assignment, though the rules ask for some."""
        owing = (self.pool.number[name] for name in self.owed_tours if self.rules)
        return [unit for unit in owing if unit not in assignment]

    @cached_property
    def _most_changes(self) -> int:
        """The changes of a plan that leaves no open tour with its unit."""
        assert self.current is not None
        kept = Counter(tour for tour in self.tours if tour.unit) & Counter(self.current)
        return (Counter(self.current.open_rows) | Counter(self.tours.open_rows)).total() - kept.total()

    def changes(self, assignment: Ints) -> int:
        """Tours added, cancelled or given to another unit, against the current plan."""
        if self.current is None:
            return 0
        kept = self.pool.fits[self.pool.kind[assignment], self.tours.slot] == KEEPS
        return self._most_changes - int(kept.sum())

    def __repr__(self) -> str:
        return f"<Problem: {len(self.tours)} tours, {self.policy.describe()}>"


def cover_of(tours: Iterable[Tour], demand: Demand, handover: int) -> Ints:
    """The units that count as cover in each cell of the demand."""
    cells = [(demand.row_of.get((tour.location, tour.type), -1), tour.start, tour.end) for tour in tours]
    (row, start, end), width = np.array(cells, np.int64).reshape(-1, 3).T, len(demand.periods)
    first = np.clip(start - demand.first, 0, width)
    stop = np.clip(end + 1 - handover - demand.first, first, width)
    steps = np.zeros((len(demand.row_of) + 1, width + 1), np.int32)  # the last row takes tours elsewhere
    np.add.at(steps, (row, first), 1)
    np.add.at(steps, (row, stop), -1)
    return steps.cumsum(axis=1)[:-1, :-1]
