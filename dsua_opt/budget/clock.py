"""When to stop: a time limit that compilation does not count against, Ctrl-C, and the caller's `stop`."""

from __future__ import annotations

import copy
import math
import signal
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from dsua_opt.model import Plan

from .compiling import LOST_TIME, LostTime
from .signals import handling, signals_passed_on

InHand = Callable[[], Iterable[Plan]]  # gives the plans that a step has found, and not yet handed on

COMPILING = "Compiling the inner loops (first run only; not counted in the time limit)"


def never() -> bool:
    """For work that is not to be given up."""
    return False


class Progress(NamedTuple):
    """What a run is doing, the share of it that is done, and the plans in hand."""

    stage: str
    done: float
    plans: int


_NOT_BEGUN = Progress("Choosing the tours", 0.0, 0)


@dataclass
class _Run:
    """What every part of a run shares. `stage` has had the time from `stage_began` on."""

    report: Callable[[Progress], None] | None
    stop: threading.Event | None
    lost: LostTime
    began: float
    caller: int = field(default_factory=threading.get_ident)
    interrupted: bool = False
    last: Progress = _NOT_BEGUN
    stage: str = _NOT_BEGUN.stage
    stage_began: float = 0.0
    seconds: dict[str, float] = field(default_factory=dict)
    watch: Callable[[InHand], None] | None = None
    in_hand: InHand = tuple


class Clock:
    """Seconds since the run began, and the `threads` that it may keep busy."""

    def __init__(
        self,
        limit: float | None = None,
        report: Callable[[Progress], None] | None = None,
        *,
        stop: threading.Event | None = None,
        threads: int = 1,
    ) -> None:
        self._run = _Run(report, stop, LostTime(lambda: self._report(COMPILING)), time.monotonic())
        self._limit = self._deadline = math.inf if limit is None else limit
        self._whole: Clock | None = None
        self.threads = threads

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._run.began - self._run.lost.seconds()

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
        if self._run.stop is not None and self._run.stop.is_set():
            self.interrupt()
        return self._run.interrupted

    def interrupt(self) -> None:
        """End the whole run."""
        self._run.interrupted = True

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

    def tell(self, stage: str, *, detail: str = "", done: float | None = None, plans: int = 0) -> None:
        """Begin a stage, or report on it. Under a time limit, the share `done` is that of the time."""
        run = self._run
        run.seconds, run.stage, run.stage_began = self.stages(), stage, self.elapsed
        run.last = Progress(f"{stage} {detail}".strip(), done or run.last.done, plans or run.last.plans)
        self.tick()

    def stages(self) -> dict[str, float]:
        """The seconds that each stage has taken."""
        run = self._run
        return run.seconds | {run.stage: run.seconds.get(run.stage, 0.0) + self.elapsed - run.stage_began}

    def watch(self, watcher: Callable[[InHand], None] | None) -> None:
        """Call a function at each `tick` on the caller's thread, with what was last given to `show`."""
        self._run.watch = watcher

    def show(self, in_hand: InHand) -> None:
        """Say where the best plans of this step are to be had."""
        self._run.in_hand = in_hand
        self.tick()

    def tick(self) -> None:
        """Report that time has passed."""
        run = self._run
        if self.interrupted:
            return
        self._report(run.last.stage)
        if run.watch and threading.get_ident() == run.caller:
            run.watch(run.in_hand)

    def _report(self, stage: str) -> None:
        if self._run.report:
            done = self.elapsed / self._limit if self.timed else self._run.last.done
            self._run.report(Progress(stage, min(1.0, done), self._run.last.plans))

    @contextmanager
    def running(self) -> Iterator[Clock]:
        """Stop the clock during compilation, and turn the first Ctrl-C into `interrupted`."""

        def on_ctrl_c(*_: object) -> None:
            if self._run.interrupted:
                raise KeyboardInterrupt
            self.interrupt()

        with ExitStack() as stack:
            stack.callback(LOST_TIME.reset, LOST_TIME.set(self._run.lost))
            if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
                stack.enter_context(handling(signal.SIGINT, on_ctrl_c))
            stack.enter_context(signals_passed_on(self.interrupt))
            yield self
