from datetime import datetime

from sqlalchemy import ForeignKey
from sqlalchemy.orm import Mapped, mapped_column, relationship

from app.accounts.models import Person
from app.db import Base, Created, Key, Words


class Run(Base):
    """A method's whole input and result. The database refuses to alter or delete one."""

    __tablename__ = "runs"

    id: Mapped[Key]
    study_id: Mapped[int] = mapped_column(ForeignKey("studies.id"), index=True)
    label: Mapped[Words]
    method: Mapped[str]
    family: Mapped[str]  # cream or classical
    questionnaire: Mapped[str | None]  # its code
    round: Mapped[int]
    # JSON as text: JSONB would reorder the experts and the questions.
    input: Mapped[str] = mapped_column(deferred=True)
    settings: Mapped[str]
    result: Mapped[str] = mapped_column(deferred=True)
    input_fingerprint: Mapped[str]
    program_version: Mapped[str]
    created_by_id: Mapped[int | None] = mapped_column(ForeignKey("people.id"))
    created_at: Mapped[Created]
    # How the study stood, to tell later whether it has moved on.
    questionnaire_id: Mapped[int | None]
    study_revision: Mapped[int]
    submissions: Mapped[int]
    last_submission: Mapped[datetime | None]

    created_by: Mapped[Person | None] = relationship()
