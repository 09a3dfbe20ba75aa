"""The fleets that a simulation tries."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from dsua_opt.errors import InputError
from dsua_opt.model import Fleet, Problem, Unit, whole
from dsua_opt.model.sizes import MAX_UNITS
from dsua_opt.online.rules import OnlineRule
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.planning.inputs.sources import as_fleet, as_terms
from dsua_opt.seeds.ordering import TIME_SWEEP, Ordering

from ..sweeps.fleet_variants import members_of, resized
from .simulator import Simulator
from .sources import BLOCK, Source

MOST_SIZES = 1000
USUAL_SHARES = (0.1, 0.3, 0.5, 0.75, 0.9, 0.95, 0.99)  # of the futures, that the usual sizes would cover
BEYOND = (1.0, 1.05, 1.1, 1.2, 1.35)  # times the last of those, where units are not all alike


def simulator_of(
    source: Source, futures: int, rule: OnlineRule, units: Any, group: str | None, given: dict[str, Any]
) -> Simulator:
    """`given` has the keywords of `problem_of`. Sizes are of the whole fleet, or of one `group`."""
    policy, fleet = as_terms(
        given["policy"], as_fleet(given["fleet"], source.frame.calendar), need_length=True
    )
    conditions: dict[str, Any] = given | {"policy": policy, "fleet": fleet}
    first = problem_of(source.frame, **conditions)
    if fleet is None and any(source.frame.types):
        raise InputError(
            "demand for types of unit needs a fleet; give one, with --group for the units to vary."
        )
    members = members_of(fleet, group) if group is not None else list(fleet or ())
    if units is not None:
        sizes = _checked(units, least=0 if group else 1)
        if (
            fleet
            and group is None
            and sizes != [len(fleet)]
            and len({replace(each, name="any") for each in fleet}) > 1
        ):
            raise InputError("the fleet's units differ; say with --group which of them --units counts.")
    else:
        sizes = (
            _usual_sizes(source, futures, rule, first)
            if fleet is None
            else _around(len(members), bool(group))
        )
    if fleet is None:
        members = [Unit(unit.name) for unit in first.pool.named]
        every = members = [*members, *_spares(first, sizes[-1] - len(members))]
    else:
        every = resized(list(fleet), members, max(sizes[-1], len(members)))
        members += every[len(fleet) :]
    conditions["fleet"] = Fleet(every)
    problem = problem_of(source.frame, **conditions)
    if problem.owed_tours:
        raise InputError(
            f'a rule needs further tours of unit "{min(problem.owed_tours)}", which no online rule can promise; pin them.'
        )
    names, pinned = np.array([unit.name for unit in every]), {tour.unit for tour in problem.tours}
    for unit in (
        each for each in members[sizes[0] :] if each.name in pinned or problem.histories.of(each.name)
    ):
        raise InputError(
            f'with {sizes[0]:,} units there would be no "{unit.name}", which has a history or a pin; give larger sizes.'
        )
    return Simulator(
        problem,
        source,
        rule,
        {size: ~np.isin(names, [each.name for each in members[size:]]) for size in sizes},
    )


def _checked(units: Any, least: int) -> list[int]:
    given = list(islice(units, MOST_SIZES + 1)) if isinstance(units, Iterable) else [units]
    if not 0 < len(given) <= MOST_SIZES:
        raise InputError(f"give from 1 to {MOST_SIZES:,} numbers of units.")
    return sorted({whole(each, "a number of units", least, MAX_UNITS) for each in given})


def _spares(problem: Problem, number: int) -> list[Unit]:
    return [Unit(name) for name in islice(problem.pool.spare_names(), max(0, number))]


def _around(size: int, may_vary: bool) -> list[int]:
    return sorted({round(size * each) for each in (0.9, *BEYOND)} | {size + 1}) if may_vary else [size]


def _usual_sizes(source: Source, futures: int, rule: OnlineRule, problem: Problem) -> list[int]:
    """From what the first futures would need of like units, with no rule or limit."""
    plain = Problem(problem.tours.unlocked(), problem.policy, problem.demand, Fleet(["any"]))
    pilot = Simulator(plain, source, TIME_SWEEP, {})
    numbers = range(min(futures, BLOCK * 4))
    parts = (numbers[at : at + pilot.job_size] for at in range(0, len(numbers), pilot.job_size))
    needed = np.concatenate([pilot.staffer.needed(source.needs(each)) for each in parts])
    sizes = np.quantile(
        needed, USUAL_SHARES, weights=source.weights(numbers) + 1e-12, method="inverted_cdf"
    ).tolist()
    if problem.rules or problem.limits or problem.pool.named or not isinstance(rule, Ordering):
        sizes = [*sizes[::2], *(round(sizes[-1] * each) for each in BEYOND)]
    return sorted({max(int(each), len(problem.pool.named), 1) for each in sizes})
