"""Each objective's best on any dates, and each claim of proof, against enumeration."""

import re
from dataclasses import replace
from itertools import pairwise
from statistics import fmean, pstdev
from unittest.mock import patch

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

from dsua_opt import NoPlanError, per_rest, per_tour, per_unit, rule, solve
from dsua_opt.report.summary import in_full
from tests.any_dates import cases, with_pin
from tests.effort import tries
from tests.reference import dice

MOST_PLANS = 2500
OWN = {
    "season": per_tour(lambda unit, tour: dice(tour.location, tour.start, tour.length), name="season"),
    "reward": per_tour(lambda unit, tour: dice(unit.group, tour.start) - 3, name="reward", direction="max"),
    "moves": per_rest(lambda unit, a, b: dice(a.location, b.start), name="moves"),
    "wear": per_unit(lambda unit, tours: sum(t.length for t in tours) ** 2, name="wear", total="max"),
}
HIGHEST = {"dwell", "min-dwell", "reward"}
NAMES = ["locations", "dwell", "min-dwell", "cost", "fairness", "substitutions", *OWN]


@rule
def none_or_two(unit, tours):
    return len(tours) != 1


def value(name, case, tours):
    """Of an objective, in plain Python."""
    units = {unit.name: unit for unit in case.units}
    new = {name: sorted((t for t in tours if t.unit == name), key=lambda t: t.start) for name in units}
    past = {name: [t for t in case.history if t.unit == name] for name in units}
    rests = [(units[u], a, b) for u in units for a, b in pairwise([*past[u], *new[u]])]
    dwells, used = [(b.start - a.end - 1) / a.length for _, a, b in rests], [u for u in units if new[u]]
    on_tour = [sum(t.length for t in (*past[u], *new[u])) for u in units]
    pairs = sum(len({t.location for t in new[u]} - {t.location for t in past[u]}) for u in used)
    return {
        "units": len(used),
        "pairs": pairs,
        "locations": pairs / len(used),
        "dwell": fmean(dwells) if dwells else None,
        "min-dwell": min(dwells, default=None),
        "cost": sum(int(units[t.unit].data["cost"]) * t.length for t in tours)
        + sum(int(units[u].data["fixed_cost"]) for u in used),
        "fairness": pstdev(on_tour),
        "substitutions": sum(t.type not in ("", units[t.unit].type) for t in tours),
        "season": sum(OWN["season"](units[t.unit], t) for t in tours),
        "reward": sum(OWN["reward"](units[t.unit], t) for t in tours),
        "moves": sum(OWN["moves"](*each) for each in rests),
        "wear": max(on_tour) ** 2,
    }[name]


def best(name, case, plans):
    values = [each for tours in plans if (each := value(name, case, tours)) is not None]
    return (max if name in HIGHEST else min)(values, default=None)


def solved(data, **settings):
    """A front, and every plan that it could hold."""
    case = data.draw(cases())
    if not case.history and data.draw(st.integers(0, 5)) == 0:
        case = replace(case, rules=(none_or_two,))
    else:
        case = with_pin(case, data.draw)
    assume(case.count() <= MOST_PLANS and any(case.unmet([])))
    most = data.draw(st.none() | st.integers(1, len(case.units)))
    plans = [each for each in case.plans() if each and len({t.unit for t in each}) <= (most or 9)]
    assume(plans and (least := min(map(case.unmet, plans))) < case.unmet(case.fixed))
    plans = [each for each in plans if case.unmet(each) == least and not case.needless(each)]
    names = data.draw(st.lists(st.sampled_from(NAMES), min_size=1, max_size=2, unique=True))
    names = ["units"] * data.draw(st.booleans()) + names
    settings |= {"objectives": [OWN.get(name, name) for name in names], "max_units": most, "workers": 1}
    front = solve(case.demand, case.policy, starts="any", allow_unmet=True, **case.keywords, **settings)
    for plan, scores in zip(front, front.scores, strict=True):
        tours = list(plan.to_tours())
        assert case.keeps_rules(tours) and not case.needless(tours) and case.unmet(tours) == least
        assert scores == {name: pytest.approx(value(name, case, tours)) for name in names}
    return case, front, plans


