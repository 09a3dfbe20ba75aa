"""Work on several threads."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor, wait
from typing import TypeVar

from .compiling import LOST_TIME, LostTime

PAUSE_SECONDS = 0.1
Item = TypeVar("Item")
Result = TypeVar("Result")


def cores() -> int:
    """The cores that this process may use, by its affinity and any container's quota."""
    from loky import cpu_count

    return int(cpu_count())


def thread_pool(workers: int) -> ThreadPoolExecutor:
    """Threads that belong to the run of this one, so that its clock stops while they compile."""
    return ThreadPoolExecutor(workers, initializer=_join_run, initargs=(LOST_TIME.get(),))


def _join_run(lost: LostTime | None) -> None:
    LOST_TIME.set(lost)


def in_threads(
    function: Callable[[Item], Result],
    items: Iterable[Item],
    workers: int,
    meanwhile: Callable[[], None] | None = None,
) -> list[Result]:
    """`map`, on several threads. This one calls `meanwhile` as it waits."""
    if workers == 1:
        return [function(item) for item in items]
    with thread_pool(workers) as pool:
        futures = [pool.submit(function, item) for item in items]
        try:
            while meanwhile and wait(futures, PAUSE_SECONDS).not_done:
                meanwhile()
            return [future.result() for future in futures]
        finally:
            pool.shutdown(cancel_futures=True)
