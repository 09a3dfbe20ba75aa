"""The check that an online rule never sees ahead."""

from __future__ import annotations

import numpy as np
from hypothesis import note

from dsua_opt.errors import PluginError
from dsua_opt.model import Demand, Plan, Policy, Tour
from dsua_opt.model.futures.futures import Futures
from dsua_opt.online.rules import load_rule, name_of_rule
from dsua_opt.studies.simulation.sizes import simulator_of
from dsua_opt.studies.simulation.sources import Given

from .contracts import for_plans, plans_for

PERIODS, MOST_DEMAND, LONGEST_TOUR = 10, 2, 3


def check_online_rule(
    rule: object, *, examples: int = 50, demand: object = None, fleet: object = None
) -> None:
    """In two futures that agree up to some period, the rule must start the same tours on the same units up to
    then, and keep every rule. It is named as `simulate`'s `ordering` is.

    The futures are staffed one after the other, so a rule that remembers an earlier one fails too. Give your
    `demand` and `fleet` if it needs your own locations or units.
    """
    loaded = load_rule(rule)

    def check(plan: Plan, rng: np.random.Generator) -> None:
        tours, agreeing = plan.problem.tours, int(rng.integers(1, PERIODS))
        counts = rng.integers(0, MOST_DEMAND + 1, (2, len(tours.locations), PERIODS))
        counts[1, :, :agreeing], counts[:, 0, 0] = counts[0, :, :agreeing], 1
        first = int(tours.start.min())
        one, other = (
            Demand(each, tours.locations, first=tours.calendar.label(first), calendar=tours.calendar)
            for each in counts
        )
        policy = Policy(int(rng.integers(1, LONGEST_TOUR + 1)), plan.problem.policy.dwell)
        note(f"{policy.describe()}; the two futures: {counts.tolist()}")
        size = len(plan.problem.fleet or ()) or plan.units + 1
        conditions = {"policy": policy, "fleet": plan.problem.fleet}
        simulator = simulator_of(
            Given(Futures({"one": one, "other": other})), 2, loaded, size, None, conditions
        )
        ours, theirs = (_before(simulator.plan_of(future, size), first + agreeing) for future in range(2))
        if differing := ours ^ theirs:
            start = tours.calendar.label(min(tour.start for tour in differing))
            raise PluginError(
                f'online rule "{name_of_rule(loaded)}" chose otherwise in {start} in two futures that were '
                "the same until then; it may use only its arguments, and remember nothing."
            )

    for_plans(check, examples, plans_for(demand, fleet, fleets=False))


def _before(plan: Plan | None, stop: int) -> set[Tour]:
    if plan and (broken := plan.violations()):
        raise PluginError(f"an online plan breaks a rule: {broken[0].message}.")
    return {tour for tour in (plan.to_tours() if plan else ()) if tour.start < stop}
