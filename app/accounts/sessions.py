"""Logging in and out."""

from datetime import timedelta

from sqlalchemy import ColumnElement, and_, delete, select
from sqlalchemy.orm import Session

from app.accounts.models import LoginSession, Person
from app.accounts.secrets import new_token, password_matches, token_hash
from app.db import now
from app.errors import refusal
from app.i18n import _
from app.settings import Settings

# A session's last use is written at most this often, not on every request.
TOUCH_AFTER = timedelta(minutes=5)


def is_live(settings: Settings) -> ColumnElement[bool]:
    return and_(
        LoginSession.seen_at > now() - timedelta(hours=settings.session_idle_hours),
        LoginSession.created_at > now() - timedelta(days=settings.session_days),
    )


def authenticate(db: Session, email: str, password: str) -> Person:
    person = db.scalar(select(Person).where(Person.email == email.strip().lower(), Person.is_active))
    if not password_matches(person.password_hash if person else None, password) or person is None:
        raise refusal(
            _("The email address or the password is wrong. Check both and try again."), place="email"
        )
    return person


def start_session(db: Session, person: Person, settings: Settings) -> str:
    """The token for the cookie."""
    db.execute(delete(LoginSession).where(LoginSession.person_id == person.id, ~is_live(settings)))
    token = new_token()
    db.add(LoginSession(token_hash=token_hash(token), person_id=person.id))
    return token


def end_session(db: Session, token: str) -> None:
    db.execute(delete(LoginSession).where(LoginSession.token_hash == token_hash(token)))


def end_all_sessions(db: Session, person: Person) -> None:
    db.execute(delete(LoginSession).where(LoginSession.person_id == person.id))