def check_claims(case, front, plans):
    """Each bound, status and sentence of proof."""

    def with_units(count):
        return [each for each in plans if value("units", case, each) == count]

    def is_bound(bound, name, among):
        found = best(name, case, among)
        return found is None or (found <= bound + 1e-9 if name in HIGHEST else found >= bound - 1e-9)

    bounds, text = front.bounds, " ".join([in_full(front).headline, *in_full(front).answer])
    assert bounds.on_any_dates and is_bound(bounds.units, "units", plans)
    assert all(a <= b for a, b in zip(bounds.unmet, case.unmet(plans[0]), strict=True))
    for name, by_units in bounds.objectives.items():
        assert all(is_bound(bound, name, with_units(units)) for units, bound in by_units.items())
    for plan in front:
        status, alike = front.status(plan), with_units(plan.units)
        assert is_bound(bounds.fewest_pairs(plan.units), "pairs", alike) and "these tours" not in status
        assert ("no more unmet" in status) == (plan.unmet > 0 and status != "best found")
        if "fewest pairs" in status:
            assert plan.pairs == best("pairs", case, alike)
        if status.startswith("proven"):
            leaner = [each for each in alike if value("pairs", case, each) <= plan.pairs]
            assert plan.average_dwell == pytest.approx(best("dwell", case, leaner))
        for name in re.findall(r"(?:lowest|highest) ([a-z-]+)", status):
            assert front.scores_of(plan)[name] == pytest.approx(best(name, case, alike))
    for units in re.findall(
        r"(\d+) units? (?:is|are) enough, and no fewer can meet the demand on any dates", text
    ):
        assert int(units) == best("units", case, plans)
    for name, figure in re.findall(
        r"The \w+ ([a-z-]+) is (-?[\d.]+), in p\d+ with \d+ units?. That is proven", text
    ):
        assert float(figure) == pytest.approx(best(name, case, plans), rel=1e-4)


@tries(40)
@given(st.data())
def test_each_best_equals_enumeration_and_each_claim_is_true(data):
    case, front, plans = solved(data, generations=1)
    for name in front.objectives:
        assert front.scores_of(front.best(name))[name] == pytest.approx(best(name, case, plans))
    check_claims(case, front, plans)


@tries(30)
@given(st.data())
def test_so_do_the_programs_and_the_search_when_plans_are_not_listed(data):
    with patch("dsua_opt.dates.enumeration.MOST_CANDIDATES", 0):
        case, front, plans = solved(data, generations=1)
    for name in {"cost", "season", "substitutions"} & {*front.objectives} if not case.rules else ():
        assert front.scores_of(front.best(name))[name] == best(name, case, plans)
        assert "That is proven" in " ".join(in_full(front).answer)
    check_claims(case, front, plans)


@tries(25)
@given(st.data())
def test_no_unit_count_is_left_out_of_a_front_that_trades_unmet_demand(data):
    case = data.draw(cases())
    assume(case.count() <= MOST_PLANS and len(case.demand.levels) == 1 and any(case.unmet([])))
    most = data.draw(st.integers(0, 6))
    plans = [each for each in case.plans() if each and case.unmet(each) < case.unmet([])]
    points = {(len({t.unit for t in each}), case.unmet(each)[0]) for each in plans}
    leading = {
        (n, short)
        for n, short in points
        if short <= most
        and not any(m <= n and less <= short and (m, less) != (n, short) for m, less in points)
    }
    settings = {"objectives": "units", "max_unmet": most, "generations": 0, "workers": 1}
    try:
        front = solve(case.demand, case.policy, **case.keywords, **settings)
    except NoPlanError:
        assert not leading
    else:
        assert {(plan.units, plan.unmet) for plan in front} == leading
