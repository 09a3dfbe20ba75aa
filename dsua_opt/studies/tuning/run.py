"""Tune orderings or the search with Optuna, and report on scenarios that the tuning never saw."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import optuna
from optuna.trial import FixedTrial, TrialState

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import InputError
from dsua_opt.model import Demand, Policy, counted, whole
from dsua_opt.planning.inputs.problem import problem_of
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.inputs.sources import as_fleet, as_terms
from dsua_opt.plugins.loading import (
    DEFAULT_OBJECTIVES,
    ObjectiveLike,
    RulesLike,
    is_installed,
    load_objectives,
    load_rules,
)
from dsua_opt.search.profile import Profile
from dsua_opt.search.scoring import Scorer
from dsua_opt.seeds.own_ordering import OwnOrdering, load_ordering
from dsua_opt.storage import records

from ..findings import Reporter, Row, fingerprint, inputs_of_plugins, named_demands
from ..generators import noisy
from ..workers import Failure, Workers
from .storage import open_study
from .targets import OrderingTarget, Outcome, OwnOrderingTarget, Scenario, SearchTarget

SEARCH_SECONDS = 2.0
NOISY_COPIES = 4
TUNED = "tuned"


@dataclass(frozen=True)
class Tuning:
    """The profile found.

    `comparison` sets it beside the untuned defaults on the scenarios that `held_out` names.
    """

    profile: Profile
    comparison: dict[str, Row]
    held_out: str
    study: optuna.Study


def tune(
    demands: object,
    policies: Policy | Iterable[Policy],
    *,
    target: str = "ordering",
    objectives: str | Iterable[ObjectiveLike] | None = None,
    held_out: object = None,
    trials: int = 100,
    time_limit: float | None = None,
    generations: int | None = None,
    seed: int = 0,
    storage: str | os.PathLike[str] | None = None,
    study: str | None = None,
    workers: int | None = None,
    scheduler: str | None = None,
    progress: Reporter = None,
    ordering: OwnOrdering | str | None = None,
    fleet: object = None,
    rules: RulesLike = None,
) -> Tuning:
    """Tune the `target`, "ordering" or "search", on every demand under every policy, to `trials`
    finished trials.

    Unless `held_out` demands are given, every third demand is held out or, with fewer than three,
    noisy copies are. `storage` is a journal file or an Optuna URL; a study found there is resumed.
    `time_limit` or `generations` is the search's budget in each scenario.

    Given an `ordering` of your own, its parameters are what is tuned. The `fleet` and `rules` hold in every
    scenario.
    """
    chosen = _target(target, objectives, ordering, time_limit, generations, seed)
    terms = [
        as_terms(each, None, need_length=True)[0]
        for each in (policies if isinstance(policies, Iterable) else [policies])
    ]
    if not terms:
        raise InputError("give at least one policy.")
    units, own = as_fleet(fleet), load_rules(rules)
    units = units and units.overridden(length=True, dwell=True)
    training, testing, about = _split(named_demands(demands), held_out)
    train, test = (
        [partial(problem_of, demand, policy, None, units, own) for demand in part for policy in terms]
        for part in (training, testing)
    )
    for scenario in (*train, *test):
        Scorer(chosen.objectives).evaluator(scenario())
    stored = [(records.demand_record(d), records.policy_record(policy)) for d in training for policy in terms]
    inputs = [target, [each.name for each in chosen.objectives], getattr(chosen, "budget", None), stored]
    priced = [each for each in Scorer(chosen.objectives).priced if not is_installed(each, "objective")]
    if units or own or ordering or priced:
        inputs.append(inputs_of_plugins(units, priced, own, getattr(chosen, "ordering", None)))
    identity = fingerprint(*inputs)
    with _quiet(), Workers(workers, scheduler) as pool:
        running = open_study(storage, study or f"{target}-{identity[:8]}", identity, chosen.directions, seed)
        _optimise(running, chosen, train, whole(trials, "trials", 1), pool, progress)
        profile = chosen.suggest(FixedTrial(_best(running).params))
        candidates = chosen.defaults | {TUNED: profile}
        measures = dict(
            pool.run({name: partial(chosen.measure, each, test) for name, each in candidates.items()})
        )
    return Tuning(profile, {name: _measured(measures[name]).figures for name in candidates}, about, running)


def _target(
    target: str,
    objectives: Any,
    ordering: OwnOrdering | str | None,
    time_limit: float | None,
    generations: int | None,
    seed: int,
) -> OrderingTarget | SearchTarget:
    Request(time_limit=time_limit, generations=generations, seed=seed)
    if ordering is not None:
        if target != "ordering":
            raise InputError(f'an ordering of your own is tuned with the target "ordering", not "{target}".')
        if not (loaded := load_ordering(ordering)).ranges:
            raise InputError(
                f'ordering "{loaded.name}" has no parameters to tune; give each a range, as in '
                "@ordering(stay=(0, 10))."
            )
        return OwnOrderingTarget(load_objectives(objectives or "locations"), loaded)
    if target == "ordering":
        return OrderingTarget(load_objectives(objectives or "locations"))
    if target != "search":
        raise InputError(f'target is "{target}"; choose from ordering, search.')
    budget = (
        {"time_limit": time_limit or SEARCH_SECONDS} if generations is None else {"generations": generations}
    )
    return SearchTarget(load_objectives(objectives or DEFAULT_OBJECTIVES), budget)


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


def _measured(result: Outcome | Failure) -> Outcome:
    if isinstance(result, Failure):
        raise InputError(f"a trial failed: {result.message}")
    return result


def _optimise(
    study: optuna.Study,
    target: OrderingTarget | SearchTarget,
    scenarios: Sequence[Scenario],
    trials: int,
    pool: Workers,
    progress: Reporter,
) -> None:
    """Only this process talks to the storage, so workers need no way to it."""
    if not study.trials:
        study.set_metric_names(list(target.names))
        for parameters in target.first_trials:
            study.enqueue_trial(parameters)
    done = len(study.get_trials(deepcopy=False, states=[TrialState.COMPLETE]))
    while done < trials:
        batch = [study.ask() for _ in range(min(pool.count, trials - done))]
        for trial, result in pool.run(
            {trial: partial(target.measure, target.suggest(trial), scenarios) for trial in batch}
        ):
            trial.set_constraint("units above FFL", _measured(result).excess)
            study.tell(trial, result.values, skip_if_finished=True)
            done += 1
            if progress:
                progress(Progress(f"Tuning: {done} of {trials} trials", done / trials, 0))


def _best(study: optuna.Study) -> optuna.trial.FrozenTrial:
    """Of the trials that no other beats, the one nearest to the best in every value."""
    trials = study.best_trials
    if not trials:
        raise InputError("no trial staffed every scenario within FFL's units; give more --trials.")
    costs = np.array([trial.values for trial in trials]) * [
        1 if each.name == "MINIMIZE" else -1 for each in study.directions
    ]
    regret = (costs - costs.min(axis=0)) / np.where(np.ptp(costs, axis=0) > 0, np.ptp(costs, axis=0), 1)
    return trials[int((regret**2).sum(axis=1).argmin())]


@contextmanager
def _quiet() -> Iterator[None]:
    level = optuna.logging.get_verbosity()
    optuna.logging.set_verbosity(optuna.logging.ERROR)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", optuna.exceptions.ExperimentalWarning)
            yield
    finally:
        optuna.logging.set_verbosity(level)
