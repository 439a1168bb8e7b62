"""How far each expert has got."""

from collections import defaultdict
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select
from sqlalchemy.orm import Session

from app.elicitation.models import Answer, Sheet
from app.studies.models import Member, Study


@dataclass(frozen=True)
class Standing:
    """One expert's, on one form."""

    complete: int = 0  # items, while it is a draft
    saved_at: datetime | None = None
    submitted_at: datetime | None = None


def standings(db: Session, study: Study, member: Member | None = None) -> dict[int, dict[str, Standing]]:
    """By member and form, in the current round. What has not been started is a blank Standing."""
    complete = select(func.count()).where(
        Answer.sheet_id == Sheet.id, Sheet.submitted_at.is_(None), Answer.is_complete
    )
    query = select(
        Sheet.member_id, Sheet.form, complete.scalar_subquery(), Sheet.saved_at, Sheet.submitted_at
    ).where(
        Sheet.study_id == study.id,
        Sheet.round == study.round,
        *([Sheet.member_id == member.id] if member else []),
    )
    found: dict[int, dict[str, Standing]] = defaultdict(lambda: defaultdict(Standing))
    for member_id, form, n, saved_at, submitted_at in db.execute(query):
        found[member_id][form] = Standing(n, saved_at, submitted_at)
    return found
