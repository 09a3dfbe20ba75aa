"""Tune orderings or the search with Optuna, and report on scenarios that the tuning never saw."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
import optuna
from optuna.trial import FixedTrial, TrialState

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import InputError
from dsua_opt.model import Policy, whole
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

from ..findings import Reporter, Row, fingerprint, inputs_of_plugins, named_demands
from ..simulation.sources import as_events
from ..workers import Failure, Workers
from .over_futures import ONLINE, are_compiled
from .scenarios import Sampling, Setting, known_scenarios, sampled_scenarios
from .storage import open_study
from .targets import Judge, OrderingTarget, Outcome, OwnOrderingTarget, Scenario, SearchTarget

SEARCH_SECONDS = 2.0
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
    events: object = None,
    futures: int | None = None,
    units: int | None = None,
) -> Tuning:
    """Tune the `target`, "ordering" or "search", on every demand under every policy, to `trials`
    finished trials.

    Unless `held_out` demands are given, every third demand is held out or, with fewer than three,
    noisy copies are. `storage` is a journal file or an Optuna URL; a study found there is resumed.
    `time_limit` or `generations` is the search's budget in each scenario.

    Given an `ordering` of your own, its parameters are what is tuned. The `fleet` and `rules` hold in every
    scenario.

    With `events`, the ordering is tuned as an online rule of `simulate`, with so many `units`, on so many
    `futures` of each demand. It is tested on as many fresh ones.
    """
    chosen = _target(target, objectives, ordering, time_limit, generations, seed)
    if events is None and (futures, units) != (None, None):
        raise InputError("--futures and --units are for tuning over sampled futures; give --events too.")
    terms = [
        as_terms(each, None, need_length=True)[0]
        for each in (policies if isinstance(policies, Iterable) else [policies])
    ]
    if not terms:
        raise InputError("give at least one policy.")
    given = as_fleet(fleet)
    setting = Setting(terms, given and given.overridden(length=True, dwell=True), load_rules(rules))
    named, scorer = named_demands(demands), Scorer(chosen.objectives)
    if events is None:
        train, test, about, stored = known_scenarios(named, held_out, setting, scorer)
    elif isinstance(chosen, SearchTarget):
        raise InputError('the search is tuned on known demand; leave out --events, or tune the "ordering".')
    else:
        chosen = replace(chosen, judge=ONLINE)
        is_fast = ordering is None and are_compiled(scorer)
        sampling = Sampling(as_events(events), futures, units, seed, is_fast)
        train, test, about, stored = sampled_scenarios(named, held_out, setting, sampling)
    inputs = [target, [each.name for each in chosen.objectives], getattr(chosen, "budget", None), stored]
    priced = [each for each in scorer.priced if not is_installed(each, "objective")]
    if setting.fleet or setting.rules or ordering or priced:
        inputs.append(
            inputs_of_plugins(setting.fleet, priced, setting.rules, getattr(chosen, "ordering", None))
        )
    identity = fingerprint(*inputs)
    with _quiet(), Workers(workers, scheduler) as pool:
        running = open_study(storage, study or f"{target}-{identity[:8]}", identity, chosen.directions, seed)
        _optimise(running, chosen, train, whole(trials, "trials", 1), pool, progress)
        profile = chosen.suggest(FixedTrial(_best(running, chosen.judge).params))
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
            trial.set_constraint(target.judge.constraint, _measured(result).excess)
            study.tell(trial, result.values, skip_if_finished=True)
            done += 1
            if progress:
                progress(Progress(f"Tuning: {done} of {trials} trials", done / trials, 0))


def _best(study: optuna.Study, judge: Judge) -> optuna.trial.FrozenTrial:
    """Of the trials that no other beats, the one nearest to the best in every value."""
    trials = study.best_trials
    if not trials:
        raise InputError(f"no trial {judge.demands}; give more --trials.")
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
