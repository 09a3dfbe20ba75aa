"""The time that one run loses to the compiler.

Numba compiles under one lock for the whole process. A run loses time only while one of its own threads holds
that lock or waits for it, and something is being compiled. Loading from the cache is ordinary work.
"""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from contextvars import ContextVar

from numba.core import event


class Stopwatch:
    """What a counter of seconds has gained while at least one of some nested spans was open."""

    def __init__(self, counter: Callable[[], float]) -> None:
        self._counter, self._lock = counter, threading.RLock()
        self._open, self._since, self._gained = 0, 0.0, 0.0

    def start(self) -> None:
        with self._lock:
            self._gained, self._since = self.seconds(), self._counter()
            self._open += 1

    def end(self) -> None:
        with self._lock:
            self._gained, self._since = self.seconds(), self._counter()
            self._open = max(0, self._open - 1)

    def seconds(self) -> float:
        with self._lock:
            return self._gained + (self._counter() - self._since if self._open else 0.0)


_ANY_COMPILING = Stopwatch(time.monotonic)


class LostTime(Stopwatch):
    """One run's. `on_compiling` is called when one of its threads begins to compile."""

    def __init__(self, on_compiling: Callable[[], None]) -> None:
        super().__init__(_ANY_COMPILING.seconds)
        self.on_compiling = on_compiling


LOST_TIME: ContextVar[LostTime | None] = ContextVar("lost_time", default=None)  # of this thread's run


class _Compiling(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if lost := LOST_TIME.get():
            lost.on_compiling()
        _ANY_COMPILING.start()

    def on_end(self, _: object) -> None:
        _ANY_COMPILING.end()


class _AtTheLock(event.Listener):  # type: ignore[misc]
    def on_start(self, _: object) -> None:
        if lost := LOST_TIME.get():
            lost.start()

    def on_end(self, _: object) -> None:
        if lost := LOST_TIME.get():
            lost.end()


event.register("numba:compile", _Compiling())
event.register("numba:compiler_lock", _AtTheLock())
