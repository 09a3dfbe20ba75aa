"""From the body of a request to the arguments of a call."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from typing import Any, NamedTuple, get_origin, get_type_hints

from starlette.requests import Request

from dsua_opt.errors import InputError
from dsua_opt.model import within

from .project.journal import Digests

Call = Callable[..., Any]  # takes the workbench, and then the arguments by their names


class Asked(NamedTuple):
    """A call, its arguments, and the files as the page has `seen` them."""

    call: Call
    arguments: dict[str, Any]
    seen: Digests


async def body_of(request: Request, limit: int, name: str) -> bytes:
    """It is refused as soon as it is known to be too long."""
    declared = request.headers.get("content-length", "")
    within(int(declared) if declared.isdecimal() else 0, limit, f"bytes in {name}", "split it")
    body = bytearray()
    async for chunk in request.stream():
        body += chunk
        within(len(body), limit, f"bytes in {name}", "split it")
    return bytes(body)


def asked_in(body: bytes, call: Call) -> Asked:
    """The arguments must fit the call's signature, and its types."""
    try:
        record = json.loads(body)
        asked = Asked(call, dict(record["arguments"]), dict(record["seen"]))
        inspect.signature(call).bind(None, **asked.arguments)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise _strange(str(error)) from None
    types = get_type_hints(call)
    for name, value in asked.arguments.items():
        if not isinstance(value, get_origin(types[name]) or types[name]):
            raise _strange(f"{name} is the wrong kind of value")
    return asked


def _strange(reason: str) -> InputError:
    return InputError(f"the request is not one that the page makes ({reason}).")
