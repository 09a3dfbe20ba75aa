"""Tiny cases with every kind of rule, and all their plans on any dates, in plain Python."""

import math
from collections import Counter
from dataclasses import dataclass, field, replace
from fractions import Fraction
from itertools import product

from hypothesis import strategies as st

from dsua_opt import Demand, DwellRule, Limit, Policy, Tour, Unit, cap

DWELLS = st.sampled_from([Fraction(0), Fraction(1, 2), Fraction(1), Fraction(2)])


@dataclass(frozen=True)
class Case:
    """`needs` is by (location, type, priority). `fixed` are begun tours and pins, which every plan has."""

    needs: dict
    policy: Policy
    units: tuple
    history: tuple = ()
    fixed: tuple = ()
    cap: tuple | None = None
    now: int | None = None
    periods: int = field(default=0)
    limits: tuple = ()
    rules: tuple = ()

    @property
    def demand(self):
        locations, types, priorities = zip(*self.needs, strict=True)
        return Demand(list(self.needs.values()), locations, types=types, priorities=priorities)

    @property
    def keywords(self):
        pins = [tour for tour in self.fixed if self.now is None or tour.start > self.now]
        return {
            "fleet": self.units,
            "history": list(self.history) or None,
            "pins": pins or None,
            "rules": [*([cap(*self.cap)] if self.cap else []), *self.rules],
            "limits": self.limits,
        }

    def is_rested(self, unit, tour, period):
        """From the first period in which the rest meets the rule then in force."""

        def rule(when):
            if unit.dwell is not None:
                return unit.dwell
            during = [each.dwell for each in self.policy.dwells if each.first <= when <= each.last]
            return during[-1] if during else self.policy.dwell

        return any(
            when - tour.end - 1 >= rule(when) * tour.length for when in range(tour.end + 1, period + 1)
        )

    def lengths(self, unit):
        length = unit.length or self.policy.length
        return length if isinstance(length, range) else [length]

    def keeps_limits(self, tours):
        """What has begun counts, but breaks no limit by itself."""
        units, facts = {unit.name: unit for unit in self.units}, [*self.history, *self.begun]
        for limit in self.limits:

            def counts(some, limit=limit):
                return Counter(
                    ({"": "", "location": t.location, "group": unit.group}[limit.each], period)
                    for t in some
                    for unit in [units.get(t.unit, Unit(t.unit))]
                    if limit.group in ("", unit.group) and limit.location in ("", t.location)
                    if (limit.each != "group" or unit.group) and (not limit.counts or limit.counts(unit, t))
                    for period in (range(t.start, t.end + 1) if limit.of == "on_tour" else [t.start])
                    if (limit.first or -math.inf) <= period <= (limit.last or math.inf)
                )

            past, new = counts(facts), counts(tour for tour in tours if tour not in facts)
            if any(count + past[key] > limit.most for key, count in new.items()):
                return False
        return True

    def keeps_own_rules(self, unit, tours):
        own = sorted((t for t in (*self.history, *tours) if t.unit == unit.name), key=lambda t: t.start)
        return all(rule(unit, [t._replace(unit="") for t in own]) for rule in self.rules)

    def needless(self, tours, kept=()):
        """The tours that could be cancelled with no more demand unmet."""
        units, unmet = {unit.name: unit for unit in self.units}, self.unmet(tours)
        return [
            tour
            for tour in tours
            for others in [[each for each in tours if each != tour]]
            if tour not in (*self.fixed, *kept) and self.unmet(others) == unmet
            if self.keeps_own_rules(units[tour.unit], others)
        ]

    def may_take(self, unit, tour):
        return (
            tour.type in ("", unit.type, *unit.also_fills)
            and tour.length in self.lengths(unit)
            and tour.start >= max(self.now or 1, unit.available_from or 1)
            and tour.end <= (unit.available_until or math.inf)
            and tour.location in (unit.allowed_locations or [tour.location])
            and all(tour.end < first or tour.start > (last or math.inf) for first, last in unit.away)
        )

    def is_lawful(self, unit, new):
        """Whether a unit may have these tours after those that have begun."""
        facts = [t for t in (*self.history, *self.begun) if t.unit == unit.name]
        every = sorted([*facts, *new], key=lambda tour: tour.start)
        if not all(self.may_take(unit, tour) for tour in new):
            return False
        for at, tour in enumerate(every[len(facts) :], len(facts)):
            if not all(self.is_rested(unit, earlier, tour.start) for earlier in every[:at]):
                return False
        if self.cap and new:
            busy = {period for tour in every for period in range(tour.start, tour.end + 1)}
            return all(len(busy & set(range(first, first + self.cap[1]))) <= self.cap[0] for first in busy)
        return True

    @property
    def begun(self):
        return [tour for tour in self.fixed if self.now is not None and tour.start <= self.now]

    def rosters(self, unit):
        """Each set of further tours that the unit may have besides its fixed ones."""
        rows = dict.fromkeys(key[:2] for key in self.needs)
        pins = [tour for tour in self.fixed if tour.unit == unit.name and tour not in self.begun]
        found = [()]
        for start in range(1, self.periods + 1):
            tours = [
                Tour(place, start, start + length - 1, unit.name, kind)
                for place, kind in rows
                for length in self.lengths(unit)
            ]
            found += [(*each, t) for each in found for t in tours if self.is_lawful(unit, [*each, t, *pins])]
        return [each for each in found if self.keeps_own_rules(unit, [*each, *self.fixed])]

    def unmet(self, tours):
        """In each priority and those before it."""
        present = Counter(
            (tour.location, tour.type, period)
            for tour in (*tours, *self.history)
            for period in range(tour.start, tour.end + 1 - self.policy.handover)
        )
        levels = sorted({key[2] for key, counts in self.needs.items() if any(counts)})
        asked = [Counter() for _ in levels]
        for (place, kind, priority), counts in self.needs.items():
            for period, count in enumerate(counts, 1):
                for at, level in enumerate(levels):
                    asked[at][place, kind, period] += count * (
                        priority <= level and period >= (self.now or 1)
                    )
        return tuple((each - present).total() for each in asked)

    def count(self):
        return math.prod(len(self.rosters(unit)) for unit in self.units)

    def plans(self):
        for choice in product(*map(self.rosters, self.units)):
            if self.keeps_limits(tours := [*self.fixed, *(tour for roster in choice for tour in roster)]):
                yield tours

    def best(self):
        """The least unmet by priority, and then the fewest units."""
        return min((self.unmet(tours), len({tour.unit for tour in tours})) for tours in self.plans())

    def keeps_rules(self, tours):
        new = Counter(tours) - Counter(self.begun)
        return (
            Counter(self.fixed) <= Counter(tours)
            and self.keeps_limits(tours)
            and all(
                self.is_lawful(unit, [tour for tour in new.elements() if tour.unit == unit.name])
                and self.keeps_own_rules(unit, tours)
                for unit in self.units
            )
        )


