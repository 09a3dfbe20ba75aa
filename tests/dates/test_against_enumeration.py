"""What is claimed for any dates, against enumeration."""

import re
from collections import Counter
from dataclasses import replace
from fractions import Fraction
from itertools import accumulate

from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import InputError, NoPlanError, Policy, Tour, Unit, cap, check, explain, replan, solve
from tests.any_dates import cases, changes, with_pin
from tests.effort import tries

QUICK = {"generations": 0, "workers": 1}
MOST_PLANS = 4000


def tiny(data, **keywords):
    case = with_pin(data.draw(cases(**keywords)), data.draw)
    assume(case.count() <= MOST_PLANS and any(case.unmet([])))
    return case


@tries(45)
@given(st.data())
def test_the_least_unmet_and_the_fewest_units_equal_enumeration(data):
    case = tiny(data)
    unmet, units = case.best()
    assume(units)
    front = solve(case.demand, case.policy, starts="free", allow_unmet=True, **case.keywords, **QUICK)
    for plan in front:
        assert case.keeps_rules(plan.to_tours()) and case.unmet(plan.to_tours()) == unmet
        assert tuple(accumulate(plan.problem.unmet)) == unmet
        assert check(plan, case.demand, case.policy, allow_unmet=True, **case.keywords).feasible
    assert front.fewest_units.units == units
    assert front.bounds.unmet in (unmet, ()) and front.bounds.units_on_any_dates in (units, None)


def _followed(remedy, case):
    for at, limit in enumerate(case.limits):
        pattern = rf"\w+ the limit of {re.escape(limit.describe())}(?: to (\d+))?( \(the least.*)?$"
        if found := re.match(pattern, remedy):
            return replace(
                case,
                limits=(*case.limits[:at], replace(limit, most=int(found[1] or 99)), *case.limits[at + 1 :]),
            )
    if found := re.match(r"a dwell rule of \S+ \(--dwell ([\d./]+)", remedy):
        return replace(case, policy=case.policy.but(dwell=found[1]))
    if found := re.match(r"a dwell of (\S+) in the fleet, .* with (\S+) \(", remedy):
        units = [replace(u, dwell=found[1]) if u.dwell == Fraction(found[2]) else u for u in case.units]
        return replace(case, units=tuple(units))
    more = re.findall(r"(\d+) more units?(?: of type (\w))?", remedy)
    kinds = [kind for count, kind in more for _ in range(int(count))]
    return replace(
        case,
        units=(
            *case.units,
            *(Unit(f"+{at}", kind, group=case.units[0].group) for at, kind in enumerate(kinds)),
        ),
    )


@tries(45)
@given(st.data())
def test_only_the_impossible_is_refused_and_every_remedy_works(data):
    case = tiny(data)
    unmet, _ = case.best()
    try:
        front = solve(case.demand, case.policy, **case.keywords, **QUICK)
    except NoPlanError as error:
        short = error.shortfall
        assert unmet[-1] and short.proven and "proven impossible" in str(error)
        assert case.keeps_rules(short.plan) and case.unmet(short.plan) == unmet
        assert short.unit_periods == unmet[-1] and (short.remedies or case.limits)
        for remedy in short.remedies:
            mended = _followed(remedy, case)
            tours = solve(mended.demand, mended.policy, **mended.keywords, **QUICK)[0].to_tours()
            assert mended.keeps_rules(tours) and not any(mended.unmet(tours))
            fewer = replace(mended, units=mended.units[:-1])
            if len(mended.units) > len(case.units) and fewer.count() <= MOST_PLANS:
                assert any(fewer.best()[0])
    else:
        assert all(
            case.keeps_rules(plan.to_tours()) and not any(case.unmet(plan.to_tours())) for plan in front
        )


