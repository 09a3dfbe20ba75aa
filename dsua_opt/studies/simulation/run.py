"""`simulate`, as users call it."""

from __future__ import annotations

import os
import threading
from collections.abc import Iterable, Iterator
from functools import partial
from typing import Any

from dsua_opt.budget.clock import Clock
from dsua_opt.budget.signals import signals_passed_on
from dsua_opt.budget.threads import in_threads
from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import Policy, whole
from dsua_opt.model.futures.simulation import Simulation
from dsua_opt.model.sizes import MAX_FUTURE_CELLS, MAX_FUTURES
from dsua_opt.online.rules import OnlineRule, load_rule
from dsua_opt.planning.hedge.api import as_futures
from dsua_opt.planning.inputs.request import Request
from dsua_opt.planning.inputs.sources import as_demand
from dsua_opt.plugins.loading import RulesLike
from dsua_opt.search.profile import Profile

from ..findings import Reporter
from ..workers import Failure, Workers
from .findings import findings_of
from .progress import Checkpoint
from .simulator import Simulator
from .sizes import simulator_of
from .sources import Given, Sampled, Source, as_events
from .tally import Tally

USUAL_FUTURES, USUAL_SLOW_FUTURES, MOST_FUTURES = 10_000, 200, 1_000_000_000
JOBS_A_WORKER = 16  # in one round


@signals_passed_on()
def simulate(
    demand: object,
    policy: Policy | None = None,
    *,
    events: object = None,
    futures: int | None = None,
    units: int | Iterable[int] | None = None,
    fleet: object = None,
    group: str | None = None,
    ordering: object = None,
    profile: Profile | str | os.PathLike[str] | None = None,
    rules: RulesLike = None,
    history: object = None,
    pins: object = None,
    limits: object = None,
    worst: int = 10,
    seed: int = 0,
    workers: int | None = None,
    scheduler: str | None = None,
    resume: str | os.PathLike[str] | None = None,
    progress: Reporter = None,
    stop: threading.Event | None = None,
) -> Simulation:
    """Staff many futures as their demand is revealed, with each number of `units`.

    So many `futures` are sampled, each the `demand` with some `events` added; those are a list of Event, a
    path or a data frame. With no events, `demand` has the futures themselves, as for `hedge`. With a `fleet`,
    the units are the sizes of its `group`.

    `ordering` is the online rule: "time-sweep", "round-robin", "first-fit", "ffl", an Ordering, one of your
    own, or "replan". A `profile` gives a tuned one. The `worst` so many futures are kept.

    A `seed` gives the same result on any `workers` or Dask `scheduler`. Progress is kept in the folder
    `resume`, from which a run goes on. Ctrl-C, or setting `stop`, returns what is known so far.
    """
    source, count = source_of(demand, events, futures, seed)
    conditions = {
        "policy": policy,
        "fleet": fleet,
        "rules": rules,
        "history": history,
        "pins": pins,
        "limits": limits,
    }
    request = Request(workers=workers, stop=stop)
    with Clock(None, progress, stop=stop, threads=request.threads).running() as clock:
        simulator = simulator_of(
            source, count or USUAL_FUTURES, _rule(ordering, profile), units, group, conditions
        )
        count = count or (USUAL_FUTURES if simulator.is_compiled else USUAL_SLOW_FUTURES)
        kept = min(whole(worst, "worst", 0, MAX_FUTURES), MAX_FUTURE_CELLS // source.frame.needs.size)
        with Workers(workers, scheduler) as pool:
            runner = _Runner(pool, scheduler is not None, clock)
            tally = runner.tally(simulator, count, kept, Checkpoint(resume, simulator, kept))
            return findings_of(
                simulator, tally, group or "", runner.quiet_tally, interrupted=tally.futures < count
            )


def source_of(demand: object, events: Any, futures: int | None, seed: int) -> tuple[Source, int | None]:
    """With the number of futures, unless that is the usual one."""
    if events is None:
        if futures is not None:
            raise InputError(
                "futures are sampled from events; give --events, or leave out --futures to use given ones."
            )
        return Given(given := as_futures(demand)), len(given)
    count = None if futures is None else whole(futures, "futures", 1, MOST_FUTURES)
    return Sampled(as_demand(demand), as_events(events), whole(seed, "seed", 0)), count


def _rule(ordering: Any, profile: Profile | str | os.PathLike[str] | None) -> OnlineRule:
    if profile is None:
        return load_rule(ordering)
    return load_rule(Request(profile=profile, ordering=ordering).tuning.ordering)


class _Runner:
    """Compiled rules run on threads, and others on processes."""

    def __init__(self, pool: Workers, is_remote: bool, clock: Clock) -> None:
        self._pool, self._is_remote, self._clock = pool, is_remote, clock

    def tally(self, simulator: Simulator, count: int, worst: int, checkpoint: Checkpoint) -> Tally:
        """It has fewer futures if it was stopped."""
        tally, size = checkpoint.resumed(count), simulator.job_size
        self._clock.tell("Staffing futures")
        for part in self._parts(simulator, range(tally.futures if tally else 0, count), worst):
            if tally and part.futures < size:  # only whole jobs can be added to later
                checkpoint.keep(tally, at_once=True)
            tally = _sum(tally, part, worst)
            if not tally.futures % size:
                checkpoint.keep(tally)
            self._clock.tell(
                "Staffing futures", detail=f"({tally.futures:,} of {count:,})", done=tally.futures / count
            )
        assert tally is not None
        if not tally.futures % size:
            checkpoint.keep(tally, at_once=True)
        return tally

    def quiet_tally(self, simulator: Simulator, count: int) -> Tally | None:
        """None if it was stopped."""
        tally = None
        self._clock.tell("Finding what drives the risk")
        for part in () if self._clock.interrupted else self._parts(simulator, range(count), 0):
            tally = _sum(tally, part, 0)
        return tally if tally and tally.futures == count else None

    def _parts(self, simulator: Simulator, numbers: range, worst: int) -> Iterator[Tally]:
        """Job by job, in order. The first round is always run."""
        pool = self._pool
        step = simulator.job_size * pool.count * (JOBS_A_WORKER if simulator.is_compiled else 1)
        for first in range(0, len(numbers), step):
            jobs = simulator.jobs(numbers[first : first + step])
            if simulator.is_compiled and not self._is_remote:
                yield from in_threads(partial(simulator.tally, worst=worst), jobs, pool.count)
            else:
                results = dict(pool.run({job: partial(simulator.tally, job, worst) for job in jobs}))
                if failures := [each for each in results.values() if isinstance(each, Failure)]:
                    raise DsuaError(f"some futures could not be staffed: {failures[0].message}")
                yield from (results[job] for job in jobs)
            if self._clock.interrupted:
                return


def _sum(tally: Tally | None, later: Tally, worst: int) -> Tally:
    if tally is None:
        return later
    tally.add(later, worst)
    return tally
