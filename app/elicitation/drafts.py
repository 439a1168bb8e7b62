"""Saving and submitting one expert's answers to one form.

Every page knows the digest of each answer as it last saw it, its `base`. A save goes through only if the stored
answer is still that one, or was written by the same page. So two pages never overwrite each other unnoticed.
"""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from sqlalchemy import and_, exists, func, or_, select, update
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app.elicitation.forms import Form
from app.elicitation.items.base import LONGEST_REASON, REASON, Item, Reading, Typed
from app.elicitation.models import Answer, Sheet
from app.errors import refusal
from app.i18n import _
from app.studies.models import Member, Question, Study


def digest(content: object) -> str:
    return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:20]


BLANK = digest({})


@dataclass(frozen=True)
class Entry:
    """An item with what was typed for it. `rival` is a stored answer that stands in the way of saving it."""

    item: Item
    typed: Typed
    rival: "Entry | None" = None

    @cached_property
    def digest(self) -> str:
        return digest(self.typed)

    @property
    def reason(self) -> str:
        return self.typed.get(REASON, "")

    @cached_property
    def reading(self) -> Reading:
        if len(self.reason) > LONGEST_REASON:
            cause = _(
                "Shorten this to {most} characters. It has {n}.", most=LONGEST_REASON, n=len(self.reason)
            )
            return Reading(problems={REASON: cause})
        return self.item.read(self.typed)

    def columns(self) -> dict[str, Any]:
        """Its part of a row of `answers`."""
        return {
            "item": self.item.key,
            "question_id": getattr(self.item, "question_id", None),
            "typed": dict(self.typed),
            "is_complete": self.reading.is_complete,
            "value": self.reading.value,
            "reason": self.reason,
            "digest": self.digest,
        }


class AlreadySubmittedError(Exception):
    """The form was submitted, perhaps from another page, so its answers can no longer change."""


def sheet_columns(study: Study, member: Member, form: Form, round_: int) -> dict[str, Any]:
    return {
        "study_id": study.id,
        "member_id": member.id,
        "round": round_,
        "form": form.key,
        "task_id": form.task.id if form.task else None,
        "questionnaire_id": form.questionnaire_id,
    }


_TAKE_SHEET = (
    insert(Sheet)
    .on_conflict_do_update(
        index_elements=["member_id", "round", "form"], set_={"saved_at": func.clock_timestamp()}
    )
    .returning(Sheet.id, Sheet.submitted_at)
)


