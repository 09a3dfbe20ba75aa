"""Run jobs here, on local processes or on a Dask cluster.

A job carries all its data, so no disk is shared.
"""

from __future__ import annotations

import logging
import os
import pickle
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import FIRST_COMPLETED, BrokenExecutor, Future, wait
from contextlib import suppress
from multiprocessing import Pipe
from multiprocessing.connection import Connection
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple, Self, TypeVar

from dsua_opt.budget.threads import cores
from dsua_opt.errors import DsuaError, InputError, PluginError
from dsua_opt.model import whole
from dsua_opt.user_code.pickling import packed

Key = TypeVar("Key")
LOOK_SECONDS = 2  # between two looks at whether a cluster still has workers
log = logging.getLogger("dsua_opt")


class Failure(NamedTuple):
    """In place of the result of a job that failed. `in_plugin` says that a plug-in was at fault."""

    message: str
    in_plugin: bool = False


def _run(job: bytes | Callable[[], Any]) -> Any:
    try:
        return (pickle.loads(job) if isinstance(job, bytes) else job)()
    except DsuaError as error:
        return Failure(str(error), isinstance(error, PluginError))
    except Exception as error:
        return Failure(f"{type(error).__name__}: {error}")


def _serve(lifeline: Connection) -> None:
    """A local worker leaves Ctrl-C to its parent, and ends once the parent's end of the pipe is gone."""

    def watch() -> None:
        with suppress(EOFError, OSError):
            lifeline.recv_bytes()
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()


class Workers:
    """`count` jobs run at once. With a count of 1 and no scheduler they run in this process."""

    def __init__(self, count: int | None = None, scheduler: str | None = None) -> None:
        self._client = None if scheduler is None else _connect(scheduler)
        self._pool: Any = None
        self._scheduler, self._lifeline = scheduler, Pipe(duplex=False)
        available = max(1, sum(self._client.nthreads().values())) if self._client else cores()
        self.count = available if count is None else whole(count, "workers", 1)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._client:
            self._client.close()
        self._drop_pool()
        for end in self._lifeline:
            end.close()

    def run(self, jobs: Mapping[Key, Callable[[], Any]]) -> Iterator[tuple[Key, Any]]:
        """Each job's key with its result or Failure, as they finish. A faulty plug-in ends them all."""
        if self._client:
            results = self._on_cluster(jobs)
        elif self.count == 1:
            results = ((key, _run(job)) for key, job in jobs.items())
        else:
            results = self._on_processes(jobs, self.count)
        for key, result in results:
            if isinstance(result, Failure) and result.in_plugin:
                raise PluginError(result.message)
            yield key, result

    def _on_cluster(self, jobs: Mapping[Key, Callable[[], Any]]) -> Iterator[tuple[Key, Any]]:
        """A cluster may get workers only once it has work, so one with none is waited for."""
        assert self._client is not None
        futures = {self._client.submit(_run, packed(job), pure=False): key for key, job in jobs.items()}
        finished = SimpleQueue[Any]()
        for future in futures:
            future.add_done_callback(finished.put)
        for _ in futures:
            future = self._next_of(finished)
            try:
                result = future.result()
            except Exception as error:
                result = Failure(f"the cluster lost this job ({type(error).__name__})")
            yield futures[future], result

    def _next_of(self, finished: SimpleQueue[Any]) -> Any:
        warned = False
        while True:
            with suppress(Empty):
                return finished.get(timeout=LOOK_SECONDS)
            with suppress(Exception):  # if the scheduler is lost, the jobs say so
                if not warned and self._client and not self._client.nthreads():
                    log.warning(
                        f"the Dask scheduler at {self._scheduler} has no workers, so the jobs are waiting. "
                        f"Start one with `dask worker {self._scheduler}`, or stop with Ctrl-C."
                    )
                    warned = True

    def _on_processes(self, jobs: Mapping[Key, Callable[[], Any]], width: int) -> Iterator[tuple[Key, Any]]:
        """A process that dies takes the others' jobs with it, so those are run again, each alone."""
        import loky

        waiting, running, lost = list(jobs)[::-1], dict[Future[Any], Key](), list[Key]()
        while waiting or running:
            self._pool = self._pool or loky.ProcessPoolExecutor(
                self.count, initializer=_serve, initargs=(self._lifeline[0],)
            )
            try:
                while waiting and len(running) < width:
                    running[self._pool.submit(_run, packed(jobs[waiting[-1]]))] = waiting[-1]
                    waiting.pop()
                for future in wait(running, return_when=FIRST_COMPLETED).done:
                    result = future.result()
                    yield running.pop(future), result
            except BrokenExecutor:
                lost += running.values()
                running.clear()
                self._drop_pool()
        if width == 1:
            yield from ((key, Failure("its process died, perhaps out of memory")) for key in lost)
        elif lost:
            yield from self._on_processes({key: jobs[key] for key in lost}, 1)

    def _drop_pool(self) -> None:
        if self._pool:
            self._pool.shutdown(kill_workers=True)
        self._pool = None


def _connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError as error:
        raise InputError('--scheduler needs Dask; install the extra with: pip install ".[dask]"') from error
    try:
        return Client(address, timeout=10, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(
            f"cannot reach a Dask scheduler at {address}; start one with `dask scheduler`."
        ) from error
