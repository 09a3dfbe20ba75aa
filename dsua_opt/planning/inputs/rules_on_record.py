"""A user's rules are judged on a unit's whole record: its past, its pins and its new tours together.

A record that breaks a rule so far is owed the tours that mend it. Only a past that no future mends is waived.
The rule then holds with no new tour, and judges new ones without the first tours, which are to blame. Where
the past has too few tours and not too many, it judges them as if those that lack came after the horizon.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import NamedTuple

from dsua_opt.dates.further_tours import FurtherTours
from dsua_opt.errors import PluginError
from dsua_opt.model import Problem, Rule, Tour, Unit, any_unit, by_unit
from dsua_opt.model.results.run import WAIVED
from dsua_opt.model.rules import Waiver
from dsua_opt.model.user_functions import tours_in_words
from dsua_opt.plugins.cap import is_cap

TRIALS = 40_000  # sets of further tours in all, shared among the units that need mending,
TRIALS_A_UNIT = (300, 10_000)  # within this range
MOST_LACKING = 12  # tours
SHOWN_UNITS = 5


class _Pardon(NamedTuple):
    """How a waived rule sees a record: without its first `skipped` tours, or with some `lacking` ones."""

    skipped: int
    lacking: tuple[Tour, ...]


def with_rules_on_record(problem: Problem) -> Problem:
    """The problem with rules that are given a unit's history, and with its `owed_tours` and `waivers`."""
    if not problem.rules or not (problem.history or any(tour.unit for tour in problem.tours)):
        return problem
    records = _Records(problem)
    return replace(problem, rules=records.rules, owed_tours=records.owed, waivers=tuple(records.waivers))


def waiver_notes(waivers: Sequence[Waiver]) -> Iterator[str]:
    """One for each rule."""
    for rule in dict.fromkeys(each.rule for each in waivers):
        first, *others = own = [each for each in waivers if each.rule == rule]
        names = [each.unit for each in others[:SHOWN_UNITS]]
        names += [f"{len(others) - SHOWN_UNITS:,} more"] if len(others) > SHOWN_UNITS else []
        also = f" So do the pasts of {', '.join(names)}." if others else ""
        why = "can mend" if all(each.proven for each in own) else "were found that mend"
        yield f"In the past, which stays as it was, {first.breach}.{also} No later tours {why} that, {WAIVED}"


class _Records:
    def __init__(self, problem: Problem) -> None:
        self._problem, self._calendar, pool = problem, problem.tours.calendar, problem.pool
        self._history = {name: any_unit(own) for name, own in by_unit(problem.history or ()).items()}
        self._locked = by_unit(problem.tours)
        self._begun = by_unit(tour for tour in problem.tours if tour.has_begun(problem.now))
        self._departed = {pool.names[at] for at in pool.departed}
        self._pardons: dict[Rule, dict[str, _Pardon]] = {rule: {} for rule in problem.rules}
        self._judges = {rule: self._on_record(rule) for rule in problem.rules}
        self._further, self.waivers = FurtherTours(problem), list[Waiver]()
        self.owed: dict[str, tuple[Tour, ...]] = {}

        known = [unit for unit in pool.named if unit.name in self._history or unit.name in self._locked]
        broken = {unit.name: self._broken(unit, self._begun.get(unit.name, ())) for unit in known}
        in_doubt = [u for u in known if broken[u.name] or self._broken(u, self._locked.get(u.name, ()))]
        self._trials = min(max(TRIALS // (len(in_doubt) or 1), TRIALS_A_UNIT[0]), TRIALS_A_UNIT[1])
        for unit in in_doubt:
            self._settle(unit, broken[unit.name])
        has_past = bool(self._history or self._departed or self.waivers)
        self.rules = tuple(self._judges.values()) if has_past else problem.rules

    def _on_record(self, rule: Rule) -> Rule:
        begun = {name: len(tours) for name, tours in self._begun.items()}
        return Rule(_Judge(rule, self._history, begun, self._departed, self._pardons[rule]), rule.name)

    def _broken(self, unit: Unit, tours: Sequence[Tour]) -> list[Rule]:
        roster = any_unit(sorted(tours, key=lambda tour: tour.start))
        return [
            rule for rule, judge in self._judges.items() if not judge.checked(unit, roster, self._calendar)
        ]

    def _settle(self, unit: Unit, broken: list[Rule]) -> None:
        """Waive what the past breaks, take back each waiver that a future mends, and then add the pins."""
        begun, locked = self._begun.get(unit.name, []), self._locked.get(unit.name, [])
        past, pins = [*self._history.get(unit.name, ()), *any_unit(begun)], locked[len(begun) :]
        owed: tuple[Tour, ...] | None = ()
        for rule in broken:
            self._pardons[rule][unit.name] = self._pardon(rule, unit, past)
        for rule in broken:
            pardon = self._pardons[rule].pop(unit.name)
            if not is_cap(rule) and (found := self._mending(unit, begun, pins)):
                owed = found
                continue
            self._pardons[rule][unit.name] = pardon
            proven = is_cap(rule) or self._further.listed_all
            self.waivers.append(Waiver(rule.name, unit.name, tours_in_words(past, self._calendar), proven))
        if still := self._broken(unit, locked):
            if pins:
                owed = None if any(map(is_cap, still)) else self._mending(unit, locked)
            self.owed[unit.name] = tuple(tour._replace(unit=unit.name) for tour in owed or ())

    def _mending(self, unit: Unit, fixed: list[Tour], pins: Sequence[Tour] = ()) -> tuple[Tour, ...] | None:
        trials = self._further.of(self._problem.pool.number[unit.name], fixed, self._trials, pins)
        return next((more for more in trials if not self._broken(unit, [*fixed, *more])), None)

    def _pardon(self, rule: Rule, unit: Unit, past: list[Tour]) -> _Pardon:
        holding = (at for at in range(len(past)) if rule.checked(unit, past[at:], self._calendar))
        skipped, last = next(holding, len(past)), past[-1]
        demand, ends = self._problem.demand, [tour.end for tour in (*past, *self._problem.tours)]
        beyond = max(*ends, demand.periods[-1] if demand else last.end)
        stride = beyond - past[0].start + 1  # which leaves any rest that a rule could ask for
        shifts = [beyond - last.start + stride * later for later in range(1, MOST_LACKING + 1)]
        further = tuple(last._replace(start=last.start + each, end=last.end + each) for each in shifts)
        with suppress(PluginError):  # a rule need know nothing of such dates
            for count in range(1, MOST_LACKING + 1):
                if rule.checked(unit, [*past, *further[:count]], self._calendar):
                    return _Pardon(skipped, further[:count])
        return _Pardon(skipped, ())


@dataclass(frozen=True, eq=False)
class _Judge:
    """A rule's function of the tours in a plan. `begun` counts those that are past, by unit."""

    rule: Rule
    history: Mapping[str, list[Tour]]
    begun: Mapping[str, int]
    departed: set[str]
    pardons: Mapping[str, _Pardon]

    def __call__(self, unit: Unit, tours: list[Tour]) -> bool:
        name, holds = unit.name, self.rule.evaluate
        pardon, record = self.pardons.get(name), [*self.history.get(name, ()), *tours]
        if name in self.departed or (pardon and len(tours) <= self.begun.get(name, 0)):
            return True
        if pardon is None:
            return holds(unit, record)
        completed = ([*record, *pardon.lacking[:count]] for count in range(len(pardon.lacking) + 1))
        return any(holds(unit, each) for each in (*completed, record[pardon.skipped :]))
