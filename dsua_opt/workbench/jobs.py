"""Work that takes a while, on a thread of its own, so that the page stays live."""

from __future__ import annotations

import threading
import time
from collections.abc import Callable
from itertools import count
from typing import Any

from dsua_opt.budget.clock import Progress
from dsua_opt.model import Front, NoPlanError
from dsua_opt.report.words.unmet import shortfall_words

from .wording import for_the_page, in_words

KEPT_FRONTS = 5  # so that a plan can be picked from the one that the page still shows
SHOWN_RANGES = 4  # of unmet demand
_NUMBERS = count(1)


class Job:
    """A solve, mend, simulate or hedge, whose `work` gives the words of its outcome.

    `fronts` has the last few that it found, by keys of their own, the latest last.
    """

    def __init__(self, kind: str, work: Callable[[Job], str]) -> None:
        self.kind = kind
        self.number = next(_NUMBERS)
        self.stop = threading.Event()
        self.fronts: dict[str, Front] = {}
        self._progress = Progress("Starting", 0.0, 0)
        self._began = time.monotonic()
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
        fronts = [*self.fronts.items(), (f"found-{next(_NUMBERS)}", front)]
        self.fronts = dict(fronts[-KEPT_FRONTS:])

    def _run(self, work: Callable[[Job], str]) -> None:
        try:
            self._outcome = {"said": work(self)}
        except Exception as error:
            shortfall = error.shortfall if isinstance(error, NoPlanError) else None
            details = shortfall_words(shortfall, SHOWN_RANGES) if shortfall else []
            self._outcome = {
                "error": in_words(error),
                "details": [for_the_page(line) for line in details],
                "isShort": shortfall is not None or "--allow-unmet" in str(error),
            }

    def status(self) -> dict[str, Any]:
        outcome = self._outcome
        return {
            "kind": self.kind,
            "number": self.number,
            "running": outcome is None,
            "stopping": self.stop.is_set(),
            "stage": self._progress.stage,
            "done": self._progress.done,
            "seconds": round(time.monotonic() - self._began),
            "front": next(reversed(self.fronts), None),
            **(outcome or {}),
        }
