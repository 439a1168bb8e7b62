"""Logging in and out, one-time links, and a person's own account."""

import json

from fastapi import Response

from app import i18n
from app.accounts import links, people, sessions
from app.accounts.models import Person
from app.i18n import _
from app.web import cookies
from app.web.access import Anyone, LoggedIn
from app.web.rendering import local_path
from app.web.routing import pages
from app.web.visit import Visit, refused_on

router = pages()


def _log_in(visit: Visit, person: Person, response: Response) -> Response:
    """Always a new session, so that a token from before is worth nothing."""
    sessions.end_session(visit.db, cookies.read(visit.request, cookies.SESSION))
    token = sessions.start_session(visit.db, person, visit.settings)
    seconds = round(visit.settings.session_days * 24 * 3600)
    cookies.write(visit.request, response, cookies.SESSION, token, seconds=seconds)
    return response


def _kept_form(text: str) -> dict[str, str]:
    """The form that was being sent when the session turned out to have ended."""
    try:
        return {str(name): str(value) for name, value in json.loads(text).items()}
    except (ValueError, AttributeError, RecursionError):
        return {}


@router.get("/login")
def login_page(visit: Anyone, next: str = "/") -> Response:
    if visit.visitor and not visit.problems:
        return visit.redirect(local_path(next))
    return visit.render(
        "accounts/login.html", next=visit.form.get("next", next), kept=visit.form.get("kept", "")
    )


@router.post("/login")
@refused_on(login_page)
def log_in(visit: Anyone) -> Response:
    person = sessions.authenticate(visit.db, visit.form.get("email", ""), visit.form.get("password", ""))
    target = local_path(visit.form.get("next", "/"))
    if kept := _kept_form(visit.form.get("kept", "")):
        title, advice = _("You are logged in again"), _("What you typed has not been sent yet.")
        resume = visit.render("failure.html", me=person, title=title, advice=advice, kept=kept, action=target)
        return _log_in(visit, person, resume)
    return _log_in(visit, person, visit.redirect(target))


@router.post("/logout")
def log_out(visit: Anyone) -> Response:
    sessions.end_session(visit.db, cookies.read(visit.request, cookies.SESSION))
    response = visit.redirect("/login", _("You have logged out."))
    cookies.clear(visit.request, response, cookies.SESSION)
    return response


@router.post("/language")
def choose_language(visit: Anyone) -> Response:
    response = visit.redirect(local_path(visit.form.get("next", "/")))
    if (code := visit.form.get("language", "")) in i18n.LANGUAGES:
        cookies.write(visit.request, response, cookies.LANGUAGE, code, seconds=cookies.YEAR)
    return response


@router.get("/welcome/{token}")
def welcome_page(visit: Anyone, token: str) -> Response:
    link = links.find_link(visit.db, token)
    return visit.render("accounts/welcome.html", link=link, status=200 if link else 410)


@router.post("/welcome/{token}")
@refused_on(welcome_page)
def accept_welcome(visit: Anyone, token: str) -> Response:
    if not (link := links.find_link(visit.db, token)):
        return welcome_page(visit, token)
    person = links.use_link(visit.db, link, visit.fields())
    return _log_in(visit, person, visit.redirect("/", _("Your password is set, and you are logged in.")))


@router.get("/account")
def account_page(visit: LoggedIn) -> Response:
    return visit.render("accounts/account.html")


@router.post("/account/password")
@refused_on(account_page)
def change_password(visit: LoggedIn) -> Response:
    people.change_password(visit.db, visit.person, visit.fields())
    message = _("Your password is changed. You have been logged out everywhere else.")
    return _log_in(visit, visit.person, visit.redirect("/account", message))
