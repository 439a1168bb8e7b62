from datetime import datetime

from sqlalchemy import ForeignKey, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from app.db import Base, Created, Key, now


class ApiToken(Base):
    """Lets a script act as its person. The database deletes it when they are deactivated or get a new password."""

    __tablename__ = "api_tokens"
    __table_args__ = (UniqueConstraint("person_id", "name"),)

    id: Mapped[Key]
    person_id: Mapped[int] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"))
    name: Mapped[str]
    token_hash: Mapped[str] = mapped_column(unique=True)
    created_at: Mapped[Created]
    expires_at: Mapped[datetime | None]
    used_at: Mapped[datetime | None]

    @property
    def has_expired(self) -> bool:
        return self.expires_at is not None and self.expires_at <= now()