@tries(35)
@given(st.data())
def test_the_fewest_changes_equal_enumeration_and_the_past_stays(data):
    """The plan in force was made for other demand, with no rest and no limits; and a unit may be lost."""
    case = data.draw(cases(caps=False))
    lax = [Unit(unit.name, unit.type, length=unit.length, also_fills=unit.also_fills) for unit in case.units]
    lax = replace(
        case,
        limits=(),
        units=tuple(lax),
        policy=case.policy.but(dwell=data.draw(st.sampled_from([0, 1])), dwells=()),
    )
    current = [tour for unit in lax.units for tour in data.draw(st.sampled_from(lax.rosters(unit)))]
    now = data.draw(st.integers(1, case.periods))
    assume(current and (any(tour.type for tour in current) or not any(key[1] for key in case.needs)))
    units = [replace(unit, away=(), available_until=None) for unit in case.units]
    lost, how = units[-1].name, data.draw(st.sampled_from(["kept", "away", "gone"][: len(units) + 1]))
    if how != "kept":
        units[-1:] = [replace(units[-1], away=[(now, None)])] if how == "away" else []
    real = [
        tour._replace(end=now - 1)
        if how != "kept" and tour.unit == lost and tour.start <= now <= tour.end
        else tour
        for tour in current
    ]
    real = [tour for tour in real if tour.end >= tour.start]
    assume(not (how != "kept" and any(tour.unit == lost for tour in case.history)))
    case = replace(case, limits=() if how == "gone" else case.limits)
    case = replace(case, units=tuple(units), now=now, fixed=tuple(tour for tour in real if tour.start <= now))
    case = with_pin(case, data.draw)
    assume(case.count() <= MOST_PLANS)
    (unmet, fewest), best = min(((case.unmet(each), changes(real, each)), each) for each in case.plans())
    assume(best and (case.fixed or any(case.unmet([]))))

    front = replan(current, case.demand, case.policy, now=now, allow_unmet=True, **case.keywords, **QUICK)
    for plan in front:
        tours = plan.to_tours()
        assert case.keeps_rules(tours) and case.unmet(tours) == unmet and plan.changes == changes(real, tours)
        assert Counter(t for t in tours if t.start < now) == Counter(t for t in real if t.start < now)
    assert front["fewest-changes"].changes == fewest == front.bounds.changes
    kept = Counter(front.recommended.to_tours())
    assert all(case.unmet(kept - Counter([tour])) != unmet for tour in kept - Counter(case.fixed))


@tries(35)
@given(st.data())
def test_check_confirms_each_reason_that_explain_gives(data):
    case = with_pin(data.draw(cases()), data.draw)
    try:
        front = solve(case.demand, case.policy, allow_unmet=True, **case.keywords, **QUICK)
    except (NoPlanError, InputError):  # no unit can take any tour, or the history leaves none to plan
        assume(False)
    plan = front[-1]
    tours = list(plan.to_tours())

    def audit(changed):
        return check(changed, case.demand, case.policy, allow_unmet=True, **case.keywords)

    asked = [(explain(plan, tour.start, unit=tour.unit), [t for t in tours if t != tour]) for tour in tours]
    cells = audit(tours).unmet[:3]
    asked += [(explain(plan, cell.period, location=cell.location, type=cell.type), tours) for cell in cells]
    for why, others in asked:
        assert len(why.barred) + len(why.candidates) == len(case.units) - (why.unmet is None)
        for bar in why.barred:
            assert bar.rule in {each.rule for each in audit([*others, bar.tour]).violations}
        for candidate in why.candidates:
            after = audit([*others, candidate.tour]).plan
            assert case.keeps_rules(after.to_tours())
            name = "unmet" if why.unmet else "units"
            assert candidate.effects[name] == getattr(after, name) - getattr(plan, name)


def test_a_rule_sees_the_history():
    """Four periods served before the horizon leave the unit none under a cap of 4 in 12."""
    history = [Tour("L1", -5, -2, "tired")]
    front = solve(
        [[1, 1]], Policy(2, 0), fleet=["tired", "fresh"], history=history, rules=[cap(4, 12)], **QUICK
    )
    assert [list(plan.by_unit()) for plan in front] == [["fresh"]]
