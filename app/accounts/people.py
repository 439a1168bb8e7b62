"""Creating and changing people."""

import re

from sqlalchemy import delete, exists, func, select
from sqlalchemy.orm import Session

from app.accounts.models import Link, Person
from app.accounts.secrets import hash_password, password_matches, read_new_password
from app.accounts.sessions import end_all_sessions
from app.db import NotFoundError, explained
from app.forms import Fields
from app.i18n import _

_ADMINS_LOCK = 0x4845_5002
_RULES = {
    "people_email_unique": ("email", "Someone else has this email address. Give another."),
    "expert_is_no_admin": (
        "is_admin",
        "This person is an expert in a study, and admins see every realization. Give them a second account.",
    ),
}


def is_email(text: str) -> bool:
    return len(text) <= 254 and bool(re.fullmatch(r'[^@\s<>,;:"()\[\]\\]+@[^@\s<>,;:"()\[\]\\]+', text))


def get_person(db: Session, person_id: int) -> Person:
    if person := db.get(Person, person_id):
        return person
    raise NotFoundError


def has_admin(db: Session, *, besides: Person | None = None) -> bool:
    """Holds a lock until the transaction ends, so that the answer stays true."""
    db.execute(select(func.pg_advisory_xact_lock(_ADMINS_LOCK)))
    others = [Person.id != besides.id] if besides else []
    return bool(db.scalar(select(exists().where(Person.is_admin, Person.is_active, *others))))


def read_identity(fields: Fields) -> tuple[str, str]:
    """The name and the email address."""
    name = fields.line("name", missing="Give a name.")
    email = fields.line("email", missing="Give an email address. It is the name to log in with.", longest=254)
    if email and not is_email(email):
        fields.refuse("email", "Write the email address like name@example.org.")
    return name, email.lower()


def create_person(
    db: Session, name: str, email: str, *, password: str = "", is_admin: bool = False
) -> Person:
    person = Person(name=name, email=email, is_admin=is_admin)
    person.password_hash = hash_password(password) if password else None
    with explained(db, _RULES):
        db.add(person)
    return person


def add_person(db: Session, fields: Fields) -> Person:
    name, email = read_identity(fields)
    password = read_new_password(fields) if fields.form.get("password") else ""
    fields.check()
    return create_person(db, name, email, password=password, is_admin=fields.flag("is_admin"))


def change_person(db: Session, person: Person, fields: Fields) -> None:
    name, email = read_identity(fields)
    is_admin, is_active = fields.flag("is_admin"), fields.flag("is_active")
    if person.is_admin and not (is_admin and is_active) and not has_admin(db, besides=person):
        fields.refuse(
            "is_active" if is_admin else "is_admin", "This is the only admin. Make another one first."
        )
    fields.check()
    if not is_active or is_admin != person.is_admin:
        end_all_sessions(db, person)
    if not is_active or email != person.email:
        end_links(db, person)
    with explained(db, _RULES):
        person.name, person.email, person.is_admin, person.is_active = name, email, is_admin, is_active


def end_links(db: Session, person: Person) -> None:
    db.execute(delete(Link).where(Link.person_id == person.id))


def set_password(db: Session, person: Person, password: str) -> None:
    """Whoever got in with the old password, or holds a link, is shut out."""
    person.password_hash = hash_password(password)
    end_all_sessions(db, person)
    end_links(db, person)


def change_password(db: Session, person: Person, fields: Fields) -> None:
    if not password_matches(person.password_hash, fields.form.get("current_password", "")):
        fields.refuse("current_password", _("This is not your current password. Type it again."))
    password = read_new_password(fields)
    fields.check()
    set_password(db, person, password)
