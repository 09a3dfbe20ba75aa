"""The routes. They are private to the page, and may change in any release."""

from __future__ import annotations

import json
from importlib.resources import files
from pathlib import Path
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response
from starlette.routing import Mount, Route
from starlette.staticfiles import StaticFiles

from dsua_opt.errors import DsuaError, InputError
from dsua_opt.model.sizes import MAX_FILE_BYTES
from dsua_opt.report.page.render import render

from .project.journal import ConflictError
from .requests import Asked, Call, asked_in, body_of
from .screens import absence, data, export, header, mend, plans, reading, risk, settings, timeline, what_if
from .screens.downloads import Download
from .wording import in_words
from .workbench import Workbench

PAGE = Path(__file__).parent / "page"
MOST_REQUEST_BYTES = 20_000_000
JAVASCRIPT = "text/javascript"
KEPT_AN_HOUR = {"Cache-Control": "private, max-age=3600"}
_SCREENS = header, data, reading, settings, plans, timeline, absence, mend, what_if, risk, export
CALLS: dict[str, Call] = {  # by routes such as "timeline/edit"
    f"{screen.__name__.rpartition('.')[2]}/{call.__name__}": call
    for screen in _SCREENS
    for call in screen.CALLS
}


def application(workbench: Workbench) -> Starlette:
    async def call(request: Request) -> Response:
        if (wanted := CALLS.get(request.path_params["name"])) is None:
            return _json({"error": "there is no such route."}, 404)
        body = await body_of(request, MOST_REQUEST_BYTES, "a request")
        return await run_in_threadpool(_answer, workbench, asked_in(body, wanted))

    async def receive_file(request: Request) -> Response:
        name, table = (request.query_params.get(each, "") for each in ("name", "table"))
        content = await body_of(request, MAX_FILE_BYTES, name or "the pasted cells")
        asked = Asked(reading.receive, {"name": name, "table": table, "content": content}, {})
        return await run_in_threadpool(_answer, workbench, asked)

    plotly = str(files("plotly").joinpath("package_data/plotly.min.js"))
    routes = [
        Route("/", lambda _: FileResponse(PAGE / "index.html")),
        Route("/plotly.js", lambda _: FileResponse(plotly, headers=KEPT_AN_HOUR, media_type=JAVASCRIPT)),
        Route("/shared.js", lambda _: Response(render("shared.js"), media_type=JAVASCRIPT)),
        Mount("/page", StaticFiles(directory=PAGE)),
        Route("/private/upload", receive_file, methods=["POST"]),
        Route("/private/{name:path}", call, methods=["POST"]),
    ]
    return Starlette(routes=routes, exception_handlers={InputError: _refusal, ClientDisconnect: _refusal})


def _refusal(_: Request, error: Exception) -> Response:
    return _json({"error": str(error)}, 400)


def _answer(workbench: Workbench, asked: Asked) -> Response:
    """Every answer but a file has the status, so that the page knows which files it is of."""
    try:
        with workbench.turn(asked.seen):
            answer = asked.call(workbench, **asked.arguments)
            if isinstance(answer, Download):
                return _attachment(answer)
            return _json({"answer": answer, "status": workbench.status()}, 200)
    except Exception as error:
        return _json({"error": workbench.project.folder.shortened(in_words(error))}, _code_of(error))


def _code_of(error: Exception) -> int:
    if isinstance(error, ConflictError):
        return 409
    return 400 if isinstance(error, DsuaError | OSError) else 500


def _attachment(file: Download) -> Response:
    headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(file.name)}"}
    return Response(file.content, headers=headers, media_type="application/octet-stream")


def _json(record: object, code: int) -> Response:
    text = json.dumps(record, separators=(",", ":"), allow_nan=False)
    return Response(text, code, media_type="application/json")
