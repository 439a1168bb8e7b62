"""Erasing who someone is. Their row stays, empty, for the answers, runs and audit events that refer to it."""

from collections.abc import Sequence

from sqlalchemy import Row, delete, select, update
from sqlalchemy.orm import Session

from app.accounts import throttle
from app.accounts.models import Person
from app.accounts.people import ONLY_ADMIN, is_only_admin
from app.db import Base, now
from app.errors import refusal
from app.studies.models import Member, Study


def memberships(db: Session, person: Person) -> Sequence[Row[Member, Study]]:
    query = select(Member, Study).join(Study, Study.id == Member.study_id)
    return db.execute(query.where(Member.person_id == person.id).order_by(Study.id)).all()


def _delete_belongings(db: Session, person: Person) -> None:
    """What deleting the person would take along, in every feature's tables."""
    for table in Base.metadata.tables.values():
        for key in table.foreign_keys:
            if key.target_fullname == "people.id" and key.ondelete == "CASCADE":
                db.execute(delete(table).where(key.parent == person.id))


def erase(db: Session, person: Person) -> None:
    if is_only_admin(db, person):
        raise refusal(ONLY_ADMIN)
    throttle.forget(db, person.email, throttle.PASSWORDS, throttle.CODES, throttle.RESETS)
    person.name, person.email, person.erased_at = "Erased person", f"erased-{person.id}", now()
    person.password_hash = person.language = None
    person.is_active = person.is_admin = False
    db.execute(delete(Member).where(Member.person_id == person.id, Member.role == "analyst"))
    db.execute(update(Member).where(Member.person_id == person.id).values(background=None))
    _delete_belongings(db, person)
