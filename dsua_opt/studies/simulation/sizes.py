"""The fleets that a simulation tries."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from typing import Any

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Policy, Problem, Unit, whole
from dsua_opt.model.futures.simulation import COVERED_SHARE
from dsua_opt.model.sizes import MAX_UNITS
from dsua_opt.online.rules import OnlineRule
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.planning.inputs.sources import as_fleet, as_terms
from dsua_opt.seeds.ordering import TIME_SWEEP, Ordering

from ..sweeps.fleet_variants import members_of, resized
from .simulator import Simulator
from .sources import BLOCK, Source

MOST_SIZES, PILOT_FUTURES = 1000, 4 * BLOCK
USUAL_SHARES = (0.1, 0.3, 0.5, 0.75, 0.9, 0.95, 0.99)  # of the futures, that the usual sizes would cover
BEYOND = (1.0, 1.05, 1.1, 1.2, 1.35)  # times the last of those, where units are not all alike
SLIGHT = 1e-12  # the weight of a future that has none


def simulator_of(
    source: Source, futures: int, rule: OnlineRule, units: Any, group: str | None, given: dict[str, Any]
) -> Simulator:
    """`given` has the keywords of `problem_of`. Sizes are of the whole fleet, or of one `group`."""
    fleet = as_fleet(given.get("fleet"), source.frame.calendar)
    policy, fleet = as_terms(given["policy"], fleet, need_length=True)
    problem_with = partial(problem_of, source.frame, **given)
    first = problem_with(policy=policy, fleet=fleet)
    if fleet is None:
        if any(source.frame.types) or group is not None:
            what = "demand for types of unit" if group is None else "--group"
            raise InputError(f"{what} needs a fleet; give one, and name with --group the units to vary.")
        sizes = _usual_sizes(source, futures, rule, first) if units is None else _checked(units, least=1)
        named = [Unit(unit.name) for unit in first.pool.named]
        every = varied = [*named, *_spares(first, sizes[-1] - len(named))]
    else:
        varied = list(fleet) if group is None else members_of(fleet, group)
        sizes = _sizes_of_group(len(varied), units) if group is not None else _sizes_of_fleet(fleet, units)
        every = resized(list(fleet), varied, max(sizes[-1], len(varied)))
        varied += every[len(fleet) :]
    problem = problem_with(policy=policy, fleet=Fleet(every))
    _check_online(problem, varied[sizes[0] :], sizes[0])
    names = np.array([unit.name for unit in every])
    present = {size: ~np.isin(names, [each.name for each in varied[size:]]) for size in sizes}
    return Simulator(problem, source, rule, present)


def _check_online(problem: Problem, absent: Sequence[Unit], size: int) -> None:
    """The `absent` units are those that the smallest `size` lacks."""
    if problem.owed_tours:
        raise InputError(
            f'a rule needs further tours of unit "{min(problem.owed_tours)}", which no online rule can '
            "promise; pin them."
        )
    pinned = {tour.unit for tour in problem.tours}
    if needed := [each.name for each in absent if each.name in pinned or problem.histories.of(each.name)]:
        raise InputError(
            f'with {size:,} units there would be no "{needed[0]}", which has a history or a pin; give larger '
            "sizes."
        )


def _checked(units: Any, least: int) -> list[int]:
    given = list(islice(units, MOST_SIZES + 1)) if isinstance(units, Iterable) else [units]
    if not 0 < len(given) <= MOST_SIZES:
        raise InputError(f"give from 1 to {MOST_SIZES:,} numbers of units.")
    return sorted({whole(each, "a number of units", least, MAX_UNITS) for each in given})


def _spares(problem: Problem, number: int) -> list[Unit]:
    return [Unit(name) for name in islice(problem.pool.spare_names(), max(0, number))]


def _sizes_of_group(members: int, units: Any) -> list[int]:
    if units is not None:
        return _checked(units, least=0)
    return sorted({members + 1, *(round(members * each) for each in BEYOND)})


def _sizes_of_fleet(fleet: Fleet, units: Any) -> list[int]:
    sizes = [len(fleet)] if units is None else _checked(units, least=1)
    if sizes != [len(fleet)] and len({replace(each, name="any") for each in fleet}) > 1:
        raise InputError("the fleet's units differ; say with --group which of them --units counts.")
    return sizes


def _usual_sizes(source: Source, futures: int, rule: OnlineRule, problem: Problem) -> list[int]:
    sizes = _sizes_to_cover(USUAL_SHARES, source, futures, problem)
    if problem.rules or problem.limits or problem.pool.named or not isinstance(rule, Ordering):
        sizes = [*sizes[::2], *(round(sizes[-1] * each) for each in BEYOND)]
    return sorted({max(each, len(problem.pool.named)) for each in sizes})


def size_for_most(source: Source, policy: Policy) -> int:
    """The like units that cover 95% of the first sampled futures."""
    return _sizes_to_cover([COVERED_SHARE], source, PILOT_FUTURES, problem_of(source.frame, policy))[0]


def _sizes_to_cover(shares: Sequence[float], source: Source, futures: int, problem: Problem) -> list[int]:
    """So many `shares` of the first futures, with like units and no rule or limit."""
    plain = Problem(problem.tours.unlocked(), problem.policy, problem.demand, Fleet(["any"]))
    pilot = Simulator(plain, source, TIME_SWEEP, {})
    numbers = range(min(futures, PILOT_FUTURES))
    needed = np.concatenate([pilot.staffer.needed(source.needs(job)) for job in pilot.jobs(numbers)])
    sizes = np.quantile(needed, shares, weights=source.weights(numbers) + SLIGHT, method="inverted_cdf")
    return [max(1, int(each)) for each in sizes]
