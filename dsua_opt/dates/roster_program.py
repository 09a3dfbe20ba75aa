"""The goals of `dates` under a user's rules: a column for each roster, on any dates, that keeps them.

Where there are few enough rosters all are listed, and the program is exact. Otherwise the relaxation's prices
say which are worth adding, and a beam search through time finds them.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import islice

import numpy as np
from scipy import sparse

from dsua_opt.budget.clock import Clock
from dsua_opt.exact.highs import INFINITY, Matrix, Program, incidence
from dsua_opt.model import Floats, Ints, Tour, by_unit, groups, numbered

from .candidates import Candidates, Cell, Goal
from .tour_program import UNTIMED_NODES, Ceilings, Slack

MOST_LISTED = 30_000
BEAM, ROWS_A_START = 2, 2  # rosters kept of each size, and the best rows tried for each start
ADDED_A_ROUND, MOST_ROUNDS = 60, 150
SMALL = 1e-6

Roster = tuple[int, tuple[Cell, ...]]  # a group of like units, and its tours


class RosterProgram:
    """Columns: unmet demand, each planned slot's tours beyond those planned, and rosters.

    Rows: the totals of `Ceilings`, the cells with a need, the planned slots, and each group's units.
    """

    def __init__(self, candidates: Candidates) -> None:
        self._candidates = candidates
        self._slack = Slack(candidates)
        named = {u.name for u in candidates.problem.pool.named}
        self._slots = {tour: at for at, tour in enumerate(candidates.planned_slots)}
        alike = [
            (kind, counted, u.type)
            for u, kind, counted in zip(candidates.units, candidates.kind, candidates.counted, strict=True)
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
        return [self._candidates.tour(int(self._members[roster[0]][0]), *cell) for cell in roster[1]]

    def _keeps_rules(self, roster: Roster) -> bool:
        return self._candidates.keeps_rules(int(self._members[roster[0]][0]), self._tours_of(roster))

    def _every_roster(self) -> Iterator[Roster]:
        candidates = self._candidates
        for group, members in enumerate(self._members):
            kind = int(candidates.kind[members[0]])
            cells = np.argwhere(candidates.allowed(kind)).tolist()
            ready = candidates.ready[candidates.terms_of[kind]]
            stack: list[tuple[tuple[Cell, ...], int]] = [((), 0)]
            while stack:
                before, rested = stack.pop()
                for row, start in cells:
                    if start >= rested:
                        stack.append(((*before, (row, start)), ready[row, start]))
                        yield group, stack[-1][0]

    def _rosters_in(self, tours: Iterable[Tour]) -> Iterator[Roster]:
        candidates = self._candidates
        for name, own in by_unit(sorted(tours, key=lambda tour: tour.start)).items():
            cells = tuple((candidates.row_of[t.location, t.type], t.start - candidates.first) for t in own)
            yield int(self._group_of[candidates.number[name]]), cells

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
        candidates, rows, columns = self._candidates, list[int](), list[int]()
        size, slots, totals = candidates.usual.size, len(self._slots), 1 + len(candidates.needs)
        for column, roster in enumerate(rosters):
            stop = candidates.stop[candidates.terms_of[candidates.kind[self._members[roster[0]][0]]]]
            own = [totals + size + slots + roster[0], *([0] if self._cost_of(roster, "units") else [])]
            for (row, start), tour in zip(roster[1], self._tours_of(roster), strict=True):
                own += range(
                    totals + row * candidates.width + start,
                    totals + row * candidates.width + stop[row, start],
                )
                if (slot := self._slots.get(tour._replace(unit=""))) is not None:
                    own.append(totals + size + slot)
            rows += own
            columns += [column] * len(own)
        shape = totals + size + slots + len(self._members), len(rosters)
        matrix = sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape=shape)
        return matrix[np.r_[:totals, totals + self._slack.cells, totals + size : shape[0]]]

    def program(self, goal: Goal, ceilings: Ceilings, *, integer: bool) -> Program:
        slack, levels, slots = self._slack, len(self._candidates.needs), len(self._slots)
        program, totals = Program(integer=integer, untimed_nodes=UNTIMED_NODES), 1 + levels
        low = np.r_[np.full(totals, -INFINITY), slack.needed, np.full(slots, -INFINITY), self._fewest]
        planned = list(self._candidates.planned_slots.values())
        high = np.r_[np.full(totals + len(slack.needed), INFINITY), planned, self._sizes]
        program.add_rows(sparse.csr_array((len(low), 0)), low, high)
        in_totals = sparse.csr_array((slack.level <= np.arange(-1, levels)[:, None]).astype(float))
        short = slack.level <= (goal if isinstance(goal, int) else -1)
        program.add_columns(short, 0, slack.most, sparse.vstack([in_totals, slack.entries]))
        excess = -incidence(totals + len(slack.needed) + np.arange(slots), len(low))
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
        short = self._slack.values(candidates.cover(tours).ravel())
        return np.concatenate([short, [beyond[tour] for tour in self._slots], counts])

    def tours(self, values: Floats) -> list[Tour]:
        counts = np.floor(values[len(values) - len(self._rosters) :] + 1e-5).astype(int)
        idle, tours = [each.tolist() for each in self._members], []
        for (group, cells), count in zip(self._rosters, counts.tolist(), strict=True):
            taken, idle[group] = idle[group][:count], idle[group][count:]
            tours += [self._candidates.tour(unit, *cell) for unit in taken for cell in cells]
        return tours

    def grow(self, goal: Goal, ceilings: Ceilings, clock: Clock) -> None:
        """Add rosters that lower the relaxation, until none is found."""
        candidates, program = self._candidates, self.program(goal, ceilings, integer=False)
        totals, worth = 1 + len(candidates.needs), np.zeros(candidates.usual.size)
        for _ in range(MOST_ROUNDS):
            if not (solution := program.solve(clock)).optimal:
                return
            worth[self._slack.cells] = solution.duals[totals : totals + len(self._slack.cells)]
            gains = np.pad(worth.reshape(candidates.usual.shape).cumsum(axis=1), ((0, 0), (1, 0)))
            found = dict[Roster, float]()
            for group, dual in enumerate(solution.duals[len(solution.duals) - len(self._members) :]):
                hurdle = (
                    self._cost_of((group, ()), goal)
                    - dual
                    - solution.duals[0] * self._cost_of((group, ()), "units")
                )
                found |= {
                    each: gain - hurdle for gain, each in self._beam(group, gains) if gain > hurdle + SMALL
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

    def _beam(self, group: int, gains: Floats) -> Iterator[tuple[float, Roster]]:
        """Good rosters that keep the rules after each of their tours, with what they gain."""
        candidates = self._candidates
        kind = int(candidates.kind[self._members[group][0]])
        stop, ready = candidates.stop[candidates.terms_of[kind]], candidates.ready[candidates.terms_of[kind]]
        worth = (np.take_along_axis(gains, stop, 1) - gains[:, :-1]) * candidates.allowed(kind)
        best_rows: Ints = np.argsort(-worth, axis=0, kind="stable")[:ROWS_A_START].T
        arriving = defaultdict[int, list[tuple[float, tuple[Cell, ...]]]](list, {0: [(0.0, ())]})
        rested = defaultdict[int, list[tuple[float, tuple[Cell, ...]]]](list)
        for start in range(candidates.width):
            for gain, cells in arriving.pop(start, ()):
                rested[len(cells)] = sorted([*rested[len(cells)], (gain, cells)], reverse=True)[:BEAM]
            for row in best_rows[start][worth[best_rows[start], start] > SMALL].tolist():
                for gain, cells in (each for beam in rested.values() for each in beam):
                    if self._keeps_rules(roster := (group, (*cells, (row, start)))):
                        arriving[int(ready[row, start])].append((gain + worth[row, start], roster[1]))
                        yield gain + worth[row, start], roster
