"""Some of a plan's units, laid out for the compiled exchanges."""

from __future__ import annotations

import numpy as np

from dsua_opt.construct.compiled import rosters_of, rules_of
from dsua_opt.model.arrays import Ints
from dsua_opt.model.plan import Plan
from dsua_opt.search.aim import Aim, Term

from . import exchanges
from .exchanges import DWELL, PAIRS
from .layout import GAP, Lookup, Prices, Records, State

RECORD_LEVELS = 48  # pair counts, on each side of the plan's, at which a better dwell is noticed
RECORDS_KEPT = 12
STEPS_A_TOUR = 3  # a bench has no more tours than can each get so many steps
IDLE_UNITS = 12  # idle units on the bench, where it matters which units serve
_NOISE = np.random.default_rng(0).gumbel(size=2048)


def effort(plan: Plan, aim: Aim) -> int:
    """The profile's effort is for up to 1,000 tours, and grows with more, up to three times.

    A step takes longer where rosters are long, so there are then fewer.
    """
    tours = len(plan.assignment)
    return int(aim.profile.effort * min(3, max(1, tours / 1000)) * min(1, 12 * plan.units / tours)) + 1


def some_units(plan: Plan, rng: np.random.Generator, aim: Aim, first: Ints | None = None) -> Ints:
    """As many units as the effort can do justice to, mostly serving a few locations, and those in `first`."""
    tours, used = plan.problem.tours, np.flatnonzero(np.bincount(plan.assignment))
    count = int(effort(plan, aim) / STEPS_A_TOUR * rng.uniform(0.3, 1.7) * len(used) / len(tours)) + 8
    if count >= len(used):
        return used
    order = rng.permutation(len(tours.locations))
    share = np.bincount(tours.location, minlength=len(order))[order] / len(tours)
    place = np.empty(len(order))
    place[order] = share.cumsum() - share / 2
    key = np.full(used[-1] + 1, np.inf)
    np.minimum.at(key, plan.assignment, place[tours.location])
    key += rng.random(len(key)) * rng.random()
    if first is not None:
        key[first] -= 10
    return np.sort(np.argpartition(key, count)[:count])


def idle_units(plan: Plan, rng: np.random.Generator) -> Ints:
    """A few units that have no tour, of differing kinds."""
    kind = plan.problem.pool.kind
    idle = np.flatnonzero(np.bincount(plan.assignment, minlength=len(kind)) == 0)
    return rng.permutation(idle[np.unique(kind[idle], return_index=True)[1]])[:IDLE_UNITS]


