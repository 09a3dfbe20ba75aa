"""The dsua command. Its modules import the framework only when they run, so that --help is quick."""

from __future__ import annotations

import gc
import time

STARTED = time.monotonic()


def main() -> None:
    """Run the command line."""
    from .app import run

    code = run()
    gc.freeze()  # collecting the compiler's objects would take half a second, to no purpose
    raise SystemExit(code)
