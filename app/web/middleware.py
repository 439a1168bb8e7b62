"""What happens around every request: the reader's language, the headers that guard a page, and a line in the log."""

import logging
import time

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from app import i18n
from app.web import cookies

log = logging.getLogger(__name__)

_UNLOGGED = ("/static/", "/healthz", "/readyz")  # unless they fail
_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
    "connect-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "same-origin",
    "cross-origin-opener-policy": "same-origin",
    "cache-control": "no-store",
}


class Surroundings:
    """A route's own header wins over the one given here."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope["type"] != "http":
            await self.app(scope, receive, send)
            return
        request, started, status = Request(scope), time.perf_counter(), 500
        chosen = cookies.read(request, cookies.LANGUAGE)
        accepted = request.headers.get("accept-language", "")
        i18n.language.set(chosen if chosen in i18n.LANGUAGES else i18n.negotiate(accepted))

        async def send_guarded(message: Message) -> None:
            nonlocal status
            if message["type"] == "http.response.start":
                headers, status = MutableHeaders(scope=message), message["status"]
                if cookies.is_secure(request):
                    headers["strict-transport-security"] = "max-age=31536000"
                if scope["path"].startswith("/static/") and message["status"] == 200:
                    headers["cache-control"] = "public, max-age=86400"
                for name, value in _HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        try:
            await self.app(scope, receive, send_guarded)
        finally:
            if status >= 400 or not scope["path"].startswith(_UNLOGGED):
                _log_request(scope, status, time.perf_counter() - started)


def _log_request(scope: Scope, status: int, seconds: float) -> None:
    """An address can hold a token, so only the route and the numbers in it are logged."""
    facts = {
        "method": scope["method"],
        "route": getattr(scope.get("route"), "path_format", None),
        **{name: value for name, value in scope.get("path_params", {}).items() if isinstance(value, int)},
        "status": status,
        "ms": round(seconds * 1000, 1),
        "client": (scope.get("client") or [None])[0],
    }
    log.log(logging.ERROR if status >= 500 else logging.INFO, "request", extra={"facts": facts})