def changes(old, new):
    """A tour is kept, given to another unit, added or cancelled."""
    old, new = Counter(old), Counter(new)
    gone, come = (Counter(t._replace(unit="") for t in each.elements()) for each in (old - new, new - old))
    return (gone | come).total()


def is_odd(unit, tour):
    return (tour.start + ord(unit.name[0])) % 2 == 1


def _rarely(strategy, usual=None):
    return st.one_of(st.just(usual), st.just(usual), strategy)


@st.composite
def cases(draw, *, most_units=3, caps=True):
    periods, typed = draw(st.integers(3, 6)), draw(st.booleans())
    period, kinds = st.integers(1, periods), st.sampled_from(["x", "y", ""] if typed else [""])
    keys = draw(
        st.lists(
            st.tuples(st.sampled_from("AB"), kinds, st.integers(1, 2)), min_size=1, max_size=3, unique=True
        )
    )
    counts = st.lists(st.sampled_from([0, 0, 1, 1, 1, 2]), min_size=periods, max_size=periods).filter(any)
    needs, length = {key: draw(counts) for key in keys}, draw(st.integers(1, 3))
    handover = draw(_rarely(st.integers(0, min(1, length - 1)), 0))
    surge = draw(_rarely(st.tuples(DWELLS, period, st.integers(0, 2))))
    dwells = [DwellRule(surge[0], surge[1], surge[1] + surge[2])] if surge else []
    places, types = sorted({key[0] for key in keys}), sorted({key[1] for key in keys} - {""})
    units = []
    for name in "uvw"[: draw(st.integers(1, most_units))]:
        away = draw(_rarely(st.tuples(period, st.integers(0, 1))))
        unit = Unit(
            name,
            draw(st.sampled_from(types)) if types else "",
            draw(_rarely(st.sampled_from(places), ())),
            draw(_rarely(period)),
            [(away[0], away[0] + away[1])] if away else [],
            available_until=draw(_rarely(st.integers(3, periods + 2))),
            length=draw(_rarely(st.integers(handover + 1, 3) | st.just((handover + 1, 3)))),
            group=draw(st.sampled_from("gh")),
            data={"cost": draw(st.sampled_from("125")), "fixed_cost": draw(st.sampled_from("03"))},
            dwell=draw(_rarely(DWELLS)),
            also_fills=draw(_rarely(st.just(types), ())),
        )
        units.append(unit)
    limit = draw(_rarely(st.sampled_from([(3, 5), (3, 6), (4, 6)]))) if caps else None
    policy = Policy(
        draw(_rarely(st.just((length, length + 1)), length)), draw(DWELLS), handover=handover, dwells=dwells
    )
    limits = st.builds(
        Limit,
        st.sampled_from(["starts", "on_tour"]),
        st.sampled_from([0, 1, 1, 1, 2]),
        _rarely(st.just(units[0].group), ""),
        _rarely(st.sampled_from(places), ""),
        _rarely(st.integers(1, 3)),
        _rarely(st.integers(3, 6)),
        _rarely(st.sampled_from(["location", "group"]), ""),
        counts=_rarely(st.just(is_odd)),
    )
    limits = draw(_rarely(st.lists(limits, min_size=1, max_size=2), ()))
    case = Case(needs, policy, tuple(units), cap=limit, periods=periods, limits=tuple(limits))
    if draw(st.integers(0, 3)) == 0:
        place, kind, _ = draw(st.sampled_from([key for key in keys if units[0].fills(key[1])] or keys))
        start = draw(st.integers(-2, 0))
        if kind or not types:
            case = replace(case, history=(Tour(place, start, start + draw(st.integers(0, 2)), "u", kind),))
    return case


def with_pin(case, draw):
    """The case, perhaps with a pin that breaks no rule."""
    unit = draw(st.sampled_from(case.units))
    single = [each for each in case.rosters(unit) if len(each) == 1 and each[0].start > (case.now or 0)]
    single = [each for each in single if case.keeps_limits([*case.fixed, *each])]
    single = [each for each in single if each[0].type or not any(key[1] for key in case.needs)]
    return replace(case, fixed=(*case.fixed, *draw(_rarely(st.sampled_from(single), ())))) if single else case
