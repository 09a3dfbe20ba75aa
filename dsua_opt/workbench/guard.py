"""Who gets in: only the browser that was given the token, from our own page."""

from __future__ import annotations

import secrets

from starlette.datastructures import MutableHeaders
from starlette.requests import HTTPConnection
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

HOSTS = ("127.0.0.1", "localhost")
HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src data: blob:; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    """The token in the address is exchanged for a cookie. Ports share cookies, so its name has the port."""

    def __init__(self, app: ASGIApp, token: str, port: int) -> None:
        self._app, self._token, self._cookie = app, token, f"dsua-token-{port}"
        self._hosts = {f"{host}:{port}" for host in HOSTS} | (set(HOSTS) if port == 80 else set())

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = HTTPConnection(scope)
        brings_token = self._is_token(request.query_params.get("token", ""))
        refusal = self._refusal(request, brings_token)

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                headers.update(HEADERS)
                headers.setdefault("Cache-Control", "no-store")
                if brings_token and not refusal:
                    headers["Set-Cookie"] = f"{self._cookie}={self._token}; Path=/; HttpOnly; SameSite=Strict"
            await send(message)

        await (PlainTextResponse(refusal, 403) if refusal else self._app)(scope, receive, send_with_headers)

    def _is_token(self, text: str) -> bool:
        return secrets.compare_digest(text.encode(errors="replace"), self._token.encode())

    def _refusal(self, request: HTTPConnection, brings_token: bool) -> str:
        host = request.headers.get("host", "")
        if host not in self._hosts:
            return "This workbench answers only at 127.0.0.1."
        is_foreign = request.headers.get("origin", f"http://{host}") != f"http://{host}"
        is_linked = request.headers.get("sec-fetch-site", "none") not in ("none", "same-origin")
        if is_foreign or (is_linked and not brings_token):
            return "This workbench answers only its own page."
        if not brings_token and not self._is_token(request.cookies.get(self._cookie, "")):
            return "Open the address that dsua serve printed, with its token."
        return ""
