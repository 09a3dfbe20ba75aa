"""What the readers and the solver say in the log, for the page."""

from __future__ import annotations

import logging
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple


class Note(NamedTuple):
    text: str
    warns: bool


class _Listener(logging.Handler):
    def __init__(self) -> None:
        super().__init__(logging.INFO)
        self.notes, self._thread = list[Note](), threading.get_ident()

    def emit(self, record: logging.LogRecord) -> None:
        if record.thread == self._thread:
            self.notes.append(Note(record.getMessage(), record.levelno >= logging.WARNING))


@contextmanager
def taking_notes() -> Iterator[list[Note]]:
    """Gather what is logged on this thread within the block."""
    log, listener = logging.getLogger("dsua_opt"), _Listener()
    log.setLevel(min(log.getEffectiveLevel(), logging.INFO))
    log.addHandler(listener)
    try:
        yield listener.notes
    finally:
        log.removeHandler(listener)
