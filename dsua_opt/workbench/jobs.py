"""Work that takes a while, on a thread of its own, so that the page stays live."""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Callable
from itertools import count
from typing import Any

from dsua_opt.budget.clock import Progress
from dsua_opt.errors import DsuaError
from dsua_opt.model import Front, NoPlanError
from dsua_opt.report.words.unmet import shortfall_words

KEPT_FRONTS = 5  # so that a plan can be picked from the one that the page still shows
SHOWN_RANGES = 4
_NUMBERS = count(1)


class Job:
    """`work` gives the words of its outcome. `fronts` has the last few that it found, by their numbers."""

    def __init__(self, kind: str, work: Callable[[Job], str]) -> None:
        self.kind, self.number, self.stop = kind, next(_NUMBERS), threading.Event()
        self.fronts: dict[int, Front] = {}
        self._progress, self._began = Progress("Starting", 0.0, 0), time.monotonic()
        self._outcome: dict[str, Any] | None = None
        self._thread = threading.Thread(target=self._run, args=[work], name="dsua-job", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def wait(self, seconds: float | None = None) -> None:
        self._thread.join(seconds)

    @property
    def is_running(self) -> bool:
        return self._outcome is None

    def tell(self, progress: Progress) -> None:
        self._progress = progress

    def show(self, front: Front) -> None:
        self.fronts = dict([*self.fronts.items(), (next(_NUMBERS), front)][-KEPT_FRONTS:])

    def _run(self, work: Callable[[Job], str]) -> None:
        try:
            self._outcome = {"said": work(self)}
        except NoPlanError as error:
            details = list(shortfall_words(error.shortfall, SHOWN_RANGES)) if error.shortfall else []
            self._outcome = {"error": str(error), "details": details, "isShort": bool(details)}
        except Exception as error:
            self._outcome = {"error": in_words(error), "details": []}

    def status(self) -> dict[str, Any]:
        return {
            "kind": self.kind,
            "number": self.number,
            "running": self.is_running,
            "stopping": self.stop.is_set(),
            "stage": self._progress.stage,
            "done": self._progress.done,
            "seconds": round(time.monotonic() - self._began),
            "front": max(self.fronts, default=None),
        } | (self._outcome or {})


def in_words(error: Exception) -> str:
    """Any failure, for the page. One that is our own fault is also logged."""
    if isinstance(error, DsuaError):
        return str(error)
    if isinstance(error, OSError):
        return f"cannot use {error.filename or 'the project'}: {error.strerror or error}."
    if isinstance(error, MemoryError):
        return "the machine ran out of memory; lower the most units, or split the problem."
    words = f"the workbench failed ({type(error).__name__}: {error}). The project's files are safe."
    logging.getLogger("dsua_opt").error(words)
    return words
