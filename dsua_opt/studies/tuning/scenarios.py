"""The scenarios to tune on, and others to test on."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Fleet, Policy, Rule, counted, whole
from dsua_opt.model.futures.events import Event
from dsua_opt.model.sizes import MAX_FUTURES
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.plugins.cap import are_all_caps
from dsua_opt.search.scoring import Scorer
from dsua_opt.storage import records

from ..findings import named_demands
from ..generators import noisy
from ..simulation.sources import Sampled
from .over_futures import FuturesScenario
from .targets import Scenario

NOISY_COPIES = 4
USUAL_FUTURES, USUAL_SLOW_FUTURES = 1000, 10


class Setting(NamedTuple):
    """Every demand is tried under every policy."""

    policies: Sequence[Policy]
    fleet: Fleet | None
    rules: Sequence[Rule]


class Sampling(NamedTuple):
    events: Sequence[Event]
    futures: int | None
    units: int | None
    seed: int
    is_compiled: bool


class Scenarios(NamedTuple):
    """With words for those to `test` on, and plain data by which those to `train` on are recognised."""

    train: Sequence[Scenario]
    test: Sequence[Scenario]
    about: str
    record: object


def known_scenarios(
    named: dict[str, Demand], held_out: object, setting: Setting, scorer: Scorer
) -> Scenarios:
    policies, fleet, rules = setting
    training, testing, about = _split(named, held_out)
    train, test = (
        [partial(problem_of, demand, policy, None, fleet, rules) for demand in part for policy in policies]
        for part in (training, testing)
    )
    for scenario in (*train, *test):
        scorer.evaluator(scenario())
    record = [
        (records.demand_record(demand), records.policy_record(policy))
        for demand in training
        for policy in policies
    ]
    return Scenarios(train, test, about, record)


def sampled_scenarios(
    named: dict[str, Demand], held_out: object, setting: Setting, sampling: Sampling
) -> Scenarios:
    """The first futures of the seed are tuned on, and the next are fresh."""
    (policies, fleet, rules), (events, futures, units, seed, is_compiled) = setting, sampling
    usual = USUAL_FUTURES if is_compiled and are_all_caps(rules) else USUAL_SLOW_FUTURES
    count = usual if futures is None else whole(futures, "futures", 1, MAX_FUTURES)
    unseen = named if held_out is None else named_demands(held_out)
    train, test = (
        [
            FuturesScenario(demand, policy, fleet, rules, events, seed, units, numbers)
            for demand in part.values()
            for policy in policies
        ]
        for part, numbers in ((named, range(count)), (unseen, range(count, 2 * count)))
    )
    sizes = sorted({size for scenario in (*train, *test) for size in scenario().present})
    span = counted(sizes[0], "unit") if len(sizes) == 1 else f"{sizes[0]:,} to {sizes[-1]:,} units"
    about = f"{counted(count, 'fresh future')} of {', '.join(unseen)}, with {span}"
    sources = [Sampled(demand, events, seed).record() for demand in named.values()]
    return Scenarios(train, test, about, [sources, list(map(records.policy_record, policies)), count, units])


def _split(named: dict[str, Demand], held_out: object) -> tuple[list[Demand], list[Demand], str]:
    """The demands to tune on, those to test on, and words for the latter."""
    unseen = (
        {name: named[name] for name in list(named)[2::3]} if held_out is None else named_demands(held_out)
    )
    training = [demand for name, demand in named.items() if held_out is not None or name not in unseen]
    if seen := [name for name, demand in unseen.items() if demand in training]:
        raise InputError(f"{seen[0]} is both tuned on and held out; a fair test needs other demand.")
    if unseen:
        return training, list(unseen.values()), ", ".join(unseen)
    copies = [noisy(demand, noise=0.25, seed=at) for demand in training for at in range(NOISY_COPIES)]
    return (
        training,
        copies,
        f"{counted(len(copies), 'synthetic scenario')} of noise around {', '.join(named)}",
    )
