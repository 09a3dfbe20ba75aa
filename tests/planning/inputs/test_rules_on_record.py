"""Rules are judged on the past, the pins and the new tours together."""

from collections import Counter
from dataclasses import replace
from itertools import pairwise

import pandas as pd
import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import NoPlanError, Policy, Tour, Unit, cap, check, load, replan, rule, save, solve
from tests import reference
from tests.any_dates import Case, changes
from tests.effort import tries

QUICK = {"generations": 1, "workers": 1}
MOST_PLANS = 3000
TESTS = {
    "two_or_none": lambda tours: len(tours) != 1,
    "three_or_none": lambda tours: len(tours) not in (1, 2),
    "even": lambda tours: len(tours) % 2 == 0,
    "ends_at_a": lambda tours: not tours or tours[-1].location == "A",
    "never_twice_running": lambda tours: all(a.location != b.location for a, b in pairwise(tours)),
    "at_most_two": lambda tours: len(tours) <= 2,
    "dice": lambda tours: not tours or reference.dice(*tours, sides=3) > 0,
}
two_or_none = rule(lambda unit, tours: len(tours) != 1, name="two_or_none")


class Judged:
    """A case under a rule. A unit is `waived` if its past breaks the rule, and so does every future of it.

    What a waived unit may still do is left open here: it takes no new tour in the plans to compare with.
    """

    def __init__(self, case, name):
        self.case, self.test = case, TESTS[name]
        self.keywords = case.keywords | {"rules": [rule(lambda unit, tours: self.test(tours), name=name)]}
        unpinned = replace(case, fixed=tuple(case.begun))
        self.waived = {
            unit.name
            for unit in case.units
            if not any(self.holds(unit, [*case.begun, *more]) for more in unpinned.rosters(unit))
        }

    def holds(self, unit, tours):
        own = [tour for tour in (*self.case.history, *tours) if tour.unit == unit.name]
        return self.test(reference.as_rules_see(own))

    def keeps(self, tours):
        judged = (unit for unit in self.case.units if unit.name not in self.waived)
        return self.case.keeps_rules(tours) and all(self.holds(unit, tours) for unit in judged)

    def plans(self):
        for tours in self.case.plans():
            new = Counter(tours) - Counter(self.case.begun)
            if self.keeps(tours) and not any(tour.unit in self.waived for tour in new):
                yield tours

    def assert_waivers_are_named(self, notes):
        said = " ".join(note for note in notes if "waived" in note)
        assert {u.name for u in self.case.units if u.name in said} == self.waived


@st.composite
def cases(draw, *, now):
    periods, length = draw(st.integers(4, 6)), draw(st.integers(1, 2))
    counts = st.lists(st.sampled_from([0, 0, 1, 1]), min_size=periods, max_size=periods).filter(any)
    needs = {(place, "", 1): draw(counts) for place in draw(st.sampled_from(["A", "AB"]))}
    units = [
        Unit(name, available_until=draw(st.sampled_from([None, None, periods - 1])))
        for name in ["Elm", "Fir", "Oak"][: draw(st.integers(2, 3))]
    ]
    place = st.sampled_from([key[0] for key in needs])
    history = [
        Tour(draw(place), start, start + 1, unit.name)
        for unit in units
        for start in draw(st.sampled_from([(), (), (-2,), (-7, -3), (-11, -7, -3)]))
    ]
    case = Case(needs, Policy(length, 1), tuple(units), tuple(history), periods=periods)
    current = [tour for unit in units for tour in draw(st.sampled_from(case.rosters(unit)))] if now else []
    if now:
        at = draw(st.integers(1, periods - 1))
        at += any(tour.start == at for tour in current) and draw(st.booleans())
        case = replace(case, now=at, fixed=tuple(tour for tour in current if tour.start <= at))
    pins = [each for each in case.rosters(units[0]) if len(each) == 1 and each[0].start > (case.now or 0)]
    case = replace(case, fixed=(*case.fixed, *draw(st.sampled_from([(), *pins[:1], *pins[-1:]]))))
    assume(case.count() <= MOST_PLANS and any(case.unmet([])) and (current or not now))
    judged = Judged(case, draw(st.sampled_from(list(TESTS))))
    assume(not any(tour.unit in judged.waived for tour in case.keywords["pins"] or ()))
    return judged, current


@tries(25)
@given(cases(now=False), st.sampled_from(["latest", "free"]))
def test_solve_agrees_with_enumeration(drawn, starts):
    judged, case = drawn[0], drawn[0].case
    ranks = [(case.unmet(each), len({tour.unit for tour in each})) for each in judged.plans() if each]
    try:
        front = solve(case.demand, case.policy, starts=starts, allow_unmet=True, **judged.keywords, **QUICK)
    except NoPlanError:
        assert not ranks or min(ranks)[0] == case.unmet([])
        return
    judged.assert_waivers_are_named(front.notes)
    for plan in front:
        assert judged.keeps(list(plan.to_tours()))
        assert check(plan, case.demand, case.policy, allow_unmet=True, **judged.keywords).feasible
    found = case.unmet(front.fewest_units.to_tours()), front.fewest_units.units
    if judged.waived:
        assert not ranks or found[0] <= min(ranks)[0]
    else:
        assert found == min(ranks) if starts == "free" else found[0] == min(ranks)[0]