class Workbench:
    """The tours of `units`, which the kernels exchange in place. `arguments` go first to every kernel."""

    def __init__(
        self, plan: Plan, rng: np.random.Generator, aim: Aim, units: Ints, hire: bool = False
    ) -> None:
        problem, self._plan, self._aim = plan.problem, plan, aim
        self.units = (
            np.concatenate([units, idle_units(plan, rng)])
            if hire or not problem.pool.interchangeable
            else units
        )
        row_of = np.full(len(problem.pool), -1)
        row_of[self.units] = np.arange(len(self.units))
        self.part = np.flatnonzero(row_of[plan.assignment] >= 0)
        prices = _prices(plan, aim)
        self.steps = min(effort(plan, aim), 10 * len(self.part) ** 2)  # the pairs of units to look at
        self.steps //= 1 if prices.plain else 3  # with no estimate to screen by, a step is slower
        rules = rules_of(problem, self.part)
        rosters = rosters_of(rules, row_of[plan.assignment[self.part]], problem.pool.kind[self.units])
        rows, width = rosters.tours.shape
        self.state = State(
            rosters,
            np.empty((rows, width), GAP),
            np.zeros((rows, 3)),
            np.zeros(3),
            np.zeros((2 * width, 2), np.int64),
            np.zeros((2 * width, 2), np.uint64),
            np.zeros((2, width), np.int32),
            np.zeros((2, 3)),
            np.zeros(len(problem.tours.locations), np.int64),
            np.zeros(1, np.int64),
            rng.integers(1 << 63, size=1, dtype=np.uint64),
        )
        self.arguments = (rules, self._lookup(rules.location), prices, self.state)
        exchanges.measure_all(*self.arguments)
        self._elsewhere = (
            plan.pairs - int(self.state.totals[PAIRS]),
            dwell_sum(plan) - self.state.totals[DWELL],
        )

    @property
    def pairs(self) -> int:
        """The pairs of the whole plan, as the bench stands."""
        return self._elsewhere[0] + int(self.state.totals[PAIRS])

    def _lookup(self, location: Ints) -> Lookup:
        problem = self._plan.problem
        order = np.argsort(location, kind="stable")
        rank = np.empty_like(order)
        rank[order] = np.arange(len(order))
        counts = np.bincount(location)
        high = counts.cumsum()[location]
        bit = np.uint64(1) << ((counts > 0).cumsum() % 64).astype(np.uint64)[location]
        per_period = 1 / problem.tours.length[self.part]
        return Lookup(order, rank, high - counts[location], high, per_period, bit, _NOISE)

    def records(self, units: int) -> Records:
        """What a plan with so many units must beat to be worth keeping, as figures of the bench alone."""
        shelf, fewest = self._aim.shelves.get(units), int(self.state.totals[PAIRS]) - RECORD_LEVELS
        levels = 2 * RECORD_LEVELS + 1 if shelf else 0
        dwell = np.full(levels, -np.inf)
        for plan in shelf.plans if shelf else ():
            level = max(0, plan.pairs - self._elsewhere[0] - fewest)
            if level < levels:
                dwell[level] = max(dwell[level], dwell_sum(plan) - self._elsewhere[1])
        row_of = np.empty((levels, len(self.part)), np.int32)
        return Records(fewest, np.maximum.accumulate(dwell), row_of, np.zeros(levels, np.int64))

    def plan(self, row_of: Ints | None = None) -> Plan:
        """The whole plan, with the bench as it stands or as `row_of` has it."""
        assignment = self._plan.assignment.copy()
        assignment[self.part] = self.units[self.state.rosters.row_of if row_of is None else row_of]
        return Plan(self._plan.problem, assignment)

    def record_plans(self, records: Records) -> list[Plan]:
        """A few of the plans that beat a record, with both ends among them."""
        beaten = np.flatnonzero(records.beaten)
        if len(beaten) > RECORDS_KEPT:
            beaten = beaten[np.linspace(0, len(beaten) - 1, RECORDS_KEPT).round().astype(int)]
        return [self.plan(records.row_of[level]) for level in beaten]


def dwell_sum(plan: Plan) -> float:
    """The sum of the dwells of all rests."""
    return (plan.average_dwell or 0.0) * (len(plan.assignment) - plan.units)


def _prices(plan: Plan, aim: Aim) -> Prices:
    """A worst case gives no slope to follow, so it is priced as everything short of the next step."""
    weight = dict.fromkeys(Term, 0.0) | dict(aim.terms)
    length = float(plan.problem.tours.length.mean())
    others = (Term.UNIT_DWELL, Term.MIN_DWELL, Term.MAX_LOCATIONS, Term.FAIRNESS, Term.CHANGES)
    return Prices(
        pair=weight[Term.PAIRS],
        dwell=np.array([weight[Term.DWELL]]),
        unit_dwell=weight[Term.UNIT_DWELL],
        short_rest=weight[Term.MIN_DWELL] * length,
        crowding=weight[Term.MAX_LOCATIONS] * 2,
        imbalance=weight[Term.FAIRNESS] / length**2,
        kept=weight[Term.CHANGES],
        usual_dwell=(weight[Term.UNIT_DWELL] and plan.unit_dwell) or 0.0,
        dwell_floor=(weight[Term.MIN_DWELL] and (plan.min_dwell or 0.0) + 1 / length),
        most_pairs=max(1, plan.max_locations - 1) if weight[Term.MAX_LOCATIONS] else 0,
        plain=not any(weight[term] for term in others) and not plan.problem.pool.known.any(),
        alike=plan.problem.pool.interchangeable,
    )
