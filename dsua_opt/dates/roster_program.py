"""The goals of `dates` under a user's rules: a column for each roster, on any dates, that keeps them.

Where there are few enough rosters all are listed, and the program is exact. Otherwise the relaxation's prices
say which are worth adding, and a beam search through time finds them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice, pairwise

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.candidates.candidates import Candidates, Goal
from dsua_opt.exact.highs import INFINITY, Matrix, Program, incidence
from dsua_opt.exact.program.ceilings import Ceilings, Slack, limit_rows
from dsua_opt.exact.program.tour_program import UNTIMED_NODES
from dsua_opt.model import Floats, Tour, groups, numbered

MOST_LISTED = 30_000
BEAM, TOURS_A_START = 2, 2  # rosters kept of each size, and the best tours tried for each start
ADDED_A_ROUND, MOST_ROUNDS = 60, 150
SMALL = 1e-6

Roster = tuple[int, tuple[int, ...]]  # a group of like units, and its candidates


class RosterProgram:
    """Columns: unmet demand, each planned slot's tours beyond those planned, and rosters.

    Rows: the totals of `Ceilings`, the cells with a need, the limits, the planned slots, and each group's
    units.
    """

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        self._slack = Slack(candidates)
        named = {u.name for u in candidates.problem.pool.named}
        self._slots = {tour: at for at, tour in enumerate(candidates.planned_slots)}
        self._limits = list(range(len(candidates.room.limits)))
        self._room = limit_rows(candidates, self._limits, np.zeros(0, int), np.zeros(0, int))[1]
        limited = candidates.room.marks(self._limits)
        alike = [
            (candidates.kind[at], candidates.counted[at], unit.type, limited[at])
            for at, unit in enumerate(candidates.units)
        ]
        self._group_by(
            [u.name if u.name in named else key for u, key in zip(candidates.units, alike, strict=True)]
        )
        every = list(islice(self._every_roster(), MOST_LISTED + 1))
        self.is_exact = len(every) <= MOST_LISTED
        if not self.is_exact:
            fixed = {*candidates.in_use, *(tour.unit for tour in candidates.problem.history or ())}
            marks = ((u.group, u.data, u.name in fixed and u.name) for u in candidates.units)
            self._group_by(list(zip(alike, marks, strict=True)))
        kept = (each for each in every if self.is_exact and self._keeps_rules(each))
        self._rosters: dict[Roster, int] = {each: at for at, each in enumerate(kept)}
        spare = [
            candidates.problem.fleet is None and candidates.units[each[0]].name not in named
            for each in self._members
        ]
        self._sizes = np.where(spare, INFINITY, [len(each) for each in self._members])
        owing = [candidates.units[each[0]].name in candidates.owed for each in self._members]
        self._fewest = np.where(owing, 1, -INFINITY)

    def _group_by(self, keys: Sequence[object]) -> None:
        self._group_of = numbered(keys)
        self._members = groups(self._group_of)

    def _tours_of(self, roster: Roster) -> list[Tour]:
        return [self._candidates.tour(int(self._members[roster[0]][0]), each) for each in roster[1]]

    def _keeps_rules(self, roster: Roster) -> bool:
        return self._candidates.keeps_rules(int(self._members[roster[0]][0]), roster[1])

    def _every_roster(self) -> Iterator[Roster]:
        for group, members in enumerate(self._members):
            yield from ((group, roster) for roster in self._candidates.every_roster(int(members[0])))

    def _rosters_in(self, tours: Iterable[Tour]) -> Iterator[Roster]:
        for unit, roster in self._candidates.rosters(tours).items():
            yield int(self._group_of[unit]), tuple(roster)

    def add(self, tours: Iterable[Tour]) -> None:
        """Add the rosters of a plan."""
        for roster in self._rosters_in(tours):
            self._rosters.setdefault(roster, len(self._rosters))

    def _cost_of(self, roster: Roster, goal: Goal) -> int:
        if goal == "changes":
            tours = self._tours_of(roster)
            return sum(
                (t._replace(unit="") not in self._slots) - (t in self._candidates.planned) for t in tours
            )
        return int(goal == "units" and self._candidates.counted[self._members[roster[0]][0]])

    def _entries(self, rosters: Sequence[Roster]) -> Matrix:
        candidates, group = self._candidates, np.array([each[0] for each in rosters], int)
        tours = np.array([tour for each in rosters for tour in each[1]], int)
        holder = np.repeat(np.arange(len(rosters)), [len(each[1]) for each in rosters])
        units = np.array([each[0] for each in self._members])[group]
        slot = np.array([self._slots.get(candidates.tours[each], -1) for each in tours.tolist()], int)
        by_tour = [
            self._slack.cover(tours)[self._slack.cells],
            limit_rows(candidates, self._limits, units[holder], tours)[0],
            incidence(slot + 1, len(self._slots) + 1)[1:],
        ]
        totals = np.zeros((1 + len(candidates.needs), len(rosters)))
        totals[0] = candidates.counted[units]
        of_tours = sparse.vstack(by_tour) @ incidence(holder, len(rosters)).T
        return sparse.vstack([sparse.csr_array(totals), of_tours, incidence(group, len(self._members))])

    def program(self, goal: Goal, ceilings: Ceilings, *, integer: bool) -> Program:
        slack, levels, slots = self._slack, len(self._candidates.needs), len(self._slots)
        program, totals = Program(integer=integer, untimed_nodes=UNTIMED_NODES), 1 + levels
        capped = len(self._room) + slots
        low = np.r_[np.full(totals, -INFINITY), slack.needed, np.full(capped, -INFINITY), self._fewest]
        planned = list(self._candidates.planned_slots.values())
        most_cover = slack.needed if self._candidates.fixed_dates else slack.needed + INFINITY
        high = np.r_[np.full(totals, INFINITY), most_cover, self._room, planned, self._sizes]
        program.add_rows(sparse.csr_array((len(low), 0)), low, high)
        in_totals = sparse.csr_array(np.array([slack.cost(level) for level in range(-1, levels)], float))
        short = slack.cost(goal if isinstance(goal, int) else -1)
        program.add_columns(short, 0, slack.most, sparse.vstack([in_totals, slack.entries]))
        excess = -incidence(totals + len(slack.needed) + len(self._room) + np.arange(slots), len(low))
        program.add_columns(np.full(slots, goal == "changes"), 0, INFINITY, excess)
        self._add_columns(program, list(self._rosters), goal)
        return ceilings.impose(program)

    def _add_columns(self, program: Program, rosters: Sequence[Roster], goal: Goal) -> None:
        program.add_columns(
            [self._cost_of(each, goal) for each in rosters], 0, INFINITY, self._entries(rosters)
        )

    def values(self, tours: Sequence[Tour]) -> Floats:
        """Tours as a solution. Their rosters must have been added."""
        candidates, counts = self._candidates, np.zeros(len(self._rosters))
        np.add.at(counts, np.array([self._rosters[each] for each in self._rosters_in(tours)], int), 1)
        beyond = Counter(tour._replace(unit="") for tour in tours) - candidates.planned_slots
        short = self._slack.values(candidates.cover(candidates.numbers(tours)).ravel())
        return np.concatenate([short, [beyond[tour] for tour in self._slots], counts])

    def tours(self, values: Floats) -> list[Tour]:
        counts = np.floor(values[len(values) - len(self._rosters) :] + 1e-5).astype(int)
        idle, tours = [each.tolist() for each in self._members], []
        for (group, roster), count in zip(self._rosters, counts.tolist(), strict=True):
            taken, idle[group] = idle[group][:count], idle[group][count:]
            tours += [self._candidates.tour(unit, each) for unit in taken for each in roster]
        return tours

    def grow(self, goal: Goal, ceilings: Ceilings, clock: Clock) -> None:
        """Add rosters that lower the relaxation, until none is found."""
        candidates, program = self._candidates, self.program(goal, ceilings, integer=False)
        totals, worth = 1 + len(candidates.needs), np.zeros(candidates.needs[0].size)
        for _ in range(MOST_ROUNDS):
            if not (solution := program.solve(clock)).optimal:
                return
            worth[self._slack.cells] = solution.duals[totals : totals + len(self._slack.cells)]
            so_far = np.pad(worth.reshape(candidates.needs[0].shape).cumsum(axis=1), ((0, 0), (1, 0)))
            gains = (
                so_far[candidates.row, candidates.cover_to] - so_far[candidates.row, candidates.cover_from]
            )
            of_limits = solution.duals[totals + len(self._slack.cells) :][: len(self._room)]
            found = dict[Roster, float]()
            for group, dual in enumerate(solution.duals[len(solution.duals) - len(self._members) :]):
                hurdle = (
                    self._cost_of((group, ()), goal)
                    - dual
                    - solution.duals[0] * self._cost_of((group, ()), "units")
                )
                found |= {
                    each: gain - hurdle
                    for gain, each in self._beam(group, gains, of_limits)
                    if gain > hurdle + SMALL
                }
                if clock.expired:
                    break
            new = sorted(found.keys() - self._rosters.keys(), key=lambda each: (-found[each], each))[
                :ADDED_A_ROUND
            ]
            if not new:
                return
            self._rosters |= {each: at for at, each in enumerate(new, len(self._rosters))}
            self._add_columns(program, new, goal)

    def _beam(self, group: int, gains: Floats, of_limits: Floats) -> Iterator[tuple[float, Roster]]:
        """Good rosters that keep the rules after each of their tours, with what they gain."""
        candidates, unit = self._candidates, self._members[group][0]
        ready = candidates.ready[candidates.terms_of[candidates.kind[unit]]]
        every = np.arange(len(candidates))
        if self._limits:
            gains = (
                gains + of_limits @ limit_rows(candidates, self._limits, np.full(len(every), unit), every)[0]
            )
        worth = gains * candidates.allowed[candidates.kind[unit]]
        begins = np.searchsorted(candidates.start, np.arange(candidates.width + 1)).tolist()
        arriving = defaultdict[int, list[tuple[float, tuple[int, ...]]]](list, {0: [(0.0, ())]})
        rested = defaultdict[int, list[tuple[float, tuple[int, ...]]]](list)
        for start, (first, stop) in enumerate(pairwise(begins)):
            for gain, tours in arriving.pop(start, ()):
                rested[len(tours)] = sorted([*rested[len(tours)], (gain, tours)], reverse=True)[:BEAM]
            best = first + np.argsort(-worth[first:stop], kind="stable")[:TOURS_A_START]
            for tour in best[worth[best] > SMALL].tolist():
                for gain, tours in (each for beam in rested.values() for each in beam):
                    if self._keeps_rules(roster := (group, (*tours, tour))):
                        arriving[int(ready[tour])].append((gain + worth[tour], roster[1]))
                        yield gain + worth[tour], roster
