"""A person's own API tokens."""

from fastapi import Response

from app.api import service
from app.i18n import _
from app.web.access import LoggedIn
from app.web.routing import pages
from app.web.visit import refused_on

ADDRESS = "/account/tokens"
router = pages(ADDRESS)


@router.get("")
def tokens_page(visit: LoggedIn) -> Response:
    lifetimes = {
        days: _("Never") if days == "never" else _("After {n} days", n=days) for days in service.LIFETIMES
    }
    tokens = service.tokens_of(visit.db, visit.person)
    return visit.render("api/tokens.html", tokens=tokens, lifetimes=lifetimes)


@router.post("")
@refused_on(tokens_page)
def issue_token(visit: LoggedIn) -> Response:
    secret = service.issue_token(visit.db, visit.person, visit.fields())
    return visit.render("api/new_token.html", secret=secret, studies=visit.address("/api/v1/studies"))


@router.post("/{token_id:id}/revoke")
def revoke_token(visit: LoggedIn, token_id: int) -> Response:
    token = service.revoke_token(visit.db, visit.person, token_id)
    return visit.redirect(ADDRESS, _("The token “{name}” is revoked.", name=token.name))
