"""When to stop: a time limit that compilation does not count against, and Ctrl-C."""

from __future__ import annotations

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from typing import NamedTuple

from numba.core import event

COMPILING = "Compiling the inner loops (first run only; not counted in the time limit)"


def never() -> bool:
    """For work that is not to be given up."""
    return False


class Progress(NamedTuple):
    """What a run is doing, the share of it that is done, and the plans in hand."""

    stage: str
    done: float
    plans: int


_NOT_BEGUN = Progress("", 0.0, 0)


@dataclass
class _Run:
    """What every part of a run shares."""

    began: float
    report: Callable[[Progress], None] | None
    compiling: int = 0
    compiling_since: float = 0.0
    interrupted: bool = False
    last: Progress = _NOT_BEGUN


class Clock:
    """Seconds since the run began. With no limit, only Ctrl-C ends it."""

    def __init__(self, limit: float | None = None, report: Callable[[Progress], None] | None = None) -> None:
        self._run = _Run(time.monotonic(), report)
        self._limit = self._deadline = math.inf if limit is None else limit
        self._whole: Clock | None = None

    @property
    def elapsed(self) -> float:
        return (self._run.compiling_since if self._run.compiling else time.monotonic()) - self._run.began

    @property
    def timed(self) -> bool:
        return self._limit < math.inf

    @property
    def remaining(self) -> float:
        if self._whole is not None:
            return max(0.0, min(self._whole.remaining, self._deadline - self.elapsed))
        return 0.0 if self.interrupted else max(0.0, self._deadline - self.elapsed)

    @property
    def interrupted(self) -> bool:
        return self._run.interrupted

    @property
    def expired(self) -> bool:
        return self.remaining == 0

    def has_expired(self) -> bool:
        """`expired`, for work that takes a function which says when to give up."""
        return self.expired

    def part(self, share: float = 1.0, *, most: float = math.inf, less: float = 0.0) -> Clock:
        """A clock for one stage: a share of what remains, `less` some seconds, and at `most` so many."""
        stage = copy.copy(self)
        stage._deadline = self.elapsed + min(most, max(0.0, self.remaining - less) * share)
        stage._whole = self
        return stage

    def at_least(self, seconds: float) -> Clock:
        """A clock for a stage that is worth so many seconds, up to twice that past the run's limit."""
        stage, now = copy.copy(self), self.elapsed
        stage._deadline = max(now + self.remaining, min(now + seconds, self._limit + 2 * seconds))
        stage._whole = None
        return stage

    def cancel(self) -> None:
        """End this stage now, and every part of it."""
        self._deadline = 0.0

    def tell(self, stage: str, *, done: float | None = None, plans: int | None = None) -> None:
        """Report a stage. Under a time limit, the share `done` is that of the time."""
        last = self._run.last
        self._run.last = Progress(stage, last.done if done is None else done, plans or last.plans)
        self.tick()

    def tick(self, stage: str | None = None) -> None:
        """Report that time has passed, or a stage that will pass by itself."""
        last = self._run.last
        if self._run.report:
            done = self.elapsed / self._limit if self.timed else last.done
            self._run.report(Progress(stage or last.stage, min(1.0, done), last.plans))

    @contextmanager
    def running(self) -> Iterator[Clock]:
        """Stop the clock during compilation, and turn the first Ctrl-C into `interrupted`."""

        def interrupt(*_: object) -> None:
            if self._run.interrupted:
                raise KeyboardInterrupt
            self._run.interrupted = True

        with ExitStack() as stack:
            stack.enter_context(event.install_listener("numba:compile", _Pause(self, self._run)))
            ours = threading.current_thread() is threading.main_thread()
            if ours and signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                stack.callback(signal.signal, signal.SIGINT, signal.signal(signal.SIGINT, interrupt))
            yield self


class _Pause(event.Listener):  # type: ignore[misc]
    def __init__(self, clock: Clock, run: _Run) -> None:
        self._clock, self._run = clock, run

    def on_start(self, _: object) -> None:
        if not self._run.compiling:
            self._run.compiling_since = time.monotonic()
            self._clock.tick(COMPILING)
        self._run.compiling += 1

    def on_end(self, _: object) -> None:
        if self._run.compiling == 1:
            self._run.began += time.monotonic() - self._run.compiling_since
        self._run.compiling = max(0, self._run.compiling - 1)
