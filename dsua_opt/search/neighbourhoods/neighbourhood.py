"""The compiled moves, as an operator uses them."""

from __future__ import annotations

import math
from collections.abc import Iterable
from enum import IntFlag
from typing import NamedTuple

import numpy as np

from dsua_opt.kernels import exchanges, local_search
from dsua_opt.kernels.exchange_arrays import Annealing, Memory, Records
from dsua_opt.model import Floats, Ints, Plan
from dsua_opt.terms.callback import Callback
from dsua_opt.terms.workspace import Workspace, idle_units, no_records

from ..archive import SubFront
from .effort import counted_alike, effort_for, some_units
from .move_costs import move_costs
from .weights import SLIGHT, Weights

HEATS = (0.03, 0.15)  # the range of starting heats, in steps
TRACE_HEAT = 0.08  # at most
FEW_TOURS, FEW_TOURS_HEAT = 40, 8  # so few leave few ways round a barrier, so may get so many times the heat
GENTLE = 0.5  # at an end of the front, the share of anneals that only break its ties, and so cannot lose it
NOTICED = 0.4  # a change is noticed at a heat of this share of it
COLDEST = 5e-4
COLDER = 0.25  # for terms, whose finest change is only an estimate
RECORD_LEVELS = 48  # levels, on each side of the plan's, at which a better second objective is noticed
RECORDS_KEPT = 12
IDLE_UNITS = 12  # idle units in a neighbourhood, where it matters which units serve
HIRING_CANDIDATES = 300
TABU_CANDIDATES = 12  # pairs of units priced in each iteration


class Shape(IntFlag):
    """Shapes of exchange between two units, which `|` combines."""

    TAIL = exchanges.TAIL  # all their tours after a cut in time
    WINDOW = exchanges.WINDOW  # their tours between two cuts
    RELOCATION = exchanges.RELOCATION  # one gives, and takes nothing
    SWAP = exchanges.SWAP  # one tour for one
    ANY = exchanges.EVERY_SHAPE | exchanges.SWAP


class Move(NamedTuple):
    """A change that `plan.moved` takes, and what it adds to the cost that a neighbourhood can see."""

    tours: dict[int, int]
    rise: float


