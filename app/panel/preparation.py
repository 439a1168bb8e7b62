"""What an expert goes through before the questionnaires: briefing, consent, background and lesson."""

from collections.abc import Sequence

from sqlalchemy import func, select
from sqlalchemy.dialects.postgresql import insert
from sqlalchemy.orm import Session

from app import i18n
from app.elicitation.drafts import digest
from app.errors import refusal
from app.forms import Fields
from app.i18n import _
from app.panel.models import Consent, FinishedStep
from app.studies.models import Member, Study

MOST_YEARS = 80


def steps_of(study: Study) -> dict[str, str]:
    """The study's steps in order, each with its name."""
    steps = (
        ("briefing", _("About this study"), study.briefing),
        ("consent", _("Your consent"), study.consent),
        ("background", _("About you"), study.asks_background),
        ("lesson", _("How to give a range"), study.gives_lesson),
    )
    return {step: name for step, name, is_asked in steps if is_asked}


def last_consents(db: Session, study: Study, experts: Sequence[Member]) -> dict[int, Consent]:
    own = Consent.study_id == study.id, Consent.member_id.in_([expert.id for expert in experts])
    last = select(func.max(Consent.id)).where(*own).group_by(Consent.member_id)
    return {consent.member_id: consent for consent in db.scalars(select(Consent).where(Consent.id.in_(last)))}


def _holds(study: Study, consent: Consent | None) -> bool:
    """Consent to an earlier text is none to this one."""
    return consent is not None and consent.is_given and consent.text in i18n.versions(study.consent)


def has_consented(db: Session, study: Study, expert: Member) -> bool:
    return not study.consent or _holds(study, last_consents(db, study, [expert]).get(expert.id))


def declined(db: Session, study: Study) -> set[int]:
    return {key for key, consent in last_consents(db, study, study.experts).items() if not consent.is_given}


def next_steps(db: Session, study: Study, experts: Sequence[Member]) -> dict[int, str | None]:
    if not (steps := steps_of(study)):
        return dict.fromkeys(expert.id for expert in experts)
    own = FinishedStep.member_id.in_([expert.id for expert in experts])
    done = set(map(tuple, db.execute(select(FinishedStep.member_id, FinishedStep.step).where(own))))
    done |= {(key, "consent") for key, one in last_consents(db, study, experts).items() if _holds(study, one)}
    return {e.id: next((step for step in steps if (e.id, step) not in done), None) for e in experts}


def next_step(db: Session, study: Study, expert: Member) -> str | None:
    return next_steps(db, study, [expert])[expert.id]


def finish(db: Session, expert: Member, step: str) -> None:
    row = {"study_id": expert.study_id, "member_id": expert.id, "step": step}
    db.execute(insert(FinishedStep).values(row).on_conflict_do_nothing())


def record_consent(db: Session, study: Study, expert: Member, fields: Fields, person_id: int) -> bool:
    """With the text that the page showed, in the language in which it showed it."""
    is_given = fields.choice("decision", ("yes", "no"), missing=_("Choose whether you agree.")) == "yes"
    fields.check()
    shown = next(
        (text for text in i18n.versions(study.consent) if digest(text) == fields.form.get("shown")), None
    )
    if shown is None:
        raise refusal(_("The text has changed since you opened this page. Please read it again."))
    last = last_consents(db, study, [expert]).get(expert.id)
    if not last or (last.text, last.is_given) != (shown, is_given):
        db.add(
            Consent(
                study_id=study.id,
                member_id=expert.id,
                text=shown,
                is_given=is_given,
                recorded_by_id=person_id,
            )
        )
    return is_given


def record_background(expert: Member, fields: Fields) -> None:
    given = {
        "affiliation": fields.line("affiliation"),
        "role": fields.line("role"),
        "years": str(fields.whole("years", most=MOST_YEARS)) if fields.text("years") else "",
        "interests": fields.text("interests", longest=2000),
    }
    fields.check()
    expert.background = {name: text for name, text in ((expert.background or {}) | given).items() if text}
