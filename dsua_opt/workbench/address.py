"""Where the workbench listens. This is light, so that the address can be given at once."""

from __future__ import annotations

import secrets
import socket
from contextlib import suppress

from dsua_opt.errors import InputError

HOST, USUAL_PORT, HIGHEST_PORT = "127.0.0.1", 8471, 65535


class Address:
    """A socket that is listening, and the token that lets a browser in. Port 0 picks a free one."""

    def __init__(self, port: int | None) -> None:
        self.socket = _listening(port)
        self.port: int = self.socket.getsockname()[1]
        self.token = secrets.token_urlsafe(32)
        self.url = f"http://{HOST}:{self.port}/?token={self.token}"


def _listening(port: int | None) -> socket.socket:
    if port is None:
        with suppress(InputError):
            return _listening(USUAL_PORT)
        return _listening(0)
    if not 0 <= port <= HIGHEST_PORT:
        raise InputError(f"--port is {port}; give a number from 0 to {HIGHEST_PORT}.")
    try:
        listening = socket.create_server((HOST, port))
    except OSError as error:
        reason = (error.strerror or str(error)).partition(" (")[0]
        raise InputError(f"cannot listen on port {port}: {reason}; give another --port, or 0.") from error
    listening.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer would wait 40 ms
    return listening
