"""The dsua command. Its modules import the framework only when they run, so that --help is quick."""

from __future__ import annotations

import gc
import os
import sys
import threading
import time

STARTED = time.monotonic()
OBJECTS_A_COLLECTION = 100_000  # Python's 700 would make it go through the imported libraries many times


def main() -> None:
    """Run the command line."""
    gc.set_threshold(OBJECTS_A_COLLECTION)
    from .app import run

    code = run()
    if any(thread.name == "dsua-highs" for thread in threading.enumerate()):  # Python would wait for it
        sys.stdout.flush()
        sys.stderr.flush()
        os._exit(code)
    gc.freeze()  # collecting the compiler's objects would take half a second, to no purpose
    raise SystemExit(code)