@tries(25)
@given(cases(now=True))
def test_replan_agrees_with_enumeration(drawn):
    (judged, current), case = drawn, drawn[0].case
    ranks = [(case.unmet(each), changes(current, each)) for each in judged.plans() if each]
    try:
        front = replan(
            current, case.demand, case.policy, now=case.now, allow_unmet=True, **judged.keywords, **QUICK
        )
    except NoPlanError:
        assert not ranks or min(ranks)[0] == case.unmet([])
        return
    judged.assert_waivers_are_named(front.notes)
    assert all(judged.keeps(list(plan.to_tours())) for plan in front)
    found = case.unmet(front["fewest-changes"].to_tours()), front["fewest-changes"].changes
    assert not ranks or found <= min(ranks) if judged.waived else found == min(ranks)


@tries(25)
@given(st.booleans().flatmap(lambda now: cases(now=now)), st.data())
def test_check_agrees_with_enumeration(drawn, data):
    judged, case = drawn[0], drawn[0].case
    tours = data.draw(st.sampled_from(list(case.plans())))
    new = Counter(tours) - Counter(case.begun)
    assume(tours and not any(tour.unit in judged.waived or tour.start == case.now for tour in new))
    audit = check(tours, case.demand, case.policy, now=case.now, allow_unmet=True, **judged.keywords)
    assert audit.feasible == judged.keeps(tours)
    assert {u.name for u in case.units if any(u.name in line for line in audit.past)} == judged.waived


@pytest.mark.parametrize(("allow_unmet", "generations"), [(False, 0), (False, 2), (True, 0)])
def test_a_unit_gets_the_fixed_tour_that_its_history_lacks(allow_unmet, generations):
    tours = [Tour("A", start, start) for start in range(1, 60, 2)] + [Tour("A", 1, 1)] * 3 * allow_unmet
    front = solve(
        tours=tours, policy=Policy(dwell=1), fleet=["Elm", "Fir", "Oak"], history=[Tour("A", -5, -5, "Oak")],
        rules=[two_or_none], allow_unmet=allow_unmet, generations=generations, workers=1,
    )  # fmt: skip
    assert all("Oak" in plan.by_unit() and plan.feasible for plan in front)


def test_a_minimum_is_mended_where_the_futures_are_too_many_to_list(surge):
    at_least_four = rule(lambda unit, tours: unit.name != "Oak" or len(tours) not in (1, 2, 3), name="four")
    history = [("Oak", surge.locations[0], "2027-01", "2027-12")]
    past = pd.DataFrame(history, columns=["unit", "location", "start", "end"])
    front = solve(surge, Policy(12, 1), history=past, rules=[at_least_four], **QUICK)
    assert all(len(plan.by_unit()["Oak"]) >= 3 for plan in front)
    assert not any("waived" in note for note in front.notes)


def test_pins_that_no_further_tour_mends_are_refused():
    with pytest.raises(NoPlanError, match="the pins of unit Elm break two_or_none: L1 2 to 2"):
        solve([[1, 1, 1]], Policy(1, 1), pins=[Tour("L1", 2, 2, "Elm")], rules=[two_or_none], **QUICK)


def test_a_waived_cap_still_holds_for_new_tours():
    history = [Tour("L1", -9, -4, "Elm")]
    keywords = {"fleet": ["Elm"], "history": history, "rules": [cap(2, 5)], "allow_unmet": True}
    front = solve([[1] * 5], Policy(1, 0), **keywords, **QUICK)
    assert len(front.recommended.by_unit()["Elm"]) == 2
    assert "unit Elm breaks cap 2/5 with L1 -9 to -4. No later tours can mend that" in " ".join(front.notes)


def test_a_unit_that_cannot_reach_its_minimum_may_still_serve():
    three = rule(lambda unit, tours: len(tours) not in (1, 2), name="three")
    keywords = {"fleet": ["Elm"], "history": [Tour("L1", -5, -4, "Elm")], "rules": [three]}
    front = solve([[1, 1]], Policy(2, 1), **keywords, **QUICK)
    assert list(front.recommended.by_unit()) == ["Elm"] and "waived" in " ".join(front.notes)


def test_a_pin_may_have_any_length(tmp_path):
    pins = [Tour("L1", 5, 6, "Oak")]
    for fleet in (None, ["Elm", "Fir", "Oak"], ["Elm", "Fir", Unit("Oak", length=3)]):
        front = solve([[1] * 10], Policy(4, 1), fleet=fleet, pins=pins, **QUICK)
        tours = front.recommended.to_tours()
        assert pins[0] in tours and check(tours, [[1] * 10], Policy(4, 1), fleet=fleet, pins=pins).feasible
        assert [v.rule for v in check(tours, [[1] * 10], Policy(4, 1), fleet=fleet).violations] == ["length"]
        save(front, tmp_path)
        assert load(tmp_path).recommended.to_tours() == tours
