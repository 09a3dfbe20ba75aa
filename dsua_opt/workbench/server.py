"""Serve a workbench until the user stops it."""

from __future__ import annotations

import gc
import mimetypes
import shutil
import tempfile
from contextlib import suppress
from pathlib import Path

import uvicorn

from .address import Address
from .guard import Guard
from .routes import application
from .workbench import Workbench

CLOSING_SECONDS, SAVING_SECONDS = 2, 20


def server_of(workbench: Workbench, address: Address) -> uvicorn.Server:
    for kind, suffix in (("text/javascript", ".js"), ("text/css", ".css")):  # Windows may say otherwise
        mimetypes.add_type(kind, suffix)
    app = Guard(application(workbench), address.token, address.port)
    return uvicorn.Server(
        uvicorn.Config(
            app,
            lifespan="off",
            ws="none",
            log_level="critical",
            proxy_headers=False,
            server_header=False,
            timeout_graceful_shutdown=CLOSING_SECONDS,
        )
    )


def serve(workbench: Workbench, address: Address) -> None:
    """After Ctrl-C, a search that is running is stopped, and saves the plans that it has."""
    _keep_scratch_files_in(workbench.project.folder.path(workbench.project.names.scratch))
    gc.freeze()  # or each full collection would go through the libraries, while a user waits
    with suppress(KeyboardInterrupt):
        server_of(workbench, address).run([address.socket])
    if workbench.job:
        workbench.job.stop.set()
        workbench.job.wait(SAVING_SECONDS)


def _keep_scratch_files_in(folder: Path) -> None:
    """Those of libraries, which would else leave the project. Any that an earlier server left are removed."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):  # a folder that cannot be written can still be looked at
        folder.mkdir(parents=True)
        tempfile.tempdir = str(folder)
