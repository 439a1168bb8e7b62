"""Files into the database: a preview, and then all or nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from sqlalchemy import select
from sqlalchemy.orm import Session

from app import display, formats
from app.accounts.models import Person
from app.db import explained
from app.elicitation.models import Sheet
from app.elicitation.snapshot import forms_by_key, whole_study
from app.elicitation.store import store_changes, store_study
from app.elicitation.store_answers import revisions
from app.errors import InputError
from app.imports import checks
from app.reports.pseudonyms import are_pseudonyms
from app.runs.memory import one_at_a_time
from app.studies.models import Member, Study

_RACES = dict.fromkeys(
    ("meaning_is_frozen", "people_email_unique", "expert_is_no_admin", "expert_was_no_staff"),
    ("", "The study or its people changed during the import, so nothing was imported. Try again."),
)


@dataclass(frozen=True)
class Preview:
    imported: formats.Imported
    cautions: list[str]  # what the import would do that its list of changes does not show

    @property
    def stamp(self) -> str:
        """Differs if the study has changed, or if the files are read otherwise."""
        before = self.imported.before
        return self.imported.study.fingerprint()[:20] + (before.fingerprint()[:20] if before else "")


def _drafts(db: Session, study: Study) -> set[tuple[str, str, str | None]]:
    forms = forms_by_key(study)
    query = select(Sheet.form, Member.code).join(Member).where(Sheet.study_id == study.id)
    rows = db.execute(query.where(Sheet.round == study.round, Sheet.submitted_at.is_(None)))
    return {(*forms[form], code) for form, code in rows if form in forms}


def _cautions(db: Session, study: Study | None, imported: formats.Imported) -> Iterator[str]:
    known = {expert.id: expert for expert in imported.before.experts} if imported.before else {}
    new = [expert for expert in imported.study.experts if expert.id not in known]
    if named := [expert.id for expert in new if not are_pseudonyms([expert.id])]:
        yield f"Analysts will see the experts' ids as they are: {display.listing(named, most=5)}. Use no real names."
    if let_in := [
        e.email
        for e in imported.study.experts
        if e.email and e.email != getattr(known.get(e.id), "email", "")
    ]:
        yield f"Will be able to answer as experts: {display.listing(let_in)}. No mail is sent until you invite them."
    revised = [one.whose for one in revisions(imported.before, imported.study)]
    if study and revised:
        yield "Imported answers count as submitted. What a form lacks counts as not answered, until you reopen it."
        drafts = _drafts(db, study)
        if met := [f"{w.expert} ({w.form} {w.id})".replace(" )", ")") for w in revised if w in drafts]:
            yield (
                f"These drafts will be submitted too: {display.listing(met)}. Where a draft and the file both have "
                "an answer, the file's counts; the audit trail keeps the other."
            )


def preview(
    db: Session, study: Study | None, files: Sequence[formats.File], options: formats.ReadOptions
) -> Preview:
    """Without a study, of a new one. Nothing is stored. Raises InputError with every problem found."""
    with one_at_a_time:
        imported = formats.import_files(whole_study(db, study, names=True) if study else None, files, options)
    imported = replace(imported, study=checks.as_kept(db, imported.study))
    problems = list(checks.people_problems(db, study, imported.study))
    if study:
        problems += checks.frozen_problems(db, study, imported.study)
    if problems:
        raise InputError(problems)
    return Preview(imported, list(_cautions(db, study, imported)))


def apply(db: Session, study: Study | None, seen: Preview, person: Person) -> Study:
    """The study must have been locked since the preview was made."""
    with explained(db, _RACES):
        if study is None:
            return store_study(db, seen.imported.study, typist_id=person.id)
        store_changes(db, study, seen.imported.before, seen.imported.study, typist_id=person.id)
    return study
