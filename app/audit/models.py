from typing import Any

from sqlalchemy import BigInteger, Identity, Index
from sqlalchemy.orm import Mapped, mapped_column

from app.db import Base, Created

# The transaction-local setting from which the triggers take the id of whoever acts.
ACTOR = "hepwise.actor"


class AuditEvent(Base):
    """One row of one table, added, changed or removed. The database refuses to alter or delete an event.

    `before` and `after` hold the columns that changed. What identifies a person, and every secret, is only
    marked as changed, so that erasing a person leaves nothing behind here. There are no foreign keys: the
    trail outlives what it speaks of.
    """

    __tablename__ = "audit_events"
    __table_args__ = (Index(None, "study_id", "subject", "id"),)

    id: Mapped[int] = mapped_column(BigInteger, Identity(), primary_key=True)
    at: Mapped[Created]
    actor_id: Mapped[int | None]  # None for the command line and the program itself
    study_id: Mapped[int | None]
    subject: Mapped[str]  # the table
    action: Mapped[str]  # insert, update or delete
    key: Mapped[dict[str, Any]]  # the columns that say which row
    before: Mapped[dict[str, Any] | None]
    after: Mapped[dict[str, Any] | None]
