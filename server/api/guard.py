"""Stands before every route: who may ask, and how much they may send."""

import hmac
import re
from urllib.parse import unquote

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from cdsma.model.errors import CdsmaError, TooLargeError
from cdsma.model.messages import as_parameter, naming_options
from cdsma.server.api.models import error_reply

MAX_UPLOAD_BYTES = 64 * 2**20
TOO_LARGE = f"An upload is at most {MAX_UPLOAD_BYTES // 2**20} MiB. Compress it, or use `cdsma load`."
WITHOUT_DATA = re.compile(r"/|/healthz|/readyz|/openapi\.json|/static/(drawing/)?[\w.]+")
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data: blob:; "
    "frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


class Guard:
    def __init__(self, app: ASGIApp, host: str, token: str | None) -> None:
        self.app, self._token = app, token
        self._hosts = {"localhost", "127.0.0.1", "[::1]", host.lower()}

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        received = 0

        async def receive_within_limit() -> Message:
            nonlocal received
            message = await receive()
            received += len(message.get("body", b""))
            if received > MAX_UPLOAD_BYTES:
                raise TooLargeError(TOO_LARGE)
            return message

        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(HEADERS)
            await send(message)

        app = self._refusal(scope["path"], Headers(scope=scope)) or _slash_in_name(scope) or self.app
        with naming_options(as_parameter):
            await app(scope, receive_within_limit, send_with_headers)

    def _refusal(self, path: str, headers: Headers) -> Response | None:
        host = headers.get("host", "").lower()
        # A page can point its own name at 127.0.0.1. With a token that gains it nothing, and a proxy's name is fine.
        if not self._token and re.sub(r":\d+$", "", host) not in self._hosts:
            return error_reply(403, "forbidden", "Without CDSMA_TOKEN, the service answers only to its loopback name.")
        if WITHOUT_DATA.fullmatch(path):
            return None
        is_foreign = headers.get("origin", f"http://{host}").lower().partition("://")[2] != host
        if is_foreign or headers.get("sec-fetch-site", "none") not in ("none", "same-origin"):
            return error_reply(403, "forbidden", "Pages from another origin may not use this service.")
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if self._token and not (
            scheme.lower() == "bearer" and hmac.compare_digest(given.encode("latin-1"), self._token.encode())
        ):
            text = "Send the token as `Authorization: Bearer TOKEN`."
            return error_reply(401, "unauthorized", text, headers={"WWW-Authenticate": "Bearer"})
        if int(headers.get("content-length", "0")) > MAX_UPLOAD_BYTES:
            return error_reply(413, TooLargeError.code, TOO_LARGE)
        return None


def _slash_in_name(scope: Scope) -> Response | None:
    """Routing would take it for a part of the path, and so find another route or none."""
    names = [unquote(part) for part in scope.get("raw_path", b"").split(b"/") if b"%2f" in part.lower()]
    if not names or not scope["path"].startswith("/api/"):
        return None
    return error_reply(422, CdsmaError.code, f"{names[0][:80]!r} cannot be a name, since it has a slash.")