@dataclass(frozen=True)
class Draft:
    db: Session
    study: Study
    member: Member
    form: Form
    typist_id: int

    @property
    def _is_this_sheet(self) -> Any:
        return and_(
            Sheet.member_id == self.member.id, Sheet.round == self.study.round, Sheet.form == self.form.key
        )

    def sheet(self) -> Sheet | None:
        return self.db.scalar(
            select(Sheet).where(self._is_this_sheet).execution_options(populate_existing=True)
        )

    @property
    def _is_own_form(self) -> Any:
        return and_(Sheet.member_id == self.member.id, Sheet.form == self.form.key)

    @cached_property
    def is_revision(self) -> bool:
        """Whether the expert submitted this form in an earlier round."""
        earlier = exists().where(
            self._is_own_form, Sheet.round < self.study.round, Sheet.submitted_at.is_not(None)
        )
        return self.study.round > 1 and bool(self.db.scalar(select(earlier)))

    @cached_property
    def settled(self) -> set[str]:
        """The items that are not asked again: seeds stay as first answered."""
        if not (self.form.questionnaire_id and self.is_revision):
            return set()
        seeds = select(Question.key).filter_by(questionnaire_id=self.form.questionnaire_id, kind="seed")
        return set(self.db.scalars(seeds))

    @cached_property
    def items(self) -> list[Item]:
        return [item for item in self.form.items if item.key not in self.settled]

    def _latest(self) -> dict[str, Answer]:
        """What has not been touched in this round stands as it last did."""
        query = select(Answer).join(Sheet).where(self._is_own_form).order_by(Sheet.round)
        return {
            answer.item: answer for answer in self.db.scalars(query.execution_options(populate_existing=True))
        }

    def entries(self, items: Iterable[Item] | None = None) -> list[Entry]:
        """What is stored for these items, or for all."""
        typed = {key: answer.typed for key, answer in self._latest().items()}
        return [Entry(item, typed.get(item.key, {})) for item in (self.items if items is None else items)]

    def _take_sheet(self) -> int:
        """Create or lock the sheet: its saves and its submission take turns."""
        columns = sheet_columns(self.study, self.member, self.form, self.study.round)
        sheet = self.db.connection().execute(_TAKE_SHEET, columns).one()
        if sheet.submitted_at:
            raise AlreadySubmittedError
        return int(sheet.id)

    def save(self, entry: Entry, *, base: str, writer: str) -> Entry:
        """Store what was typed, valid or not, even if the study has closed meanwhile. Or name its rival."""
        row = entry.columns() | {"typed_by_id": self.typist_id, "writer": writer[:40]}
        new = insert(Answer).values(sheet_id=self._take_sheet(), study_id=self.study.id, **row)
        undisputed = or_(
            Answer.digest.in_([base, entry.digest, BLANK]), and_(Answer.writer != "", Answer.writer == writer)
        )
        upsert = new.on_conflict_do_update(index_elements=["sheet_id", "item"], set_=row, where=undisputed)
        if self.db.connection().execute(upsert.returning(Answer.item)).first():
            return entry
        return Entry(entry.item, entry.typed, rival=self.entries([entry.item])[0])

    def save_page(self, posted: Typed) -> list[Entry]:
        """Save the items that were changed on a page. Returns all of that page's items as they now stand."""
        items = [item for item in self.items if item.field("base") in posted]
        writer, entries = posted.get("writer", ""), []
        own = set(
            self.db.scalars(
                select(Answer.item).join(Sheet).where(self._is_this_sheet, Answer.writer == writer)
            )
        )
        for stored in self.entries(items):
            entry, base = Entry(stored.item, stored.item.typed_in(posted)), posted[stored.item.field("base")]
            untouched = entry.digest == stored.digest or (
                entry.digest == base and not (writer and stored.item.key in own)
            )
            entries.append(stored if untouched else self.save(entry, base=base, writer=writer))
        return entries

    def submit(self, reviewed: str) -> None:
        """`reviewed` is the digest of the answers that the expert was shown. Submitting twice does no harm.

        The study must be locked.
        """
        try:
            sheet_id = self._take_sheet()
        except AlreadySubmittedError:
            return
        if self.study.state != "open":
            raise refusal(
                _("The study has closed, so this cannot be submitted. Your answers are kept as a draft.")
            )
        entries = self.entries()
        if not all(entry.reading.is_complete for entry in entries):
            raise refusal(_("Some answers are not complete. Please finish those marked below."))
        if reviewed != digest_of_all(entries):
            raise refusal(_("Your answers were changed on another page. Please check them again below."))
        # What is stored is what was reviewed, even if a question was edited while its first answer was on its way.
        stored = self._latest()
        for entry in entries:
            answer = stored.pop(entry.item.key)
            if answer.sheet_id != sheet_id:
                origin = {"typed_by_id": answer.typed_by_id, "writer": answer.writer}
                self.db.add(
                    answer := Answer(sheet_id=sheet_id, study_id=self.study.id, **entry.columns(), **origin)
                )
            answer.is_complete, answer.value = True, entry.reading.value
        for left_over in stored.values():
            if left_over.sheet_id == sheet_id:  # a file's rounded AHP reciprocals
                self.db.delete(left_over)
        done = {"submitted_at": func.clock_timestamp(), "submitted_by_id": self.typist_id}
        self.db.execute(update(Sheet).where(Sheet.id == sheet_id).values(done))


def digest_of_all(entries: Iterable[Entry]) -> str:
    return digest([entry.digest for entry in entries])
