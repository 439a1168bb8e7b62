"""Templates, and the responses made from them."""

import hashlib
import re
from collections.abc import Mapping
from datetime import UTC, datetime
from functools import cache
from typing import Any
from urllib.parse import quote

from fastapi import Request, Response
from fastapi.responses import HTMLResponse
from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from app import __version__, display, i18n
from app.resources import resource_dir
from app.web import cookies, csrf


@cache
def _static(name: str) -> str:
    """The address changes with the content, so that a browser never keeps an old copy."""
    content = (resource_dir("static") / name).read_bytes()
    return f"/static/{name}?v={hashlib.sha256(content).hexdigest()[:8]}"


def _time(moment: datetime) -> Markup:
    """In UTC; a script rewrites it in the reader's time zone."""
    utc = moment.astimezone(UTC)
    return Markup('<time datetime="{}">{} UTC</time>').format(
        f"{utc:%Y-%m-%dT%H:%M:%SZ}", f"{utc:%Y-%m-%d %H:%M}"
    )


templates = Environment(
    loader=FileSystemLoader(resource_dir("templates")),
    autoescape=True,
    auto_reload=False,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
templates.globals |= {
    "_": i18n._,
    "display": display,
    "languages": i18n.LANGUAGES,
    "static": _static,
    "version": __version__,
}
templates.filters["time"] = _time


def fragment(template: str, /, **context: Any) -> Markup:
    return Markup(templates.get_template(template).render(context))


def page(request: Request, template: str, context: Mapping[str, Any], *, status: int = 200) -> Response:
    token = csrf.token(request)
    message = "" if "hx-request" in request.headers else cookies.message(request)
    shared = {"request": request, "csrf": token, "message": message, "language": i18n.language.get()}
    blank: dict[str, object] = {"me": None, "problems": (), "errors": {}, "typed": {}}
    response = HTMLResponse(fragment(template, **{**blank, **shared, **context}), status)
    if token != cookies.read(request, cookies.CSRF):
        cookies.write(request, response, cookies.CSRF, token, seconds=cookies.YEAR)
    if message:
        cookies.clear(request, response, cookies.MESSAGE)
    return response


def download(content: bytes | str, name: str, media_type: str) -> Response:
    """`name` may hold a user's text."""
    stem, _, extension = name.rpartition(".")
    safe = (re.sub(r"[^\w ()+,-]+", "-", stem)[:80].strip("- ") or "hepwise") + f".{extension}"
    plain = re.sub(r"[^ -~]+", "_", safe)
    disposition = f"attachment; filename=\"{plain}\"; filename*=UTF-8''{quote(safe)}"
    return Response(content, media_type=media_type, headers={"Content-Disposition": disposition})


def local_path(target: str) -> str:
    """A place to send someone to, if it is on this site; else the home page."""
    return target if re.fullmatch(r"/(?![/\\])[!-\[\]-~]{0,2000}", target) else "/"
