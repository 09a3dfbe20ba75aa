"""Each unit's tours in all the branches of a tree, with the cover they give and the room they take."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from dsua_opt.candidates.tree import Orders, TreeCandidates
from dsua_opt.model import Flags, Ints


class TreeRosters:
    """`of_unit` has each unit's options, in order. `cover` and `left` are by future."""

    def __init__(self, options: TreeCandidates) -> None:
        self.options, self._candidates = options, options.candidates
        self._members = [np.flatnonzero(each) for each in options.member]
        self._branch = options.branch.tolist()
        self._candidate = options.candidate.tolist()
        self.clear()

    def clear(self) -> None:
        self.of_unit: list[list[int]] = [[] for _ in self._candidates.units]
        self.cover: Ints = np.zeros_like(self.options.needs[:, -1])
        self.left: Ints = np.tile(self._candidates.room.left.ravel(), (len(self.cover), 1))

    @property
    def orders(self) -> Orders:
        return Orders.of((option, unit) for unit, roster in enumerate(self.of_unit) for option in roster)

    def assign(self, unit: int, roster: Iterable[int]) -> None:
        """In place of what the unit had."""
        old, new = set(self.of_unit[unit]), set(roster)
        for changed, change in ((old - new, -1), (new - old, 1)):
            for option in changed:
                self._put(unit, option, change)
        self.of_unit[unit] = sorted(new)

    def _put(self, unit: int, option: int, change: int) -> None:
        self.cover[self._cells(option)] += change
        for first, stop in self._room_cells(unit, np.array([self._candidate[option]])):
            self.left[self._members[self._branch[option]], first[0] : stop[0]] -= change

    def _cells(self, option: int) -> tuple[Ints, int, slice]:
        candidates, tour = self._candidates, self._candidate[option]
        periods = slice(candidates.cover_from[tour], candidates.cover_to[tour])
        return self._members[self._branch[option]], candidates.row[tour], periods

    def _room_cells(self, unit: int, tours: Ints) -> Iterator[tuple[Ints, Ints]]:
        room = self._candidates.room
        return (room.cells(limit, np.array([unit]), tours) for limit in range(len(room.limits)))

    def admitted(self, unit: int) -> Flags:
        """By option, whether the unit is allowed to take it, and the limits have room."""
        options, candidates = self.options, self._candidates
        admitted = candidates.allowed[candidates.kind[unit], options.candidate]
        if candidates.room.limits:
            full = np.pad((options.summing @ (self.left <= 0)).cumsum(axis=1), ((0, 0), (1, 0)))
            for first, stop in self._room_cells(unit, options.candidate):
                admitted &= full[options.branch, stop] == full[options.branch, first]
        return np.asarray(admitted)

    def keep_limits(self, orders: Orders) -> bool:
        room, taken = self._candidates.room, self.options.taken_in
        futures = range(len(self.cover)) if room.limits else ()
        return all(room.after(*taken(orders, each).T).left.min() >= 0 for each in futures)

    def along_paths(self, roster: Iterable[int], top: int = 0) -> dict[int, tuple[int, ...]]:
        """By leaf, from some branch on, a roster's candidates in that leaf's futures."""
        own, tree = dict[int, tuple[int, ...]](), self.options.tree
        for option in roster:
            own[self._branch[option]] = (*own.get(self._branch[option], ()), self._candidate[option])
        paths = {}
        waiting = [(top, sum((own.get(each, ()) for each in tree.path_to(top)), ()))]
        while waiting:
            branch, tours = waiting.pop()
            waiting += [(child, tours + own.get(child, ())) for child in tree.children[branch]]
            if not tree.children[branch]:
                paths[branch] = tours
        return paths

    def keeps_rules(self, unit: int, roster: Iterable[int], top: int = 0) -> bool:
        """In every future, or in those of some branch."""
        if not self._candidates.problem.rules:
            return True
        return all(
            self._candidates.keeps_rules(unit, each) for each in set(self.along_paths(roster, top).values())
        )

    def take_lawful(self, orders: Orders) -> None:
        """Hold the orders, without any that break a limit or a rule. Of two, the earlier stays."""
        candidates, wanted = self._candidates, dict[int, list[int]]()
        for option, unit in orders.pairs():
            wanted.setdefault(unit, []).append(option)
        self.clear()
        owing = [candidates.number[name] for name in candidates.owed]
        for unit in dict.fromkeys([*owing, *wanted]):
            admitted = self.admitted(unit)
            roster = [option for option in wanted.get(unit, ()) if admitted[option]]
            if not self.keeps_rules(unit, roster):
                roster = self._lawful_beginning(unit, roster)
            self.assign(unit, roster if self.keeps_rules(unit, roster) else self._owed(unit))

    def _lawful_beginning(self, unit: int, roster: Sequence[int]) -> list[int]:
        kept = list[int]()
        for option in roster:
            if self.keeps_rules(unit, [*kept, option], self._branch[option]):
                kept.append(option)
        return kept

    def _owed(self, unit: int) -> list[int]:
        """The same tours in every future."""
        candidates = self._candidates
        tours = candidates.numbers(candidates.owed.get(candidates.units[unit].name, ()))
        return np.flatnonzero(np.isin(self.options.candidate, tours)).tolist()

    def cancel_needless(self) -> None:
        """Late tours first. One stays if any of its futures needs it, or a rule does."""
        needs, before = self.options.needs[:, -1], -1
        while before != len((orders := self.orders).options):
            before = len(orders.options)
            suspects = self.options.summed(self.cover <= needs)[orders.options] == 0
            for option, unit in reversed(list(Orders(*(each[suspects] for each in orders)).pairs())):
                cells = self._cells(option)
                others = [each for each in self.of_unit[unit] if each != option]
                if (self.cover[cells] > needs[cells]).all() and self.keeps_rules(unit, others):
                    self.assign(unit, others)