class Neighbourhood:
    """Some of a plan's units, whose tours the compiled moves exchange. Every rule on single units holds
    throughout.

    `units` are the numbers of those to take. By default they are as many as the profile's effort can do
    justice to, with those in `around` first. A few idle units join them where units differ, and with `hire`.
    `steps` is the number of pairs of units that each search looks at, and may be changed.
    """

    def __init__(
        self,
        plan: Plan,
        rng: np.random.Generator,
        aim: Weights,
        *,
        units: Iterable[int] | None = None,
        around: Iterable[int] = (),
        hire: bool = False,
    ) -> None:
        search, problem = aim._search, plan.problem
        evaluator = search.scorer.evaluator(problem)
        self._plan, self._rng, self._aim, self._search = plan, rng, aim, search
        self._second = aim._second
        self._costs = move_costs(plan, search.scorer, search.scales, aim.weights, rng)
        effort = effort_for(plan, aim.profile, [*self._costs.terms, *evaluator.rules])
        if units is None:
            rows = some_units(plan, rng, effort, list(around))
            rows = counted_alike(problem, rows, rng) if problem.limits_tell_units_apart else rows
        else:
            rows = np.intersect1d(np.fromiter(units, np.int64), plan.assignment)
            if not len(rows):
                raise ValueError("a neighbourhood needs at least one unit that has a tour")
        if hire or not evaluator.alike:
            idle = idle_units(evaluator.kind, plan.assignment, 1 if evaluator.alike else IDLE_UNITS, rng)
            for tally in problem.tallies:
                idle = idle[np.isin(tally.of_unit[idle], tally.of_unit[rows])]
            rows = np.concatenate([rows, idle])
        callback = Callback(problem, self._costs.terms, evaluator.rules, search.give_up)
        self._space = Workspace(
            problem, plan.assignment, rows, callback, self._costs.weights, rng, alike=evaluator.alike
        )
        self._sizes, self._totals = self._space.state.rosters.size, self._space.state.totals
        self._first_totals = self._totals.copy()
        self._units_elsewhere = plan.units - np.count_nonzero(self._sizes)
        self.steps: int = min(effort, 10 * len(self._space.part) ** 2)

    @property
    def units(self) -> int:
        """The units that the whole plan uses, as it stands."""
        return int(self._units_elsewhere + np.count_nonzero(self._sizes))

    @property
    def level(self) -> float:
        """The whole plan's level on the trade-off, as it stands."""
        search, name = self._search, self._search.linear[0]
        gone = (self._totals - self._first_totals)[self._costs.columns[name]]
        return float(search.in_steps(name, search.scorer.scored(self._plan)) + gone) / search.level_width

    def plan(self) -> Plan:
        """The whole plan, as it stands."""
        return Plan(self._plan.problem, self._space.assignment())

    def anneal(self, shapes: Shape = Shape.ANY) -> list[Plan]:
        """Anneal at this unit count. Returns the last plan, and then any others worth keeping."""
        hottest = math.exp(self._rng.uniform(*np.log(HEATS)))
        if len(self._space.part) < FEW_TOURS:
            hottest *= FEW_TOURS_HEAT ** self._rng.random()
        lightest = min(self._aim.weights.values(), default=1.0)
        if self._costs.terms and lightest <= SLIGHT and self._rng.random() < GENTLE:
            hottest *= lightest
        records, coldest = self._records(), min(hottest / 2, self._cold())
        coldest *= COLDER if self._costs.terms else 1
        self._space.run(
            local_search.anneal, records, int(shapes), Annealing(int(self.steps), hottest, coldest)
        )
        return [self.plan(), *self._record_plans(records)]

    def quench(self) -> Plan:
        """Take what gains lie near, with too little heat to lose any."""
        heat = min(HEATS[0], self._cold())
        self._space.run(
            local_search.anneal, no_records(), int(Shape.ANY), Annealing(int(self.steps), heat, heat)
        )
        return self.plan()

    def walk(self, levels: float) -> list[Plan]:
        """Go so many levels along the trade-off, or anneal if there is none. Returns as `anneal` does."""
        if self._second is None:
            return self.anneal()
        records, finest = self._records(), self._search.scales[self._second].finest
        annealing = Annealing(int(self.steps), TRACE_HEAT, TRACE_HEAT, float(levels), finest)
        self._space.run(local_search.anneal, records, int(Shape.ANY), annealing)
        return [self.plan(), *self._record_plans(records)]

    def tabu(self) -> list[Plan]:
        """Tabu search with the profile's tenure. Returns the best plan met, and any others worth keeping."""
        count, records = len(self._space.part), self._records()
        memory = Memory(np.empty(count, np.int32), np.full(count, -1), np.zeros(count, np.int64))
        iterations, tenure = int(self.steps) // TABU_CANDIDATES + 1, self._aim.profile.tenure
        self._space.run(local_search.tabu_search, records, memory, iterations, TABU_CANDIDATES, tenure)
        return [Plan(self._plan.problem, self._space.assignment(memory.best)), *self._record_plans(records)]

    def employ(self) -> bool:
        """Give one of its idle units the tours that it is most use for, if one more unit is allowed."""
        idle = np.flatnonzero(self._sizes == 0)
        if not len(idle) or self.units + 1 not in self._aim.unit_counts:
            return False
        return bool(self._space.run(local_search.employ, idle, HIRING_CANDIDATES))

    def vacate(self, unit: int) -> bool:
        """Share a unit's tours among the others here. Where that fails, some may still have moved."""
        return bool(self._space.run(local_search.vacate, self._space.units.tolist().index(unit)))

    def scatter(self, count: int) -> list[Move]:
        """Make up to so many random exchanges. No two touch one unit, so each can be taken or left alone."""
        space = self._space
        move_of, rises = np.full(len(space.units), -1), np.zeros(count)
        before = space.assignment()
        made, after = space.run(local_search.scatter, move_of, rises), space.assignment()
        moves = [Move({}, rise) for rise in rises[:made].tolist()]
        for at in np.flatnonzero(before[space.part] != after[space.part]).tolist():
            tour = int(space.part[at])
            moves[move_of[space.state.rosters.row_of[at]]].tours[tour] = int(after[tour])
        return moves

    def joinings(self, period: int) -> tuple[Ints, Floats]:
        """The units, and what it costs for each (a row) to take over from each (a column) the tours
        that start in or after a period. The cost is infinite where it may not.
        """
        space, rosters = self._space, self._space.state.rosters
        earlier = self._plan.problem.tours.start[space.part] < period
        cuts = np.bincount(rosters.row_of[earlier], minlength=len(space.units))
        costs = np.where(np.eye(len(cuts)), 0.0, np.inf)  # which stands if time runs out
        space.run(exchanges.price_joinings, cuts, costs)
        return space.units, costs

    def _cold(self) -> float:
        """Cold enough to notice the finest change in any objective."""
        scales = self._search.scales
        changes = (
            weight * scales[name].finest for name, weight in self._aim.weights.items() if name in scales
        )
        return max(COLDEST, NOTICED * min(changes, default=1.0))

    def _records(self) -> Records:
        """What a plan must beat to be worth keeping, as totals of these units alone."""
        if self._second is None:
            return no_records()
        subfront, width = self._search.subfronts.get(self.units), self._search.level_width
        names = self._search.linear[0], self._second
        first, second = (self._costs.columns[name] for name in names)
        origin = float(self._totals[first]) - RECORD_LEVELS * width
        lowest = np.full(2 * RECORD_LEVELS + 1 if subfront else 0, np.inf)
        if subfront:
            across, along = (self._as_totals(name, subfront) for name in names)
            levels = np.clip(np.rint((across - origin) / width), 0, len(lowest)).astype(int)
            np.minimum.at(lowest, levels[levels < len(lowest)], along[levels < len(lowest)])
        row_of = np.empty((len(lowest), len(self._space.part)), np.int32)
        beaten = np.zeros(len(lowest), np.int64)
        return Records(first, second, origin, width, np.minimum.accumulate(lowest), row_of, beaten)

    def _as_totals(self, name: str, subfront: SubFront) -> Floats:
        """The total that these units need in an objective's column, to match each plan of a subfront."""
        search, pivot = self._search, self._costs.pivots[name]
        own = search.in_steps(name, search.scorer.scored(self._plan), pivot)
        return np.asarray(
            self._first_totals[self._costs.columns[name]] + search.in_steps(name, subfront, pivot) - own
        )

    def _record_plans(self, records: Records) -> list[Plan]:
        """A few of the plans that beat a record, with both ends among them."""
        beaten = np.flatnonzero(records.beaten)
        if len(beaten) > RECORDS_KEPT:
            beaten = beaten[np.linspace(0, len(beaten) - 1, RECORDS_KEPT).round().astype(int)]
        return [Plan(self._plan.problem, self._space.assignment(records.row_of[level])) for level in beaten]
