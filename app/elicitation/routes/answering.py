"""An expert's way: what is left to do, a form, its review, and submitting it."""

from fastapi import HTTPException, Response

from app.db import NotFoundError
from app.elicitation import drafts
from app.elicitation.drafts import AlreadySubmittedError, Draft, Entry
from app.elicitation.forms import ITEMS_PER_PAGE, Form, find_form, find_item, forms_of
from app.elicitation.progress import standings
from app.elicitation.views import feedback, form_page
from app.errors import Problem
from app.i18n import _
from app.studies.models import Member
from app.web.access import Answering
from app.web.routing import STUDY, pages
from app.web.visit import StudyVisit, refused_on

router = pages(f"{STUDY}/answer")


def _expert(visit: StudyVisit) -> Member:
    if visit.member is None:
        raise NotFoundError
    expert, _dash, round_ = (visit.form.get("sheet") or f"{visit.member.id}-{visit.study.round}").partition(
        "-"
    )
    if expert != str(visit.member.id):
        raise HTTPException(409, _("Someone else has logged in on this browser. Log in again as yourself."))
    if round_ != str(visit.study.round):
        raise HTTPException(409, _("A new round has begun since you opened this page. Open the form again."))
    return visit.member


def _draft(visit: StudyVisit, form: Form) -> Draft:
    return Draft(visit.db, visit.study, _expert(visit), form, visit.person.id)


def _address(visit: StudyVisit, form: Form) -> str:
    return f"{visit.home}/answer/{form.key}"


@router.get("")
def to_do_page(visit: Answering) -> Response:
    expert = _expert(visit)
    own = standings(visit.db, visit.study, expert)[expert.id]
    return visit.render(
        "elicitation/to_do.html", forms=[(form, own[form.key]) for form in forms_of(visit.study)]
    )


@router.get("/{form_key}")
def answer_page(visit: Answering, form_key: str, page: int = 1) -> Response:
    draft = _draft(visit, find_form(visit.db, visit.study, form_key))
    address, sheet = _address(visit, draft.form), draft.sheet()
    if visit.study.state != "open" or (sheet and sheet.submitted_at):
        return visit.redirect(f"{address}/review")
    return form_page(visit, draft.form, draft.entries(), page, address=address, expert=draft.member)


@router.post("/{form_key}/items/{item_key}")
def autosave(visit: Answering, form_key: str, item_key: str) -> Response:
    form, item = find_item(visit.db, visit.study, form_key, item_key)
    entry, base = Entry(item, item.typed_in(visit.form)), visit.form.get(item.field("base"), "")
    try:
        entry = _draft(visit, form).save(entry, base=base, writer=visit.form.get("writer", ""))
    except AlreadySubmittedError:
        raise HTTPException(
            409, _("You have already submitted this form, so it can no longer change.")
        ) from None
    return feedback(entry, base=base, state="saved" if visit.study.state == "open" else "closed")


@router.post("/{form_key}")
def save_page(visit: Answering, form_key: str, page: int = 1) -> Response:
    """Every button of a form comes here, with or without JavaScript."""
    draft = _draft(visit, find_form(visit.db, visit.study, form_key))
    address, problem = _address(visit, draft.form), ""
    try:
        entries = draft.save_page(visit.form)
    except AlreadySubmittedError:
        entries = [Entry(item, item.typed_in(visit.form)) for item in draft.form.items]
        problem = _("You have already submitted this form, so it can no longer change.")
    if any(entry.rival for entry in entries):
        problem = _(
            "Some answers were changed on another page. Check those marked below, then save again to keep these."
        )
    if problem:
        visit.problems = (Problem("", problem),)
        shown = {entry.item.key: entry for entry in entries}
        everything = [shown.get(stored.item.key, stored) for stored in draft.entries()]
        return form_page(visit, draft.form, everything, page, address=address, expert=draft.member)
    targets = {"next": f"?page={page + 1}", "previous": f"?page={page - 1}", "review": "/review"}
    if target := targets.get(visit.form.get("go", "")):
        return visit.redirect(address + target)
    return visit.redirect(f"{address}?page={page}", _("Your draft is saved."))


@router.get("/{form_key}/review")
def review_page(visit: Answering, form_key: str) -> Response:
    draft = _draft(visit, find_form(visit.db, visit.study, form_key))
    entries, sheet = draft.entries(), draft.sheet()
    unfinished = sum(not entry.reading.is_complete for entry in entries)
    return visit.render(
        "elicitation/review.html",
        form=draft.form,
        entries=entries,
        unfinished=unfinished,
        advice=[]
        if unfinished
        else draft.form.advice({entry.item.key: entry.reading.value for entry in entries}),
        pages={entry.item.key: k // ITEMS_PER_PAGE + 1 for k, entry in enumerate(entries)},
        reviewed=drafts.digest_of_all(entries),
        submitted_at=sheet and sheet.submitted_at,
        address=_address(visit, draft.form),
        expert=draft.member,
    )


@router.post("/{form_key}/review")
@refused_on(review_page)
def submit(visit: Answering, form_key: str) -> Response:
    form = find_form(visit.db, visit.study, form_key)
    _draft(visit, form).submit(visit.form.get("reviewed", ""))
    return visit.redirect(f"{visit.home}/answer", _("Thank you. “{title}” is submitted.", title=form.title))
