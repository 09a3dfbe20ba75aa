"""The routes. They are private to the page, and may change in any release."""

from __future__ import annotations

import inspect
import json
from collections.abc import Callable
from importlib.resources import files
from pathlib import Path
from typing import Any, get_origin, get_type_hints
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, JSONResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model import within
from dsua_opt.model.sizes import MAX_FILE_BYTES

from .jobs import in_words
from .project.journal import ConflictError
from .screens import data, header, plans, take_away, timeline, upload, what_if
from .workbench import Workbench

PAGE = Path(__file__).parent / "page"
MOST_REQUEST_BYTES = 20_000_000
Call = Callable[..., Any]
CALLS: dict[str, Call] = {
    f"{module.__name__.rpartition('.')[2]}/{call.__name__}": call
    for module in (header, data, upload, plans, timeline, what_if, take_away)
    for call in module.CALLS
}


def application(workbench: Workbench) -> Starlette:
    async def call(request: Request) -> Response:
        """The body has the `arguments` of one of the CALLS, and the files as the page has `seen` them."""
        if (wanted := CALLS.get(request.path_params["name"])) is None:
            return JSONResponse({"error": "there is no such route."}, 404)
        arguments, seen = _parts_of(await _body_of(request, MOST_REQUEST_BYTES, "a request"), wanted)
        return await run_in_threadpool(_answer, workbench, wanted, arguments, seen)

    async def receive_file(request: Request) -> Response:
        name, kind = (request.query_params.get(each, "") for each in ("name", "table"))
        arguments = {"name": name, "table": kind, "content": await _body_of(request, MAX_FILE_BYTES, name)}
        return await run_in_threadpool(_answer, workbench, upload.receive, arguments, {})

    def file(path: object) -> Callable[[Request], Response]:
        return lambda _: FileResponse(str(path))

    routes = [
        Route("/", file(PAGE / "index.html")),
        Route("/private/upload", receive_file, methods=["POST"]),
        Route("/private/{name:path}", call, methods=["POST"]),
        Route("/plotly.js", file(files("plotly").joinpath("package_data/plotly.min.js"))),
        Mount("/shared", StaticFiles(packages=[("dsua_opt.report.page", "templates")])),
        Mount("/page", StaticFiles(directory=PAGE)),
    ]
    return Starlette(routes=routes, exception_handlers={InputError: _refusal, ClientDisconnect: _refusal})


def _refusal(_: Request, error: Exception) -> Response:
    return _json({"error": str(error)}, 400)


async def _body_of(request: Request, limit: int, name: str) -> bytes:
    declared, body = request.headers.get("content-length", ""), bytearray()
    within(int(declared) if declared.isdecimal() else 0, limit, f"bytes in {name}", "split it")
    async for chunk in request.stream():
        body += chunk
        within(len(body), limit, f"bytes in {name}", "split it")
    return bytes(body)


def _parts_of(body: bytes, call: Call) -> tuple[dict[str, Any], dict[str, Any]]:
    """The arguments must fit the call's signature."""
    try:
        record = json.loads(body)
        arguments, seen, hints = dict(record["arguments"]), dict(record["seen"]), get_type_hints(call)
        inspect.signature(call).bind(None, **arguments)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise InputError(f"the request is not one that the page makes ({error}).") from None
    for name, value in arguments.items():
        if not isinstance(value, get_origin(hints[name]) or hints[name]):
            raise InputError(
                f"the request is not one that the page makes ({name} is the wrong kind of value)."
            )
    return arguments, seen


def _answer(workbench: Workbench, call: Call, arguments: dict[str, Any], seen: dict[str, Any]) -> Response:
    """Every answer but a file has the status, so that the page knows which files it is of."""
    try:
        with workbench.turn(seen):
            answer = call(workbench, **arguments)
            if isinstance(answer, take_away.Download):
                disposition = f"attachment; filename*=UTF-8''{quote(answer.name)}"
                return Response(
                    answer.content, 200, {"Content-Disposition": disposition}, "application/octet-stream"
                )
            return _json({"answer": answer, "status": workbench.status()}, 200)
    except Exception as error:
        code = (
            409
            if isinstance(error, ConflictError)
            else 400
            if isinstance(error, DsuaError | OSError)
            else 500
        )
        return _json({"error": workbench.project.folder.shortened(in_words(error))}, code)


def _json(record: object, code: int) -> Response:
    return Response(
        json.dumps(record, separators=(",", ":"), allow_nan=False), code, None, "application/json"
    )
