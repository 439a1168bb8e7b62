from datetime import datetime

from sqlalchemy import CheckConstraint, ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.db import Base, Created, Key, Off, On


class Person(Base):
    __tablename__ = "people"
    __table_args__ = (CheckConstraint("email !~ '[A-Z]'", name="email_is_lower_case"),)

    id: Mapped[Key]
    email: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    password_hash: Mapped[str | None]  # None until they have used their link
    is_admin: Mapped[Off]
    is_active: Mapped[On]
    created_at: Mapped[Created]


class LoginSession(Base):
    __tablename__ = "login_sessions"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    person_id: Mapped[int] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    created_at: Mapped[Created]
    seen_at: Mapped[Created]


class Link(Base):
    """A one-time link to choose a password. One without a person creates the first admin."""

    __tablename__ = "links"

    token_hash: Mapped[str] = mapped_column(primary_key=True)
    person_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    expires_at: Mapped[datetime]

    person: Mapped[Person | None] = relationship()
