"""Serve a workbench until the user stops it."""

from __future__ import annotations

import mimetypes
import tempfile
from contextlib import suppress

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
    home = workbench.project.folder.path(workbench.project.names.home)
    if home.is_dir():
        tempfile.tempdir = str(home)  # libraries' scratch files stay in the project too
    with suppress(KeyboardInterrupt):
        server_of(workbench, address).run([address.socket])
    if workbench.job:
        workbench.job.stop.set()
        workbench.job.wait(SAVING_SECONDS)
