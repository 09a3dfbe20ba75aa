"""Work on several threads."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from .compiling import LOST_TIME, LostTime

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


def in_threads(function: Callable[[Item], Result], items: Iterable[Item], workers: int) -> list[Result]:
    """`map`, on several threads."""
    if workers == 1:
        return [function(item) for item in items]
    with thread_pool(workers) as pool:
        return list(pool.map(function, items))
