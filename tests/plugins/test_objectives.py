import math
import random
from pathlib import Path

import pytest
from python_calamine import CalamineWorkbook

from dsua_opt import (
    InputError,
    PluginError,
    Policy,
    Tour,
    Unit,
    check,
    export,
    load,
    per_problem,
    per_rest,
    per_tour,
    per_unit,
    replan,
    solve,
)
from dsua_opt.testing import check_objective
from tests.mine import MINE

FLEET = [Unit(f"u{n}", group="ab"[n % 2], data={"base": "PH"[n % 3 > 0], "note": str(n)}) for n in range(12)]


@per_rest
def moves(unit, before, after):
    return before.location != after.location


@pytest.mark.parametrize(
    ("function", "message"),
    [
        (
            lambda u, a, b: {"A": 1}[b.location],
            r"raised KeyError: '[BC]', for unit U\d+ at \w \d+ to \d+, [BC] \d+ to",
        ),
        (lambda u, a, b: math.nan, "returned nan for unit"),
        (lambda u, a, b: math.inf, "forbid tours with a rule"),
        (lambda u, a, b: "3", "returned '3' for unit"),
        (lambda u, a, b: 10**400, "OverflowError"),
        (lambda u, tour: 1, "raised TypeError"),
        (lambda u, a, b: random.SystemRandom().random(), "nothing but its arguments"),
    ],
)
def test_a_fault_names_the_objective_and_the_tours(toy, function, message):
    with pytest.raises(PluginError, match=f'objective "mine" .*{message}'):
        solve(toy, Policy(2, 1), objectives=[per_rest(function, name="mine")], generations=1)


@pytest.mark.parametrize(
    "make",
    [
        lambda: per_tour(total="median")(len),
        lambda: per_tour(direction="up")(len),
        lambda: per_tour(nmae="x"),
        lambda: per_tour("name"),
        lambda: per_tour(len, total="mean", fixed=len),
        lambda: per_tour(len, same_as="pairs"),
    ],
)
def test_a_bad_keyword_is_refused(make):
    with pytest.raises(InputError):
        make()


def test_idle_units_count_only_in_a_fleet():
    idle = per_unit(lambda unit, tours: not tours, name="idle")
    plan = [Tour("A", 1, 1, "a"), Tour("A", 3, 3, "a")]
    assert idle(check(plan, policy=Policy(dwell=1)).plan) == 0
    assert idle(check(plan, policy=Policy(dwell=1), fleet=list("abc")).plan) == 2
    assert idle(None, []) is True


def test_an_objective_may_look_at_the_problem_first(toy):
    @per_problem(direction="max")
    def late(problem):
        last = problem.tours.start.max()
        return per_unit(lambda unit, tours: tours[0].start == last)

    assert solve(toy, Policy(2, 1), objectives=[late], generations=3).recommended.by_unit()
    with pytest.raises(PluginError, match=r'"nothing" returned None; return per_tour'):
        solve(toy, Policy(2, 1), objectives=[per_problem(lambda problem: None, name="nothing")])


def test_a_replan_follows_a_users_cost_and_claims_no_bound(toy, toy_front):
    current = toy_front["first-fit"]
    front = replan(current, toy, Policy(2, 1), now=2, objectives=[moves, "changes"], generations=3)
    assert front.scores_of(front["fewest-changes"]) == {"moves": moves(current), "changes": 0}
    assert moves(front["best-moves"]) < moves(current) and not front.bounds.objectives


def test_results_speak_of_the_objectives_chosen(dsua):
    Path("mine.py").write_text(MINE)
    code, out, _ = dsua(
        "solve surge.csv --length 12 --dwell 1 --objectives units,mine.py:retraining --generations 1 "
        "--verbose"
    )
    front = load("dsua-result")
    best = front.scores_of(front["best-retraining"])["retraining"]
    assert code == 0 and f"The lowest retraining is {best:,.0f}, in" in out and "retraining gap" in out
    assert "pair" not in out.lower() and "Longest dwell" not in out
    assert {row["status"] for row in front.rows()} == {
        f"lowest retraining proven at {p.units} units for these tours" for p in front
    }
    assert not any(front.gap(plan).proven for plan in front)
    export(front, "plan.xlsx", "best-retraining")
    rows = CalamineWorkbook.from_path("plan.xlsx").get_sheet_by_name("Summary").to_python()
    header = next(row for row in rows if row[1] == "Plan")
    assert next(row for row in rows if row[0] == "Lowest retraining")[header.index("retraining")] == best
    assert front.figure().layout.yaxis.title.text == "retraining"


def test_a_status_claims_nothing_of_an_objective_without_a_bound(toy):
    widest = per_unit(lambda unit, tours: len(tours), name="locations", total="max")
    front = solve(
        toy, Policy(2, 1), objectives=["units", "dwell", widest], method="exact", generations=1, max_units=7
    )
    assert "locations" in front.rows()[0] and front.further_objectives == ("locations",)
    assert not any(row["status"] == "proven" or "pairs" in row["status"] for row in front.rows())


def test_the_check_covers_purity_and_the_compiled_price(unshrunk, toy):
    check_objective(moves, examples=20)
    check_objective(
        per_tour(lambda u, t: {"P": 1, "H": 2}[u.data["base"]], name="b"),
        fleet=FLEET,
        demand=toy,
        examples=20,
    )
    with pytest.raises(AssertionError, match="nothing but its arguments"):
        check_objective(per_tour(lambda unit, tour: random.SystemRandom().random(), name="dice"))
    with pytest.raises(AssertionError, match='not the same as "pairs"'):
        check_objective(per_unit(lambda unit, tours: len(tours), same_as="pairs", name="tours"))
    with pytest.raises(AssertionError, match="raised IndexError"):
        check_objective(per_unit(lambda unit, tours: tours[0].start, name="forgets idle units"))
