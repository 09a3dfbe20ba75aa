"""Checks of a plug-in on generated plans. Each raises AssertionError, with a small example."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from hypothesis import HealthCheck, given, note, settings
from hypothesis import strategies as st

from dsua_opt.candidates.candidates import Candidates
from dsua_opt.errors import InputError, PluginError
from dsua_opt.model import Limit, Plan
from dsua_opt.model.named_tours import open_tours
from dsua_opt.model.rules import Test
from dsua_opt.model.totals import agree
from dsua_opt.model.user_functions import IMPURE, roster_in_words
from dsua_opt.planning.inputs.limits import as_limits
from dsua_opt.planning.inputs.problem import checked_inputs
from dsua_opt.planning.inputs.sources import as_demand, as_fleet
from dsua_opt.plugins.loading import (
    ObjectiveLike,
    OperatorLike,
    load_objectives,
    load_operators,
    load_rules,
    name_of,
    score,
    vary,
)
from dsua_opt.search.neighbourhoods.neighbourhood import Neighbourhood
from dsua_opt.search.neighbourhoods.operator import default_weights, moves_dates
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.own_ordering import OwnOrdering, load_ordering
from dsua_opt.terms.evaluator import Evaluator

from .strategies import limited, plans, plans_like, ruled, with_ranges

NEIGHBOURS = 3  # further plans of each problem, on which what was remembered is used again
Check = Callable[[Plan, np.random.Generator], None]


def for_plans(check: Check, examples: int, strategy: st.SearchStrategy[Plan]) -> None:
    @settings(
        max_examples=examples,
        derandomize=True,
        database=None,
        deadline=None,
        suppress_health_check=list(HealthCheck),
        report_multiple_bugs=False,
    )
    @given(strategy, st.integers(0, 2**32))
    def run(plan: Plan, seed: int) -> None:
        note(f"{plan.problem.policy.describe()}; the plan given: {plan.by_unit()}")
        try:
            check(plan, np.random.default_rng(seed))
        except PluginError as error:
            faults.append(str(error))
            raise AssertionError(faults[-1]) from error

    faults: list[str] = []
    try:
        run()
    except Exception as error:
        if faults and not isinstance(
            error, AssertionError | InputError
        ):  # an impure plug-in fails only sometimes
            raise AssertionError(faults[0]) from error
        raise


def plans_for(demand: object, fleet: object, fleets: bool) -> st.SearchStrategy[Plan]:
    return plans_like(None if demand is None else as_demand(demand), as_fleet(fleet), fleets)


def _with_neighbours(plan: Plan, rng: np.random.Generator) -> list[Plan]:
    found, aim = [plan], default_weights(plan, rng)
    for _ in range(NEIGHBOURS):
        neighbourhood = Neighbourhood(found[-1], rng, aim)
        neighbourhood.scatter(plan.units)
        found.append(neighbourhood.plan())
    return found


def check_operator(
    operator: OperatorLike,
    *,
    examples: int = 200,
    fleets: bool = True,
    rules: bool = False,
    limits: bool = False,
) -> None:
    """The operator must keep plans feasible, and a seed must repeat it.

    Pass `fleets=False` for an operator that is meant only for interchangeable units and one tour length,
    and `rules=True` to try it under random rules of a user's too, and `limits=True` under limits on many
    units. One whose `needs` is "dates" may return other tours, and is also given lengths in a range.
    """
    (loaded,) = load_operators([operator])

    def check(plan: Plan, rng: np.random.Generator) -> None:
        seed = rng.integers(1 << 32)
        first, second = (
            vary(loaded, plan, np.random.default_rng(seed), other_dates=moves_dates(loaded)) for _ in range(2)
        )
        if first.to_tours() != second.to_tours():
            raise PluginError(
                f'operator "{name_of(loaded)}" gave two plans for one seed; draw only from `rng`.'
            )

    strategy = plans(fleets=fleets)
    for is_wanted, further in ((moves_dates(loaded), with_ranges), (rules, ruled), (limits, limited)):
        strategy = strategy.flatmap(further) if is_wanted else strategy
    for_plans(check, examples, strategy)


def check_objective(
    objective: ObjectiveLike,
    *,
    examples: int = 200,
    fleets: bool = True,
    demand: object = None,
    fleet: object = None,
) -> None:
    """The objective must give one finite number (or None) for a plan. For one of tours, rests or units, the
    compiled price must also equal the plain total.

    Give your `demand` and `fleet` if it needs your own locations or units.
    """
    (loaded,) = load_objectives([objective])

    def check(plan: Plan, rng: np.random.Generator) -> None:
        scorer = Scorer([loaded])
        for each in _with_neighbours(plan, rng) if scorer.priced else [plan]:
            plain = score(loaded, each)
            if plain != score(loaded, Plan(each.problem, each.assignment)):
                raise PluginError(f'objective "{loaded.name}" gave two values for one plan; {IMPURE}.')
            if scorer.priced and not agree(plain, compiled := scorer.scores(each)[loaded.name]):
                promise = getattr(loaded, "same_as", None)
                raise PluginError(
                    f'objective "{loaded.name}" totals {plain}, but its compiled price is {compiled}; '
                    + (f'it is not the same as "{promise}".' if promise else f"{IMPURE}.")
                )

    for_plans(check, examples, plans_for(demand, fleet, fleets))


def check_rule(
    rule: str | Test, *, examples: int = 200, fleets: bool = True, demand: object = None, fleet: object = None
) -> None:
    """The rule must hold for an idle unit, give one answer for a roster, and be judged alike when compiled.

    Give your `demand` and `fleet` if it needs your own locations or units.
    """
    (loaded,) = load_rules([rule])

    def check(plan: Plan, rng: np.random.Generator) -> None:
        problem, calendar = replace(plan.problem, rules=(loaded,)), plan.problem.tours.calendar
        checked_inputs(problem)
        for each in _with_neighbours(plan, rng):
            holds = True
            for unit, tours in problem.rosters(each.assignment):
                if (answer := loaded.checked(unit, tours, calendar)) != loaded.checked(unit, tours, calendar):
                    where = roster_in_words(unit, tours, calendar)
                    raise PluginError(f'rule "{loaded.name}" gave two answers for {where}; {IMPURE}.')
                holds &= answer
            if holds == Evaluator(problem).tally(each.assignment[None])[1][0]:
                raise PluginError(f'rule "{loaded.name}" judged one plan otherwise when compiled; {IMPURE}.')

    for_plans(check, examples, plans_for(demand, fleet, fleets))


def check_limit(
    limit: Limit, *, examples: int = 200, fleets: bool = True, demand: object = None, fleet: object = None
) -> None:
    """The limit's function must give one answer for a unit's tour, and be judged alike when compiled.

    Give your `demand` and `fleet` if it needs your own locations or units.
    """
    (loaded,) = as_limits([limit])

    def check(plan: Plan, rng: np.random.Generator) -> None:
        problem = replace(
            plan.problem, limits=(replace(loaded, first=None, last=None, most=len(plan.assignment)),)
        )
        candidates, (tally,) = Candidates(problem, fixed_dates=True, spares=plan.units), problem.tallies
        tours = open_tours(plan, candidates.units)
        room = candidates.room.after(
            [candidates.number[tour.unit] for tour in tours], candidates.numbers(tours)
        )
        plain = (each.counts(plan.assignment).sum() for each in (tally, *replace(problem).tallies))
        if {*plain} != {(candidates.catalogue.tallies[0].room - room.left).sum()}:
            raise PluginError(f'limit "{loaded.function_name}" counted one plan in two ways; {IMPURE}.')

    for_plans(check, examples, plans_for(demand, fleet, fleets))


def check_ordering(
    ordering: str | OwnOrdering,
    *,
    examples: int = 200,
    fleets: bool = True,
    demand: object = None,
    fleet: object = None,
) -> None:
    """At any values of its parameters, the ordering must score every unit and build the same plan twice.

    Give your `demand` and `fleet` if it needs your own locations or units.
    """
    loaded = load_ordering(ordering)

    def check(plan: Plan, rng: np.random.Generator) -> None:
        values = {
            name: span[rng.integers(len(span))] if isinstance(span, range) else rng.uniform(*span)
            for name, span in loaded.ranges.items()
        }
        note(f"parameters: {values}")
        built = (loaded.tuned(**values).build(plan.problem, len(plan.problem.pool)) for _ in range(2))
        first, second = (each and each.assignment.tolist() for each in built)
        if first != second:
            raise PluginError(f'ordering "{loaded.name}" built two plans from one problem; {IMPURE}.')

    for_plans(check, examples, plans_for(demand, fleet, fleets))
